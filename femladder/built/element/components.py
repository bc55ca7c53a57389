"""Vectors and quaternions as lists of their components, each an array over many rods or points.

One vector instruction then serves several of those, and an entry that is known to be zero costs nothing.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import jax
import numpy as np

from femladder._arrays import Array
from femladder.built.element.rotations import PRODUCT
from femladder.fem.runtime import kept

Components: TypeAlias = Sequence[Array]


def dot(first: Components, second: Components) -> Array:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


def cross(first: Components, second: Components) -> Components:
    return [first[i - 2] * second[i - 1] - first[i - 1] * second[i - 2] for i in range(3)]


def conjugate(rotation: Components) -> Components:
    return [rotation[0], *(-entry for entry in rotation[1:])]


def product(first: Components, second: Components) -> Components:
    present = [j for j, entry in enumerate(first) if not (isinstance(entry, float) and entry == 0)]
    rows = ([PRODUCT[i, j, i ^ j] * first[j] * second[i ^ j] for j in present] for i in range(4))
    return kept([sum(row[1:], row[0]) for row in rows])


def rotated(rotation: Components, vector: Components) -> Components:
    scalar, *axis = rotation
    once = kept(cross(axis, vector))
    return [v + 2 * (scalar * a + b) for v, a, b in zip(vector, once, cross(axis, once), strict=True)]


def along_each(function: Callable, at: Components) -> tuple[Any, Any]:
    """The value, and the derivatives by each component, which are along a new first axis."""
    directions = [np.outer(unit, np.ones(at[0].shape)) for unit in np.eye(len(at))]
    return jax.vmap(lambda change: jax.jvp(function, (list(at),), (change,)), out_axes=(None, 0))(directions)

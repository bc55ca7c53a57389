"""The last spoke: what a grip holds of it, and what the loads work through."""

from typing import NamedTuple

import jax
import numpy as np

from femladder._arrays import Array, is_traced, namespace
from femladder.built.algebra.dense import eye
from femladder.built.element.components import Components, along_each, dot
from femladder.built.element.joints import spun
from femladder.fem.compiled import call


class Tip(NamedTuple):
    """Its position (3), the rise of its spoke along z, and the twist about z, by a change of its pose."""

    value: Array
    jacobian: Array
    hessian: Array  # of their sum, weighted by the loads


def twist_along(axes: Array) -> Array:
    """How far the spine's x axis has turned about z by its last node, whole turns included."""
    x, y = axes[:, 0, 0], axes[:, 1, 0]
    return namespace(axes).arctan2(x[:-1] * y[1:] - y[:-1] * x[1:], x[:-1] * x[1:] + y[:-1] * y[1:]).sum()


def differentiate_tip(axes: Array, position: Array, loads: Array) -> Tip:
    """`axes` are the spine's rotation matrices."""
    xp, last = namespace(axes, position, loads), axes[-1]
    row = last[:, :, None], loads[3:, None]
    found = _by_spin(None, *row) if is_traced(row) else call(_by_spin, None, *row)
    by_spin, curvature = (xp.array(rows)[..., 0] for rows in found)
    return Tip(
        value=xp.concatenate([position, xp.array([last[2, 0], twist_along(axes)])]),
        jacobian=xp.concatenate([last @ eye(3, 6, 3), by_spin @ eye(3, 6)]),
        hessian=eye(6, 3) @ curvature @ eye(3, 6),
    )


def _by_spin(_: None, axes: Array, loads: Array) -> tuple[Components, Components]:
    """The derivatives of the rise and the twist. The position is linear in the pose's shift."""

    def measures(spin: Components) -> Components:
        x, y, z = (dot(row, spun((1.0, 0.0, 0.0), spin)) for row in axes)
        # The spoke's shadow on the plane, across and along its present direction. It has none along z.
        across, ahead = axes[0, 0] * y - axes[1, 0] * x, axes[0, 0] * x + axes[1, 0] * y
        return [z, across / (ahead + 1e-30)]

    def with_gradient(spin: Components) -> tuple[Components, Components]:
        values, pull_back = jax.vjp(measures, spin)
        return values, pull_back(list(loads))[0]

    return along_each(with_gradient, [np.zeros(1)] * 3)[1]

"""A rod's Lagrangian at one point, differentiated by JAX."""

from collections.abc import Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from femladder._arrays import Array, is_traced
from femladder.fem.compiled import call
from femladder.model.energy import Vector, flange_density
from femladder.model.properties import Section
from femladder.model.ribbon_energy import Breadth, ribbon_density

_CHUNK = 160  # points for each call, so that no number of spokes and no degree compiles anything new


class Material(NamedTuple):
    """What the density reads at each point."""

    edgewise: Array
    flatwise: Array
    torsion: Array
    coupling: Array
    stretch: Array
    relaxed_edgewise: Array
    relaxed_flatwise: Array
    relaxed_twist: Array
    width: Array
    crosswise: Array
    poisson: Array
    skew: Array
    give: Array  # stretch per unit of tension; 0 where the rod is inextensible
    own_length: Array  # per unit of the reference element
    lengthening: Array  # the logarithmic derivative of that
    measure: Array  # the length that the point stands for
    end: Array  # 1 at the left end, −1 at the right, 0 between
    mass: Array  # per unit of own length
    mass_beyond: Array  # of the rod to the right of the point
    thickness: Array


class Invariants(NamedTuple):
    """All that the density needs of the frame's quaternion q, which has any norm. Each is a polynomial."""

    norm: Array  # |q|²
    edgewise: Array  # with the next two, the vector part of 2 q̄ q'
    flatwise: Array
    twist: Array
    norm_rate: Array
    twist_rate: Array
    tension: Array  # times the norm
    bimoment: Array


_COUNT = len(Invariants._fields)
_TRIANGLE = np.array(
    [[max(i, j) * (max(i, j) + 1) // 2 + min(i, j) for j in range(_COUNT)] for i in range(_COUNT)]
)


def strains(at: Invariants, material: Material) -> tuple[Vector, Array]:
    """Δ, and the stretch α. The Lagrangian is stationary in α there, so α need be no unknown."""
    scale = 1 / (at.norm * material.own_length)
    strain = (
        at.edgewise * scale - material.relaxed_edgewise,
        at.flatwise * scale - material.relaxed_flatwise,
        at.twist * scale - material.relaxed_twist,
    )
    return strain, 1 + material.give * at.tension / at.norm


def lagrangian(at: Invariants, material: Material) -> tuple[Array, Array]:
    """A point's share of the Lagrangian, and of the stored energy."""
    strain, stretch = strains(at, material)
    twist, per_length = strain[2] + material.relaxed_twist, 1 / material.own_length
    twist_rate = per_length * (
        (at.twist_rate * per_length - twist * at.norm_rate) / at.norm - twist * material.lengthening
    )
    section = Section(*material[:8], cos_spoke_angle=1.0, sin_spoke_angle=0.0, spoke_angle_rate=0.0)  # type: ignore[misc]
    stored = material.measure * (
        flange_density(strain, stretch, section)
        + ribbon_density(strain, twist_rate, section, Breadth(*material[8:12]))
    )
    work = material.measure * stretch * at.tension / at.norm
    return stored - work + material.end * at.bimoment * twist, stored


def _kernel(_: None, table: Array) -> Array:
    values, material, predicted = list(table[:_COUNT]), Material(*table[_COUNT:-1]), table[-1]

    def edgewise(moved: Sequence[Array]) -> Array:
        return strains(Invariants(*moved), material)[0][0]

    # A step that bends the rod flatwise strains it edgewise at second order, where it is a thousand times
    # stiffer. The Hessian therefore takes its edgewise moment from the strain that the last step predicted.
    lag = 2 * material.edgewise * material.measure * (edgewise(values) - predicted)
    gradient = jax.grad(
        lambda moved: (lagrangian(Invariants(*moved), material)[0] - lag * edgewise(moved)).sum()
    )
    hessian = []
    for i, value in enumerate(values):

        def along(moved: Array, i: int = i) -> list[Array]:
            return gradient([*values[:i], moved, *values[i + 1 :]])

        first, second = jax.jvp(along, (value,), (jnp.ones_like(value),))
        hessian += second[: i + 1]
    slopes = jax.grad(lambda moved: edgewise(moved).sum())(values)
    stored = lagrangian(Invariants(*values), material)[1]
    return jnp.stack([stored, lag, edgewise(values), *slopes, *first, *hessian], axis=-1)


_traced_kernel = jax.jit(_kernel, static_argnums=0)


class Derivatives(NamedTuple):
    """By the invariants, at each point. The last two are of the Lagrangian less `lag` times `edgewise`."""

    stored: Array
    lag: Array
    edgewise: Array
    edgewise_gradient: Array
    gradient: Array
    hessian: Array


def differentiate(table: Array) -> Derivatives:
    """`table` has a row for each invariant, for each field of `Material`, and for the predicted strain."""
    if is_traced(table):
        found = _traced_kernel(None, table)
    else:
        count = table.shape[1]
        picks = np.minimum(np.arange(-(-count // _CHUNK) * _CHUNK), count - 1).reshape(-1, _CHUNK)
        found = np.concatenate([call(_kernel, None, table.take(pick, axis=1)) for pick in picks])[:count]
    middle, last = 3 + _COUNT, 3 + 2 * _COUNT
    stored, lag, edgewise = found[:, :3].T
    return Derivatives(
        stored, lag, edgewise, found[:, 3:middle], found[:, middle:last], found[:, last + _TRIANGLE]
    )

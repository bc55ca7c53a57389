"""What a strip of finite width stores beyond a rod."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import jax
import jax.numpy as jnp

from femladder._arrays import Array
from femladder.model.energy import Vector
from femladder.model.properties import Section

_DEVELOPABLE = 30.0**4  # the β⁴ from which φ equals its asymptote to rounding
_TERMS = 21


class Breadth(NamedTuple):
    """A `Ribbon`'s numbers at given positions. A plain rod has no width."""

    width: Array = 0.0
    crosswise: Array = 1.0
    poisson: Array = 0.0
    skew: Array = 0.0


def ribbon_density(strain: Vector, twist_rate: Array, section: Section, breadth: Breadth) -> Array:
    """Per unit of the strip's own length: the stretching that twist forces on it, and restrained warping."""
    _, bend, twist = strain
    flatwise = section.relaxed_flatwise + bend
    gaussian = twist * (2 * section.relaxed_twist + twist) + flatwise * (
        breadth.poisson * bend + breadth.skew * twist
    )
    membrane = section.edgewise * breadth.width**2
    relief = cross_section_relief(3 * membrane * flatwise**2 / breadth.crosswise)
    return membrane / 60 * gaussian**2 * relief + section.flatwise * breadth.width**2 / 12 * twist_rate**2


def cross_section_relief(beta4: Array) -> Array:
    """φ: the share of that stretching which is left once the cross-section has taken its best shape."""
    return _derivative(0)(beta4)


def _relief(beta4: Array) -> Array:
    """As a quotient of two series in β⁴ with positive terms, since the closed form cancels near 0."""
    small, large = jnp.minimum(beta4, _DEVELOPABLE), jnp.maximum(beta4, _DEVELOPABLE)
    above = below = jnp.zeros_like(small)
    for k in reversed(range(_TERMS)):
        above = above * small + 720 * (k + 1) / math.factorial(4 * k + 6)
        below = below * small + 1 / math.factorial(4 * k + 1)
    return jnp.where(beta4 < _DEVELOPABLE, above / below, 180 / large * (1 - 2 / jnp.sqrt(jnp.sqrt(large))))


@cache
def _derivative(order: int) -> Callable[[Array], Array]:
    """Each derivative is one number a point, which spares a Hessian the series in each of its directions."""

    def plain(x: Array, order: int = order) -> Array:
        if order == 0:
            return _relief(x)
        return jax.jvp(lambda y: plain(y, order - 1), (x,), (jnp.ones_like(x),))[1]

    function = jax.custom_jvp(jax.jit(lambda x: plain(x)))
    function.defjvps(lambda tangent, _, x: _derivative(order + 1)(x) * tangent)
    return function

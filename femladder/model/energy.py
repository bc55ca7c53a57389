"""The strains and the stored energy. Every solver and every check reads the energy from here."""

from typing import NamedTuple

from femladder._arrays import Array
from femladder.model.angles import cos_sin
from femladder.model.properties import Properties, Section

Vector = tuple[Array, Array, Array]


class Point(NamedTuple):
    """The unknowns at one position R: θ, θ', 𝒰, α⁻ and α⁺."""

    position: Array
    theta: Array
    slope: Array
    bending: Array
    stretch_minus: Array
    stretch_plus: Array


def turning_rates(point: Point, length_ratio: Array) -> tuple[Vector, Vector]:
    """ω⁻ and ω⁺: how fast each flange's frame (spoke, tangent × spoke, tangent) turns per unit of R."""
    cos, sin = cos_sin(point.theta)
    minus, plus = point.stretch_minus, length_ratio * point.stretch_plus
    return (
        (point.bending - point.slope / 2, minus - plus * cos, -plus * sin),
        (point.bending + point.slope / 2, minus * cos - plus, -minus * sin),
    )


def strains(point: Point, properties: Properties) -> tuple[Vector, Vector]:
    """Δ⁻ and Δ⁺: edgewise bending, flatwise bending and twist, less their relaxed values."""
    minus, plus = turning_rates(point, properties.length_ratio)
    return _strain(minus, properties.minus, 1.0), _strain(plus, properties.plus, 1 / properties.length_ratio)


def _strain(rate: Vector, section: Section, per_own_length: Array) -> Vector:
    cos, sin = section.cos_spoke_angle, section.sin_spoke_angle
    return (
        (cos * rate[0] - sin * rate[1]) * per_own_length - section.relaxed_edgewise,
        (sin * rate[0] + cos * rate[1]) * per_own_length - section.relaxed_flatwise,
        (rate[2] - section.spoke_angle_rate) * per_own_length - section.relaxed_twist,
    )


def elastic_density(point: Point, properties: Properties) -> Array:
    """The stored energy per unit of R, without `extra_energy`."""
    minus, plus = strains(point, properties)
    return flange_density(minus, point.stretch_minus, properties.minus) + (
        properties.length_ratio * flange_density(plus, point.stretch_plus, properties.plus)
    )


def flange_density(strain: Vector, stretch: Array, section: Section) -> Array:
    """One rod's stored energy per unit of its own length, in the ideal ladder and the built one alike."""
    edgewise, flatwise, twist = strain
    return (
        section.edgewise * edgewise**2
        + section.flatwise * flatwise**2
        + section.torsion * twist**2
        + 2 * section.coupling * flatwise * twist
        + section.stretch * (stretch - 1) ** 2
    )

"""One flange between two nodes: a Kirchhoff rod whose frame is a polynomial turn from that at its left end.

The rod's position is no unknown. It is the integral of α d₃, and the force in the rod is the multiplier that
ties that integral to the nodes. Weight enters by parts, so all that the rod contributes is a pointwise
density.
"""

from typing import NamedTuple

import jax

from femladder._arrays import Array
from femladder.built.element.components import Components, along_each, cross, dot
from femladder.fem.pointwise import second_derivatives, times
from femladder.fem.runtime import kept
from femladder.model.energy import Vector, flange_density
from femladder.model.properties import Section
from femladder.model.ribbon_energy import Breadth, ribbon_density


class Material(NamedTuple):
    """What the density reads at each point. Saved results hold these rows, in this order."""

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

    @property
    def section(self) -> Section:
        """The spokes' angles are the joints' business."""
        named = {name: getattr(self, name) for name in Section._fields if name in self._fields}
        return Section(**named, cos_spoke_angle=1.0, sin_spoke_angle=0.0, spoke_angle_rate=0.0)

    @property
    def breadth(self) -> Breadth:
        return Breadth(*(getattr(self, name) for name in Breadth._fields))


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


def invariants(variables: Components) -> Invariants:
    """From those of `basis.variables_of`, with q = (1 − |turn|²/16, turn/2)."""
    turn, rate, change, force = (variables[k : k + 3] for k in range(0, 12, 3))
    square, growth = dot(turn, turn) / 16, dot(turn, rate) / 8
    scalar = 1 - square

    def spin(velocity: Components, along: Array) -> Components:
        parts = zip(velocity, turn, cross(turn, velocity), strict=True)
        return [scalar * v + along * t - c / 2 for v, t, c in parts]

    edgewise, flatwise, twist = spin(rate, growth)
    tension = (
        dot(force, turn) * turn[2] / 2 + scalar * cross(force, turn)[2] + force[2] * (scalar**2 - 4 * square)
    )
    twist_rate = spin(change, (dot(turn, change) + dot(rate, rate)) / 8)[2]
    norm, norm_rate = (1 + square) ** 2, 2 * (1 + square) * growth
    return Invariants(norm, edgewise, flatwise, twist, norm_rate, twist_rate, tension, variables[12])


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
    section = material.section
    stored = material.measure * (
        flange_density(strain, stretch, section)
        + ribbon_density(strain, twist_rate, section, material.breadth)
    )
    work = material.measure * stretch * at.tension / at.norm
    return stored - work + material.end * at.bimoment * twist, stored


class Derivatives(NamedTuple):
    """By the variables, at each point."""

    stored: Array
    edgewise: Array  # the strain
    edgewise_gradient: Array
    gradient: Components
    hessian: Components  # its rows, up to the diagonal


def differentiate(variables: Components, material: Material, predicted: Array) -> Derivatives:
    """By the invariants first, since the density is the costly part and they are fewer."""
    at, slopes = kept(along_each(invariants, variables))

    def edgewise(moved: Components) -> Array:
        return strains(Invariants(*moved), material)[0][0]

    def pulled_back(variables: Components, forces: Components) -> Components:
        return jax.vjp(invariants, list(variables))[1](Invariants(*forces))[0]

    # A step that bends the rod flatwise strains it edgewise at second order, where it is a thousand times
    # stiffer. The Hessian therefore takes its edgewise moment from the strain that the last step predicted.
    strain, along = jax.linearize(edgewise, at)
    strain_gradient = kept(jax.vmap(along)(slopes))
    lag = 2 * material.edgewise * material.measure * (strain - predicted)

    def lagging(moved: Components) -> Array:
        return lagrangian(Invariants(*moved), material)[0] - lag * edgewise(moved)

    forces, stiffness = kept(second_derivatives(lagging, list(at)))
    gradient, curved = along_each(lambda moved: pulled_back(moved, forces), variables)
    straight = jax.vmap(pulled_back, (None, 0))(variables, kept(times(stiffness, slopes)))
    return Derivatives(
        stored=lagrangian(at, material)[1],
        edgewise=strain,
        edgewise_gradient=strain_gradient,
        gradient=[entry + lag * slope for entry, slope in zip(gradient, strain_gradient, strict=True)],
        hessian=[(curved[k] + straight[k])[: k + 1] for k in range(len(variables))],
    )

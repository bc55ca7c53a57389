"""The discrete problem linearized at one state: the one Newton step that every solver takes."""

from collections.abc import Sequence
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np

from femladder._arrays import Array
from femladder.fem import elimination
from femladder.fem.assembly import System, Vector, assemble_load, assemble_system, mass_times
from femladder.fem.fields import sup_bound
from femladder.fem.lanes import Columns, aligned, largest, total
from femladder.fem.pointwise import Relaxed, relaxed_derivatives
from femladder.fem.problem import Density, Problem, Unknowns, measure, outer_variables, variables
from femladder.fem.runtime import kept

EPSILON = float(np.finfo(float).eps)


class Linearization(NamedTuple):
    length: Array
    widths: Array
    values: list[Array]  # the variables at the quadrature points
    shares: Array  # of the integral, there
    residual: list[Array]  # minus its gradient
    relaxed: Relaxed
    system: System
    stiffness: Array  # the scale of ∂²density/∂θ²
    rounding: Array  # the error that rounding leaves in ∂density/∂θ, and so in an eigenvalue

    def condense(self, forces: Sequence[Array]) -> tuple[Vector, list[Array]]:
        """The load that pointwise forces put on the elements, and the local unknowns' own moves."""
        columns = Columns(self.widths.shape)
        outer, moves = columns.back(columns.of(self.relaxed).condense(columns.of(list(forces))))
        return assemble_load(outer, self.system.size), moves

    def solve(self, loads: Sequence[Vector], shift: Array | None = None) -> tuple[list[Vector], Array]:
        system = self.system if shift is None else self.system.shifted(shift, self.widths)
        return elimination.solve(system, loads, self.widths, self.rounding)

    def complete(self, response: Vector, moves: Sequence[Array]) -> Unknowns:
        """A response of the field and the multipliers, with the local unknowns that go with it."""
        # A step cut down from a huge one has lost digits, and would leave gaps between elements for good.
        left, rise = response.field[:2]
        rise = jnp.concatenate([left[1:] - left[:-1], rise[-1:]])
        second_row = aligned(np.arange(len(response.field)) == 1, response.field.ndim)
        response = response._replace(field=kept(jnp.where(second_row, kept(rise), response.field)))
        outer = outer_variables(*response, len(moves[0]))
        columns = Columns(self.widths.shape)
        local = columns.of(self.relaxed).recover(*columns.of((outer, list(moves))))
        return Unknowns(*response, columns.back(local))


def linearize(
    density: Density, problem: Problem, unknowns: Unknowns, convexify: Array = False
) -> Linearization:
    values = variables(unknowns)
    shares, residual, relaxed = relaxed_derivatives(density, problem, values, len(unknowns.local), convexify)
    stiffness = problem.stiffness + largest(relaxed.hessian[0][0] / measure(problem.nodes, len(values[0])))
    return Linearization(
        length=problem.nodes[-1],
        widths=problem.widths,
        values=values,
        shares=shares,
        residual=residual,
        relaxed=relaxed,
        system=assemble_system(relaxed.hessian, len(unknowns.field), density.is_separable),
        stiffness=stiffness,
        rounding=EPSILON / 4 * stiffness * (1 + abs(unknowns.field[0]).max(axis=0) / np.pi),
    )


class Step(NamedTuple):
    """A Newton step, split into its part along the softest mode and the rest."""

    stiff: Vector
    soft: Array  # how far it goes along `mode`, less what rounding alone could ask for
    mode: Vector  # the response to the probe, with largest magnitude 1
    probe: Array  # for the next step: the mode's own inertia load
    eigenvalue: Array  # the estimate of that mode's eigenvalue, without the shift
    drift: Array  # how far rounding can move the state along `mode`
    moves: list[Array]
    negatives: Array


def newton_step(linear: Linearization, probe: Array, shift: Array | None = None) -> Step:
    """The step, with one inverse iteration on the load `probe` in the same elimination.

    Along a mode whose eigenvalue is at rounding level the plain step is noise divided by noise.
    Dropping the part that rounding explains is what lets such a solve converge.
    """
    load, moves = linear.condense(linear.residual)
    (step, answer), negatives = linear.solve([load, Vector(probe, jnp.zeros_like(load.multipliers))], shift)
    compliance = sup_bound(answer.field)
    mode = answer.scaled(1 / compliance)
    weighted = mass_times(mode.field, linear.widths)
    norm = total(weighted * mode.field)
    along = total(weighted * step.field) / norm
    drift = linear.rounding * compliance
    # Where an unlucky rounding error would carry the state far, the worst case replaces the typical one.
    drift *= jnp.where(drift > 1e-3, 16, 1)
    return Step(
        stiff=step.plus(-along, mode),
        soft=along - jnp.clip(along, -drift, drift),
        mode=mode,
        probe=weighted,
        eigenvalue=total(mode.field * probe) / (norm * compliance) - (0.0 if shift is None else shift),
        drift=drift,
        moves=moves,
        negatives=negatives,
    )


def generic_field(nodes: Array, size: int, waves: Array = 0) -> Array:
    """A field with about `waves` sign changes and no symmetry, from which inverse iteration can start."""
    x = nodes / nodes[-1]
    wave = 1 if isinstance(waves, int) and not waves else jnp.cos(np.pi * waves * x)  # slow to compile
    at_nodes = wave + 0.3 * x * (1 - 3 * x + 2.4 * x**2)
    bubbles = jnp.full((size - 2, *x[1:].shape), 1e-3)
    return jnp.concatenate([at_nodes[None, :-1], (at_nodes[1:] - at_nodes[:-1])[None], bubbles])

"""Newton's method with a parameter among the unknowns, which stays regular where a branch folds."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax

from femladder._arrays import Array
from femladder.fem.assembly import Vector, assemble_system, mass_times
from femladder.fem.fields import sup_bound
from femladder.fem.implicit import eigenvalue_of, residual_change
from femladder.fem.linearization import generic_field, linearize
from femladder.fem.pointwise import Triangle, derivatives, relax
from femladder.fem.problem import Density, Problem, Unknowns, variables
from femladder.fem.spectrum import eigenpair

_ITERATIONS = 12
_TANGENT_ERROR = 1e-6  # the tangent lags by one step, and a soft mode magnifies that


class Place(NamedTuple):
    """A point, or a direction, in the space of the unknowns and the parameter."""

    unknowns: Unknowns
    parameter: Array


class Pencil(NamedTuple):
    """Problems that are affine in the parameter."""

    problem: Problem
    rate: Problem

    def at(self, parameter: Array) -> Problem:
        return jax.tree.map(lambda value, rate: value + parameter * rate, self.problem, self.rate)


class Normal(NamedTuple):
    """The hyperplane that a correction keeps to, as a load on the field and on the parameter."""

    field: Array
    parameter: Array

    def times(self, field: Array, parameter: Array) -> Array:
        return (self.field * field).sum() + self.parameter * parameter


class Corrected(NamedTuple):
    place: Place
    tangent: Place  # scaled so that its product with the normal is 1
    negatives: Array
    rounding: Array
    converged: Array


def correct(density: Density, pencil: Pencil, start: Corrected, normal: Normal) -> Corrected:
    """Go from `start.place` to the branch, within the hyperplane. A start marked converged stays."""

    def advance(carry: tuple[Corrected, Array, Array, Array]) -> tuple[Corrected, Array, Array, Array]:
        before, probe, last_size, count = carry
        here, problem = before.place, pencil.at(before.place.parameter)
        linear = linearize(density, problem, here.unknowns)
        load, moves = linear.condense(linear.residual)
        load_rate, move_rates = linear.condense(residual_change(density, problem, pencil.rate, linear))
        push = Vector(mass_times(probe, linear.widths), jnp.zeros_like(load.multipliers))
        (step, rate, answer), negatives = linear.solve([load, load_rate, push])

        # As in `newton_step`, what rounding alone could ask for along the softest mode is dropped.
        compliance = sup_bound(answer.field)
        mode, drift = answer.scaled(1 / compliance), linear.rounding * compliance
        step = _without_noise(step, mode, linear.widths, 4 * drift)
        rate = _without_noise(rate, mode, linear.widths, 64 * drift)

        speed = 1 / normal.times(rate.field, 1.0)
        shift = -speed * normal.times(step.field, 0.0)
        moves = [move + shift * move_rate for move, move_rate in zip(moves, move_rates, strict=True)]
        change = linear.complete(step.plus(shift, rate), moves)
        tangent = linear.complete(rate.scaled(speed), [speed * move_rate for move_rate in move_rates])

        local_size = abs(change.local).max() / (1 + abs(here.unknowns.local).max())
        size = jnp.maximum(jnp.maximum(sup_bound(change.field), abs(shift)), local_size)
        slide = -speed * normal.times(mode.field, 0.0)  # how the hyperplane answers a drift along the mode
        noise = drift * jnp.maximum(sup_bound(mode.field + slide * rate.field), abs(slide))
        stalled = (size < jnp.minimum(100 * noise + 1e-11, 1e-6)) & (size > 0.5 * last_size)
        lag = size * jnp.maximum(1, linear.stiffness * compliance)
        finite = jnp.isfinite(linear.shares.sum())
        after = Corrected(
            place=jax.tree.map(jnp.add, here, Place(change, shift)),
            tangent=Place(tangent, speed),
            negatives=negatives.astype(float),
            rounding=linear.rounding,
            converged=(finite & ((lag < _TANGENT_ERROR) | (size < 1e-13) | stalled)).astype(float),
        )
        return after, mode.field, size, count + 1

    probe = generic_field(pencil.problem.nodes, len(normal.field))
    return lax.while_loop(
        lambda carry: (carry[0].converged == 0) & (carry[2] <= 1) & (carry[3] < _ITERATIONS),
        advance,
        (start, probe, jnp.ones(()), jnp.zeros(())),
    )[0]


def _without_noise(response: Vector, mode: Vector, widths: Array, drift: Array) -> Vector:
    weighted = mass_times(mode.field, widths)
    along = (weighted * response.field).sum() / (weighted * mode.field).sum()
    return response.plus(-along, mode).plus(along - jnp.clip(along, -drift, drift), mode)


class Watch(NamedTuple):
    """Two successive eigenvalues, and how fast they change along the tangent."""

    values: Array
    rates: Array
    widths: Array  # of the brackets that certify them
    modes: Array


class Hints(NamedTuple):
    """Two modes of a point close by, to start from. Zeros will do."""

    numbers: Array
    modes: Array


def watch(density: Density, pencil: Pencil, at: Corrected, first: Array, hints: Hints) -> Watch:
    """Eigenvalues number `first` and `first` + 1. Number −1 is left at zero."""
    size = len(at.place.unknowns.field)

    def operator(values: list[Array], parameter: Array) -> tuple[Triangle, Array]:
        problem = pencil.at(parameter)
        hessian = derivatives(density, problem, values)[1]
        return relax(hessian, len(at.place.unknowns.local)).hessian, problem.nodes

    here, heading = ((variables(place.unknowns), place.parameter) for place in (at.place, at.tangent))
    (hessian, nodes), change = jax.jvp(operator, here, heading)
    system = assemble_system(hessian, size, density.is_separable)

    def find(row: Array, found: Watch) -> Watch:
        fresh = generic_field(nodes, size, first + row + len(system.border))
        known = (hints.modes * (hints.numbers == first + row)[:, None, None]).sum(axis=0)
        start = known + 1e-4 * lax.rsqrt(nodes[-1]) * fresh  # which holds the mode even if two swapped places
        pair = eigenpair(system, hessian, nodes, at.rounding, first + row, start)
        value, rate = jax.jvp(lambda *op: eigenvalue_of(*op, pair.value, pair.mode), (hessian, nodes), change)
        one = Watch(value, rate, pair.width, pair.mode.field)
        return jax.tree.map(lambda rows, new: lax.dynamic_update_index_in_dim(rows, new, row, 0), found, one)

    blank = Watch(jnp.zeros(2), jnp.zeros(2), jnp.zeros(2), jnp.zeros((2, *at.place.unknowns.field.shape)))
    return lax.fori_loop(jnp.where(at.converged == 0, 2, jnp.where(first < 0, 1, 0)), 2, find, blank)

"""Autodiff of the density at the quadrature points, and elimination of the local unknowns there."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp

from femladder._arrays import Array
from femladder.fem.lanes import Columns, total
from femladder.fem.problem import Density, Problem, weighted_density
from femladder.fem.zero import ZERO

Triangle = list[list[Array]]  # a symmetric matrix at every point, as rows up to the diagonal


def first_derivatives(function: Callable[[list[Array]], Array], values: Sequence[Array]) -> list[Array]:
    """The derivative by each variable. Points do not interact, so one pull-back gives them all."""
    shares, pull_back = jax.vjp(function, list(values))
    return pull_back(jnp.ones_like(shares))[0]


def second_derivatives(
    function: Callable[[list[Array]], Array], values: list[Array]
) -> tuple[list[Array], Triangle]:
    """The gradient and the Hessian at every point."""
    rows = []
    for i, variable in enumerate(values):

        def along(moved: Array, i: int = i) -> list[Array]:
            return first_derivatives(function, [*values[:i], moved, *values[i + 1 :]])

        first, second = jax.jvp(along, (variable,), (jnp.ones_like(variable),))
        rows.append(second[: i + 1])
    return first, rows


def gradient(density: Callable, problem: Problem, values: Sequence[Array]) -> list[Array]:
    return first_derivatives(partial(weighted_density, density, problem), values)


@partial(jax.jit, static_argnums=0)  # so that its uses within one kernel are traced once
def derivatives(density: Density, problem: Problem, values: list[Array]) -> tuple[list[Array], Triangle]:
    return second_derivatives(partial(weighted_density, density, problem), values)


class Relaxed(NamedTuple):
    """A pointwise Hessian with its local unknowns eliminated."""

    hessian: Triangle  # the Schur complement on the outer variables
    ratios: Triangle  # for each local unknown, its row divided by its pivot
    inverse_pivots: list[Array]

    def negatives(self) -> Array:
        return sum(total(1 * (inverse < 0)) for inverse in self.inverse_pivots)

    def condense(self, forces: Sequence[Array]) -> tuple[list[Array], list[Array]]:
        """The forces passed on to the outer variables, and how the local ones move while those are held."""
        forces, moves = list(forces), []
        for ratios, inverse in zip(self.ratios[::-1], self.inverse_pivots[::-1], strict=True):
            last = forces.pop()
            forces = [force - ratio * last for force, ratio in zip(forces, ratios, strict=True)]
            moves.append(last * inverse)
        return forces, moves[::-1]

    def recover(self, outer: Sequence[Array], moves: Sequence[Array]) -> Array:
        """The local unknowns' response, given the outer variables' and the `moves` of `condense`."""
        known = list(outer)
        for ratios, move in zip(self.ratios, moves, strict=True):
            known.append(move - sum(ratio * value for ratio, value in zip(ratios, known, strict=True)))
        return jnp.stack(known[len(outer) :])


def relax(hessian: Triangle, local_count: int, convexify: Array = False) -> Relaxed:
    """Eliminate the last `local_count` variables. `convexify` turns negative pivots over, for descent."""
    rows, all_ratios, inverses = list(hessian), [], []
    for _ in range(local_count):
        *coupling, pivot = rows.pop()
        inverse = 1 / (pivot if convexify is False else jnp.where(convexify, abs(pivot), pivot))
        ratios = [entry * inverse for entry in coupling]
        rows = [
            [entry - coupling[i] * ratios[j] for j, entry in enumerate(row)] for i, row in enumerate(rows)
        ]
        all_ratios.append(ratios)
        inverses.append(inverse)
    return Relaxed(rows, all_ratios[::-1], inverses[::-1])


def columns_for(density: Density, problem: Problem) -> Columns:
    """The arrays that a user's function closes over may be too large to repeat for each element."""
    return Columns(problem.widths.shape if density.is_plain else ())


def relaxed_derivatives(
    density: Density, problem: Problem, values: list[Array], local_count: int, convexify: Array = False
) -> tuple[Array, list[Array], Relaxed]:
    """Each point's share of the integral, minus its gradient, and its Hessian with the locals eliminated."""
    columns = columns_for(density, problem)
    problem, values = problem.in_columns(columns), columns.of(values)
    if convexify is not False and len(columns.shape) > 1:
        convexify = columns.spread(convexify)
    first, second = derivatives(density, problem, values)
    if density.is_separable:
        apart = {1, len(values) - local_count}
        second = [
            [ZERO if i != j and apart & {i, j} else entry for j, entry in enumerate(row)]
            for i, row in enumerate(second)
        ]
    shares = weighted_density(density, problem, values)
    return columns.back((shares, [-entry for entry in first], relax(second, local_count, convexify)))


def times(hessian: Triangle, vector: Sequence[Array]) -> list[Array]:
    return [sum(hessian[max(i, j)][min(i, j)] * v for j, v in enumerate(vector)) for i in range(len(vector))]


def quadratic_form(hessian: Triangle, vector: Sequence[Array]) -> Array:
    return total(sum(v * product for v, product in zip(vector, times(hessian, vector), strict=True)))

"""How an ideal ladder with a straight axis answers a small load: one linear solve at its state."""

from functools import partial
from typing import Any, NamedTuple

import jax.numpy as jnp

from femladder._arrays import Array
from femladder.fem.lanes import in_chunks, total
from femladder.fem.linearization import linearize
from femladder.fem.pointwise import gradient
from femladder.fem.problem import Problem, Unknowns, variables, weighted_density
from femladder.model.loading import axial_rates
from femladder.solver.formulation import Formulation

_RIGID = 1e-13  # a compliance below this share of a bent ladder's is rounding


class Response(NamedTuple):
    """A stiffness means nothing if its own displacement is held."""

    potential: Array
    extension: Array
    stiffness: Array
    torsional_stiffness: Array


def response_of(formulation: Formulation, problem: Problem, unknowns: Unknowns) -> Response:
    def rate(which: int, position: Array, values: list[Array], _: Any) -> Array:
        return axial_rates(formulation.point(position, values))[which]

    linear, stiffnesses = linearize(formulation, problem, unknowns), []
    for which in range(2):
        forces = gradient(partial(rate, which), problem, linear.values)
        load, moves = linear.condense(forces)
        moved = variables(linear.complete(linear.solve([load])[0][0], moves))
        compliance = total(sum(force * move for force, move in zip(forces, moved, strict=True)))
        gives = abs(compliance) * problem.stiffness > _RIGID * linear.length
        stiffnesses.append(jnp.where(gives, 1 / compliance, jnp.inf))
    potential, extension = (
        total(weighted_density(density, problem, linear.values))
        for density in (formulation, partial(rate, 0))
    )
    return Response(potential, extension, *stiffnesses)


def responses_of(formulation: Formulation, problems: Problem, unknowns: Unknowns) -> Response:
    """Of designs that are stacked along the first axis."""
    return in_chunks(partial(response_of, formulation), unknowns.local[0, 0].size, (problems, unknowns))

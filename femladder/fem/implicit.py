"""Derivatives of a solution by the implicit function theorem, never through the iterations."""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
from jax import lax
from jax.flatten_util import ravel_pytree

from femladder._arrays import Array
from femladder._jax_settings import own_settings
from femladder.fem.assembly import Vector
from femladder.fem.linearization import Linearization, linearize
from femladder.fem.pointwise import Triangle, gradient, quadratic_form
from femladder.fem.problem import Density, Problem, Unknowns, measure, outer_variables
from femladder.fem.runtime import transposable


def residual_change(
    density: Density, problem: Problem, change: Problem, linear: Linearization
) -> list[Array]:
    """How the pointwise residual answers a change of the problem, with the unknowns held."""
    return [
        -rate for rate in jax.jvp(lambda p: gradient(density, p, linear.values), (problem,), (change,))[1]
    ]


@partial(jax.custom_jvp, nondiff_argnums=(0,))
def stationary(density: Density, problem: Problem, unknowns: Unknowns) -> Unknowns:
    """Return `unknowns`, a stationary point found by any means, as a differentiable function of `problem`."""
    return unknowns


@stationary.defjvp
@own_settings()  # a rule may be traced long after the solve has returned
@transposable()
def _stationary_jvp(density: Density, primals: tuple, tangents: tuple) -> tuple[Unknowns, Unknowns]:
    problem, unknowns = primals[0], stationary(density, *primals)
    linear = linearize(density, problem, unknowns)
    load, moves = linear.condense(residual_change(density, problem, tangents[0], linear))

    # As one vector, since JAX cannot transpose the solve if one part of its load, the multipliers', is empty.
    flat_load, unflatten = ravel_pytree(load)

    def times(flat: Array) -> Array:
        return ravel_pytree(linear.system.times(unflatten(flat)))[0]

    def solve(_: Callable, flat: Array) -> Array:
        return ravel_pytree(linear.solve([unflatten(flat)])[0][0])[0]

    response = unflatten(lax.custom_linear_solve(times, flat_load, solve, symmetric=True))
    return unknowns, linear.complete(response, moves)


@jax.custom_jvp
def eigenvalue_of(hessian: Triangle, nodes: Array, value: Array, mode: Vector) -> Array:
    """Return `value`, a simple eigenvalue, as a differentiable function of the Hessian and the mesh."""
    return value


@eigenvalue_of.defjvp
@own_settings()
def _eigenvalue_jvp(primals: tuple, tangents: tuple) -> tuple[Array, Array]:
    *operator, _, mode = primals
    at_points = outer_variables(mode.field, mode.multipliers, len(operator[0][0][0]))

    def quotient(hessian: Triangle, nodes: Array) -> Array:
        mass = measure(nodes, len(at_points[0])) * at_points[0] ** 2
        return quadratic_form(hessian, at_points) / mass.sum()

    # The Rayleigh quotient is stationary in the mode, so the mode may be held: for a first derivative only.
    return eigenvalue_of(*primals), jax.jvp(quotient, _last_derivative(tuple(operator)), tangents[:2])[1]


@jax.custom_jvp
def _last_derivative(values: Any) -> Any:
    return values


@_last_derivative.defjvp
def _unknown_derivative(primals: tuple, tangents: tuple) -> Any:
    # Not an error, which would also stop second derivatives of the energy and of θ.
    return primals[0], jax.tree.map(lambda tangent: tangent * float("nan"), tangents[0])

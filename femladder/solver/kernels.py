"""The compiled core: iterate, then judge. Single solves, batches, branches and gradients all run this."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import jax.numpy as jnp
from jax import lax

from femladder._arrays import Array
from femladder.fem import elimination
from femladder.fem.assembly import Vector, assemble_system
from femladder.fem.estimate import Assessment, assess
from femladder.fem.fusion import one_kernel
from femladder.fem.newton import Controls, Outcome, iterate
from femladder.fem.pointwise import Triangle
from femladder.fem.problem import Problem, Unknowns, variables, weighted_density
from femladder.fem.quadrature import with_quadrature_doubt
from femladder.fem.spectrum import Eigenpair, eigenpair
from femladder.solver.formulation import Formulation


class Solution(NamedTuple):
    outcome: Outcome
    assessment: Assessment
    energy: Array


def solve_and_judge(
    formulation: Formulation, problem: Problem, start: Unknowns, controls: Controls
) -> Solution:
    def run(problem: Problem, start: Unknowns, controls: Controls) -> Solution:
        outcome = iterate(formulation, problem, start, controls)
        assessment = assess(formulation, problem, outcome.unknowns, outcome.probe)
        if not formulation.is_plain:
            assessment = with_quadrature_doubt(assessment, problem.nodes)
        energy = stored_energy(formulation, problem, outcome.unknowns)
        finite = jnp.isfinite(energy + assessment.error)
        assessment = assessment._replace(
            eigenvalue_error=jnp.where(finite, assessment.eigenvalue_error, jnp.inf)
        )
        return Solution(outcome._replace(converged=outcome.converged & finite), assessment, energy)

    return fused(run, formulation, start)(problem, start, controls)


def fused(function: Callable, formulation: Formulation, start: Unknowns) -> Callable:
    """As one kernel, unless a user's function might hold an operation that cannot be part of one."""
    return one_kernel(function, start.local[0].size) if formulation.is_plain else function


def stored_energy(formulation: Formulation, problem: Problem, unknowns: Unknowns) -> Array:
    return weighted_density(formulation.stored, problem, variables(unknowns)).sum()


def eigenpairs(size: int, hessian: Triangle, nodes: Array, rounding: Array, indices: Array) -> Eigenpair:
    """The eigenpairs with those indices. It reads no density, so all formulations share its code."""

    def run(hessian: Triangle, nodes: Array, rounding: Array, indices: Array) -> Eigenpair:
        return lax.map(partial(eigenpair, assemble_system(hessian, size), hessian, nodes, rounding), indices)

    return one_kernel(run, hessian[0][0].size)(hessian, nodes, rounding, jnp.asarray(indices))


def eigenvalues_below(size: int, hessian: Triangle, nodes: Array, rounding: Array, value: Array) -> Array:
    """How many eigenvalues lie below `value`, from one elimination."""
    system, widths = assemble_system(hessian, size), nodes[1:] - nodes[:-1]
    no_load = Vector(jnp.zeros((size, len(widths))), jnp.zeros(len(system.border)))
    return elimination.solve(system.shifted(-value, widths), [no_load], widths, rounding)[1]

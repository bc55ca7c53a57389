"""How far a discrete state and its lowest eigenvalue are from the exact ones."""

from typing import NamedTuple

import jax
import jax.numpy as jnp

from femladder._arrays import Array
from femladder.fem.basis import ENRICHMENT
from femladder.fem.fields import sup_bound
from femladder.fem.lanes import largest_of, total
from femladder.fem.linearization import EPSILON, Linearization, Step, linearize, newton_step
from femladder.fem.pointwise import Triangle, quadratic_form, relaxed_derivatives
from femladder.fem.problem import Density, Problem, Unknowns, measure, outer_variables, variables
from femladder.fem.runtime import kept
from femladder.fem.spectrum import Eigenpair, eigenpair, unresolved
from femladder.fem.zero import filled

# Beside a branch point one Newton step covers only a third of the way, and the eigenvalue two thirds.
_SAFETY = 4.0
_NUDGE = 1e-8  # for a directional derivative of the Hessian by differences


class Assessment(NamedTuple):
    lowest: Eigenpair
    hessian: Triangle  # pointwise, for the higher eigenvalues
    rounding: Array
    local_negatives: Array
    mesh_error: Array  # in θ; refinement lowers it
    error: Array  # in θ, with rounding
    eigenvalue_mesh_error: Array
    eigenvalue_error: Array
    roughness: Array  # each element's share of `mesh_error`
    quadrature_doubt: Array  # the part of both eigenvalue errors that `quadrature.py` adds


def assess(density: Density, problem: Problem, unknowns: Unknowns, probe: Array) -> Assessment:
    """The errors are read off one Newton step in a space two degrees richer."""
    size = len(unknowns.field)
    enrich = [(0, ENRICHMENT)] + [(0, 0)] * problem.nodes.ndim
    rich = unknowns._replace(field=jnp.pad(unknowns.field, enrich))
    linear = linearize(density, problem, rich)
    hessian = filled(linear.relaxed.hessian, linear.shares)
    step = newton_step(linear, jnp.pad(probe, enrich))
    # The step's mode has had one more inverse iteration, but its top bubbles are dropped again.
    start = step.mode.field[:size]
    lowest = eigenpair(
        linear.system.truncated(size), hessian, problem.nodes, linear.rounding, 0, start, step.eigenvalue
    )

    correction = step.stiff.plus(step.soft, step.mode).field
    mesh_error = sup_bound(correction)
    mode = outer_variables(*lowest.mode, len(hessian[0][0]))
    hessian_change = _hessian_change(density, problem, rich, linear, step)
    from_state = abs(quadratic_form(hessian_change, mode))
    from_mesh = _SAFETY * (unresolved(hessian, problem.nodes, lowest) + linear.stiffness * mesh_error**2)
    eigenvalue_error = from_mesh + _SAFETY * from_state + lowest.width + 16 * linear.rounding

    error = mesh_error + step.drift + 4 * EPSILON * (1 + sup_bound(unknowns.field))
    # If the stiffness of a mode is unknown and anything pushes along it, so is the state's place on it.
    pushed = (abs(step.soft) > 1e-9) | (step.drift > 1e-6)
    adrift = pushed & (abs(lowest.value) <= eigenvalue_error)
    # The softest mode of a saddle is not its lowest, and may owe all its stiffness to the mesh's error.
    softest = outer_variables(*step.mode, len(mode[0]))
    mass = total(measure(problem.nodes, len(mode[0])) * softest[0] ** 2)
    adrift |= (step.drift > 1e-9) & (
        abs(step.eigenvalue) * mass < 2 * abs(quadratic_form(hessian_change, softest))
    )
    # A local unknown at a maximum of the density lowers the energy with no δθ at all.
    local_negatives = linear.relaxed.negatives()
    return Assessment(
        lowest=lowest._replace(value=jnp.where(local_negatives > 0, -jnp.inf, lowest.value)),
        hessian=hessian,
        rounding=linear.rounding,
        local_negatives=local_negatives,
        mesh_error=mesh_error,
        error=jnp.where(adrift, jnp.maximum(mesh_error, 1.0), jnp.minimum(error, mesh_error + 1.0)),
        eigenvalue_mesh_error=from_mesh,
        eigenvalue_error=eigenvalue_error,
        roughness=abs(correction[size:]).sum(axis=0),
        quadrature_doubt=jnp.zeros_like(error),
    )


def _hessian_change(
    density: Density, problem: Problem, rich: Unknowns, linear: Linearization, step: Step
) -> Triangle:
    """To first order, how the Hessian changes when the state takes the step and drifts with rounding."""
    along = step.soft + jnp.where(step.soft < 0, -2, 2) * step.drift
    change = linear.complete(step.stiff.plus(along, step.mode), step.moves)
    scale = jnp.maximum(sup_bound(change.field), largest_of(change.local, along)) / _NUDGE + 1e-30
    nudged = jax.tree.map(lambda value, delta: value + delta / scale, rich, change)
    after = relaxed_derivatives(density, problem, variables(nudged), len(rich.local))[2].hessian
    return kept(jax.tree.map(lambda new, old: scale * (new - old), after, linear.relaxed.hessian))

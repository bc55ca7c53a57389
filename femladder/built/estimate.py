"""The verdict on a built ladder's state, and how far the state is from the exact one."""

from typing import NamedTuple

import numpy as np

from femladder._arrays import Array, is_traced, namespace
from femladder.built.layout import Layout
from femladder.built.linearization import Linearization
from femladder.built.newton import without_noise
from femladder.built.softness import Softest, first_probes, metric, soften
from femladder.built.task import Problem

ENRICHMENT = 4
_SAFETY = 4.0  # an unresolved layer shows only part of its error in a richer space
_CURVATURE = 30.0  # bounds the change of an eigenvalue per radian, in units of the problem's stiffness


class Assessment(NamedTuple):
    energy: Array
    potential: Array
    morse_index: Array
    verdict: Array  # an index into VERDICTS
    softest: Softest  # the eigenvalues nearest zero, over all motions
    error: Array  # in θ, with rounding
    mesh_error: Array  # the part that refinement lowers
    remainder: Array  # Newton's next step, beyond rounding
    drift: Array  # how far rounding can move the state
    eigenvalue_error: Array
    eigenvalue_mesh_error: Array
    roughness: Array  # how much each segment wants refining
    enriched: Array  # the state after that step, at the higher degree


def assess(
    layout: Layout, problem: Problem, richer: Problem, vector: Array, probes: Array | None = None
) -> Assessment:
    """The errors are read off one Newton step of `richer`, the same problem `ENRICHMENT` degrees higher."""
    xp, rich = namespace(problem, vector), layout.with_degree(layout.degree + ENRICHMENT)
    linear, weights = Linearization(layout, problem, vector), metric(layout, problem)
    solver = linear.factor()
    if probes is None:
        probes = first_probes(weights)
        for _ in range(4):
            probes = soften(probes, solver.solve(weights[:, None] * probes), weights).modes
    responses = solver.solve(xp.column_stack([linear.residual, weights[:, None] * probes]))
    softest = soften(probes, responses[:, 1:], weights)
    own_step, drift = without_noise(
        responses[:, 0], softest.modes[:, 0], softest.values[0], weights, layout, problem
    )

    # The same probes in both spaces, so that the eigenvalues differ by the mesh alone.
    start, rich_probes, rich_weights = (
        layout.at_degree(vector, rich.degree),
        layout.at_degree(probes, rich.degree),
        metric(rich, richer),
    )

    def enriched(at: Array) -> tuple[Array, Array, Array]:
        linear = Linearization(rich, richer, at)
        solver = linear.factor()
        responses = solver.solve(xp.column_stack([linear.residual, rich_weights[:, None] * rich_probes]))
        values, modes = soften(rich_probes, responses[:, 1:], rich_weights)
        step = without_noise(responses[:, 0], modes[:, 0], values[0], rich_weights, rich, problem)[0]
        # Two that are equally near zero may have changed places.
        change = abs(values[:, None] - softest.values).min(axis=0)
        return step * rich.in_state, change, solver.negatives

    step, change, rich_index = enriched(start)
    moved = _CURVATURE * problem.stiffness * abs(step * rich.reach).max()
    if not is_traced(moved) and moved > 1e-3 * abs(softest.values[0]) and abs(step * rich.reach).max() < 0.1:
        second_step, change, rich_index = enriched(start + step)
        moved = _CURVATURE * problem.stiffness * abs(second_step * rich.reach).max()
    from_mesh = _SAFETY * change + moved
    doubts = from_mesh + 16 * problem.rounding + _CURVATURE * problem.stiffness * xp.minimum(drift, 1e-3) ** 2

    mesh_error = _SAFETY * abs(rich.theta(step) - layout.theta(own_step)).max()
    error = mesh_error + 2 * abs(layout.theta(own_step)).max() + drift + 1e-14
    unsure = abs(softest.values) <= doubts
    index, fewest = solver.negatives, xp.minimum(solver.negatives, rich_index)
    unstable = fewest > unsure.sum()
    stable = (index == 0) & (rich_index == 0) & ~unsure.any() & (softest.values > 0).all()
    return Assessment(
        energy=linear.energy,
        potential=linear.potential,
        morse_index=index,
        verdict=1 + 1 * stable - 1 * unstable,
        softest=softest,
        # If the stiffness of a mode is unknown and anything pushes along it, so is the state's place on it.
        error=xp.where(
            unsure[0] & (error > 1e-6), xp.maximum(error, 1.0), xp.minimum(error, mesh_error + 1.0)
        ),
        mesh_error=mesh_error,
        remainder=abs(own_step * layout.reach).max(),
        drift=drift,
        eigenvalue_error=doubts[0],
        eigenvalue_mesh_error=xp.where(index == rich_index, from_mesh[0], np.inf),
        roughness=abs(rich.split(step).inner[..., 3 * (layout.degree - 1) :]).max(axis=(1, 2)),
        enriched=start + step,
    )

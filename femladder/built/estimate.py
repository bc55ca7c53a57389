"""The verdict on a built ladder's state, and how far the state is from the exact one."""

from typing import NamedTuple

import numpy as np

from femladder._arrays import Array, is_traced, namespace
from femladder.built.layout import Layout
from femladder.built.linearization import Linearization
from femladder.built.newton import without_noise
from femladder.built.softness import Softest, metric, soften
from femladder.built.task import Problem

ENRICHMENT = 4
_SAFETY = 2.5  # an unresolved layer shows only half its error in a richer space
_CREASED = 4e-3  # radians in the highest terms of a rod's turn
_CURVATURE = 30.0  # bounds the change of an eigenvalue per radian, in units of the problem's stiffness


class Assessment(NamedTuple):
    energy: Array
    potential: Array
    morse_index: Array
    verdict: Array  # an index into VERDICTS
    error: Array  # in θ, with rounding
    mesh_error: Array  # the part that refinement lowers
    drift: Array  # how far rounding can move the state
    eigenvalue_error: Array
    eigenvalue_mesh_error: Array
    roughness: Array  # how much each segment wants refining
    enriched: Array  # the state at the higher degree
    softest: Softest  # and its eigenvalues nearest zero, over all motions


class _Trial(NamedTuple):
    """One Newton step in the richer space."""

    linear: Linearization
    step: Array
    softest: Softest
    change: Array  # of each eigenvalue from the state's own, as a share of it
    drift: Array
    index: Array


def crease_doubt(roughness: Array) -> Array:
    """The least error in θ that a state may claim.

    θ at the spokes is far better than the shape between them only once that is smooth. Where a flange
    creases, the richer step may leave θ alone by luck.
    """
    rough = roughness.max()
    return rough / 2 * namespace(rough).minimum(1, rough / _CREASED) ** 2


def assess(layout: Layout, richer: Problem, vector: Array, own: Softest) -> Assessment:
    """`richer` is the problem `ENRICHMENT` degrees higher, and `own` the state's eigenvalues at its own."""
    xp, rich = namespace(richer, vector), layout.with_degree(layout.degree + ENRICHMENT)
    start, weights = layout.at_degree(vector, rich.degree), metric(rich, richer)
    # The same probes in both spaces, so that the eigenvalues differ by the mesh alone.
    probes = layout.at_degree(own.probes, rich.degree)

    def try_from(at: Array) -> _Trial:
        linear = Linearization(rich, richer, at)
        solver = linear.factor()
        responses = solver.solve(xp.column_stack([linear.residual, weights[:, None] * probes]))
        first = soften(probes, responses[:, 1:], weights)
        # Two that are equally near zero may have changed places.
        change = abs(first.values[:, None] / own.values - 1).min(axis=1)
        softest = soften(first.modes, solver.solve(weights[:, None] * first.modes), weights)
        step, drift = without_noise(responses[:, 0], softest, weights, rich, richer)
        return _Trial(linear, step, softest, change, drift, solver.negatives)

    def moved(trial: _Trial) -> Array:
        return abs(trial.step * rich.reach).max()

    trial = first = try_from(start)
    enriched, curvature = start + first.step * rich.in_state, _CURVATURE * richer.stiffness
    # A bound serves for what the step does to the eigenvalues, unless it would blur them.
    if not is_traced(enriched) and 0.02 * abs(first.softest.values[0]) / curvature < moved(first) < 0.1:
        trial = try_from(enriched)
    values, mode = trial.softest.values, trial.softest.modes[:, 0]
    from_mesh = 2 * _SAFETY * trial.change * abs(values) + curvature * moved(trial)
    doubts = from_mesh + 16 * richer.rounding + curvature * xp.minimum(trial.drift, 1e-3) ** 2
    unsure = abs(values) <= doubts
    stable = (trial.index == 0) & ~unsure.any() & (values > 0).all()

    mesh_error = _SAFETY * abs(rich.theta(first.step)).max()
    error = mesh_error + trial.drift + 1e-14
    # If the stiffness of a mode is unknown and anything pushes along it, so is the state's place on it.
    adrift = unsure[0] & (error > 1e-6)
    # What the step would gain, but for its part along the softest mode, which at a fold means nothing.
    stiff = rich.split(trial.step - mode @ (weights * trial.step) * mode).parts
    pushes = rich.split(trial.linear.residual).parts
    gain = sum((push * part).sum() for push, part in zip(pushes, stiff, strict=True)) / 2
    gain = xp.where(moved(trial) < 0.1, gain, 0.0)
    return Assessment(
        energy=trial.linear.energy - gain,
        potential=trial.linear.potential - gain,
        morse_index=trial.index,
        verdict=1 + 1 * stable - 1 * (trial.index > unsure.sum()),
        error=xp.where(adrift, xp.maximum(error, 1.0), xp.minimum(error, mesh_error + 1.0)),
        mesh_error=mesh_error,
        drift=trial.drift,
        eigenvalue_error=doubts[0],
        eigenvalue_mesh_error=xp.where(unsure, from_mesh, from_mesh * (np.arange(len(values)) == 0)).max(),
        roughness=abs(rich.split(first.step).inner[..., 3 * (layout.degree - 1) :]).max(axis=(1, 2)),
        enriched=enriched,
        softest=trial.softest,
    )

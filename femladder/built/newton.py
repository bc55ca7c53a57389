"""Newton's method for a built ladder, towards the nearest equilibrium or downhill.

θ is first held at the spokes while the bays relax and the multipliers find their values. A step without them
would throw a good guess far along a soft mode. Downhill, the Hessian is shifted until it is that of a
minimum.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import numpy as np

from femladder._arrays import Array, choose, is_traced, namespace
from femladder.built.layout import Layout
from femladder.built.linearization import Linearization, Solver
from femladder.built.softness import Softest, first_probes, metric, soften
from femladder.built.task import Problem

_SETTLED = 0.06  # radians: after a step this short, the multipliers are good enough to let θ go
_KICK = 0.1
_FIRST_STRIDE = 0.06  # in θ, along the softest mode, whose wells are that narrow near a fold
_LEAST_SHIFT = 100  # times the rounding level


class Controls(NamedTuple):
    descend: bool
    accuracy: Array  # stop once the next step is expected to be this small
    iterations: Array
    radius: float = 0.4  # the longest step, in radians
    release: bool = True  # false keeps θ held to the end
    watch: Callable[[Layout, Array], None] | None = None  # told of each step on the host; it may raise


class Outcome(NamedTuple):
    vector: Array
    softest: Softest  # as the last step found them
    converged: Array
    reach: Array  # the largest |θ| on the way
    steps: Array


class _State(NamedTuple):
    outcome: Outcome
    released: Array
    shift: Array
    radius: Array
    stride: Array  # the longest step along the softest mode
    last_step: Array
    last_size: Array


def iterate(
    layout: Layout, problem: Problem, start: Array, controls: Controls, settled: bool = False
) -> Outcome:
    """A `settled` start has its multipliers already."""
    weights, zero = metric(layout, problem), np.float64(0)
    probes = first_probes(weights)
    outcome = Outcome(start, Softest(probes[0] * 0 + 1, probes, probes), np.False_, zero, zero)
    state = _State(
        outcome,
        np.bool_(settled),
        zero,
        zero + controls.radius,
        zero + _FIRST_STRIDE,
        0 * start,
        zero + np.inf,
    )

    def unfinished(state: _State) -> Array:
        alive = namespace(state).isfinite(state.outcome.vector.sum()) & (state.radius > 1e-6)
        return ~state.outcome.converged & (state.outcome.steps < controls.iterations) & alive

    def advance(state: _State) -> _State:
        return _advance(Linearization(layout, problem, state.outcome.vector), weights, controls, state)

    if is_traced(problem, start):
        return jax.lax.while_loop(unfinished, advance, state).outcome
    with np.errstate(all="ignore"):
        while unfinished(state):
            try:
                state = advance(state)
            except np.linalg.LinAlgError:
                break
            if controls.watch:
                controls.watch(layout, state.outcome.vector)
    return state.outcome


def _advance(linear: Linearization, weights: Array, controls: Controls, state: _State) -> _State:
    layout, problem, (vector, (_, probes, _), _, reach, steps) = linear.layout, linear.problem, state.outcome
    xp, stiffness = namespace(problem, vector), problem.stiffness
    free = choose(state.released, layout.free, layout.free_in_bays)
    solver, shift = (
        _convex(linear, weights, free, state.shift) if controls.descend else (linear.factor(free=free), 0.0)
    )
    responses = solver.solve(xp.column_stack([linear.residual, weights[:, None] * probes]))
    softest = soften(probes, responses[:, 1:], weights)
    eigenvalue, mode = softest.values[0] - shift, softest.modes[:, 0]
    step, drift = without_noise(responses[:, 0], softest, weights, layout, problem)
    reined, stride = state.released & (step_length(layout, step) > state.stride), state.stride
    if is_traced(reined) or reined:
        step, reined, stride = _reined(step, mode, weights, layout, stride, reined)
    # A constraint that the state cannot yet meet, as on a straight ladder, asks for an unbounded reaction.
    loads, demands = layout.split(vector).border, layout.split(step).border
    excess = xp.maximum(1, abs(demands).max() / (8 * (stiffness + abs(loads).max())))
    step = step / excess
    size, length = abs(step * layout.reach).max(), step_length(layout, step)
    unsteady = abs(step * layout.multipliers).max() / (stiffness + abs(vector * layout.multipliers).max())

    if shift and eigenvalue < 0 and length < _KICK / 4 and (unsteady < 0.3 or excess > 1):
        # Near a saddle the step is short, and by symmetry may never leave it.
        side = mode @ (weights * step) if length > 1e-9 else layout.theta(mode).sum()
        step = step + np.copysign(_KICK, side) / step_length(layout, mode) * mode
        length = step_length(layout, step)
    step = step * layout.in_state * xp.minimum(1, state.radius / (length + 1e-300))

    capped = length > state.radius
    reversed_ = (step * layout.reach) @ state.last_step < 0
    growth = choose(capped & reversed_, 0.5, choose(capped, 1.3, 1.0))
    next_size = 3 * size * xp.maximum(size, unsteady / 1000) * xp.maximum(1, stiffness / abs(eigenvalue))
    stalled = (size < xp.minimum(100 * drift + 1e-13, 1e-5)) & (size > 0.9 * state.last_size)
    small = (
        ((next_size < controls.accuracy) & (unsteady**2 < 1e4 * controls.accuracy))
        | stalled
        | (xp.maximum(size, state.last_size) < 1e-13)
    )
    finished = (
        (state.released | (not controls.release)) & (shift == 0) & ~(capped | reined) & (excess == 1) & small
    )
    moved = vector + step
    # While θ is held, the probes would lose all trace of it.
    softest = softest._replace(modes=choose(state.released, softest.modes, probes))
    return _State(
        outcome=Outcome(
            moved, softest, finished, xp.maximum(reach, abs(layout.theta(moved)).max()), steps + 1
        ),
        released=state.released | (controls.release & (shift == 0) & (length * excess < _SETTLED)),
        shift=np.float64(-1.3 * eigenvalue if eigenvalue < 0 else shift / 4) if shift else 0 * state.shift,
        radius=xp.minimum(growth * state.radius, controls.radius),
        stride=stride,
        last_step=step * layout.reach,
        last_size=size,
    )


def without_noise(
    step: Array, softest: Softest, weights: Array, layout: Layout, problem: Problem
) -> tuple[Array, Array]:
    """The step less what rounding could explain of it along the softest mode, and the size of that."""
    xp, mode = namespace(step), softest.modes[:, 0]
    drift, peak = problem.rounding / abs(softest.values[0]), abs(mode * layout.reach).max()
    return step - xp.clip(mode @ (weights * step), -drift / peak, drift / peak) * mode, drift


def _reined(step: Array, mode: Array, weights: Array, layout: Layout, stride: Array, applies: Array) -> tuple:
    """The step with its soft part cut to `stride`, whether that changed it, and the next stride.

    Until the rest has relaxed that part is mostly error, so the stride grows slowly till then.
    """
    soft = mode @ (weights * step) * mode
    length = abs(layout.theta(soft)).max()
    cut = applies & (length > stride)
    growth = choose(step_length(layout, step - soft) < stride / 2, 1.4, 1.15)
    return step - choose(cut, 1 - stride / length, 0.0) * soft, cut, choose(cut, growth, 1.0) * stride


def step_length(layout: Layout, step: Array) -> Array:
    """On a support, small bends add up along the ladder and swing the loads about."""
    length = abs(step * layout.reach).max()
    return (
        namespace(step).maximum(length, abs(layout.split(step).node[:, :2]).max())
        if layout.support
        else length
    )


def _convex(linear: Linearization, weights: Array, free: Array, hint: float) -> tuple[Solver, float]:
    """The Hessian with about the least shift that leaves it no negative direction, and that shift."""
    solver, least = linear.factor(free=free), _LEAST_SHIFT * linear.problem.rounding
    if not solver.negatives:
        return solver, 0.0
    shift = max(hint or 0.05 * linear.problem.stiffness, least)
    for _ in range(60):
        if not (shifted := linear.factor(shift * weights, free)).negatives:
            # What rounding could explain is no way down.
            return (shifted, shift) if shift > least else (solver, 0.0)
        shift *= 3
    raise np.linalg.LinAlgError("no shift makes the Hessian positive")

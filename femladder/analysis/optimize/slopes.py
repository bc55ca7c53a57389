"""How a trial changes with each varied key.

An equilibrium moves with a parameter p by du/dp = −H⁻¹ ∂g/∂p, where g is the gradient and H the Hessian that
it was found with. Each state is moved so to a design a hair away, and any figure is then read off both.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from femladder.analysis.measures import Well
from femladder.analysis.optimize.levels import probit, share_of
from femladder.analysis.optimize.trials import YIELD, Bench, Trial
from femladder.built.equilibrium import SpokedEquilibrium
from femladder.built.linearization import Linearization
from femladder.built.task import Task
from femladder.design.reader import Design
from femladder.study.verbs import solve

_HAIR = 1e-6  # of a range
_STRIDE = 0.3  # of an axis, for the secants of a yield


class Neighbours:
    """The trial moved along each of the `free` axes of the cube."""

    def __init__(self, bench: Bench, trial: Trial, free: np.ndarray) -> None:
        self._bench, self._trial, self._free = bench, trial, free
        self._steps = np.where(trial.place[free] < 0.5, _HAIR, -_HAIR)
        movers = cache(self._mover)
        places = trial.place + self._steps[:, None] * np.eye(len(trial.place))[free]
        self._moved = [self._moved_to(place, movers) for place in places]

    def slopes(self, levels: Callable[[Trial], np.ndarray]) -> np.ndarray:
        """As (levels, axes). Where a level cannot be read next door, it counts as flat."""
        here = levels(self._trial)
        rises = np.reshape([levels(moved) - here for moved in self._moved], (len(self._moved), len(here)))
        return np.nan_to_num(rises.T / self._steps)

    def estimate_yields(self, axes: np.ndarray) -> None:
        """From secants along those axes. Every design gets the same samples, so little noise is left."""
        bench, trial, spans, rises = self._bench, self._trial, [], []
        for axis in axes.T @ np.eye(len(trial.place))[self._free]:
            ends = [np.clip(trial.place + side * _STRIDE * axis, 0, 1) for side in (-1, 1)]
            less, more = (
                bench.figure(Trial(trial.picks, at, bench.design(trial.picks, at), {}), YIELD) for at in ends
            )
            spans.append((ends[1] - ends[0])[self._free])
            rises.append(np.nan_to_num(probit(more, bench.samples) - probit(less, bench.samples)))
        slope = np.linalg.lstsq(np.array(spans), rises)[0]
        here = probit(bench.figure(trial, YIELD), bench.samples)
        for moved, rise in zip(self._moved, slope * self._steps, strict=True):
            moved.figures[YIELD] = share_of(here + rise, bench.samples)

    def _moved_to(self, place: np.ndarray, movers: Callable) -> Trial:
        trial, wells = self._trial, {}
        design = self._bench.space.design(trial.picks, place)
        moved = cache(lambda state: movers(state)(design))
        for kind in self._bench.kinds:
            state, saddles = trial.wells[kind]
            wells[kind] = Well(moved(state), tuple(map(moved, saddles[:2])))
        return Trial(trial.picks, place, design, wells)

    def _mover(self, state: Any) -> Callable[[Design], Any]:
        if isinstance(state, SpokedEquilibrium):
            return _built_mover(state)

        def moved(design: Design) -> Any:
            # The first step of Newton's method is that derivative, and it is the only one that is needed.
            self._bench.work["solves"] += 1
            return solve(design.model, state, loading=design.loading)

        return moved


def _built_mover(state: SpokedEquilibrium) -> Callable[[Design], SpokedEquilibrium]:
    """One factored Hessian serves every key. The verdict and the errors stay the state's own."""
    layout, problem, vector = state._arrays()
    linear = Linearization(layout, problem, vector)
    solver = linear.factor()

    def moved(design: Design) -> SpokedEquilibrium:
        changed = Task.of(design.model, design.loading).problem(layout)
        push = Linearization(layout, changed, vector).residual - linear.residual
        unknowns = vector + solver.solve(push[:, None])[:, 0] * layout.in_state
        there = Linearization(layout, changed, unknowns)
        return replace(
            state,
            model=design.model,
            loading=design.loading,
            nodes=changed.nodes,
            energy=float(state.energy + (there.energy - linear.energy)),
            potential=float(state.potential + (there.potential - linear.potential)),
            _problem=changed,
            _vector=unknowns,
        )

    return moved

"""From a design in which the wanted states are stable to a local optimum, by SciPy's SLSQP.

Outside the window there are no states to measure. So the optimizer works in legs, each on axes that make the
window about a unit wide where the leg starts. In one leg no state may come ten times nearer to being lost.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.optimize import minimize

from femladder._errors import ConvergenceError
from femladder.analysis.optimize.levels import Aim, firmness, lowest
from femladder.analysis.optimize.slopes import Neighbours
from femladder.analysis.optimize.trials import YIELD, Trial

Levels: TypeAlias = Callable[[Trial], np.ndarray]

_LEGS, _STEPS = 40, 15  # of a climb, and of a leg
_LONGEST_AXIS = 0.5  # of the cube
_EDGE = 2e-4, 0.01  # a design stays inside its window by the lesser of these shares: of the cube, and of it
_YIELD_MARGIN = 0.02  # standard deviations: a yield moves in steps, so it is held clear of its bound
_PENALTY = 30  # on a requirement that is missed


class Summit(NamedTuple):
    trial: Trial
    is_reached: bool  # or else the limit of work came first


class Climb(NamedTuple):
    """To raise the least of the levels that are `raised`, while none that is `held` becomes negative."""

    aim: Aim
    raised: Levels
    held: Levels
    free: np.ndarray  # the axes of the cube that may change
    enough: float = math.inf

    @property
    def accuracy(self) -> float:
        if self.aim.is_sampled:
            return 3e-3 if self.aim.objective == "yield" else 1e-4
        return 1e-5 if self.aim.bench.space.start.part.spokes else 1e-8

    def height(self, trial: Trial) -> float:
        return lowest(self.raised(trial)) if self.aim.bench.holds(trial) else -math.inf

    def run(self, start: Trial) -> Summit:
        def merit(trial: Trial) -> float:
            return self.height(trial) + _PENALTY * min(lowest(self.held(trial)), 0)

        best = here = start
        for _ in range(_LEGS):
            if not len(self.free) or not -math.inf < self.height(best) < self.enough:
                return Summit(best, True)
            trials = _Leg(self, here).run()
            best = max([best, *(each for each in trials if lowest(self.held(each)) >= 0)], key=self.height)
            before, here = here, max([here, *trials], key=merit)
            if merit(here) < merit(before) + 10 * self.accuracy:
                return Summit(best, True)
        return Summit(best, False)


class _Stop(Exception):
    """The leg has nothing more to give."""


class _Leg:
    """SLSQP's unknowns are the move along each axis and, last, the rise that every raised level must make."""

    def __init__(self, climb: Climb, start: Trial) -> None:
        self.climb, self.start, self.bench = climb, start, climb.aim.bench
        self.neighbours = cache(lambda trial: Neighbours(self.bench, trial, climb.free))
        self.levels, self.slopes = cache(self._levels), cache(self._slopes)
        self.tried = [(np.zeros(len(climb.free)), start)]
        self.accepted = np.zeros(len(climb.free) + 1)

    def run(self) -> list[Trial]:
        """The designs that were tried and lie clear of the window's edge."""
        with suppress(_Stop, ConvergenceError):
            self._prepare()
            count = len(self.climb.free)
            minimize(
                lambda unknowns: -self._seen(unknowns)[-1],
                np.zeros(count + 1),
                jac=lambda _: -np.eye(count + 1)[-1],
                method="SLSQP",
                constraints={"type": "ineq", "fun": self._constraints, "jac": self._jacobian},
                options={"maxiter": _STEPS, "ftol": self.climb.accuracy},
            )
        return [trial for _, trial in self.tried[1:] if self._is_clear(trial)]

    def _prepare(self) -> None:
        climb, start, kinds = self.climb, self.start, self.bench.kinds
        steepness = self.neighbours(start).slopes(lambda trial: firmness(trial, kinds))
        sizes, turns = np.linalg.eigh(steepness.T @ steepness + np.eye(len(climb.free)) / _LONGEST_AXIS**2)
        self.axes = turns / np.sqrt(sizes)
        to_edge = 1 / np.maximum(np.linalg.norm(steepness, axis=1), 1)
        margin = min(_EDGE[0], _EDGE[1] * to_edge.reshape(len(kinds), -1).min(axis=1).max())
        self.edge = firmness(start, kinds) + np.log(np.minimum(margin / to_edge, 1))
        is_yield = np.isnan(climb.held(replace(start, figures=start.figures | {YIELD: np.nan})))
        floors = [
            np.full(len(climb.raised(start)), climb.height(start)),
            np.where(is_yield, _YIELD_MARGIN, 2 * min(climb.accuracy, 1e-4)),
            np.maximum(self.edge, firmness(start, kinds) - np.log(10)),
        ]
        self.floors = np.concatenate(floors)
        self.is_raised = np.arange(len(self.floors)) < len(floors[0])

    def _levels(self, trial: Trial) -> np.ndarray:
        climb, kinds = self.climb, self.bench.kinds
        return np.concatenate([climb.raised(trial), climb.held(trial), firmness(trial, kinds)])

    def _slopes(self, trial: Trial) -> np.ndarray:
        if self.climb.aim.is_sampled:
            self.neighbours(trial).estimate_yields(self.axes)
        return self.neighbours(trial).slopes(self.levels) @ self.axes

    def _is_measured(self, trial: Trial) -> bool:
        return self.bench.holds(trial) and bool(np.isfinite(self.levels(trial)).all())

    def _is_clear(self, trial: Trial) -> bool:
        return self._is_measured(trial) and bool(
            (self.levels(trial)[-len(self.edge) :] > self.edge - 0.1).all()
        )

    def _trial(self, move: np.ndarray) -> Trial:
        grain = 0.02 if self.climb.aim.is_sampled else 1e-10
        known = sorted(self.tried, key=lambda entry: np.linalg.norm(entry[0] - move))
        if np.linalg.norm(known[0][0] - move) < grain:
            return known[0][1]
        place = self.start.place.copy()
        place[self.climb.free] += self.axes @ move
        near = next(trial for _, trial in known if self._is_measured(trial))
        trial = self.bench.followed(near, np.clip(np.round(place, 12), 0, 1))
        self.tried.append((move.copy(), trial))
        climb = self.climb
        if self._is_clear(trial) and climb.height(trial) >= climb.enough and lowest(climb.held(trial)) >= 0:
            raise _Stop
        return trial

    def _seen(self, unknowns: np.ndarray) -> np.ndarray:
        """A point outside the window seems no better than the last step's, so the line search halves."""
        return unknowns if self._is_measured(self._trial(unknowns[:-1])) else self.accepted

    def _constraints(self, unknowns: np.ndarray) -> np.ndarray:
        *move, rise = self._seen(unknowns)
        place = self.start.place[self.climb.free] + self.axes @ move
        levels = self.levels(self._trial(np.array(move)))
        return np.concatenate([levels - self.floors - rise * self.is_raised, place, 1 - place])

    def _jacobian(self, unknowns: np.ndarray) -> np.ndarray:
        """Asked for once a step is taken. If the window's edge was met on the way, the axes are stale."""
        trial, has_left = self._trial(unknowns[:-1]), not all(self._is_measured(t) for _, t in self.tried)
        if not self._is_measured(trial) or (has_left and self._is_clear(trial)):
            raise _Stop
        self.accepted = unknowns.copy()
        by_move = np.vstack([self.slopes(trial), self.axes, -self.axes])
        return np.column_stack([by_move, np.pad(-1.0 * self.is_raised, (0, 2 * len(self.axes)))])

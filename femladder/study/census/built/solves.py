"""The solves of one built ladder's census, which share a budget of work and stop at states already known."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from femladder._errors import ConvergenceError
from femladder.built.equilibrium import SpokedEquilibrium
from femladder.built.layout import Layout
from femladder.built.meshing import first_layout
from femladder.built.newton import Controls, iterate
from femladder.built.solve import Iterate, search, state_of
from femladder.built.task import Task
from femladder.solver.task import DEFAULT_TOLERANCE
from femladder.study.census.built.moving import moved

# Work is counted in Newton steps on one segment, not in seconds, so that every machine finds the same states.
_WORK = 100_000
_FEWEST_STEPS = 100  # on the whole ladder, however many segments it has
_OVERHEAD = 5  # of a step, in segments
_VERDICT = 3  # its cost in steps
# Radians from a known state, within which a descent or a solve ends on it.
_CAPTURED = {True: 0.15, False: 5e-3}
_MOST_LAYOUTS, _ROUGH_TOLERANCE = 4, 1e-3  # a buckled bay can take thirty layouts to reach the usual one


class _Arrived(Exception):
    """At a known state, which is the argument. Most starts end on one, and it needs no second verdict."""


class _Laborious(Exception):
    """The refinement goes on and on. The argument is where it has got to."""


class Solves:
    """`ran_out` says whether any was refused or cut short for want of budget.

    `laborious` lists the states that took many refinements, and `unresolved` counts the solves that reached
    an equilibrium on the first layout and lost it on a finer one.
    """

    def __init__(self, task: Task) -> None:
        self.task, self.ran_out, self._layout = task, False, first_layout(task)
        self._left = self._budget = max(_WORK, _FEWEST_STEPS * _cost(self._layout))
        self._unrefined: dict[SpokedEquilibrium, np.ndarray] = {}  # each state on that first layout
        self.laborious: list[SpokedEquilibrium] = []
        self.unresolved = 0

    def can_go_on(self) -> bool:
        self.ran_out |= self._left <= 0
        return self._left > 0

    @contextmanager
    def saving(self, share: float) -> Iterator[None]:
        """Keep that share of the budget for what follows the block."""
        self._left -= share * self._budget
        yield
        self._left += share * self._budget

    def iterate_of(self, state: SpokedEquilibrium) -> Iterate:
        if state in self._unrefined:
            return Iterate(self._layout, self.task.problem(self._layout), self._unrefined[state])
        return Iterate(*state._arrays())

    def relaxed(self, start: Iterate) -> Iterate:
        outcome = iterate(*start, Controls(descend=True, accuracy=0.1, iterations=30, release=False))
        self._left -= int(outcome.steps) * _cost(start.layout)
        return start._replace(vector=outcome.vector)

    def reach_moved(
        self, state: SpokedEquilibrium, bays: int, controls: Controls
    ) -> SpokedEquilibrium | None:
        """From a laborious state moved by whole bays, which brings its refinements with it."""
        end, _ = self.reach(moved(self.task, Iterate(*state._arrays()), bays), controls, is_rough=True)
        if end is not None and state in self._unrefined:
            self._remember(end, moved(self.task, self.iterate_of(state), bays).vector)
        return end

    def reach(
        self, start: Iterate, controls: Controls, is_rough: bool = False
    ) -> tuple[SpokedEquilibrium | None, float]:
        """The state, if any, and the largest |θ| on the way."""
        captures, floor = self._captures(start, controls.descend), self._left - self._budget / 3
        lasts: dict[Layout, np.ndarray] = {}
        swing = 0.0

        def watch(layout: Layout, vector: np.ndarray) -> None:
            nonlocal swing
            self._left -= _cost(layout) * (1 + _VERDICT * (layout not in lasts))
            lasts[layout], swing = vector, max(swing, abs(layout.theta(vector)).max())
            for state, radius in captures.items() if layout == self._layout else ():
                if self._distance(state, vector) < radius:
                    raise _Arrived(state)
            if self._left < floor:
                self.ran_out = True
                raise ConvergenceError("one solve must not use up the budget.")
            if len(lasts) > _MOST_LAYOUTS and not is_rough:
                raise _Laborious(Iterate(layout, self.task.problem(layout), vector))

        controls = controls._replace(watch=watch)
        try:
            try:
                solution = search(
                    self.task, start, controls, _ROUGH_TOLERANCE if is_rough else DEFAULT_TOLERANCE
                )
            except _Laborious as so_far:
                is_rough = True
                solution = search(self.task, so_far.args[0], controls, _ROUGH_TOLERANCE)
        except _Arrived as arrived:
            return arrived.args[0], swing
        except ConvergenceError:
            self.unresolved += len(lasts) > 1 and self._left >= floor
            return None, 0.0
        state = state_of(self.task, solution)
        if is_rough:
            # A mesh can pin a crease, and the states on two meshes then differ by more than they estimate.
            state = replace(state, error=max(state.error, _ROUGH_TOLERANCE))
            self.laborious.append(state)
        if self._layout in lasts:
            self._remember(state, lasts[self._layout])
        return state, swing

    def _remember(self, state: SpokedEquilibrium, unrefined: np.ndarray) -> None:
        if abs(state.spoke_angles - self._layout.theta(unrefined)).max() < _CAPTURED[True]:
            self._unrefined[state] = unrefined

    def _captures(self, start: Iterate, descend: bool) -> dict[SpokedEquilibrium, float]:
        """How near to each known state an iterate must come. Two forms may lie close to the start."""
        return {
            state: min(_CAPTURED[descend], self._distance(state, start.vector) / 4 + _CAPTURED[False])
            for state in (self._unrefined if start.layout == self._layout else ())
            if state.stability != "unstable" or not descend
        }

    def _distance(self, state: SpokedEquilibrium, vector: np.ndarray) -> float:
        return abs((self._unrefined[state] - vector) * self._layout.reach).max()


def _cost(layout: Layout) -> float:
    return _OVERHEAD + layout.segments * (layout.degree / 9) ** 2

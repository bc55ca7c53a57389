"""The equilibria of a built ladder, solved within a budget of work."""

from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from femladder._errors import ConvergenceError
from femladder.built.equilibrium import SpokedEquilibrium
from femladder.built.newton import Controls, iterate
from femladder.built.solve import Iterate, begin, controls_for, kicked, search, state_of
from femladder.built.task import Task
from femladder.model.loading import is_held
from femladder.study.census.collection import KICK, Collection, Foot

# Work is counted in Newton steps, not in seconds, so that every machine finds the same states.
_WORK = 150_000  # steps times bays
_FEWEST_STEPS = 150  # however many bays there are
_OVERHEAD = 5  # of a step, in bays; and of a verdict, in steps
_SAME = 5e-3  # radians, and shares of the length
_STRIDE = 0.2  # radians: a longer step down could pass over a pinned kink

# The search walks down from each saddle to find minima, and `barriers` would take the same walks again.
_FEET: WeakKeyDictionary[SpokedEquilibrium, dict[int, Foot | None]] = WeakKeyDictionary()


class BuiltCollection(Collection):
    """Once the budget is spent, nothing more is found, and `ran_out` is true."""

    def __init__(self, task: Task) -> None:
        super().__init__(task, np.asarray(task.model.spoke_positions), wraps=task.loading is None)
        self.ran_out = False
        self._unrefined: dict[SpokedEquilibrium, Iterate] = {}
        self._steps = self._budget = max(_WORK // (len(self.stations) + _OVERHEAD), _FEWEST_STEPS)

    def find(self, guess: Any, descend: bool = False) -> SpokedEquilibrium | None:
        return self._reach(lambda: begin(self.task, guess), controls_for(self.task, descend))[0]

    def walk_down(self, saddle: SpokedEquilibrium, side: int) -> Foot | None:
        feet = _FEET.setdefault(saddle, {})
        if side not in feet and self._has_steps():
            feet[side] = self.fall(saddle, side)
        return feet.get(side)

    def fall(self, state: SpokedEquilibrium, side: int, mode: int = 0) -> Foot | None:
        """Descend from an unstable state along one of its negative modes."""
        controls = controls_for(self.task, descend=True)._replace(radius=_STRIDE)
        foot, reach = self._reach(lambda: kicked(self._iterate_of(state), side * KICK, mode), controls)
        swings = is_held(self.task.loading) and bool(reach >= np.pi)
        return foot and Foot(foot, foot.contact or swings)

    def find_between(self, first: Any, second: Any, share: float) -> SpokedEquilibrium | None:
        """Solve from that share of the way between two states, in the shape of the bays too."""

        def blend() -> Iterate:
            start, end = begin(self.task, first), begin(self.task, second)
            return start._replace(vector=start.vector + share * (end.vector - start.vector))

        return self._reach(blend, controls_for(self.task, descend=False))[0]

    def find_buckled(self, state: SpokedEquilibrium) -> SpokedEquilibrium | None:
        """Solve again, once the bays that are unstable have buckled with θ held."""

        def buckle() -> Iterate:
            start = kicked(self._iterate_of(state), 5 * KICK, state.morse_index - 1)
            outcome = iterate(*start, Controls(descend=True, accuracy=1e-4, iterations=30, release=False))
            self._steps -= int(outcome.steps)
            return start._replace(vector=outcome.vector)

        return self._reach(buckle, controls_for(self.task, descend=False))[0]

    def is_alike_within(self, first: SpokedEquilibrium, second: SpokedEquilibrium) -> bool:
        return bool(abs(inner_form(first) - inner_form(second)).max() < _SAME)

    def _has_steps(self) -> bool:
        self.ran_out = self._steps <= 0
        return not self.ran_out

    def _reach(self, start: Callable[[], Iterate], controls: Controls) -> tuple[Any, float]:
        """The state, if any, and the largest |θ| on the way. No one solve may use up the budget."""
        if not self._has_steps():
            return None, 0.0
        controls, found = controls._replace(iterations=min(controls.iterations, self._budget // 4)), start()
        outcome = iterate(*found, controls._replace(accuracy=1e-6))
        self._steps -= int(outcome.steps)
        if not outcome.converged:
            return None, 0.0
        found = found._replace(vector=outcome.vector)
        # Most starts end on a known state, and a verdict costs as much as the way there.
        for state, known in self._unrefined.items():
            serves = known.layout == found.layout and (state.stable or not controls.descend)
            if serves and abs((known.vector - found.vector) * found.layout.reach).max() < 1e-5:
                return state, outcome.reach
        try:
            solution = search(self.task, found, controls)
        except ConvergenceError:
            self._steps -= controls.iterations
            return None, 0.0
        self._steps -= solution.steps + _OVERHEAD
        state = state_of(self.task, solution)
        if abs(state.spoke_angles - found.layout.theta(found.vector)).max() < 1e-4:
            self._unrefined[state] = found
        return state, max(outcome.reach, solution.reach)

    def _iterate_of(self, state: SpokedEquilibrium) -> Iterate:
        return self._unrefined.get(state) or Iterate(*state._arrays())


def inner_form(state: SpokedEquilibrium) -> np.ndarray:
    """What θ does not tell: which way each bay has buckled, and the whole ladder on its support."""
    spokes = state.spoke_positions
    bays = np.diff(spokes)[:, None]
    turns = np.array(state.strains(spokes[:-1, None] + bays * [0.2, 0.5]))[:, 1:3] * bays
    return turns.ravel() if state.loading is None else np.append(turns, state.tip / spokes[-1])

"""The equilibria of a built ladder, and the ways to reach one from others."""

from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from femladder.built.equilibrium import SpokedEquilibrium
from femladder.built.newton import Controls
from femladder.built.solve import Iterate, begin, controls_for, kicked
from femladder.built.task import Task
from femladder.model.loading import is_held
from femladder.study.census.built.solves import Solves
from femladder.study.census.collection import Collection, Foot

_SAME = 5e-3  # radians, and shares of the length
_KICK = 0.05
_FEW_STEPS = 12
_STRIDE = 0.2  # radians: a longer step down could pass over a pinned kink

# The search walks down from each saddle to find minima, and `barriers` would take the same walks again.
_FEET: WeakKeyDictionary[SpokedEquilibrium, dict[int, Foot | None]] = WeakKeyDictionary()


class BuiltCollection(Collection):
    """Once the budget of its `solves` is spent, nothing more is found."""

    blur = 0.02  # a state with buckled bays may be left with an error of 1e-3

    def __init__(self, task: Task) -> None:
        super().__init__(task, np.asarray(task.model.spoke_positions), wraps=task.loading is None)
        self.solves = Solves(task)

    def find(self, guess: Any, descend: bool = False) -> SpokedEquilibrium | None:
        """Before a solve the bays relax downhill with θ held, or it would wander, or leave them flat."""

        def start() -> Iterate:
            first = begin(self.task, guess)
            return first if descend else self.solves.relaxed(first)

        return self._reach(start, self._controls(descend))[0]

    def find_unbuckled(self, state: SpokedEquilibrium) -> SpokedEquilibrium | None:
        """From θ alone the bays start unbuckled, and a few of Newton's steps leave them so."""
        controls = self._controls(descend=False)._replace(iterations=_FEW_STEPS)
        return self._reach(lambda: begin(self.task, state.theta), controls)[0]

    def find_moved(self, state: SpokedEquilibrium, bays: int) -> SpokedEquilibrium | None:
        """A laborious minimum, moved along the ladder by that many bays, if it holds there."""
        controls = self._controls(descend=True)._replace(iterations=_FEW_STEPS)
        return self.solves.reach_moved(state, bays, controls) if self.solves.can_go_on() else None

    def walk_down(self, saddle: SpokedEquilibrium, side: int) -> Foot | None:
        feet = _FEET.setdefault(saddle, {})
        if side not in feet and self.solves.can_go_on():
            feet[side] = self.fall(saddle, side)
        return feet.get(side)

    def fall(self, state: SpokedEquilibrium, side: int, mode: int = 0) -> Foot | None:
        """Descend from an unstable state along one of its negative modes."""
        controls = self._controls(descend=True)._replace(radius=_STRIDE)
        foot, swing = self._reach(lambda: kicked(self.solves.iterate_of(state), side * _KICK, mode), controls)
        return foot and Foot(foot, foot.contact or (is_held(self.task.loading) and bool(swing >= np.pi)))

    def find_between(self, first: Any, second: Any) -> SpokedEquilibrium | None:
        """Solve from half way between two states, in the shape of the bays too."""

        def blend() -> Iterate:
            start, end = begin(self.task, first), begin(self.task, second)
            return start._replace(vector=(start.vector + end.vector) / 2)

        return self._reach(blend, self._controls(descend=False))[0]

    def is_alike_within(self, first: SpokedEquilibrium, second: SpokedEquilibrium) -> bool:
        allowed = min(_SAME + 100 * (first.error + second.error), 0.1)
        return bool(abs(inner_form(first) - inner_form(second)).max() < allowed)

    def _controls(self, descend: bool) -> Controls:
        """With fewer steps than a lone solve is given: another start will do what this one cannot."""
        controls = controls_for(self.task, descend)
        return controls._replace(iterations=controls.iterations // (3 if descend else 2))

    def _reach(self, start: Callable[[], Iterate], controls: Controls) -> tuple[Any, float]:
        return self.solves.reach(start(), controls) if self.solves.can_go_on() else (None, 0.0)


def inner_form(state: SpokedEquilibrium) -> np.ndarray:
    """What θ does not tell: which way each bay has buckled, and the whole ladder on its support."""
    spokes = state.spoke_positions
    bays = np.diff(spokes)[:, None]
    turns = np.array(state.strains(spokes[:-1, None] + bays * [0.2, 0.5]))[:, 1:3] * bays
    return turns.ravel() if state.loading is None else np.append(turns, state.tip / spokes[-1])

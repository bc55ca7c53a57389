"""The distinct equilibria of one model and loading, gathered from many solves."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from femladder.model.loading import is_loaded

_SEAM = np.pi + 1e-7  # a state centred on ±π is listed at +π, whichever way it was rounded


class Foot(NamedTuple):
    """Where a way down from a saddle ends."""

    state: Any
    touches: bool  # whether the flanges touch on the way


class Collection(ABC):
    """θ is compared at `stations`. `wraps` says whether a whole turn of θ gives the same state again."""

    blur = 1e-3  # two profiles further apart than this are two states, whatever their errors

    def __init__(self, task: Any, stations: np.ndarray, wraps: bool) -> None:
        self.task, self.stations, self.wraps = task, stations, wraps
        self.states: list[Any] = []
        self._profiles: list[np.ndarray] = []
        self._firsts = np.empty(0)

    @abstractmethod
    def find(self, guess: Any, descend: bool = False) -> Any:
        """The state that `solve` or `minimize` reaches, if any."""

    @abstractmethod
    def walk_down(self, saddle: Any, side: int) -> Foot | None:
        """Descend from a saddle in short steps, towards larger θ if `side` is 1."""

    @abstractmethod
    def is_alike_within(self, first: Any, second: Any) -> bool:
        """Whether two states that have the same θ are the same in all else."""

    def add(self, state: Any, turn: bool = True) -> Any:
        """Keep the state if it belongs in the census. Returns the copy that is listed, if there is one.

        Unless `turn` is false, one that lies whole turns away is solved again where it is listed.
        """
        profile = state.theta(self.stations)
        if (twin := self._twin(state, profile)) is not None:
            return twin
        if turn and (shift := self.shift(profile)):
            if (state := self.find(lowered(state.theta, shift))) is None:
                return None
            profile = state.theta(self.stations)
            if (twin := self._twin(state, profile)) is not None:
                return twin
        if self._is_outside(state, profile):
            return None
        self.states.append(state)
        self._profiles.append(profile)
        self._firsts = np.append(self._firsts, profile[0])
        return state

    def shift(self, profile: np.ndarray) -> float:
        """The whole turns by which a profile lies above the copy of it that is listed."""
        return 2 * np.pi * _turns(profile) if self.wraps else 0.0

    def _is_outside(self, state: Any, profile: np.ndarray) -> bool:
        return state.contact if is_loaded(self.task.loading) else not self.wraps and _turns(profile) != 0

    def _twin(self, state: Any, profile: np.ndarray) -> Any:
        # A long ladder has thousands of states, so their first ends are compared before the rest.
        for number in np.flatnonzero(abs(np.sin((self._firsts - profile[0]) / 2)) < self.blur):
            other, gap = self.states[number], self._profiles[number] - profile
            if self.wraps:
                gap -= 2 * np.pi * np.round(_middle(gap) / (2 * np.pi))
            tolerance = min(max(10 * (other.error + state.error), 1e-7), self.blur)
            if other is state or (abs(gap).max() < tolerance and self.is_alike_within(state, other)):
                return other
        return None


def lowered(theta: Callable, shift: float) -> Callable:
    return lambda position: theta(position) - shift


def _middle(profile: np.ndarray) -> float:
    return float(profile[len(profile) // 2] + profile[(len(profile) - 1) // 2]) / 2


def _turns(profile: np.ndarray) -> float:
    return float(np.ceil((_middle(profile) - _SEAM) / (2 * np.pi)))

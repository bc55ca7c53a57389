"""One parameter of a design taken over a range: the windows of stability, and the branches behind them."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from femladder._errors import ConvergenceError
from femladder.analysis.states import listed_groups
from femladder.analysis.traits import is_usable
from femladder.built.equilibrium import State
from femladder.design.parameters import Parameter
from femladder.design.reader import Design
from femladder.solver.equilibrium import Equilibrium
from femladder.study.census.equilibria import Census, equilibria
from femladder.study.continuation.branch import Branch
from femladder.study.continuation.follow import follow
from femladder.study.continuation.windows import UndecidedWarning, Windows, windows

_STEPS, _BUILT_STEPS = 50, 20  # for a smooth diagram; a built ladder's cost far more
_PROBES = (0.5, 0.1, 0.9)  # shares of a window, which may be made of several branches


@dataclass
class Sweep:
    """`failures` says what could not be found; one branch that is lost does not cost the others."""

    design: Design
    parameter: Parameter
    start: float
    end: float
    branches: list[Branch] = field(default_factory=list)
    windows: Windows | None = None
    failures: list[str] = field(default_factory=list)

    def run(self, pick: Callable[[Census], State] | None) -> None:
        """Follow the state that `pick` takes at the start, or else every one that is stable anywhere."""
        census = self._census(self.start)
        for state in [pick(census)] if pick else _holding(census):
            self._follow(state, self.start, [self.end])
        with self._noting_failure(), warnings.catch_warnings(action="ignore", category=UndecidedWarning):
            limits = sorted((self.start, self.end))
            self.windows = windows(census.model, self._from(self.start), *limits, loading=census.loading)
        for kind, intervals in () if pick else (self.windows or {}).items():
            for low, high in () if kind in ("coiled", "tristable") else intervals:
                for value in (low + share * (high - low) for share in _PROBES):
                    if not self._is_followed(kind, value):
                        for state in [s for s in _holding(self._census(value)) if s.kind == kind][:1]:
                            self._follow(state, value, [self.start, self.end])

    def _from(self, value: float) -> Any:
        return replace(self.parameter, value=value)

    def _census(self, value: float) -> Census:
        model, loading = self.parameter.at(value)
        return equilibria(model, loading=loading)

    def _follow(self, state: State, value: float, ends: list[float]) -> None:
        steps = _STEPS if isinstance(state, Equilibrium) else _BUILT_STEPS
        with self._noting_failure():
            for end in ends:
                self.branches.append(follow(state, self._from(value), end, steps=steps))
                if _is_loop(self.branches[-1]):
                    break

    def _is_followed(self, kind: str, value: float) -> bool:
        return any(
            min(ends) <= value <= max(ends) and any(state.stable and state.kind == kind for state in states)
            for branch in self.branches
            for ends, states in zip(pairwise(branch.values), pairwise(branch.states), strict=True)
        )

    @contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except ConvergenceError as error:
            self.failures.append(str(error))


def _is_loop(branch: Branch) -> bool:
    """A branch that closes whole turns of θ on has passed what lies behind its start only in contact."""
    return branch.closed and abs(branch.states[-1].theta(0.0) - branch.states[0].theta(0.0)) < 1


def _holding(census: Census) -> list[State]:
    return [group[0] for group in listed_groups(census) if is_usable(group[0])]

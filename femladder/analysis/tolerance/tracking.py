"""Finding in one sample the states of the nominal design, by Newton's method from where they were."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

import numpy as np

from femladder._errors import ConvergenceError
from femladder.analysis.measures import Well, wells_of
from femladder.analysis.tolerance.workshop import Workshop
from femladder.study.verbs import minimize, solve

PASSED, FAILED, UNDECIDED = 1, 0, -1
_SLIGHT = 0.3  # radians
_ERROR = 1e-6  # in θ; a verdict allows for it
_STEPS = (1, 4)
_GUESSES = ("left_helix", "right_helix", "perversion", "straight")


def is_slight(kind: str, well: Well | None) -> bool:
    """Whether a state is so nearly straight that the least error changes its name, though not its use."""
    return kind == "straight" if well is None else _peak(well.state) < _SLIGHT


class Tracker:
    def __init__(self, workshop: Workshop, offsets: np.ndarray) -> None:
        self.design = workshop.sample(offsets)
        self._on_the_way = lru_cache(lambda share: workshop.case(share * offsets))
        self._census = lru_cache(partial(wells_of, self.design))

    def find(self, kind: str, nominal: Well | None) -> tuple[int, Any]:
        """The verdict on that kind of state, and the state if it is stable."""
        slight = is_slight(kind, nominal)

        def is_that(state: Any) -> bool:
            return not state.contact and (state.kind == kind or (slight and _peak(state) < 2 * _SLIGHT))

        if nominal and (
            state := self._followed(nominal.state, lambda found: found.stable and is_that(found))
        ):
            return PASSED, state
        verdict = FAILED
        for guess in [nominal.state] * bool(nominal) + [kind] * (kind in _GUESSES):
            try:
                state = minimize(self.design.model, guess, loading=self.design.loading, tol=_ERROR)
            except ConvergenceError:
                verdict = UNDECIDED
                continue
            if is_that(state):
                if state.stable:
                    return PASSED, state
                verdict = UNDECIDED
        return verdict, None

    def well(self, state: Any, nominal: Well | None, *, by_census: bool) -> Well:
        """The state with its saddles. If one is lost the landscape has changed, which takes a census."""
        saddles = [self._followed(saddle, _is_pass) for saddle in (nominal.saddles if nominal else ())]
        if saddles and all(saddles):
            return Well(state, tuple(saddles))
        with suppress(ConvergenceError):
            if by_census:
                return self._census().get(state.kind, Well(state))
        return Well(state)

    def _followed(self, start: Any, is_right: Callable[[Any], bool]) -> Any:
        for steps in _STEPS:
            state = start
            with suppress(ConvergenceError):
                for step in range(1, steps + 1):
                    ends = step == steps
                    model, loading = (
                        (self.design.model, self.design.loading) if ends else self._on_the_way(step / steps)
                    )
                    if not is_right(state := solve(model, state, loading=loading, tol=_ERROR)):
                        break
                else:
                    return state
        return None


def _is_pass(state: Any) -> bool:
    return state.morse_index == 1 and state.stability == "unstable"


def _peak(state: Any) -> float:
    return float(abs(state.theta(np.linspace(0, state.model.length, 33))).max())

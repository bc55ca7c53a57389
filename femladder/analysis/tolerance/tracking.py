"""Finding in one sample the states of the nominal design, from where they were."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

import numpy as np

from femladder._errors import ConvergenceError
from femladder.analysis.measures import Well, wells_of
from femladder.analysis.tolerance.workshop import Workshop
from femladder.analysis.traits import is_pass, peak_angle
from femladder.design.goal import STATES
from femladder.study.verbs import minimize, solve

PASSED, FAILED, UNDECIDED = 1, 0, -1
_SLIGHT = 0.3  # radians
_STATIONS = 33
_ERROR = 1e-6  # in θ; a verdict allows for it
_STEPS = (1, 3)
_SHORT_STEPS = 8


def is_slight(kind: str, well: Well | None) -> bool:
    """Whether a state is so nearly straight that the least error changes its name, though not its use."""
    return kind == "straight" if well is None else peak_angle(well.state, _STATIONS) < _SLIGHT


class Tracker:
    def __init__(self, workshop: Workshop, offsets: np.ndarray) -> None:
        self.design = workshop.sample(offsets)
        self._on_the_way = lru_cache(lambda share: workshop.case(share * offsets))
        self._saddle = lru_cache(self._followed_saddle)  # two wells share each
        self._census = lru_cache(partial(wells_of, self.design))

    def find(self, kind: str, nominal: Well | None) -> tuple[int, Any]:
        """The verdict on that kind of state, and the state if it is stable."""
        slight = is_slight(kind, nominal)

        def is_that(state: Any) -> bool:
            is_near = slight and peak_angle(state, _STATIONS) < 2 * _SLIGHT
            return not state.contact and (is_near or state.kind == kind)

        def is_stable_and_that(state: Any) -> bool:
            return bool(state.stable) and is_that(state)

        # Newton's method may jump to the saddle beside a state, so descend. But a descent from a slight
        # state that has given way would end on another slight one.
        verb, verdict = solve if slight else minimize, FAILED
        routes = [(nominal.state, steps) for steps in _STEPS] if nominal else []
        for start, steps in routes + [(kind, 1)] * (kind in STATES):
            try:
                state = self._carried(verb, start, steps, is_stable_and_that)
            except ConvergenceError:
                verdict = UNDECIDED
                continue
            if is_stable_and_that(state):
                return PASSED, state
            if is_that(state) and state.stability == "marginal":
                verdict = UNDECIDED
        if nominal and not slight:
            # A descent can also leap a well that is about to close, which Newton's method then still finds.
            with suppress(ConvergenceError):
                state = self._carried(solve, nominal.state, _SHORT_STEPS, is_stable_and_that)
                if is_stable_and_that(state):
                    return PASSED, state
        return verdict, None

    def well(self, state: Any, nominal: Well | None, *, by_census: bool) -> Well:
        """The state with its saddles. If one is lost the landscape has changed, which takes a census."""
        saddles = [self._saddle(saddle) for saddle in (nominal.saddles if nominal else ())]
        if saddles and all(saddles):
            return Well(state, tuple(saddles))
        with suppress(ConvergenceError):
            if by_census:
                return self._census().get(state.kind, Well(state))
        return Well(state)

    def _followed_saddle(self, nominal: Any) -> Any:
        for steps in _STEPS:
            with suppress(ConvergenceError):
                if is_pass(saddle := self._carried(solve, nominal, steps, is_pass)):
                    return saddle
        return None

    def _carried(self, verb: Callable, state: Any, steps: int, is_right: Callable[[Any], bool]) -> Any:
        """The state, taken to this sample in steps. From one that goes wrong, it goes straight there."""
        for step in range(1, steps):
            model, loading = self._on_the_way(1 - (1 - step / steps) ** 2)  # shorter as a limit may near
            if not is_right(found := verb(model, state, loading=loading, tol=_ERROR)):
                break
            state = found
        return verb(self.design.model, state, loading=self.design.loading, tol=_ERROR)

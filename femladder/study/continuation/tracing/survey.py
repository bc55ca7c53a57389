"""Walking the branches of low Morse index, each once, with the side branches that leave them."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from femladder._errors import ConvergenceError, InputError
from femladder.study.continuation.tracing.arc import Arc
from femladder.study.continuation.tracing.coverage import Coverage, Label
from femladder.study.continuation.tracing.curve import Curve, OffCurve
from femladder.study.continuation.tracing.events import Locator
from femladder.study.continuation.tracing.gauges import room
from femladder.study.continuation.tracing.naming import kind_gauges
from femladder.study.continuation.tracing.point import Point
from femladder.study.continuation.tracing.side import side_starts
from femladder.study.continuation.tracing.walk import Walk, passage

_LAST_INDEX = 2
_TOLERANCE = 2e-7  # in θ; an edge's error goes as its square
_PAST = 2e-3  # of the range: how far beyond a loss of stability the ladder is let fall


class Survey:
    """`neutral` are those of the `sampled` values at which some state was marginal, and none stable.

    Past the curve's `budget` of points it follows only stable states that widen a window, and past three
    times that, none: what it leaves is `marginal` in its `coverage`.
    """

    def __init__(self, curve: Curve) -> None:
        curve.tolerance = max(curve.tolerance, _TOLERANCE)
        self.curve = curve
        self._locator = Locator(curve, dict.fromkeys(kind_gauges(curve), "kind"), on_saddles=False)
        self.coverage = Coverage(self._locator)
        self.sampled: list[float] = []
        self.neutral: list[float] = []
        self._arcs: list[Arc] = []
        self._crossings: list[Point] = []
        self._seeds: list[tuple[Any, float]] = []

    @property
    def spent(self) -> float:
        return len(self._arcs) / self.curve.budget

    def sample(self, values: Iterable[float]) -> None:
        """Set out from the states at these values. Those that may add nothing wait for the others."""
        for value in values:
            states = list(self.curve.seeds(value))
            verdicts = {state.stability for state in states}
            self.sampled.append(value)
            self.neutral += [value] * ("marginal" in verdicts and "stable" not in verdicts)
            self._seeds += [(state, value) for state in states]
        self._seeds.sort(key=lambda seed: (max(_span(seed[0]), 2 * np.pi), seed[0].stability == "marginal"))
        missed = []
        while self._seeds:
            seed = self._seeds.pop(0)
            missed += [seed] if self._is_news(*seed) and (self.spent > 3 or not self._explore(*seed)) else []
        for state, value in missed:
            if state.stability != "unstable" and not self.coverage.holds(value, [state.kind]):
                if state.stable and state.error < 1e-7 and self.spent <= 3 and not self.curve.may_stall:
                    raise self._lost(value)
                self.doubt(state.kind, value, (-1, 1))

    def doubt(self, kind: str, value: float, senses: Iterable[int]) -> None:
        """Leave a kind undecided from this value to the next sample, in each of these senses."""
        for sense in senses:
            ahead = min(
                (x for x in self.sampled if sense * (x - value) > 0), key=lambda x: sense * x, default=value
            )
            self.coverage.add(Label("marginal", kind), value, ahead)

    def _is_news(self, state: Any, value: float) -> bool:
        if state.stability == "marginal":
            return not self.coverage.holds(value, [state.kind])
        wound = _span(state) > max(self.curve.wound, 2 * np.pi)
        if wound and self.coverage.implies_coiled(value):
            return False
        widens = state.stable and not self.coverage.holds(value, [state.kind], surely=True)
        return widens or not (wound or self.spent > 1)

    def _explore(self, state: Any, value: float) -> bool:
        """Returns whether a branch leaves the state."""
        try:
            self._spread(self.curve.start(state, value))
        except OffCurve:
            return False
        low, high = self.coverage.range
        while self._crossings and self.spent <= 1:
            crossing = self._crossings.pop()
            for start in side_starts(self.curve, crossing):
                if low < self.curve.value(start) < high:
                    self._spread(start)
                elif low < self.curve.value(crossing) < high:
                    self.coverage.record(crossing, start)
        return True

    def _spread(self, seed: Point) -> None:
        if not self._is_worth(seed, seed) or any(passage(self.curve, arc, seed) for arc in self._arcs):
            return
        if self._walk(seed) != "closed":
            self._walk(seed.reversed())

    def _walk(self, start: Point) -> str:
        walk, before, here = Walk(self._locator, start, *self.coverage.range), start, start
        for point in walk:
            self.coverage.record(here, point)
            self._arcs.append(Arc(here, point))
            if "branch_point" in point.marks and min(here.index, point.index) <= 1:
                self._crossings += [] if self._is_wound(point) else [point]
            if here.marks and not (before.index or point.marks) and point.index:
                self._let_fall(here, np.sign(before.tangent[-1]))
            before, here = before if here.marks else here, point
            if not (point.marks or self._is_worth(before, point)):
                break
        value, (verdict, kind) = self.curve.value(here), self.coverage.label(here)
        firm = verdict == "stable" and here.drift < 1e-7 and not self.curve.may_stall
        if walk.ending == "step_limit" or (walk.ending == "stalled" and firm):
            raise self._lost(value)
        if walk.ending == "stalled" and verdict != "unstable" and abs(here.tangent[-1]) > 1e-2:
            self.doubt(kind, value, [int(np.sign(here.tangent[-1]))])
        return walk.ending

    def _let_fall(self, event: Point, sense: float) -> None:
        """Where the seeds are not all the minima, the state that takes over may be one that they lack."""
        low, high = self.coverage.range
        value = self.curve.value(event) + sense * _PAST * (high - low)
        if low < value < high and not self.curve.has_every_minimum and not self._is_wound(event):
            with suppress(ConvergenceError, InputError):
                self._seeds.append((self.curve.fall(self.curve.state(event), value), value))

    def _is_worth(self, before: Point, point: Point) -> bool:
        """Whether going on from `point` may tell anything new."""
        verdict = self.curve.state(point).stability
        if point.index > _LAST_INDEX or (verdict != "stable" and _is_sliding(before) and _is_sliding(point)):
            return False
        return verdict != "unstable" or not (self.spent > 1 or self._is_wound(point))

    def _is_wound(self, point: Point) -> bool:
        return bool(np.ptp(point.grid.theta(point.vector)) >= self.curve.wound and room(point).value < -1e-6)

    def _lost(self, value: float) -> ConvergenceError:
        return ConvergenceError(
            f"a branch cannot be followed past {self.curve.family.name} = {value:.9g}, so the windows there "
            "are not known. Choose low and high to one side of it."
        )


def _is_sliding(point: Point) -> bool:
    """Whether a kink moves all but freely, with no change in the parameter to speak of."""
    return point.drift > 1e-7 and abs(point.tangent[-1]) < 1e-2 and point.grid.size(point.tangent) > 2


def _span(state: Any) -> float:
    return float(np.ptp(state.theta(np.linspace(0, state.model.length, 65))))

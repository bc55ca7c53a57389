"""Walking the branches of low Morse index, to learn where each kind of state is stable."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from femladder._errors import ConvergenceError
from femladder.solver.kinds import KINDS
from femladder.study.continuation.tracing.arc import Arc
from femladder.study.continuation.tracing.curve import Curve, OffCurve
from femladder.study.continuation.tracing.events import Locator
from femladder.study.continuation.tracing.gauges import room
from femladder.study.continuation.tracing.intervals import Interval, holds
from femladder.study.continuation.tracing.naming import WOUND, kind_gauges, kind_of
from femladder.study.continuation.tracing.point import Point
from femladder.study.continuation.tracing.side import side_starts
from femladder.study.continuation.tracing.walk import Walk, passage

RESOLUTION = 1e-9  # of the parameter's scale: narrower windows and gaps are rounding
_VERDICTS = ("stable", "marginal")
_LAST_INDEX = 2
_TOLERANCE = 2e-7  # in θ; an edge's error goes as its square
_MAX_ARCS = 30_000


class _Label(NamedTuple):
    verdict: str
    kind: str


class Survey:
    """Walks each branch once, with the side branches that leave it.

    `found[verdict][kind]` lists where a state of that kind was `stable`, or `marginal`.
    `neutral` are those of the `sampled` values at which some state was marginal, and none stable.
    """

    def __init__(self, curve: Curve) -> None:
        curve.tolerance = _TOLERANCE
        self.curve, self.range = curve, [curve.scale * end for end in curve.range]
        self.found: dict[str, dict[str, list[Interval]]] = {
            verdict: {kind: [] for kind in KINDS} for verdict in _VERDICTS
        }
        self.sampled: list[float] = []
        self.neutral: list[float] = []
        self._locator = Locator(curve, dict.fromkeys(kind_gauges(curve), "kind"), on_saddles=False)
        self._arcs: list[Arc] = []
        self._crossings: list[Point] = []

    def sample(self, values: Iterable[float]) -> None:
        """Set out from the states at these values. Those that may add nothing wait for the others."""
        seeds = []
        for value in values:
            states = list(self.curve.seeds(value))
            verdicts = {state.stability for state in states}
            self.sampled.append(value)
            self.neutral += [value] * ("marginal" in verdicts and "stable" not in verdicts)
            seeds += [(state, value) for state in states]
        seeds.sort(key=lambda seed: _rank(seed[0]))
        missed = [seed for seed in seeds if self._is_news(*seed) and not self._explore(*seed)]
        for state, value in missed:
            if state.stability != "unstable" and not self._holds(value, [state.kind]):
                if state.stable and state.error < 1e-7:
                    raise self._lost(value)
                self.found["marginal"][state.kind].append(self._cell(value))

    def _holds(self, value: float, kinds: Iterable[str], verdicts: Iterable[str] = _VERDICTS) -> bool:
        slack = 1000 * RESOLUTION * self.curve.scale
        return any(holds(self.found[verdict][kind], value, slack) for verdict in verdicts for kind in kinds)

    def _is_news(self, state: Any, value: float) -> bool:
        if state.stability == "marginal":
            return not self._holds(value, [state.kind])
        if not (self.curve.period and _span(state) > 2 * np.pi):
            return True
        return state.stable and not (self.implies_coiled(value) or self._holds(value, ["coiled"], ["stable"]))

    def implies_coiled(self, value: float) -> bool:
        """Some state has the least energy, so where none that is free of contact holds, a coiled one does."""
        return self.curve.has_every_minimum and not self._holds(value, KINDS)

    def _cell(self, value: float) -> Interval:
        """From the sample before this one to the next."""
        below, above = ([x for x in self.sampled if sign * (x - value) > 0] for sign in (-1, 1))
        return max(below, default=value), min(above, default=value)

    def _explore(self, state: Any, value: float) -> bool:
        """Returns whether a branch leaves the state."""
        try:
            seed = self.curve.start(state, value)
        except OffCurve:
            return False
        self._spread(seed)
        low, high = self.range
        while self._crossings:
            crossing = self._crossings.pop()
            for start in side_starts(self.curve, crossing):
                if low < self.curve.value(start) < high:
                    self._spread(start)
                elif low < self.curve.value(crossing) < high:
                    self._record(crossing, start)
        return True

    def _spread(self, seed: Point) -> None:
        if not self._is_worth(seed, seed) or any(passage(self.curve, arc, seed) for arc in self._arcs):
            return
        if self._walk(seed) != "closed":
            self._walk(seed.reversed())

    def _walk(self, start: Point) -> str:
        walk, here = Walk(self._locator, start, *self.range), start
        for point in walk:
            self._record(here, point)
            self._arcs.append(Arc(here, point))
            if len(self._arcs) > _MAX_ARCS:
                raise ConvergenceError(
                    "this range holds too many branches to follow. Bring low and high closer."
                )
            if (
                "branch_point" in point.marks
                and min(here.index, point.index) <= 1
                and not self._is_wound(point)
            ):
                self._crossings.append(point)
            here, before = point, here
            if not (point.marks or self._is_worth(before, point)):
                break
        value, (verdict, kind) = self.curve.value(here), self._label(here)
        if walk.ending == "step_limit" or (
            walk.ending == "stalled" and verdict == "stable" and here.drift < 1e-7
        ):
            raise self._lost(value)
        if walk.ending == "stalled" and verdict != "unstable" and abs(here.tangent[-1]) > 1e-2:
            ahead = self._cell(value)[int(here.tangent[-1] > 0)]
            self.found["marginal"][kind].append((min(value, ahead), max(value, ahead)))
        return walk.ending

    def _is_worth(self, before: Point, point: Point) -> bool:
        """Whether going on from `point` may tell anything new."""
        if point.index > _LAST_INDEX:
            return False
        verdict = self.curve.state(point).stability
        if verdict == "stable":
            return True
        sliding = _is_sliding(before) and _is_sliding(point)
        return not (sliding or (verdict == "unstable" and self._is_wound(point)))

    def _lost(self, value: float) -> ConvergenceError:
        return ConvergenceError(
            f"a branch cannot be followed past {self.curve.family.name} = {value:.9g}, so the windows there "
            "are not known. Choose low and high to one side of it."
        )

    def _record(self, start: Point, end: Point) -> None:
        for (verdict, kind), *ends in self._pieces(start, end):
            if verdict != "unstable":
                low, high = sorted(np.clip(ends, *self.range).tolist())
                self.found[verdict][kind].append((low, high))

    def _pieces(self, start: Point, end: Point) -> Iterator[tuple[_Label, float, float]]:
        """The stretch between two points, cut where the label changes with no event, as out of `marginal`."""
        first, last = (self.curve.value(point) for point in (start, end))
        regular = [point for point in (start, end) if not point.marks]
        labels = [self._label(point) for point in regular]
        if len({label.verdict for label in labels}) == 1:  # a branch may only pass through θ ≡ 0
            labels = [label for label in labels if label.kind != "straight"] or labels
        if len(set(labels)) == 1:
            sure, event = (first, last) if regular[0] is start else (last, first)
            blur = 0.0
            if labels[0].verdict == "stable" and {"fold", "branch_point"} & {*start.marks, *end.marks}:
                lowest = self.curve.eigenvalue(regular[0], 0).value
                blur = (event - sure) * min(abs(30 * regular[0].rounding / lowest), 1.0)
            if abs(blur) > RESOLUTION * self.curve.scale:  # rounding may have moved the event that far
                yield labels[0]._replace(verdict="marginal"), event - blur, event + blur
                event -= blur
            yield labels[0], sure, event
            return
        with suppress(OffCurve):
            arc = Arc(start, end)
            fuzzy = any(label.verdict == "marginal" for label in labels)
            reach = arc.length * (max(abs(start.tangent[-1]), abs(end.tangent[-1])) if fuzzy else 1)
            if reach > RESOLUTION / 4:
                middle = self._locator.at(arc, 0.5)
                yield from (*self._pieces(start, middle), *self._pieces(middle, end))
                return
        for label in labels:  # what cannot be told is not claimed
            if label.verdict != "unstable":
                yield label._replace(verdict="marginal"), first, last

    def _label(self, point: Point) -> _Label:
        verdict = self.curve.state(point).stability
        return _Label(verdict, "" if verdict == "unstable" else kind_of(self.curve, point))

    def _is_wound(self, point: Point) -> bool:
        span = np.ptp(point.grid.theta(point.vector))
        return bool(self.curve.period and span > WOUND and room(point).value < -1e-6)


def _is_sliding(point: Point) -> bool:
    """Whether a kink moves all but freely, with no change in the parameter to speak of."""
    return point.drift > 1e-7 and abs(point.tangent[-1]) < 1e-2 and point.grid.size(point.tangent) > 2


def _span(state: Any) -> float:
    return float(np.ptp(state.theta(np.linspace(0, state.model.length, 65))))


def _rank(state: Any) -> tuple[float, bool]:
    return max(_span(state), 2 * np.pi), state.stability == "marginal"

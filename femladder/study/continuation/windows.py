"""`windows`: the intervals of a parameter in which each kind of state is stable."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import reduce
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from femladder._errors import ConvergenceError, InputError
from femladder.model.ladder import Model
from femladder.model.loading import Loading
from femladder.solver.equilibrium import Equilibrium
from femladder.solver.kinds import KINDS
from femladder.solver.task import Task
from femladder.study.census.equilibria import equilibria
from femladder.study.continuation.arc import Arc
from femladder.study.continuation.curve import Curve, OffCurve, Point
from femladder.study.continuation.events import Locator
from femladder.study.continuation.family import Family, family_of, one_number
from femladder.study.continuation.naming import kind_gauges, kind_of
from femladder.study.continuation.side import side_starts
from femladder.study.continuation.walk import Walk, passage

Interval: TypeAlias = tuple[float, float]

_TRISTABLE = ("left_helix", "right_helix", "perversion")
_SAMPLES = (0.1913, 0.4987, 0.8093)  # shares of the range, chosen to miss round values
_SEED_INDEX = 1  # one fold away from being stable
_LAST_INDEX = 2
_RESOLUTION = 1e-9  # of the parameter's scale: narrower windows and gaps are rounding
_MAX_ARCS = 30_000


def windows(
    model: Model, parameter: str | Family, low: float, high: float, *, loading: Loading | None = None
) -> dict[str, list[Interval]]:
    """For each kind, the intervals from `low` to `high` in which a state of that kind is stable.

    Under `"tristable"` are those in which both helices and a perversion are. `parameter` is as in `follow`.
    """
    low, high = one_number("low", low), one_number("high", high)
    if not low < high:
        raise InputError(f"low must be below high, not {low:g} and {high:g}; swap them.")
    Task.of(model, loading)
    family = family_of(parameter, model, loading)
    survey = _Survey(Curve(family, low, high), low, high)
    inner = [low + share * (high - low) for share in _SAMPLES]
    for value in dict.fromkeys([*inner, low, high, *(x for x in (family.value, 0.0) if low < x < high)]):
        sample, its_loading = family.at(value)
        for state in equilibria(sample, loading=its_loading):
            if state.morse_index <= _SEED_INDEX and state.stability != "marginal":
                survey.explore(state, value)
    gap = _RESOLUTION * survey.curve.scale
    found = {kind: _union(survey.stable[kind], gap) for kind in KINDS}
    return {**found, "tristable": _union(reduce(_overlap, (found[kind] for kind in _TRISTABLE)), gap)}


class _Survey:
    """Walks each branch of low Morse index once, with the side branches that leave it."""

    def __init__(self, curve: Curve, low: float, high: float) -> None:
        self.curve, self._range = curve, (low, high)
        self.stable: dict[str, list[Interval]] = {kind: [] for kind in KINDS}
        self._locator = Locator(curve, dict.fromkeys(kind_gauges(curve), "kind"))
        self._arcs: list[Arc] = []
        self._crossings: list[Point] = []

    def explore(self, state: Equilibrium, value: float) -> None:
        try:
            seed = self.curve.start(state, value)
        except OffCurve:
            if state.stable:
                raise self._lost(value) from None
            return
        self._spread(seed)
        low, high = self._range
        while self._crossings:
            crossing = self._crossings.pop()
            for start in side_starts(self.curve, crossing):
                if low < self.curve.value(start) < high:
                    self._spread(start)
                elif low < self.curve.value(crossing) < high:
                    self._record(crossing, start)

    def _spread(self, seed: Point) -> None:
        if not any(passage(self.curve, arc, seed) for arc in self._arcs) and self._walk(seed) != "closed":
            self._walk(seed.reversed())

    def _walk(self, start: Point) -> str:
        walk, here = Walk(self._locator, start, *self._range), start
        for point in walk:
            self._record(here, point)
            self._arcs.append(Arc(here, point))
            if len(self._arcs) > _MAX_ARCS:
                raise ConvergenceError(
                    "this range holds too many branches to follow. Bring low and high closer."
                )
            if "branch_point" in point.marks and min(here.index, point.index) <= _SEED_INDEX:
                self._crossings.append(point)
            here = point
            if point.index > _LAST_INDEX:
                break
        if walk.ending == "step_limit" or (walk.ending == "stalled" and self._label(here)):
            raise self._lost(self.curve.value(here))
        return walk.ending

    def _lost(self, value: float) -> ConvergenceError:
        return ConvergenceError(
            f"a branch cannot be followed past {self.curve.family.name} = {value:.9g}, so the windows there "
            "are not known. Choose low and high to one side of it."
        )

    def _record(self, start: Point, end: Point) -> None:
        if min(start.index, end.index) > (1 if start.marks or end.marks else 0):
            return
        for kind, *ends in self._pieces(start, end):
            if kind:
                low, high = sorted(
                    np.clip([self.curve.value(point) for point in ends], *self._range).tolist()
                )
                self.stable[kind].append((low, high))

    def _pieces(self, start: Point, end: Point) -> Iterator[tuple[str | None, Point, Point]]:
        """The stretch between two points, cut where the label changes with no event, as out of `marginal`."""
        labels = {self._label(point) for point in (start, end) if not point.marks}
        if "straight" in labels and None not in labels and len(labels) == 2:
            labels.remove("straight")  # the branch only passes through θ ≡ 0
        if len(labels) == 1:
            yield labels.pop(), start, end
            return
        arc = Arc(start, end)
        if arc.length > _RESOLUTION / 4:
            with suppress(OffCurve):  # what cannot be told is not claimed
                middle = self._locator.at(arc, 0.5)
                for half in pairwise((start, middle, end)):
                    yield from self._pieces(*half)

    def _label(self, point: Point) -> str | None:
        """The kind, if the point is stable beyond doubt."""
        judged = self.curve.judge(point).assessment
        return kind_of(self.curve, point) if judged.lowest.value > judged.eigenvalue_error else None


def _union(intervals: Iterable[Interval], gap: float) -> list[Interval]:
    merged: list[Interval] = []
    for low, high in sorted(intervals):
        if merged and low <= merged[-1][1] + gap:
            merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
        else:
            merged.append((low, high))
    return [(low, high) for low, high in merged if high - low > gap]


def _overlap(first: list[Interval], second: list[Interval]) -> list[Interval]:
    return [(max(a, c), min(b, d)) for a, b in first for c, d in second if max(a, c) < min(b, d)]

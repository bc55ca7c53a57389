"""Where each kind of state has been seen to be stable, or marginal."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from femladder.solver.kinds import KINDS
from femladder.study.continuation.tracing.arc import Arc
from femladder.study.continuation.tracing.curve import OffCurve
from femladder.study.continuation.tracing.events import Locator
from femladder.study.continuation.tracing.intervals import Interval, holds
from femladder.study.continuation.tracing.naming import kind_of
from femladder.study.continuation.tracing.point import Point

_RESOLUTION = 1e-9  # of the parameter's scale


class Label(NamedTuple):
    verdict: str
    kind: str


class Coverage:
    """Windows and gaps that are narrower than `gap` are rounding."""

    def __init__(self, locator: Locator) -> None:
        self._locator, self._curve = locator, locator.curve
        self.range = self._curve.ends
        self.gap = _RESOLUTION * self._curve.scale
        self.stable: dict[str, list[Interval]] = {kind: [] for kind in KINDS}
        self.marginal: dict[str, list[Interval]] = {kind: [] for kind in KINDS}

    def holds(self, value: float, kinds: Iterable[str] = KINDS, surely: bool = False) -> bool:
        records = (self.stable,) if surely else (self.stable, self.marginal)
        return any(holds(record[kind], value, 1000 * self.gap) for record in records for kind in kinds)

    def implies_coiled(self, value: float) -> bool:
        """Some state has the least energy, so where none that is free of contact holds, a coiled one does."""
        return self._curve.has_every_minimum and not self.holds(value)

    def label(self, point: Point) -> Label:
        verdict = self._curve.state(point).stability
        return Label(verdict, "" if verdict == "unstable" else kind_of(self._curve, point))

    def add(self, label: Label, first: float, last: float) -> None:
        if label.verdict != "unstable":
            low, high = sorted(np.clip([first, last], *self.range).tolist())
            (self.stable if label.verdict == "stable" else self.marginal)[label.kind].append((low, high))

    def record(self, start: Point, end: Point) -> None:
        for piece in self._pieces(start, end):
            self.add(*piece)

    def _pieces(self, start: Point, end: Point) -> Iterator[tuple[Label, float, float]]:
        """The stretch between two points, cut where the label changes with no event, as out of `marginal`."""
        labels = [self.label(point) for point in (start, end) if not point.marks]
        if len({label.verdict for label in labels}) == 1:  # a branch may only pass through θ ≡ 0
            labels = [label for label in labels if label.kind != "straight"] or labels
        if len(set(labels)) == 1:
            yield from self._uniform(labels[0], *((end, start) if start.marks else (start, end)))
            return
        with suppress(OffCurve):
            arc, fuzzy = Arc(start, end), any(label.verdict == "marginal" for label in labels)
            reach = arc.length * (max(abs(start.tangent[-1]), abs(end.tangent[-1])) if fuzzy else 1)
            if reach > _RESOLUTION / 4:
                middle = self._locator.at(arc, 0.5)
                yield from (*self._pieces(start, middle), *self._pieces(middle, end))
                return
        for label in labels:  # what cannot be told is not claimed
            if label.verdict != "unstable":
                yield label._replace(verdict="marginal"), self._curve.value(start), self._curve.value(end)

    def _uniform(self, label: Label, regular: Point, other: Point) -> Iterator[tuple[Label, float, float]]:
        sure, edge = self._curve.value(regular), self._curve.value(other)
        if label.verdict == "stable" and {"fold", "branch_point"} & set(other.marks):
            lowest = self._curve.eigenvalue(regular, 0).value
            blur = (edge - sure) * min(abs(30 * regular.rounding / lowest), 1.0)
            if abs(blur) > self.gap:  # rounding may have moved the event that far
                yield label._replace(verdict="marginal"), edge - blur, edge + blur
                edge -= blur
        yield label, sure, edge

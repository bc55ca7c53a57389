"""Finding an event again on the branch of a slightly different family. Each family here has the value 1."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from femladder.study.continuation.tracing.arc import Arc
from femladder.study.continuation.tracing.curve import Curve, OffCurve
from femladder.study.continuation.tracing.events import Locator
from femladder.study.continuation.tracing.gauges import Gauge
from femladder.study.continuation.tracing.naming import kind_gauges
from femladder.study.continuation.tracing.point import Point
from femladder.study.continuation.tracing.side import ways_out
from femladder.study.continuation.tracing.walk import Walk, checked

_REACHES = (0.15, 0.6, 2.4)  # times the step: how far to either side the event is sought
_LEAST_REACH = 1.5e-3
_NEAR_CUSP = 1e-5  # how far the values of two folds may differ, if they are to count as one


class Heading(NamedTuple):
    """The branch's direction through the event, and how the Morse index changes that way, once known."""

    grid: Any
    at: np.ndarray
    tangent: np.ndarray
    jump: int | None = None


def heading_at(curve: Curve, state: Any, kind: str) -> Heading:
    """A branch point is followed along the branch that the parameter passes through."""
    if kind in ("contact", "kind"):
        with suppress(OffCurve):
            if not (point := curve.start(state, 1.0)).blurred:
                return Heading(point.grid, point.vector, point.tangent)
    point = curve.given(state, 1.0)
    if kind == "fold":
        return Heading(point.grid, point.vector, point.modes[curve.nearest_modes(point)[0]])
    if len(halves := ways_out(curve, point)) < 2:
        raise OffCurve
    return Heading(point.grid, point.vector, point.gap(halves[1]) - point.gap(halves[0]))


def relocate(
    curve: Curve, kind: str, states: tuple[Any, Any], ratio: float, heading: Heading, step: float
) -> tuple[Point, Heading, float]:
    """The event that lies `ratio` times as far beyond the second state as that does beyond the first.

    Returns it with its heading, and with its distance from where it was expected.
    """
    before, last = (curve.place(state, 1.0) for state in states)
    grid, guess = last.grid, last.vector + ratio * last.gap(before)
    tangent = grid.carry(heading.tangent, heading.grid, heading.at)
    tangent = tangent / grid.norm(tangent)
    gauges: dict[str, list[Gauge]] = {"contact": [curve.clearance], "kind": kind_gauges(curve)}
    locator = Locator(curve, dict.fromkeys(gauges.get(kind, []), kind))
    for reach in (max(share * step, _LEAST_REACH * 2**k) for k, share in enumerate(_REACHES)):
        start, end = (curve.correct(grid, guess + side * reach * tangent, tangent, last) for side in (-1, 1))
        if (finer := curve.finer(end)) is not None:
            start, end = (curve.moved(point, finer, point.tangent) for point in (start, end))
        points = [start, *locator.between(checked(Arc(start, end))), end]
        found = [
            (point.grid.size(point.vector - point.grid.carry(guess, grid)), jump, point)
            for left, point, right in zip(points, points[1:], points[2:], strict=False)
            if kind in point.marks and heading.jump in (None, jump := int(np.sign(right.index - left.index)))
        ]
        if found:
            miss, jump, point = min(found, key=lambda entry: entry[0])
            if miss > 0.15:
                break
            return point, Heading(point.grid, point.vector, point.tangent, jump), miss
    raise OffCurve


def twin_of(curve: Curve, state: Any) -> Point | None:
    """Another fold, right beside the one at `state`."""
    point, locator = curve.given(state, 1.0), Locator(curve, {})
    mode = point.modes[curve.nearest_modes(point)[0]]
    for direction in (mode / point.grid.norm(mode), -mode / point.grid.norm(mode)):
        start = curve.correct(point.grid, point.vector + 2e-4 * direction, direction, point)
        for _, other in zip(range(30), Walk(locator, start, 1 - _NEAR_CUSP, 1 + _NEAR_CUSP), strict=False):
            if "fold" in other.marks:
                return other
    return None

"""One family on its way from a value to another: how a branch starts, how far it goes, what it gives."""

from contextlib import suppress
from numbers import Integral
from typing import Any

import numpy as np

from femladder._errors import ConvergenceError, InputError
from femladder.study.continuation.branch import Branch, Event
from femladder.study.continuation.deferred import later
from femladder.study.continuation.tracing.curve import Curve, OffCurve
from femladder.study.continuation.tracing.events import Locator
from femladder.study.continuation.tracing.gauges import Gauge
from femladder.study.continuation.tracing.point import Point
from femladder.study.continuation.tracing.side import side_starts, ways_out
from femladder.study.continuation.tracing.walk import Pace, Walk

_MOST_STEPS = 2000
_ON_EVENT = 1e-5  # in arclength


class Course:
    def __init__(self, curve: Curve, steps: int | None = None, contact: Gauge | None = None) -> None:
        self.curve, self._pace = curve, None
        self.origin, self.to = curve.ends
        self.sense = 1 if self.to >= self.origin else -1
        if steps := check_steps(steps):
            self._pace = Pace(steps, *sorted((self.origin, self.to)))
        self._locator = Locator(curve, {contact or curve.clearance: "contact"})

    def openings(self, state: Any) -> list[list[Point]]:
        """The first points of each way to set out from `state`, the likeliest first."""
        curve, name, regular = self.curve, self.curve.family.name, []
        with suppress(OffCurve):
            start = curve.start(state, self.origin)
            regular = [[start if self.sense > 0 else start.reversed()]]
            if not (start.blurred or _is_on_event(start)):
                return regular
        given = curve.given(state, self.origin)
        if not regular and abs(given.eigenvalues[curve.nearest_modes(given)[0]].value) > 1e9 * given.rounding:
            raise InputError(
                f"state is no equilibrium at {name} = {self.origin:g}; solve the model of that value."
            )
        if self.to == self.origin:
            return [[given]]
        halves = sorted(ways_out(curve, given), key=lambda half: (not self.leads_on(half), half.index))
        if not (halves or regular):
            raise ConvergenceError(
                f"this state is singular, and no branch in {name} could be told from rounding beside it. "
                "Start from a state a little to one side."
            )
        wanted = [half for half in halves if self.leads_on(half) == self.leads_on(halves[0])]
        return [self.opening(given, half) for half in wanted] or regular

    def opening(self, singular: Point, half: Point) -> list[Point]:
        """A singular point and the first one beyond it, which is brought back if it lies past the goal."""
        chord = -singular.gap(half)
        tangent = 2 * chord / singular.grid.norm(chord) - singular.grid.carry(
            half.tangent, half.grid, half.vector
        )
        first = self.curve.inspect(singular, singular.vector, tangent)
        first.state = singular.state
        if self.sense * (self.curve.value(half) - self.to) <= 0:
            return [first, half]
        low, high = sorted((self.to, self.curve.value(half)))
        back = Walk(self._locator, half.reversed(), low, high)
        return [first, [half.reversed(), *back][-1].reversed()]

    def leads_on(self, point: Point) -> bool:
        return self.sense * point.tangent[-1] > 0

    def halves(self, crossing: Point) -> list[Point]:
        """The starts of the side branch, with those that head for the goal first."""
        return sorted(side_starts(self.curve, crossing), key=lambda half: not self.leads_on(half))

    def walk(self, start: Point) -> Walk:
        """A loop may run far behind the origin before it closes, so the way back is generous."""
        scale, reach = self.curve.scale, 2 * max(abs(self.origin), abs(self.to))
        back = self.origin - self.sense * reach
        if not self.curve.admits(back / scale):
            back = self.origin
            for _ in range(8):
                reach /= 2
                if self.curve.admits((back - self.sense * reach) / scale):
                    back -= self.sense * reach
        return Walk(self._locator, start, min(back, self.to), max(back, self.to), self._pace)

    def trace(self, opening: list[Point]) -> Branch:
        if self.curve.value(opening[-1]) == self.to:
            return self.branch(opening, "bound")
        walk = self.walk(opening[-1])
        return self.branch([*opening, *walk], walk.ending)

    def branch(self, points: list[Point], ending: str) -> Branch:
        curve = self.curve
        values = np.array([curve.value(point) for point in points])
        states = later(curve.states, points) if curve.can_wait else curve.states(points)
        events = tuple(
            Event(kind, float(values[i]), later(curve.state, point) if curve.can_wait else states[i], i)
            for i, point in enumerate(points)
            for kind in point.marks
        )
        if ending == "bound":
            ending = "reached" if values[-1] == self.to else "returned"
        return Branch(curve.family.name, values, states, events, ending)


def check_steps(steps: Any) -> int | None:
    if steps is None:
        return None
    if isinstance(steps, bool) or not isinstance(steps, Integral) or not 1 <= int(steps) <= _MOST_STEPS:
        raise InputError(f"steps must be a whole number from 1 to {_MOST_STEPS:,}, not {steps!r:.60}.")
    return int(steps)


def _is_on_event(point: Point) -> bool:
    return any(abs(reading.value) < _ON_EVENT * abs(reading.rate) for reading in point.eigenvalues.values())

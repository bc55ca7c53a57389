"""Stepping along a branch until it leaves a range or closes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from femladder._errors import ConvergenceError
from femladder.study.continuation.tracing.arc import Arc
from femladder.study.continuation.tracing.curve import Curve, OffCurve
from femladder.study.continuation.tracing.events import Locator
from femladder.study.continuation.tracing.point import Grid, Point

_MAX_STEPS = 3000
# Odd sizes, so that no step lands on an event at a round value.
_FIRST_STEP = 0.5 / np.pi
_CAREFUL_STEP = 1e-3 / np.pi  # from a start at which some gauge has no sign yet
_PARAMETER_STEP = 0.4 / np.pi
_THETA_STEP = 1.8 / np.pi  # radians; a ladder's potential has a period of π
_BEND = 0.3  # the turn of the tangent that a step aims for


class Pace(NamedTuple):
    """At least `steps` steps from `low` to `high`, and correspondingly short ones in θ."""

    steps: int
    low: float
    high: float


class Walk:
    """The points after `start`, while the parameter stays from `low` to `high`.

    Once the points are spent, `ending` is `bound`, `closed`, `stalled` or `step_limit`.
    """

    def __init__(
        self, locator: Locator, start: Point, low: float, high: float, pace: Pace | None = None
    ) -> None:
        self._locator, self._curve, self._start = locator, locator.curve, start
        self._bounds = (low / self._curve.scale, high / self._curve.scale)
        self._pace, self.ending = pace, ""

    def __iter__(self) -> Iterator[Point]:
        here, under_way = self._start, False
        unsigned = any(
            abs(reading.value) <= reading.noise for reading in map(here.read, self._locator.gauges)
        )
        step = _CAREFUL_STEP if unsigned or here.blurred else _FIRST_STEP
        for _ in range(_MAX_STEPS + (100 * self._pace.steps if self._pace else 0)):
            if here.vector[-1] == self._bounds[int(here.tangent[-1] > 0)]:
                self.ending = "bound"
                return
            step = min(step, self._longest(here))
            try:
                arc = self._step(here, step)
                if (finer := self._curve.finer(arc.end)) is not None:
                    if (moved := self._refined(here, arc.end, finer)) is None:
                        self.ending = "stalled"
                        return
                    here = moved
                    continue
                again = passage(self._curve, arc, self._start) if under_way else None
                inside = self._locator.between(arc if again is None else Arc(here, again))
            except OffCurve:
                step *= 0.4
                if step < self._curve.shortest_step:
                    self.ending = "stalled"
                    return
                continue
            yield from inside
            here, under_way = again or arc.end, True
            yield here
            if again:
                self.ending = "closed"
                return
            step *= min(2.5, _BEND / max(arc.bend, 1e-9), (0.015 / max(arc.mismatch, 1e-9)) ** 0.5)
        self.ending = "step_limit"

    def _longest(self, here: Point) -> float:
        in_parameter, pace = _PARAMETER_STEP, self._pace
        in_theta = min(_THETA_STEP, 4 / pace.steps) if pace else _THETA_STEP
        if pace and pace.low <= self._curve.value(here) <= pace.high:
            even = (pace.high - pace.low) / self._curve.scale / pace.steps
            in_parameter = min(in_parameter, 0.9973 * even + 1e-9)  # off the round values
        return min(in_theta / here.grid.size(here.tangent), in_parameter / max(abs(here.tangent[-1]), 1e-9))

    def _refined(self, here: Point, ahead: Point, finer: Grid) -> Point | None:
        """`here` on the grid that the point `ahead` calls for, or None if no grid will do."""
        # Far more than the model should need, as when the force grows without bound in a taut ladder.
        if ahead.grid.elements >= 16 * max(self._start.grid.elements, self._curve.usual_elements(ahead)):
            return None
        try:
            return self._curve.moved(here, finer, here.tangent)
        except ConvergenceError:
            if self._curve.may_stall:  # the finer the grid, the sooner it sees a crease
                return None
            raise

    def _step(self, here: Point, step: float) -> Arc:
        low, high = self._bounds
        guess = here.vector + step * here.tangent
        if low < guess[-1] < high:
            arc = checked(Arc(here, self._curve.correct(here.grid, guess, here.tangent, here)))
            if arc.end.blurred and not here.blurred:  # by bad luck, right beside an event
                guess = here.vector + 0.7 * step * here.tangent
                arc = checked(Arc(here, self._curve.correct(here.grid, guess, here.tangent, here)))
            meets = arc.parameter.meets
            passed = [(t, bound) for bound in self._bounds if (t := meets(bound)) and t > 1e-12]
            if not passed:
                return arc
            t, bound = min(passed)
            guess = here.grid.carry(arc.path(t), arc.grid)
        else:
            bound = min(max(guess[-1], low), high)
            guess = here.vector + (bound - here.vector[-1]) / here.tangent[-1] * here.tangent
        guess[-1] = bound
        end = self._curve.correct(here.grid, guess, None, here)
        return checked(Arc(here, end if bound == high else end.reversed()))


def checked(arc: Arc) -> Arc:
    if not (arc.length > 0 and arc.bend < 2 * _BEND and (arc.mismatch < 0.05 or arc.length < 1e-11)):
        raise OffCurve
    return arc


def passage(curve: Curve, arc: Arc, point: Point) -> Point | None:
    """Where the arc runs through `point`, or through the same state some whole turns of θ on."""
    ends, parameter = (arc.start.vector[-1], arc.end.vector[-1]), point.vector[-1]
    if not min(ends) - arc.length / 4 <= parameter <= max(ends) + arc.length / 4:
        return None
    grid = arc.grid
    target = grid.carry(point.vector, point.grid)
    if curve.period:
        period = 2 * np.pi * curve.period
        target = grid.turned(target, period * round(grid.theta(arc.origin - target)[0] / period))
    t, distance = arc.nearest(target)
    if not (-1e-9 < t < 1 + 1e-9 and distance < 0.02 * arc.size):
        return None
    level = arc.path(t)
    level += grid.dot(arc.chord, target - level) / arc.length**2 * arc.chord
    try:
        found = curve.correct(grid, level, arc.chord, arc.end)
    except OffCurve:
        return None
    return found if grid.size(grid.carry(found.vector, found.grid) - target) < 1e-6 + found.drift else None

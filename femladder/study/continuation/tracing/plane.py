"""Stepping along the curve of an event, in the plane of two parameters."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from femladder._errors import ConvergenceError, InputError
from femladder.model.case import Case
from femladder.study.continuation.branch import Boundary
from femladder.study.continuation.family import Plane
from femladder.study.continuation.tracing.curve import Curve, OffCurve
from femladder.study.continuation.tracing.relocating import Heading, heading_at, relocate, twin_of

_MOST_TRIES = 1000  # and more if short steps are asked for
_FIRST_STEP, _LONGEST_STEP, _SHORTEST_STEP = 0.01 / np.pi, 0.3 / np.pi, 2e-5  # relative to the parameters
_MISS = 0.01  # how far from its prediction a step aims to find the event


class Place(NamedTuple):
    values: np.ndarray
    state: Any
    is_cusp: bool = False


@dataclass(frozen=True)
class _Line:
    """One of the two parameters varies. The value is 1 at `through`, and changes by 1 for each `unit`."""

    plane: Plane
    through: np.ndarray
    unit: np.ndarray
    name: str = "the parameter"
    value: float = 1.0

    def values(self, value: float) -> np.ndarray:
        return self.through + (value - 1) * self.unit

    def at(self, value: float) -> Case:
        return self.plane.at(*self.values(value).tolist())


@dataclass
class Tracer:
    """Each step moves the parameter that changes faster, and finds the event again along the other."""

    curve_of: Callable[..., Curve]
    plane: Plane
    kind: str
    box: np.ndarray  # the range of each parameter
    least_sizes: np.ndarray
    longest: np.ndarray  # step in each
    ending: str = "step_limit"

    def boundary(self, first: str, start: Place, sense: int, while_stable: bool = False) -> Boundary:
        """From `start`, with the second parameter setting out in that sense. `first` names the other.

        `while_stable` stops it where the event no longer bounds a stable state that is free of contact.
        """
        self.ending = "step_limit" if sense else "reached"
        ahead = self._trace(start, sense) if sense else iter(())
        places = [start, *(takewhile(_bounds_stability, ahead) if while_stable else ahead)]
        values, states = np.array([place.values for place in places]), tuple(place.state for place in places)
        cusps = tuple(position for position, place in enumerate(places) if place.is_cusp)
        return Boundary(self.kind, (first, self.plane.name), values, states, cusps, self.ending)

    def _trace(self, start: Place, sense: int) -> Iterator[Place]:
        before, here, step = start, start, _FIRST_STEP
        direction, free, heading = np.array([0.0, sense]), 0, None
        for count in range(_MOST_TRIES + int(np.ptp(self.box[1]) / self.longest[1])):
            sizes = np.maximum(abs(here.values), self.least_sizes)
            speeds = abs(direction / sizes)
            if speeds[free] > 2 * speeds[1 - free]:
                free, heading = 1 - free, None
            share = min(step / speeds.max(), 0.9973 / (abs(direction / self.longest).max() + 1e-300))
            target, free, heading = self._clipped(here.values, share * direction, free, heading)
            unit = sizes * np.eye(2)[free]
            try:
                heading = heading or heading_at(self._curve(here.values, unit), here.state, self.kind)
                ratio = 0.0 if before is here else (target - here.values)[1 - free] / direction[1 - free]
                curve = self._curve(target, unit)
                point, heading, miss = relocate(
                    curve, self.kind, (before.state, here.state), ratio, heading, step
                )
                values = _Line(self.plane, target, unit).values(curve.value(point))
                if free == 1 and not self.box[1, 0] <= values[1] <= self.box[1, 1]:
                    raise OffCurve  # past the goal; shorter steps come to one that is clipped to it
            except (OffCurve, InputError, ConvergenceError):
                step *= 0.4
                if step > _SHORTEST_STEP:
                    continue
                if (twin := self._twin(here, unit)) is None or before is here:
                    self.ending = "stalled"
                    return
                before, here, step, direction, heading = twin, twin, 10 * _SHORTEST_STEP, -direction, None
                yield twin
                continue
            before, here = here, Place(values, curve.state(point))
            direction = here.values - before.values
            yield here
            if count > 5 and _passes(before, here, start, sizes):
                self.ending = "closed"
                return
            if ((here.values <= self.box[:, 0]) | (here.values >= self.box[:, 1])).any():
                self.ending = "reached" if here.values[1] == self.box[1, int(sense > 0)] else "returned"
                return
            step = min(step * min(2.5, (_MISS / (miss + 1e-12)) ** 0.5), _LONGEST_STEP)

    def _clipped(
        self, values: np.ndarray, change: np.ndarray, free: int, heading: Heading | None
    ) -> tuple[np.ndarray, int, Heading | None]:
        """The end of a step. If it is cut short at a side of the box, the event is sought along that side."""
        inside = np.clip(values + change, *self.box.T)
        shares = np.where(inside == values + change, np.inf, (inside - values) / (change + 1e-300))
        if np.isinf(shares[side := int(shares.argmin())]):
            return inside, free, heading
        target = values + shares[side] * change
        target[side] = inside[side]
        return target, 1 - side, heading if free != side else None

    def _curve(self, through: np.ndarray, unit: np.ndarray) -> Curve:
        return self.curve_of(_Line(self.plane, through, unit), 1.0, 1.01)

    def _twin(self, here: Place, unit: np.ndarray) -> Place | None:
        """At a cusp the curve goes back along the other of the two folds that meet there."""
        with suppress(OffCurve, InputError, ConvergenceError):
            curve = self._curve(here.values, unit)
            if self.kind == "fold" and (point := twin_of(curve, here.state)):
                values = _Line(self.plane, here.values, unit).values(curve.value(point))
                return Place(values, curve.state(point), is_cusp=True)
        return None


def _bounds_stability(place: Place) -> bool:
    state = place.state
    peak = abs(state.theta(np.linspace(0, state.model.length, 33))).max()
    return bool(state.stability != "unstable" and peak < np.pi + 1e-4)


def _passes(before: Place, here: Place, start: Place, sizes: np.ndarray) -> bool:
    chord, offset = (here.values - before.values) / sizes, (start.values - before.values) / sizes
    t = offset @ chord / (chord @ chord)
    if before is start or not (
        0 < t <= 1 and np.linalg.norm(offset - t * chord) < 0.1 * np.linalg.norm(chord)
    ):
        return False
    first, last, wanted = (
        p.state.theta(p.state.model.length * np.linspace(0, 1, 9)) for p in (before, here, start)
    )
    return bool(abs(first + t * (last - first) - wanted).max() < 0.1 * abs(last - first).max() + 1e-3)

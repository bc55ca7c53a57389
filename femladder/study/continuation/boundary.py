"""`follow_event`: a fold or a branch point as a second parameter varies."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from femladder._arrays import sealed
from femladder._errors import ConvergenceError, InputError
from femladder.built.equilibrium import State
from femladder.model.case import Case, check_case
from femladder.study.continuation.branch import Branch, Event
from femladder.study.continuation.family import Family, Plane, one_number, plane_through
from femladder.study.continuation.ladders import curve_of
from femladder.study.continuation.tracing.course import check_steps
from femladder.study.continuation.tracing.curve import Curve, OffCurve
from femladder.study.continuation.tracing.relocating import Heading, heading_at, relocate, twin_of

_MOST_POINTS = 400  # and four more for each of `steps`
_FIRST_STEP, _LONGEST_STEP, _SHORTEST_STEP = 0.01 / np.pi, 0.3 / np.pi, 2e-5  # relative to the parameters
_MISS = 0.01  # how far from its prediction a step aims to find the event


@sealed
@dataclass(frozen=True, eq=False, repr=False)
class Boundary:
    """Where a `fold` or `branch_point` lies in two `parameters`, a row of `values` for each state.

    `cusps` are the positions at which two folds meet. `ending` is as for a branch, with `returned` also for a
    curve that has left the range allowed to the first parameter.
    """

    kind: str
    parameters: tuple[str, str]
    values: np.ndarray
    states: tuple[State, ...]
    cusps: tuple[int, ...]
    ending: str

    def __repr__(self) -> str:
        first, last = (", ".join(f"{value:.6g}" for value in row) for row in self.values[[0, -1]])
        return (
            f"<Boundary: {self.kind.replace('_', ' ')} in ({', '.join(self.parameters)}) from ({first}) "
            f"to ({last}) ({self.ending.replace('_', ' ')}), {len(self.states)} states>"
        )


def follow_event(
    branch: Branch,
    event: Event,
    second: str | Plane,
    to: float,
    *,
    steps: int | None = None,
    within: tuple[float, float] | None = None,
    parameter: Family | None = None,
) -> Boundary:
    """The curve of a fold or branch point of `branch`, as the parameter `second` heads for `to`.

    It goes round turns and cusps, and stops if the branch's own parameter leaves the range `within`.
    `second` names a field, or has `.name`, `.value` and `.at(first, second) -> (model, loading)`.
    `steps` is as in `follow`, and `parameter` as in `switch`.
    """
    if not isinstance(branch, Branch):
        raise InputError(f"branch must be a result of follow, not {branch!r:.60}.")
    if not any(event is own for own in branch.events) or event.kind == "contact":
        raise InputError(f"event must be a fold or a branch point from branch.events, not {event!r:.60}.")
    plane = plane_through(event.state, parameter or branch.parameter, event.value, second)
    low, high = (-np.inf, np.inf) if within is None else sorted(one_number("within", end) for end in within)
    if not low <= event.value <= high:
        raise InputError(f"within must hold the event's own {branch.parameter}, {event.value:g}.")
    origin, to = one_number(plane.name, plane.value), one_number("to", to)
    check_case(*plane.at(event.value, to))
    back = origin - np.copysign(2 * max(abs(origin), abs(to)), to - origin)
    box = np.array([[low, high], sorted((back, to))])
    sizes = np.array([max(abs(event.value), np.ptp(branch.values)), max(abs(origin), abs(to))])
    tracer = _Tracer(plane, event.kind, box, sizes / 20, abs(to - origin) / (check_steps(steps) or 1))
    places = [_Place(np.array([event.value, origin]), event.state)]
    if to != origin:
        places += tracer.trace(places[0], np.sign(to - origin), _MOST_POINTS + 4 * (steps or 0))
        if len(places) == 1 and tracer.ending == "stalled":
            raise ConvergenceError(
                f"this {event.kind.replace('_', ' ')} is gone as soon as {plane.name} changes. A branch "
                "point lasts only as long as its symmetry; follow a branch at another value for its fold."
            )
    values = np.array([place.values for place in places])
    ending = "reached" if values[-1, 1] == to else tracer.ending
    cusps = tuple(position for position, place in enumerate(places) if place.is_cusp)
    states = tuple(place.state for place in places)
    return Boundary(event.kind, (branch.parameter, plane.name), values, states, cusps, ending)


class _Place(NamedTuple):
    values: np.ndarray
    state: State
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
class _Tracer:
    """Each step moves the parameter that changes faster, and finds the event again along the other."""

    plane: Plane
    kind: str
    box: np.ndarray  # the range of each parameter
    least_sizes: np.ndarray
    longest: float  # step in the second parameter
    ending: str = "step_limit"

    def trace(self, start: _Place, sense: float, most: int) -> Iterator[_Place]:
        before, here, step = start, start, _FIRST_STEP
        direction, free, heading = np.array([0.0, sense]), 0, None
        for count in range(3 * most):
            sizes = np.maximum(abs(here.values), self.least_sizes)
            speeds = abs(direction / sizes)
            if speeds[free] > 2 * speeds[1 - free]:
                free, heading = 1 - free, None
            share = min(step / speeds.max(), 0.9973 * self.longest / (abs(direction[1]) + 1e-300))
            target, free, heading = self._clipped(here.values, share * direction, free, heading)
            unit = sizes * np.eye(2)[free]
            try:
                heading = heading or heading_at(self._curve(here.values, unit), here.state, self.kind)
                ratio = 0.0 if before is here else (target - here.values)[1 - free] / direction[1 - free]
                curve = self._curve(target, unit)
                point, heading, miss = relocate(
                    curve, self.kind, (before.state, here.state), ratio, heading, step
                )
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
            before, here = (
                here,
                _Place(_Line(self.plane, target, unit).values(curve.value(point)), curve.state(point)),
            )
            direction = here.values - before.values
            yield here
            if count > 5 and _passes(before, here, start, sizes):
                self.ending = "closed"
                return
            if ((here.values <= self.box[:, 0]) | (here.values >= self.box[:, 1])).any():
                self.ending = "returned"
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
        return curve_of(_Line(self.plane, through, unit), 1.0, 1.01)

    def _twin(self, here: _Place, unit: np.ndarray) -> _Place | None:
        """At a cusp the curve goes back along the other of the two folds that meet there."""
        with suppress(OffCurve, InputError, ConvergenceError):
            curve = self._curve(here.values, unit)
            if self.kind == "fold" and (point := twin_of(curve, here.state)):
                values = _Line(self.plane, here.values, unit).values(curve.value(point))
                return _Place(values, curve.state(point), is_cusp=True)
        return None


def _passes(before: _Place, here: _Place, start: _Place, sizes: np.ndarray) -> bool:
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

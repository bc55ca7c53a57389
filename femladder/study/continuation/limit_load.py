"""`limit_load`: how far a state's dead loads can grow before it gives way."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from femladder._errors import ConvergenceError, InputError
from femladder.built.equilibrium import State
from femladder.model.case import Case
from femladder.model.loading import Loading
from femladder.model.shape import Shape
from femladder.study.continuation.branch import Event
from femladder.study.continuation.family import one_number, one_state
from femladder.study.continuation.follow import course_of
from femladder.study.continuation.tracing.course import Course
from femladder.study.continuation.tracing.gauges import room
from femladder.study.continuation.tracing.point import Point
from femladder.study.shape import shape
from femladder.study.verbs import minimize

_STAGE = 8.0  # the factor grows by this at a time, so that steps stay in proportion to it
_PAST = 1.01
_AMPLITUDE = 0.3  # radians
_WORDS = {"fold": "snaps", "branch_point": "buckles", "contact": "is stable until its flanges meet"}


@dataclass(frozen=True, eq=False, repr=False)
class Limit(Event):
    """A `fold` (it snaps), a `branch_point` (it buckles) or `contact` (θ reaches π), at the factor `value`.

    If the state is still stable at the factor `searched`, the kind is `none`, `value` is infinite, `state`
    is the one there, and the limit is false. That factor is short of `up_to` if the branch stalls.
    """

    searched: float
    _moved: Any = None
    _beyond: Case | None = None
    _stalled: bool = False

    @property
    def mode(self) -> Shape | None:
        """The shape at the limit, moved by about 0.3 rad in the way that it gives."""
        return None if self._moved is None else shape(self._moved)

    @cached_property
    def falls_into(self) -> State | None:
        """The minimum that the ladder goes to when the loads are 1 % past the limit."""
        return (
            None if self._beyond is None else minimize(self._beyond[0], self.state, loading=self._beyond[1])
        )

    def __bool__(self) -> bool:
        return self.kind != "none"

    def __repr__(self) -> str:
        if not self:
            why = ", and its branch cannot be followed further" if self._stalled else ""
            return f"<Limit: none; it is stable up to {self.searched:.6g} times its loads{why}>"
        return f"<Limit: it {_WORDS[self.kind]} at {self.value:.9g} times its loads>"


@dataclass(frozen=True)
class _Factor:
    model: Any
    loading: Loading
    value: float = 1.0
    name: str = "load factor"

    def at(self, value: float) -> Case:
        dead = {name: value * getattr(self.loading, name) for name in ("force", "torque")}
        vectors: dict[str, Any] = {
            name: tuple(value * x for x in getattr(self.loading, name)) for name in ("tip_force", "gravity")
        }
        return self.model, replace(self.loading, **dead, **vectors)


def limit_load(state: State, *, up_to: float = 1000.0) -> Limit:
    """The event at which stability is first lost as the state's dead loads grow together.

    Its `value` is their factor, which is sought as far as `up_to`. For a state that is unstable already, it
    is the factor below 1 at which its branch lost stability.
    """
    loading, up_to = one_state(state).loading or Loading(), one_number("up_to", up_to)
    if not np.any([loading.force, loading.torque, *loading.tip_force, *loading.gravity]):
        raise InputError(
            "state carries no dead load, so there is none to increase. "
            "Solve it under a Loading with a force, torque, tip_force or gravity."
        )
    if not up_to > 1:
        raise InputError(f"up_to must be above 1, the present loads, not {up_to:g}.")
    family, position = _Factor(state.model, loading), 0
    if not state.stable:
        return _already_lost(course_of(family, 0.0, contact=room), state)
    while True:
        course = course_of(family, min(_STAGE * family.value, up_to), contact=room)
        last = course.openings(state)[0][-1]
        for point in course.walk(last):
            position += 1
            if set(point.marks) - {"contact"} or (point.marks and room(point).rate < 0):
                return _limit(course, point, position)
            if not point.marks and course.curve.state(point).stability == "unstable":
                if course.curve.may_stall and not point.index:  # only a richer space sees it: a crease
                    break
                raise _hidden(course.curve.value(last))
            last = point if course.curve.state(point).stable else last
        state, reached = course.curve.state(last), course.curve.value(last)
        if reached == up_to or reached != course.to:
            return Limit("none", np.inf, state, position, reached, _stalled=reached != up_to)
        family = replace(family, value=reached)


def _already_lost(course: Course, state: State) -> Limit:
    *first, start = course.openings(state)[0]
    event = first[0] if first else None
    for position, point in enumerate([start, *_until_stable(course, start)]):
        if set(point.marks) - {"contact"}:
            event = point
        elif course.curve.state(point).stable and event is not None:
            return _limit(course, event, position - 1)
    raise InputError("state is not stable, nor is its branch under any smaller load. Take one from minimize.")


def _until_stable(course: Course, start: Point) -> list[Point]:
    points: list[Point] = []
    for point in () if course.curve.state(start).stable else course.walk(start):
        if course.curve.value(point) < 0:
            break
        points.append(point)
        if not point.marks and course.curve.state(point).stable:
            break
    return points


def _limit(course: Course, point: Point, position: int) -> Limit:
    curve = course.curve
    value, state = curve.value(point), curve.state(point)
    if point.marks == ("contact",):
        return Limit("contact", value, state, position, value)
    mode = point.modes[curve.nearest_modes(point)[0]]
    along = point.grid.dot(mode, point.tangent) * course.sense
    kind = (
        "fold"
        if "fold" in point.marks or (not point.marks and abs(point.tangent[-1]) < 0.01)
        else "branch_point"
    )
    moved = curve.displaced(point, np.copysign(_AMPLITUDE, along) / point.grid.size(mode) * mode)
    return Limit(kind, value, state, position, value, moved, curve.family.at(_PAST * value))


def _hidden(factor: float) -> ConvergenceError:
    return ConvergenceError(
        f"the state is stable at {factor:.6g} times its loads, and rounding hides where it stops being so."
    )

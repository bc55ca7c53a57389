"""`pull`: force against extension, or torque against twist, as a test machine would trace it."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from femladder._errors import InputError, unknown_name
from femladder.built.equilibrium import State
from femladder.model.case import LOAD_FIELDS
from femladder.model.loading import CONJUGATES
from femladder.study.continuation.branch import Branch, Event
from femladder.study.continuation.family import controlled, family_of, mounted, one_state, pair_of
from femladder.study.continuation.follow import course_of
from femladder.study.continuation.tracing.course import Course
from femladder.study.continuation.tracing.point import Point

_MAX_SWITCHES = 20


class Stowed(NamedTuple):
    """A ladder that has been pressed or twisted until its flanges touch."""

    length: float  # of its axis
    force: float  # the largest on the way, tension positive
    holding_force: float  # at the end
    energy: float  # that it stores beyond what it started with
    ratio: float  # of the length at the start to this one
    stable: bool  # whether it was so all the way; if not it snaps, or needs a guide


@dataclass(frozen=True, eq=False, repr=False)
class LoadCurve:
    """A load against its displacement. `branch.parameter` is the one of the two that is in control.

    `stiffness` is d(load)/d(displacement) at the start, and infinite if the ladder does not yield at first.
    """

    branch: Branch
    stiffness: float

    @property
    def names(self) -> tuple[str, str]:
        """("extension", "force") or ("twist", "torque")."""
        return pair_of(self.branch.parameter)

    @property
    def displacements(self) -> np.ndarray:
        return np.array([getattr(state, self.names[0]) for state in self.branch.states])

    @property
    def loads(self) -> np.ndarray:
        return np.array([getattr(state, self.names[1]) for state in self.branch.states])

    @property
    def stable(self) -> np.ndarray:
        """Whether each state is stable under this control."""
        return np.array([state.stable for state in self.branch.states])

    @property
    def snaps(self) -> tuple[Event, ...]:
        """The events at which a stable part ends, so that the ladder jumps, on loading or unloading."""
        singular = {event.position: event for event in self.branch.events if event.kind != "contact"}
        stable = self.stable
        regular = np.setdiff1d(np.arange(len(stable)), list(singular))
        ends = [
            before + 1 if stable[before] else after - 1
            for before, after in pairwise(regular)
            if after > before + 1 and stable[before] != stable[after]
        ]
        return tuple(singular[position] for position in ends)

    @property
    def snap_loads(self) -> np.ndarray:
        return self.loads[[event.position for event in self.snaps]]

    @property
    def stowed(self) -> Stowed | None:
        """None unless the curve ends in contact."""
        if self.branch.ending != "contact":
            return None
        states, singular = self.branch.states, {event.position for event in self.branch.events}
        first, last = states[0], states[-1]
        deployed, length = (float(state.extension or 0.0) for state in (first, last))
        forces = [float(state.force or 0.0) for state in states]
        stable = all(state.stable for position, state in enumerate(states) if position not in singular)
        ratio = deployed / length if length > 1e-9 * deployed else np.inf
        return Stowed(length, max(forces, key=abs), forces[-1], last.energy - first.energy, ratio, stable)

    def __repr__(self) -> str:
        displacement, load = self.names
        snaps = ", ".join(f"{value:.6g}" for value in self.snap_loads)
        return (
            f"<LoadCurve: {load} against {displacement}, {len(self.branch.states)} states, "
            f"stiffness {self.stiffness:.6g}, {f'snaps at {load} {snaps}' if snaps else 'no snap'}>"
        )


def pull(state: State, control: str, to: float, *, hold: bool = False, steps: int = 50) -> LoadCurve:
    """The load curve from `state` as `control` (force, extension, torque or twist) goes to `to`.

    The other pair stays as in the state's loading; `hold=True` holds its displacement where it is instead.
    At a branch point the curve takes the side branch if only that one is stable and leads on.
    It stops where the flanges come into contact, and then has the `stowed` figures. A built ladder that
    floats is put in grips. `steps` is as in `follow`.
    """
    if control not in LOAD_FIELDS:
        raise unknown_name("control", control, LOAD_FIELDS)
    state = mounted(one_state(state), control)
    if state.extension is None:
        raise InputError("state must have a straight axis to be pulled. Make the flanges identical parts.")
    loading = controlled(state, state.loading, control)
    if hold:
        loading = controlled(
            state, loading, next(held for held in CONJUGATES if held not in pair_of(control))
        )
    course = course_of(family_of(control, state.model, loading), to, steps)
    points, ending = _trace(course, course.openings(state)[0])
    return LoadCurve(course.branch(points, ending), course.curve.stiffness(points[0]))


def _trace(course: Course, points: list[Point]) -> tuple[list[Point], str]:
    for _ in range(_MAX_SWITCHES):
        walk = course.walk(points[-1])
        for point in walk:
            detour = _detour(course, points[-1], point)
            last = next(each for each in reversed(points) if not each.marks)
            points.append(detour or point)
            if detour:
                break
            if "contact" in point.marks and last.read(course.curve.clearance).value > 0:
                return points, "contact"
        else:
            return points, walk.ending
    return points, "step_limit"


def _detour(course: Course, crossing: Point, ahead: Point) -> Point | None:
    """The start of the side branch that a real ladder would take in place of the point `ahead`, if any."""

    def leads_on(point: Point) -> bool:
        return course.leads_on(point) and bool(course.curve.state(point).stable)

    if "branch_point" not in crossing.marks or leads_on(ahead):
        return None
    return next(filter(leads_on, course.halves(crossing)), None)

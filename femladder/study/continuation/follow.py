"""`follow` and `switch`: a branch of equilibria as one parameter varies."""

from femladder._errors import ConvergenceError, InputError
from femladder.built.equilibrium import State
from femladder.study.continuation.branch import Branch, Event, is_event_of
from femladder.study.continuation.family import Family, family_through, mounted, one_number, one_state
from femladder.study.continuation.ladders import curve_of
from femladder.study.continuation.tracing.course import Course
from femladder.study.continuation.tracing.gauges import Gauge
from femladder.study.continuation.tracing.point import Point


def follow(state: State | Event, parameter: str | Family, to: float, *, steps: int | None = None) -> Branch:
    """The branch through `state` as `parameter` heads for `to`, round any folds on the way.

    `parameter` names a field of the model or the loading (`"warp"`, `"plus.torsion"`, `"force"`), or is
    an object with `.name`, `.value` and `.at(value) -> (model, loading)`. Steps are as long as is
    safe; for a smooth plot, `steps` asks for at least that many from here to `to`.

    It may start at an event. From a fold it takes the half that reaches `to`, the more stable if both do;
    from a branch point, the branch along which the parameter passes through.
    """
    state = mounted(one_state(state.state if isinstance(state, Event) else state), parameter)
    course = course_of(family_through(state, parameter), to, steps)
    tried = []
    for opening in course.openings(state):
        tried.append(course.trace(opening))
        if tried[-1].ending == "reached":
            return tried[-1]
    return tried[0]


def switch(
    branch: Branch,
    event: Event,
    to: float,
    *,
    side: int = 1,
    steps: int | None = None,
    parameter: Family | None = None,
) -> Branch:
    """The other branch through a branch point of `branch`, followed until the parameter is `to`.

    It has two halves. `side=1` takes the one that heads for `to`, or if both or neither do, the one with
    the larger θ(0); `side=-1` takes the other. A branch of a family needs that family as `parameter`.
    """
    if not is_event_of(branch, event) or event.kind != "branch_point":
        raise InputError(f"event must be a branch point from branch.events, not {event!r:.60}.")
    if side not in (1, -1):
        raise InputError(f"side must be 1 or -1, not {side!r:.60}.")
    course = course_of(family_through(event.state, parameter or branch.parameter), to, steps, event.value)
    crossing = _crossing(course, branch, event)
    halves = course.halves(crossing)
    if len(halves) < (1 if side == 1 else 2):
        raise ConvergenceError(
            f"no side branch could be entered at {branch.parameter} = {event.value:.9g}. "
            "Take a state of equilibria at a value close by, and follow that."
        )
    return course.trace(course.opening(crossing, halves[0 if side == 1 else 1]))


def course_of(
    family: Family,
    to: float,
    steps: int | None = None,
    origin: float | None = None,
    contact: Gauge | None = None,
) -> Course:
    to = one_number("to", to)
    origin = one_number(family.name, family.value) if origin is None else origin
    return Course(curve_of(family, origin, to), steps, contact)


def _crossing(course: Course, branch: Branch, event: Event) -> Point:
    """The point at an event. Its tangent comes from the close states that were used to locate it."""
    marked = {other.position for other in branch.events}
    before = max(i for i in range(event.position) if i not in marked)
    after = min(i for i in range(event.position, len(branch.states)) if i not in marked)
    point = course.curve.given(event.state, event.value)
    first, last = (point.gap(course.curve.place(branch.states[i], branch.values[i])) for i in (before, after))
    point.tangent = (first - last) / point.grid.norm(first - last)
    return point

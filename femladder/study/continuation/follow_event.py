"""`follow_event`: a fold, a branch point or a contact as a second parameter varies."""

import numpy as np

from femladder._errors import ConvergenceError, InputError
from femladder._words import spoken
from femladder.model.case import check_case
from femladder.study.continuation.branch import Boundary, Branch, Event, is_event_of
from femladder.study.continuation.family import Family, Plane, one_number, plane_through
from femladder.study.continuation.ladders import curve_of
from femladder.study.continuation.tracing.course import check_steps
from femladder.study.continuation.tracing.plane import Place, Tracer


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
    """The curve of an event of `branch`, as the parameter `second` heads for `to`.

    It goes round turns and cusps, and stops if the branch's own parameter leaves the range `within`.
    `second` names a field, or has `.name`, `.value` and `.at(first, second) -> (model, loading)`.
    `steps` is as in `follow`, and `parameter` as in `switch`.
    """
    if not is_event_of(branch, event):
        raise InputError(f"event must be one of branch.events, not {event!r:.60}.")
    plane = plane_through(event.state, parameter or branch.parameter, event.value, second)
    low, high = (-np.inf, np.inf) if within is None else sorted(one_number("within", end) for end in within)
    if not low <= event.value <= high:
        raise InputError(f"within must hold the event's own {branch.parameter}, {event.value:g}.")
    origin, to = one_number(plane.name, plane.value), one_number("to", to)
    check_case(*plane.at(event.value, to))
    back = origin - np.copysign(2 * max(abs(origin), abs(to)), to - origin)
    box = np.array([[low, high], sorted((back, to))])
    sizes = np.array([max(abs(event.value), np.ptp(branch.values)), max(abs(origin), abs(to))])
    longest = np.array([np.inf, (abs(to - origin) or 1.0) / (check_steps(steps) or 1)])
    start = Place(np.array([event.value, origin]), event.state)
    tracer = Tracer(curve_of, plane, event.kind, box, sizes / 20, longest)
    found = tracer.boundary(branch.parameter, start, int(np.sign(to - origin)))
    if len(found.states) == 1 and found.ending == "stalled":
        raise ConvergenceError(
            f"this {spoken(event.kind)} is gone as soon as {plane.name} changes. A branch "
            "point lasts only as long as its symmetry; follow a branch at another value for its fold."
        )
    return found

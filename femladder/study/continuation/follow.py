"""`follow` and `switch`: a branch of equilibria as one parameter varies."""

from numbers import Integral

import numpy as np

from femladder._errors import ConvergenceError, InputError
from femladder.solver.equilibrium import Equilibrium
from femladder.study.continuation.branch import Branch, Event
from femladder.study.continuation.curve import Curve, OffCurve, Point
from femladder.study.continuation.events import Locator
from femladder.study.continuation.family import Family, family_through, one_number, one_state
from femladder.study.continuation.gauges import clearance
from femladder.study.continuation.side import side_starts
from femladder.study.continuation.walk import Pace, Walk

_MOST_STEPS = 2000


def follow(state: Equilibrium, parameter: str | Family, to: float, *, steps: int | None = None) -> Branch:
    """The branch through `state` as `parameter` heads for `to`, round any folds on the way.

    `parameter` names a field of the model or the loading (`"warp"`, `"plus.torsion"`, `"force"`), or is
    an object with `.name`, `.value` and `.at(value) -> (model, loading)`. Steps are as long as is
    safe; for a smooth plot, `steps` asks for at least that many from here to `to`.
    """
    course = Course(family_through(one_state(state), parameter), to, steps)
    start = course.start(state)
    walk = course.walk(start)
    return course.branch([start, *walk], walk.ending)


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
    if not isinstance(branch, Branch):
        raise InputError(f"branch must be a result of follow, not {branch!r:.60}.")
    if not any(event is own for own in branch.events) or event.kind != "branch_point":
        raise InputError(f"event must be a branch point from branch.events, not {event!r:.60}.")
    if side not in (1, -1):
        raise InputError(f"side must be 1 or -1, not {side!r:.60}.")
    course = Course(family_through(event.state, parameter or branch.parameter), to, steps, event.value)
    crossing = course.crossing(branch, event)
    halves = course.halves(crossing)
    if len(halves) < (1 if side == 1 else 2):
        raise ConvergenceError(
            f"no side branch could be entered at {branch.parameter} = {event.value:.9g}. "
            "Take a state of equilibria at a value close by, and follow that."
        )
    start = halves[0 if side == 1 else 1]
    walk = course.walk(start)
    return course.branch([crossing, start, *walk], walk.ending)


class Course:
    """One family on its way from a value to another."""

    def __init__(self, family: Family, to: float, steps: int | None, origin: float | None = None) -> None:
        self.to = one_number("to", to)
        self.origin = one_number(family.name, family.value) if origin is None else origin
        self.sense = 1 if self.to >= self.origin else -1
        self.curve = Curve(family, self.origin, self.to)
        self._pace = None
        if steps is not None:
            if isinstance(steps, bool) or not isinstance(steps, Integral) or not 1 <= steps <= _MOST_STEPS:
                raise InputError(
                    f"steps must be a whole number from 1 to {_MOST_STEPS:,}, not {steps!r:.60}."
                )
            self._pace = Pace(int(steps), *sorted((self.origin, self.to)))
        self._locator = Locator(self.curve, {clearance: "contact"})

    def start(self, state: Equilibrium) -> Point:
        try:
            start = self.curve.start(state, self.origin)
        except OffCurve:
            raise ConvergenceError(
                f"no branch in {self.curve.family.name} leaves this state: it is singular, or no equilibrium "
                "of the family. Start a little to one side, or use switch at a branch point."
            ) from None
        return start if self.sense > 0 else start.reversed()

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

    def crossing(self, branch: Branch, event: Event) -> Point:
        """The point at an event. Its tangent comes from the close states that were used to locate it."""
        marked = {other.position for other in branch.events}
        before = max(i for i in range(event.position) if i not in marked)
        after = min(i for i in range(event.position, len(branch.states)) if i not in marked)
        grid, vector = self.curve.place(event.state, event.value)
        ends = [self.curve.place(branch.states[i], branch.values[i]) for i in (before, after)]
        first, last = (grid.carry(end, its_grid) for its_grid, end in ends)
        return self.curve.given(grid, vector, last - first, event.state)

    def halves(self, crossing: Point) -> list[Point]:
        """The starts of the side branch, with those that head for `to` first."""
        return sorted(side_starts(self.curve, crossing), key=lambda half: self.sense * half.tangent[-1] <= 0)

    def branch(self, points: list[Point], ending: str) -> Branch:
        values = np.array([self.curve.value(point) for point in points])
        states = tuple(map(self.curve.state, points))
        events = tuple(
            Event(kind, float(values[i]), states[i], i)
            for i, point in enumerate(points)
            for kind in point.marks
        )
        if ending == "bound":
            ending = "reached" if values[-1] == self.to else "returned"
        return Branch(self.curve.family.name, values, states, events, ending)

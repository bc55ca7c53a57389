"""The events of a sweep, followed as a second parameter of the design varies."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from femladder._errors import ConvergenceError, InputError
from femladder.analysis.sweep import Sweep
from femladder.analysis.traits import is_usable
from femladder.design.parameters import Parameter, vary_together
from femladder.model.case import Case
from femladder.study.continuation.branch import Boundary, Branch, Event
from femladder.study.continuation.follow_event import follow_event

_STEPS = 10


@dataclass(frozen=True)
class Second:
    """The second parameter, on its way from the design's own `value` to the value `to`."""

    name: str
    value: float
    unit: str
    to: float
    case_at: Callable[..., Case]

    @staticmethod
    def of(first: Parameter, second: Parameter, to: float) -> "Second":
        if second.value is None:
            raise InputError(f"the design gives {second.name} no value to start from; put one in the file.")
        return Second(second.name, second.value, second.unit, to, vary_together([first, second]))

    def at(self, first: float, second: float) -> Case:
        return self.case_at([first, second])


def limits(sweep: Sweep, second: Second) -> Iterator[tuple[str, Boundary]]:
    """Each limit of stability in the sweep's range, with the kind that it ends. Failures go to the sweep."""
    found: list[Event] = []
    for branch in sweep.branches:
        for event in branch.events:
            kind = _stable_kind(branch, event)
            inside = min(sweep.start, sweep.end) <= event.value <= max(sweep.start, sweep.end)
            if kind and inside and not any(math.isclose(event.value, e.value, rel_tol=1e-7) for e in found):
                found.append(event)
                try:
                    yield kind, follow_event(branch, event, second, second.to, steps=_STEPS)
                except ConvergenceError as error:
                    sweep.failures.append(str(error))


def _stable_kind(branch: Branch, event: Event) -> str | None:
    """That of a state beside the event which is stable and free of contact."""
    marked = {other.position for other in branch.events}
    ahead, behind = range(event.position, len(branch.states)), range(event.position, -1, -1)
    beside = [branch.states[i] for side in (behind, ahead) for i in [i for i in side if i not in marked][:1]]
    return next((state.kind for state in beside if is_usable(state)), None)

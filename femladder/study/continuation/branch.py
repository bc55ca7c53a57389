"""A branch of equilibria, the events on it, and their curves in two parameters."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from femladder._arrays import sealed
from femladder._errors import InputError
from femladder._words import counted, printable, spoken
from femladder.built.equilibrium import State
from femladder.study.continuation.deferred import deferring

EVENT_KINDS = ("fold", "branch_point", "contact")
ENDINGS = ("reached", "returned", "closed", "contact", "stalled", "step_limit")


@deferring("state")
@dataclass(frozen=True, eq=False, repr=False)
class Event:
    """A `fold`, `branch_point` or `contact`. `position` is its place in the branch's values and states."""

    kind: str
    value: float
    state: State
    position: int

    def __repr__(self) -> str:
        return f"<Event: {spoken(self.kind)} at {self.value:.9g}>"


@sealed
@deferring("states")
@dataclass(frozen=True, eq=False, repr=False)
class Branch:
    """Equilibria in order along a curve, on which `parameter` may turn back. Events are among its states.

    `ending` says why it stops: it `reached` the value asked for, `returned` too far the other way,
    `closed` into a loop, `stalled` where no step could be taken, or met the `step_limit`.
    A load curve also stops at `contact`.
    """

    parameter: str
    values: np.ndarray
    states: tuple[State, ...]
    events: tuple[Event, ...]
    ending: str

    @property
    def closed(self) -> bool:
        return self.ending == "closed"

    def __repr__(self) -> str:
        counts = Counter(spoken(event.kind) for event in self.events)
        events = "".join(f", {counted(n, kind)}" for kind, n in counts.items())
        return (
            f"<Branch: {printable(self.parameter)} from {self.values[0]:.6g} to {self.values[-1]:.6g} "
            f"({spoken(self.ending)}), {len(self.values)} states{events}>"
        )


def is_event_of(branch: Branch, event: object) -> bool:
    if not isinstance(branch, Branch):
        raise InputError(f"branch must be a result of follow, not {branch!r:.60}.")
    return any(event is own for own in branch.events)


@sealed
@dataclass(frozen=True, eq=False, repr=False)
class Boundary:
    """Where an event lies in the plane of two `parameters`, a row of `values` for each state.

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
            f"<Boundary: {spoken(self.kind)} in ({', '.join(self.parameters)}) from ({first}) "
            f"to ({last}) ({spoken(self.ending)}), {len(self.states)} states>"
        )

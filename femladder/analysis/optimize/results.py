"""What a search for the best design finds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from femladder._words import spoken
from femladder.analysis.measures import Well
from femladder.analysis.tolerance.results import Yield
from femladder.design.goal import Requirement
from femladder.design.reader import Design


class Setting(NamedTuple):
    """One varied key, in SI units: in the file, at the optimum, and as rounded."""

    name: str
    start: Any
    optimum: Any
    value: Any
    is_at_limit: bool  # of its range


class Reading(NamedTuple):
    """One figure in SI units, in the file's design and in the new one. NaN if it has none."""

    measure: str
    state: str | None
    start: float
    value: float


class Miss(NamedTuple):
    """A state that is not stable or, with a `requirement`, the figure that misses it."""

    state: str | None
    requirement: Requirement | None = None
    value: float | None = None


class Evidence(NamedTuple):
    """How far the search went, and so what it may claim."""

    combinations: int  # of choices that were tried
    of_combinations: int
    starts: int  # of climbs with the best one's choices
    agreeing: int  # and those that came as high
    is_converged: bool
    designs: int
    solves: int  # without those inside censuses and yields
    censuses: int
    yields: int


@dataclass(frozen=True, eq=False, repr=False)
class Optimization:
    """`design` is the best one, or the nearest if it `misses` anything. Its `source` is the file to keep.

    `value` is the objective of that design by a full analysis, and `optimum` the objective before rounding.
    """

    start: Design
    design: Design
    seed: int
    states: tuple[str, ...]
    objective: str
    value: float
    optimum: float
    settings: tuple[Setting, ...]
    readings: tuple[Reading, ...]
    misses: tuple[Miss, ...]
    sampled: Yield | None  # if the goal speaks of the yield
    evidence: Evidence
    _wells: tuple[Mapping[str, Well], Mapping[str, Well]]  # of `start` and of `design`

    @property
    def meets_goal(self) -> bool:
        return not self.misses

    def __repr__(self) -> str:
        outcome = "meets the goal" if self.meets_goal else "misses the goal"
        return f"<Optimization: {outcome}, {spoken(self.objective)} {self.value:.6g}>"

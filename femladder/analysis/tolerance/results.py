"""What a study of tolerances finds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from femladder._arrays import sealed
from femladder.analysis.tolerance.allowances import Allowance
from femladder.analysis.tolerance.judge import Judge
from femladder.analysis.tolerance.tracking import FAILED, PASSED, UNDECIDED
from femladder.design.reader import Design

_TAIL = 0.025


class Yield(NamedTuple):
    """How many samples met the goal, missed it, or could not be decided."""

    passed: int
    failed: int
    undecided: int

    @staticmethod
    def of(outcomes: np.ndarray) -> "Yield":
        return Yield(*(int(np.sum(outcomes == code)) for code in (PASSED, FAILED, UNDECIDED)))

    @property
    def share(self) -> float:
        """Of the samples that were decided."""
        return self.passed / decided if (decided := self.passed + self.failed) else math.nan

    @property
    def interval(self) -> tuple[float, float]:
        """Clopper and Pearson's, at 95 %. The undecided count against one end, and for the other."""
        from scipy.special import betaincinv

        def lower_end(count: int) -> float:
            return float(betaincinv(count, sum(self) - count + 1, _TAIL)) if count else 0.0

        return lower_end(self.passed), 1 - lower_end(self.failed)


class Spread(NamedTuple):
    """One figure over the `count` samples in which it was found, in SI units."""

    measure: str
    state: str | None
    nominal: float
    mean: float
    deviation: float  # the standard one
    low: float  # the 5th percentile
    high: float  # the 95th
    count: int  # type: ignore[assignment]

    @staticmethod
    def of(measure: str, state: str | None, nominal: float, values: np.ndarray) -> "Spread":
        low, high = np.percentile(values, (5, 95)).tolist()
        return Spread(
            measure, state, nominal, float(values.mean()), float(values.std()), low, high, len(values)
        )


@sealed
@dataclass(frozen=True, eq=False, repr=False)
class ToleranceStudy:
    """`failures` counts the samples with each fault, and one may have several. `allowances` are ranked."""

    seed: int
    counts: Yield
    failures: Mapping[str, int]
    spreads: tuple[Spread, ...]
    wanted_yield: float
    allowances: tuple[Allowance, ...]
    _judge: Judge
    _deviates: np.ndarray
    _outcomes: np.ndarray

    @property
    def design(self) -> Design:
        return self._judge.workshop.design

    @property
    def states(self) -> tuple[str, ...]:
        """The kinds that had to be stable."""
        return tuple(self._judge.wells)

    @property
    def samples(self) -> int:
        return sum(self.counts)

    @property
    def share(self) -> float:
        """The yield."""
        return self.counts.share

    @property
    def interval(self) -> tuple[float, float]:
        return self.counts.interval

    def __repr__(self) -> str:
        low, high = self.interval
        return (
            f"<ToleranceStudy: yield {self.share:.4f} ({low:.4f} to {high:.4f}) of {self.samples:,} samples>"
        )

"""A goal as smooth functions of a trial, each the better the higher. A unit of one is about a factor e."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from femladder.analysis.measures import Figure, Well, figures_of, measure
from femladder.analysis.optimize.trials import Bench, Trial
from femladder.analysis.states import lowest_eigenvalues
from femladder.analysis.traits import peak_angle
from femladder.design.goal import MEASURES, Requirement

_SIGNED = ("length", "twist")
_TINY = 1e-100


@dataclass(frozen=True, eq=False)
class Aim:
    bench: Bench
    objective: str
    require: tuple[Requirement, ...]

    @property
    def is_sampled(self) -> bool:
        """Whether it holds a yield, which changes in steps and has no derivative."""
        return "yield" in (self.objective, *(each.measure for each in self.require))

    def value(self, trial: Trial) -> float:
        """The objective in SI units: that of the state in which it is worst."""
        figures = figures_of(self.objective, None, self.bench.kinds)
        return float(np.min([self.bench.figure(trial, figure) for figure in figures]))

    def merits(self, trial: Trial) -> np.ndarray:
        """The least of these is to be raised."""
        sense = 1 if MEASURES[self.objective].best == "maximize" else -1
        return sense * self._level(self.objective, self._values(trial, self.objective, None))

    def slacks(self, trial: Trial, require: Iterable[Requirement] | None = None) -> np.ndarray:
        """The requirements are met if none of these is negative."""
        rows = [np.empty(0)]
        for name, state, low, high, _ in self.require if require is None else require:
            values = self._values(trial, name, state)
            if name == "barrier" and math.isfinite(high):
                values = values[::2]  # a bound from above is on the lowest way out alone
            for sign, bound in ((1, low), (-1, high)):
                if math.isfinite(bound):
                    size = max(abs(bound), float(name == "twist")) or 1.0
                    rows.append(sign * (self._level(name, values, size) - self._level(name, bound, size)))
        return np.concatenate(rows)

    def shortfall(self, trial: Trial, require: Iterable[Requirement] | None = None) -> float:
        """0 if the requirements are met. A figure that cannot be found does not meet them."""
        return -min(lowest(self.slacks(trial, require)), 0.0)

    def met(self, trial: Trial) -> list[Requirement]:
        return [each for each in self.require if not self.shortfall(trial, [each])]

    def meets(self, trial: Trial) -> bool:
        return self.bench.holds(trial) and not self.shortfall(trial)

    def score(self, trial: Trial) -> tuple[int, float, float]:
        """By which any two trials can be ranked."""
        stable = len(self.bench.kinds) - len(self.bench.missing(trial))
        if not self.bench.holds(trial):
            return stable, -math.inf, -math.inf
        return stable, -self.shortfall(trial), lowest(self.merits(trial))

    def _values(self, trial: Trial, name: str, state: str | None) -> np.ndarray:
        figures = figures_of(name, state, self.bench.kinds)
        if name == "barrier":
            return np.ravel([_two_barriers(trial, figure) for figure in figures])
        return np.array([self.bench.figure(trial, figure) for figure in figures])

    def _level(self, name: str, values: np.ndarray | float, size: float = 1.0) -> np.ndarray:
        if name == "yield":
            return probit(values, self.bench.samples)
        return np.divide(values, size) if name in _SIGNED else np.log(np.clip(values, _TINY, 1 / _TINY))


def _two_barriers(trial: Trial, figure: Figure) -> list[float]:
    """The lowest alone has a corner where another takes over, and that is where optima lie."""
    assert trial.design is not None
    kind = str(figure[1])
    state, saddles = trial.wells.get(kind, Well(None))
    ways = [measure(trial.design, {kind: Well(state, (saddle,))}, figure) for saddle in saddles[:2]]
    return (ways * 2)[:2] or [math.nan] * 2


def firmness(trial: Trial, kinds: Iterable[str]) -> np.ndarray:
    """Two logarithms for each state, one of which falls without end at any edge of its window.

    They are of its lowest eigenvalue, and of the angle by which it is short of contact.
    """
    sizes = []
    for state in (trial.wells[kind].state for kind in kinds):
        sizes += [min(lowest_eigenvalues(state), default=1.0), np.pi - peak_angle(state, 65)]
    return np.log(np.maximum(sizes, _TINY))


def lowest(levels: np.ndarray) -> float:
    return -math.inf if np.isnan(levels).any() else float(levels.min(initial=math.inf))


def probit(share: np.ndarray | float, samples: int) -> np.ndarray:
    """A yield as standard deviations from the edge. A perfect one counts as half a sample short."""
    return ndtri(0.5 + (share - 0.5) * samples / (samples + 1))


def share_of(deviations: float, samples: int) -> float:
    return float(0.5 + (ndtr(deviations) - 0.5) * (samples + 1) / samples)

"""Which tolerances matter, and how far each alone may be opened or must be closed."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from femladder.analysis.tolerance.runner import Runner
from femladder.analysis.tolerance.tracking import PASSED
from femladder.design.scatter import Tolerance

WIDEST = 10.0  # the factor past which no tolerance is tried
PASSES = 3  # about how often each chosen sample is solved again for each tolerance
_PRECISION = 0.02
_NARROWEST = 0.01
_AROUND_GUESS = 1.075  # three halvings bring the span between two such probes within the precision


class Allowance(NamedTuple):
    """What one tolerance does to the yield while the others stay as they are.

    `factor` times the tolerance gives the wanted yield. It is 0 if even an exact number would not, and
    infinite if ten times the tolerance would still do.
    """

    tolerance: Tolerance
    yield_if_exact: float
    factor: float


def fewest_samples(wanted: float) -> int:
    """Those that hold two failures at that yield. Fewer cannot tell it from a higher one."""
    return round(2 / max(1 - wanted, 1e-6))


def allowances_of(
    runner: Runner, offsets: np.ndarray, outcomes: np.ndarray, wanted: float, count: int
) -> tuple[Allowance, ...]:
    """From `count` of the samples; the one that matters most comes first."""
    workshop, passed = runner.judge.workshop, outcomes == PASSED
    found = []
    for index, tolerance in enumerate(workshop.design.scatter.tolerances):
        own, done = np.array([draw.tolerance == index for draw in workshop.draws]), runner.done
        if own.any():
            chosen, weights = _stratified(passed, np.linalg.norm(offsets[:, own], axis=1), count)
            trial = _Trial(runner, offsets[chosen], own, weights, passed[chosen])
            found.append(Allowance(tolerance, *trial.allowance(wanted)))
        runner.reach(done + PASSES * count)
    if passed.mean() < wanted:
        return tuple(sorted(found, key=lambda each: (-each.yield_if_exact, -each.factor)))
    return tuple(sorted(found, key=lambda each: (each.factor, -each.yield_if_exact)))


def _stratified(passed: np.ndarray, sizes: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """About `count` samples, weighted so that they give the yield of all exactly.

    The passes whose errors have the largest `sizes` are the first to fail as the tolerance opens, so they
    are all taken. Of the failures and the other passes, the first ones stand for the rest.
    """
    passes = np.flatnonzero(passed)
    largest = np.argsort(-sizes[passes])[: count // 4]
    groups = sorted((passes[largest], np.flatnonzero(~passed), np.delete(passes, largest)), key=len)
    chosen, weights = [], []
    for place, group in enumerate(groups):
        taken = group[: max(1, count // (len(groups) - place))]
        count -= len(taken)
        chosen.append(taken)
        weights.append(np.full(len(taken), len(group) / max(1, len(taken)) / len(passed)))
    return np.concatenate(chosen), np.concatenate(weights)


def _guess(factors: tuple[float, float], yields: tuple[float, float], wanted: float) -> float:
    """Between two factors with these yields, the one for `wanted` if a single normal error decides them."""
    if min(yields) <= 0.5:
        return math.nan
    *known, sought = (NormalDist().inv_cdf(share) ** -2 if share < 1 else 0.0 for share in (*yields, wanted))
    return float(np.interp(sought, known, np.square(factors))) ** 0.5


class _Trial(NamedTuple):
    """The same samples, with the errors of one tolerance multiplied by a factor."""

    runner: Runner
    offsets: np.ndarray
    own: np.ndarray  # which offsets are that tolerance's
    weights: np.ndarray
    passed: np.ndarray  # with the factor 1

    def allowance(self, wanted: float) -> tuple[float, float]:
        is_perfect = self.passed.all()
        exact = self.passed if is_perfect else self._passing(0.0, np.ones_like(self.passed))
        low, high = (0.0, exact), (1.0, self.passed)
        for factor in (3.0, WIDEST, math.inf):
            if self._yield(high[1]) < wanted:
                break
            if factor == math.inf:
                return self._yield(exact), factor
            low, high = high, (factor, self._passing(factor, np.ones_like(self.passed)))
        if self._yield(low[1]) < wanted:
            return self._yield(exact), 0.0
        guess = _guess((low[0], high[0]), (self._yield(low[1]), self._yield(high[1])), wanted)
        probes = iter([guess * _AROUND_GUESS, guess / _AROUND_GUESS])
        while high[0] - low[0] > _PRECISION * high[0] and high[0] > _NARROWEST:
            middle = next((factor for factor in probes if low[0] < factor < high[0]), (low[0] + high[0]) / 2)
            # A sample that does alike at both ends is taken to do so between them.
            differs = low[1] != high[1]
            passing = np.where(differs, self._passing(middle, differs), low[1])
            low, high = (
                ((middle, passing), high) if self._yield(passing) >= wanted else (low, (middle, passing))
            )
        return self._yield(exact), low[0]

    def _passing(self, factor: float, which: np.ndarray) -> np.ndarray:
        passing = np.zeros_like(which)
        passing[which] = self.runner.outcomes(self.offsets[which] * np.where(self.own, factor, 1.0)) == PASSED
        return passing

    def _yield(self, passing: np.ndarray) -> float:
        return 1 - float(self.weights @ ~passing)

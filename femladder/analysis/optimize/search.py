"""Which combinations of choices to try, where to start in each, and what to do about a goal out of reach."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from femladder.analysis.optimize.climb import Climb, Summit
from femladder.analysis.optimize.levels import Aim, firmness
from femladder.analysis.optimize.region import explore, nearest
from femladder.analysis.optimize.space import Picks
from femladder.analysis.optimize.trials import Trial
from femladder.design.goal import Requirement

_AMPLY = 0.01  # the slack at which a requirement that was missed counts as met


class Effort(NamedTuple):
    batches: tuple[int, ...]  # of samples, for each varied range, while no design has all the states
    starts: int  # in the best combination of choices
    combinations: int  # that are tried before only the best one's neighbours are
    samples: int  # for a yield


EFFORTS = {"ideal": Effort((8, 16, 64), 4, 64, 1024), "built": Effort((3, 6, 12), 2, 8, 64)}


def improved(aim: Aim, start: Trial, free: np.ndarray | None = None) -> Summit:
    """First the requirements are met, and then the objective is raised."""
    free = np.arange(len(start.place)) if free is None else free
    if any(each.measure == "barrier" for each in aim.require):
        start = _with_saddles(aim, start, free)
    summit = Summit(start, True)
    if not aim.meets(start):
        summit = _meeting(aim, aim.require, (), free).run(start)
    if not aim.meets(summit.trial):
        return summit
    start = _with_saddles(aim, summit.trial, free) if aim.objective == "barrier" else summit.trial
    return Climb(aim, aim.merits, aim.slacks, free).run(start)


def _meeting(aim: Aim, sought: Sequence[Requirement], kept: Sequence[Requirement], free: np.ndarray) -> Climb:
    return Climb(aim, partial(aim.slacks, require=sought), partial(aim.slacks, require=kept), free, _AMPLY)


def _with_saddles(aim: Aim, trial: Trial, free: np.ndarray) -> Trial:
    """By a census, which is dear. At the edge of a window it cannot tell a saddle from its state."""
    bench = aim.bench
    found = trial if trial.has_saddles else bench.counted(trial)
    if found is trial or (bench.holds(found) and all(found.wells[kind].saddles for kind in bench.kinds)):
        return found

    def eigenvalues(each: Trial) -> np.ndarray:
        return firmness(each, bench.kinds)[::2]

    met = partial(aim.slacks, require=aim.met(trial))
    inward = Climb(aim, eigenvalues, met, free, eigenvalues(trial).min() + 2)
    firmer = inward.run(trial).trial
    return found if firmer is trial else bench.counted(firmer)


def compromise(aim: Aim, trial: Trial) -> Trial:
    """A design that misses one requirement alone, by as little as it can, if there is any."""
    if aim.meets(trial) or not aim.bench.holds(trial):
        return trial
    found, free = [], np.arange(len(trial.place))
    for blocker in (each for each in aim.require if aim.shortfall(trial, [each])):
        others = [each for each in aim.require if each is not blocker]
        start = _meeting(aim, others, (), free).run(trial).trial
        if not aim.shortfall(start, others):
            found.append(_meeting(aim, [blocker], others, free).run(start).trial)
    return max(found, key=aim.score, default=trial)


@dataclass(eq=False)
class Search:
    aim: Aim
    effort: Effort
    report: Callable[[int, int], object]
    summits: list[Summit] = field(default_factory=list)
    tried: dict[Picks, Iterator[Trial]] = field(default_factory=dict)  # each with its further starts
    unstable: list[Trial] = field(default_factory=list)

    @property
    def best(self) -> Summit | None:
        return max(self.summits, key=lambda summit: self.aim.score(summit.trial), default=None)

    def run(self, own: Trial) -> Summit:
        """`own` is the file's design, at the place in the cube that is nearest to it."""
        picks: Picks | None = own.picks
        while picks is not None:
            self.tried[picks] = self._starts(picks, [self.best.trial] if self.best else [own])
            self._climb_from(islice(self.tried[picks], 1))
            picks = self._next_picks()
        if self.best is None:
            return Summit(nearest(self.aim.bench, self.unstable), True)
        if not self.aim.is_sampled:
            starts = self.tried[self.best.trial.picks]
            self._climb_from(islice(starts, self.effort.starts - 1))
            if not self.aim.meets(self.best.trial):
                self._climb_from(islice(starts, self.effort.starts))
        best = self.best
        return best._replace(trial=compromise(self.aim, best.trial))

    def _starts(self, picks: Picks, hints: list[Trial]) -> Iterator[Trial]:
        bench, count = self.aim.bench, max(len(self.aim.bench.space.ranges), 2)
        # The larger batches are for a goal that nothing has met yet, and are not spent on every combination.
        batches = (
            size * count
            for number, size in enumerate(self.effort.batches)
            if not number or (self.best is None and len(self.tried) < 3)
        )
        for trial in explore(bench, picks, hints, batches):
            if bench.holds(trial):
                yield trial
            else:
                self.unstable.append(trial)

    def _climb_from(self, starts: Iterator[Trial]) -> None:
        aim = self.aim
        for start in starts:
            if aim.is_sampled:  # the middle of the window is cheap to find, and has a fair yield
                plain = tuple(each for each in aim.require if each.measure != "yield")
                start = improved(replace(aim, objective="barrier", require=plain), start).trial
            self.summits.append(improved(aim, start))
            total = min(len(aim.bench.space.combinations), self._limit) + self.effort.starts
            self.report(min(len(self.summits), total - 1), total)

    @property
    def _limit(self) -> int:
        """With no range to climb along, a combination costs about a sixteenth as much."""
        return self.effort.combinations * (1 if self.aim.bench.space.ranges else 16)

    def _next_picks(self) -> Picks | None:
        """Beside the best so far. If there is none, as far as can be from the last that were tried."""
        left = [picks for picks in self.aim.bench.space.combinations if picks not in self.tried]
        if not left:
            return None
        is_spent = len(self.tried) >= self._limit
        if self.best is None:
            gaps = abs(np.array(left)[:, None] - np.array(list(self.tried)[-32:])).sum(axis=2).min(axis=1)
            return None if is_spent else left[int(gaps.argmax())]
        gaps = abs(np.array(left) - self.best.trial.picks).sum(axis=1)
        return None if is_spent and gaps.min() > 1 else left[int(gaps.argmin())]

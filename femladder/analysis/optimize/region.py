"""Finding designs in which the wanted states are stable, however narrow their window is.

A window lies between designs that fail in different ways: with too little warp the perversion is missing,
and with too much the helices. So the line between two such designs is halved until it is hit.
"""

from collections.abc import Iterable, Iterator
from itertools import combinations, islice

import numpy as np

from femladder.analysis.optimize.space import Picks
from femladder.analysis.optimize.trials import Bench, Trial
from femladder.analysis.states import lowest_eigenvalues
from femladder.study.verbs import solve

_HALVINGS = 20  # so a window may be a millionth of its range
_IDLE_HALVINGS = 5  # of a line whose ends do not have all the states between them
_LINES = 4  # after each batch of samples


def explore(bench: Bench, picks: Picks, hints: Iterable[Trial], batches: Iterable[int]) -> Iterator[Trial]:
    """Every design that is tried, as it is asked for: at the places of the `hints`, and then anywhere."""
    failed: list[Trial] = []

    def noted(trials: Iterable[Trial]) -> Iterator[Trial]:
        for trial in trials:
            failed.extend([] if bench.holds(trial) else [trial])
            yield trial

    yield from noted(bench.surveyed(picks, hint.place, [hint]) for hint in hints)
    if not bench.space.ranges:
        return
    samples, halved = bench.space.samples(bench.seed), set()
    for size in batches:
        yield from noted(bench.surveyed(picks, place) for place in islice(samples, size))
        lines = [line for line in combinations(failed, 2) if line not in halved and _promise(bench, line)[0]]
        lines.sort(key=lambda line: (_promise(bench, line), -np.linalg.norm(line[0].place - line[1].place)))
        for line in lines[: -_LINES - 1 : -1]:
            halved.add(line)
            yield from _halve(bench, line)


def _halve(bench: Bench, line: tuple[Trial, Trial]) -> Iterator[Trial]:
    idle = 0
    for _ in range(_HALVINGS):
        first, second = line
        middle = bench.surveyed(first.picks, (first.place + second.place) / 2)
        yield middle
        line = max((first, middle), (middle, second), key=lambda half: _promise(bench, half))
        idle += _promise(bench, line)[1] < len(bench.kinds)
        if bench.holds(middle) or idle == _IDLE_HALVINGS:
            return


def _promise(bench: Bench, line: tuple[Trial, Trial]) -> tuple[bool, int]:
    """Whether its ends differ, and how many of the wanted states they have between them."""
    first, second = (set(end.wells) for end in line)
    return first != second, len((first | second) & set(bench.kinds))


def nearest(bench: Bench, trials: Iterable[Trial]) -> Trial:
    """Of the designs with most of the wanted states, the one nearest to a change of stability."""

    def count(trial: Trial) -> tuple[bool, int]:
        return trial.design is not None, -len(bench.missing(trial))

    def remoteness(trial: Trial) -> tuple[bool, float]:
        missing = bench.missing(trial) if trial.design else []
        unstable = [
            s for kind in missing if (s := bench.solved(solve, trial.design, kind)) and s.kind == kind
        ]
        states = unstable or [well.state for well in trial.wells.values()]
        return not unstable, min((abs(v) for s in states for v in lowest_eigenvalues(s)), default=np.inf)

    ranked = sorted(trials, key=count, reverse=True)
    return min((trial for trial in ranked if count(trial) == count(ranked[0])), key=remoteness)

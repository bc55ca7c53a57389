"""From an optimum to figures that can be put on a drawing."""

import math

import numpy as np

from femladder.analysis.optimize.levels import Aim
from femladder.analysis.optimize.search import improved
from femladder.analysis.optimize.space import place_of, value_at
from femladder.analysis.optimize.trials import Trial
from femladder.design.goal import Range

LOSS = 1e-3  # the share of the objective that rounding may cost, in all
_DIGITS = range(3, 10)


def rounded(aim: Aim, optimum: Trial) -> Trial:
    """Each key gets the fewest figures that do. Those not yet rounded may move to make up for it."""
    bench, trial = aim.bench, optimum
    least = aim.score(optimum)

    def serves(other: Trial) -> bool:
        if not bench.holds(optimum) or not bench.holds(other):
            return aim.score(other)[0] >= least[0]
        if not aim.meets(optimum):
            return not aim.shortfall(other, aim.met(optimum)) and aim.score(other)[1] >= least[1] - LOSS
        is_as_good = aim.score(other)[2] >= least[2] or math.isclose(
            aim.value(other), aim.value(optimum), rel_tol=LOSS
        )
        return aim.meets(other) and is_as_good

    def moved(axis: int, value: float) -> Trial:
        place = trial.place.copy()
        place[axis] = place_of(bench.space.ranges[axis], value)
        if abs(place[axis] - trial.place[axis]) < 1e-12:
            return trial
        return (
            bench.followed(trial, place)
            if bench.holds(trial)
            else bench.surveyed(trial.picks, place, [trial])
        )

    order = _coarsest_first(aim)
    for number, axis in enumerate(order, start=1):
        key, later = bench.space.ranges[axis], order[number:]
        may_make_up = len(later) and aim.meets(optimum) and not aim.is_sampled
        for value in _candidates(key, value_at(key, trial.place[axis])):
            other = moved(axis, value)
            if not serves(other) and may_make_up and bench.holds(other):
                other, may_make_up = improved(aim, other, later).trial, False
            if serves(other):
                trial = other
                break
    return trial


def _coarsest_first(aim: Aim) -> np.ndarray:
    """Curvatures come last: they are cut freely and place the window, where a dimension comes from stock."""
    names = [key.name for key in aim.bench.space.ranges]
    return np.argsort(
        [2 * name.endswith("warp") + name.endswith(("radius", "curvature")) for name in names], kind="stable"
    )


def _candidates(key: Range, value: float) -> list[float]:
    """The round figures on either side, in the file's unit: the shortest first, and then the nearest."""
    shown, found = value / key.unit.size, []
    # In a range that holds zero, a value that is all but zero is zero.
    size = max(abs(shown), (key.high - key.low) / key.unit.size / 10 * (key.low * key.high <= 0))
    for digits in _DIGITS:
        step = 10.0 ** (math.floor(math.log10(size)) + 1 - digits)
        beside = (side(shown / step) * step * key.unit.size for side in (math.floor, math.ceil))
        found += sorted(
            (min(max(each, key.low), key.high) for each in beside), key=lambda each: abs(each - value)
        )
    return list(dict.fromkeys(found))

"""The values of the parameter at which a survey looks for states to set out from."""

from itertools import pairwise

import numpy as np

from femladder.model.scales import scales_of
from femladder.model.spoked import ideal_of
from femladder.solver.kinds import KINDS
from femladder.study.continuation.family import Family
from femladder.study.continuation.tracing.intervals import union
from femladder.study.continuation.tracing.survey import Survey

_SHARES = (0.1913, 0.4987, 0.8093)  # of the range, chosen to miss round values
_MOST = 4  # further samples between edges, and rounds of them beyond edges
_MOST_IN_ALL = 16
_BEYOND = 1e-3  # of the range


def search(survey: Survey) -> None:
    family, (low, high) = survey.curve.family, survey.coverage.range
    special = [x for x in (family.value, 0.0, _least_wound(family, low, high)) if low < x < high]
    survey.sample(dict.fromkeys([*(low + share * (high - low) for share in _SHARES), low, high, *special]))
    survey.sample(_between_edges(survey))
    for _ in range(_MOST):
        values = list(dict.fromkeys(value for _, value, _ in _beyond_edges(survey)))
        survey.sample(values[: max(_MOST_IN_ALL - len(survey.sampled), 0)])
    for value in survey.curve.cut_short:
        if not survey.coverage.holds(value, ["perversion"], surely=True):
            survey.doubt("perversion", value, (-1, 1))
    for kind, value, sense in _beyond_edges(survey):
        survey.doubt(kind, value - sense * _BEYOND * (high - low), [sense])


def _between_edges(survey: Survey) -> list[float]:
    """A value in each of the widest stretches that no sample fell in.

    Zero does not count: a long ladder has no stable kink there.
    """
    coverage, narrowest = survey.coverage, 1000 * survey.coverage.gap
    edges = {end for each in coverage.stable.values() for pair in union(each, narrowest) for end in pair}
    cells = [
        (low, high)
        for low, high in pairwise(sorted({*edges, *coverage.range}))
        if high - low > narrowest and not any(low < value < high for value in survey.sampled if value)
    ]
    cells.sort(key=lambda cell: cell[0] - cell[1])
    return [low + _SHARES[1] * (high - low) for low, high in cells[:_MOST]]


def _beyond_edges(survey: Survey) -> list[tuple[str, float, int]]:
    """Where branches were left out, another state of the same kind may hold when one gives way."""
    coverage, (low, high) = survey.coverage, survey.coverage.range
    kinds = KINDS if survey.spent > 1 else ["coiled"] * survey.curve.has_every_minimum
    beyond = [
        (kind, edge + sense * _BEYOND * (high - low), sense)
        for kind in kinds
        for window in union(coverage.stable[kind], coverage.gap)
        for edge, sense in zip(window, (-1, 1), strict=True)
    ]
    return [
        (kind, value, sense)
        for kind, value, sense in beyond
        if low < value < high
        and not any(abs(value - old) < _BEYOND * (high - low) / 100 for old in survey.sampled)
        and not coverage.implies_coiled(value)
    ]


def _least_wound(family: Family, low: float, high: float) -> float:
    """Where the warp turns θ least, if that matters: elsewhere every state may be deep in contact."""

    def turning(value: float) -> float:
        scales = scales_of(ideal_of(family.at(value)[0]))
        return abs(scales.warp * scales.length)

    values = np.linspace(low, high, 9)
    if max(map(turning, values)) < 2 * np.pi:
        return low
    for _ in range(5):
        best = int(np.argmin([turning(value) for value in values]))
        least = float(values[best])
        values = np.linspace(values[max(best - 1, 0)], values[min(best + 1, 8)], 9)
    return least

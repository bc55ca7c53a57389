"""`windows`: the intervals of a parameter in which each kind of state is stable."""

import warnings
from functools import reduce
from itertools import pairwise

import numpy as np

from femladder._errors import InputError
from femladder.model.case import check_case
from femladder.model.loading import Loading
from femladder.model.scales import scales_of
from femladder.model.spoked import AnyModel, ideal_of
from femladder.solver.kinds import KINDS
from femladder.study.continuation.family import Family, family_of, one_number
from femladder.study.continuation.ladders import curve_of
from femladder.study.continuation.tracing.intervals import Interval, holds, overlap, union, without
from femladder.study.continuation.tracing.survey import RESOLUTION, Survey

_TRISTABLE = ("left_helix", "right_helix", "perversion")
_SAMPLES = (0.1913, 0.4987, 0.8093)  # shares of the range, chosen to miss round values
_MORE_SAMPLES = 4


class Windows(dict[str, list[Interval]]):
    """The intervals in which each kind is stable beyond doubt.

    `undecided` has, for some kinds, further intervals in which a state of that kind is `marginal`.
    The true window may hold any part of those, so an edge that touches one is not known.
    """

    undecided: dict[str, list[Interval]]

    @property
    def doubt(self) -> str:
        """`undecided` as a sentence, which is empty if every edge is known."""
        parts = [
            f"{kind} from " + " and from ".join(f"{low:.6g} to {high:.6g}" for low, high in intervals)
            for kind, intervals in self.undecided.items()
        ]
        cause = (
            "Rounding, or a rough extra_energy, hides the edges of some windows. Stability is undecided for"
        )
        return f"{cause} {'; '.join(parts)}." if parts else ""


class UndecidedWarning(UserWarning):
    """Some windows may be wider than they are given."""


def windows(
    model: AnyModel, parameter: str | Family, low: float, high: float, *, loading: Loading | None = None
) -> Windows:
    """For each kind, the intervals from `low` to `high` in which a state of that kind is stable.

    Under `"tristable"` are those in which both helices and a perversion are. `parameter` is as in `follow`.
    The result is a dict. Where rounding hides an edge it warns, and its `.undecided` says where.
    """
    low, high = one_number("low", low), one_number("high", high)
    if not low < high:
        raise InputError(f"low must be below high, not {low:g} and {high:g}; swap them.")
    check_case(model, loading)
    family = family_of(parameter, model, loading)
    survey = Survey(curve_of(family, low, high))
    gap = RESOLUTION * survey.curve.scale
    inner = [low + share * (high - low) for share in _SAMPLES]
    special = [x for x in (family.value, 0.0, _least_wound(family, low, high)) if low < x < high]
    survey.sample(dict.fromkeys([*inner, low, high, *special]))
    survey.sample(_unsampled(survey, 1000 * gap))
    for _ in range(_MORE_SAMPLES):
        survey.sample(_past_coiled_edges(survey, gap))

    stable = _with_tristable(survey.found["stable"], gap)
    possible = _with_tristable({kind: stable[kind] + survey.found["marginal"][kind] for kind in KINDS}, gap)
    if survey.curve.has_every_minimum:  # see `implies_coiled`
        rest = without([(low, high)], (each for kind in KINDS for each in possible[kind]), gap)
        sure = [each for each in rest if not any(holds([each], value) for value in survey.neutral)]
        stable["coiled"], possible["coiled"] = (
            union(x["coiled"] + y, gap) for x, y in ((stable, sure), (possible, rest))
        )
    found = Windows(stable)
    found.undecided = {kind: x for kind in stable if (x := without(possible[kind], stable[kind], 2 * gap))}
    if found.undecided:
        warnings.warn(found.doubt, UndecidedWarning, stacklevel=2)
    return found


def _with_tristable(found: dict[str, list[Interval]], gap: float) -> dict[str, list[Interval]]:
    found = {kind: union(found[kind], gap) for kind in KINDS}
    return {**found, "tristable": union(reduce(overlap, (found[kind] for kind in _TRISTABLE)), gap)}


def _unsampled(survey: Survey, narrowest: float) -> list[float]:
    """A value in each of the widest stretches between two edges that no sample fell in.

    Zero does not count: a long ladder has no stable kink there.
    """
    edges = {
        end for each in survey.found["stable"].values() for pair in union(each, narrowest) for end in pair
    }
    cells = [
        (low, high)
        for low, high in pairwise(sorted({*edges, *survey.range}))
        if high - low > narrowest and not any(low < value < high for value in survey.sampled if value)
    ]
    cells.sort(key=lambda cell: cell[0] - cell[1])
    return [low + _SAMPLES[1] * (high - low) for low, high in cells[:_MORE_SAMPLES]]


def _past_coiled_edges(survey: Survey, gap: float) -> list[float]:
    """Where one train of kinks gives way, another may hold."""
    (low, high), offset = survey.range, 1e-3 * np.ptp(survey.range)
    beyond = [
        x
        for a, b in union(survey.found["stable"]["coiled"], gap)
        for x in (a - offset, b + offset)
        if low < x < high
    ]
    return [value for value in beyond if value not in survey.sampled and not survey.implies_coiled(value)]


def _least_wound(family: Family, low: float, high: float) -> float:
    """Where the warp turns θ least, if that is inside: elsewhere every state may be deep in contact."""

    def turning(value: float) -> float:
        scales = scales_of(ideal_of(family.at(value)[0]))
        return abs(scales.warp * scales.length)

    values = np.linspace(low, high, 9)
    if max(map(turning, values)) < 2 * np.pi:
        return low
    for _ in range(5):
        best = int(np.argmin([turning(value) for value in values]))
        least, values = (
            float(values[best]),
            np.linspace(values[max(best - 1, 0)], values[min(best + 1, 8)], 9),
        )
    return least

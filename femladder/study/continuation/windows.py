"""`windows`: the intervals of a parameter in which each kind of state is stable."""

import warnings
from functools import reduce

from femladder._errors import InputError
from femladder.model.case import check_case
from femladder.model.loading import Loading
from femladder.model.spoked import AnyModel
from femladder.solver.kinds import KINDS
from femladder.study.continuation.family import Family, family_of, one_number
from femladder.study.continuation.ladders import curve_of
from femladder.study.continuation.tracing.intervals import Interval, holds, overlap, union, without
from femladder.study.continuation.tracing.sampling import search
from femladder.study.continuation.tracing.survey import Survey

_TRISTABLE = ("left_helix", "right_helix", "perversion")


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
        cause = "Rounding, a rough extra_energy or the limit on work hides the edges of some windows."
        return f"{cause} Stability is undecided for {'; '.join(parts)}." if parts else ""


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
    survey = Survey(curve_of(family_of(parameter, model, loading), low, high))
    search(survey)
    seen, gap = survey.coverage, survey.coverage.gap
    stable = _with_tristable(seen.stable, gap)
    possible = _with_tristable({kind: stable[kind] + seen.marginal[kind] for kind in KINDS}, gap)
    rest = without([(low, high)], (each for kind in KINDS for each in possible[kind]), gap)
    for each in rest * survey.curve.has_every_minimum:  # see `implies_coiled`
        unsure = any(holds([each], value) for value in survey.neutral)
        for record in (possible,) if unsure else (possible, stable):
            record["coiled"] = union([*record["coiled"], each], gap)
    found = Windows(stable)
    found.undecided = {kind: x for kind in stable if (x := without(possible[kind], stable[kind], 2 * gap))}
    if found.undecided:
        warnings.warn(found.doubt, UndecidedWarning, stacklevel=2)
    return found


def _with_tristable(found: dict[str, list[Interval]], gap: float) -> dict[str, list[Interval]]:
    found = {kind: union(found[kind], gap) for kind in KINDS}
    return {**found, "tristable": union(reduce(overlap, (found[kind] for kind in _TRISTABLE)), gap)}

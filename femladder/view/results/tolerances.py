"""A study of tolerances as sentences, tables and a record."""

import math
from functools import partial

from femladder._words import counted
from femladder.analysis.tolerance.allowances import WIDEST, Allowance, fewest_samples
from femladder.analysis.tolerance.results import Spread, ToleranceStudy
from femladder.design.reader import Design
from femladder.view.results.goals import goal_line, ideal_note, number, percent, row_for
from femladder.view.text.records import Record, design_record, stamped
from femladder.view.text.table import Table

_DISTRIBUTIONS = {"normal": "normal, with ± at three standard deviations", "uniform": "uniform within ±"}


def verdict(study: ToleranceStudy) -> str:
    low, high = map(percent, study.interval)
    return f"Yield: {percent(study.share)} % (95 % interval: {low} to {high} %)."


def study_facts(study: ToleranceStudy) -> dict[str, str]:
    scatter, counts = study.design.scatter, study.counts
    required = [each.written for each in study.design.goal.require if each.measure != "yield"]
    flanges = "both flanges err alike" if scatter.matched else "each flange errs on its own"
    return {
        "Goal": goal_line(study.states, *required),
        "Scatter": f"{_DISTRIBUTIONS[scatter.distribution]}; {flanges}",
        "Samples": (
            f"{study.samples:,} with seed {study.seed}: "
            f"{counts.passed:,} pass, {counts.failed:,} fail, {counts.undecided:,} undecided"
        ),
    }


def failures_table(study: ToleranceStudy) -> Table:
    rows = [
        {"fault": fault, "samples": f"{count:,}", "share (%)": percent(count / study.samples)}
        for fault, count in study.failures.items()
    ]
    return Table("How samples fail", rows)


def spreads_table(study: ToleranceStudy) -> Table:
    return Table("Spread", [_spread_row(study.design, spread) for spread in study.spreads])


def _spread_row(design: Design, spread: Spread) -> dict[str, str]:
    shown = partial(number, design, spread.measure)
    deviation = 0.0 if spread.deviation < 1e-9 * abs(spread.mean) else spread.deviation
    return row_for(design, spread.measure, spread.state) | {
        "nominal": shown(spread.nominal),
        "mean": shown(spread.mean),
        "standard deviation": shown(deviation, 2),
        "5 %": shown(spread.low),
        "95 %": shown(spread.high),
        "samples": f"{spread.count:,}",
    }


def allowances_table(study: ToleranceStudy) -> Table:
    rows = [
        {
            "key": allowance.tolerance.name,
            "tolerance": allowance.tolerance.shown(),
            "yield if exact (%)": percent(allowance.yield_if_exact),
            f"alone, for a yield of {100 * study.wanted_yield:g} %": advice(allowance),
        }
        for allowance in study.allowances
    ]
    return Table("Tolerances, the one that matters most first", rows)


def advice(allowance: Allowance) -> str:
    tolerance, factor = allowance.tolerance, allowance.factor
    if factor == 0:
        return "closing it is not enough"
    if factor == math.inf:
        return f"may open past {tolerance.shown(WIDEST)}"
    return f"{'must close' if factor < 1 else 'may open'} to {tolerance.shown(factor)}"


def notes(study: ToleranceStudy) -> list[str]:
    found = []
    if undecided := study.counts.undecided:
        found.append(f"{counted(undecided, 'sample')} could not be decided, which widens the interval.")
    if (needed := fewest_samples(study.wanted_yield)) > study.samples:
        found.append(f"The advice for that yield is rough with fewer than {needed:,} samples.")
    if not study.design.part.spokes and "stiffness" not in {spread.measure for spread in study.spreads}:
        found.append("No stiffness is given, since an ideal ladder has one only along a straight axis.")
    return found + ideal_note(study.design)


def study_record(study: ToleranceStudy) -> Record:
    """Figures are in SI units, or the model's if the design has none."""
    scatter = study.design.scatter
    record = {
        "design": design_record(study.design),
        "yield": study.share,
        "interval": study.interval,
        "samples": study.samples,
        "seed": study.seed,
        **study.counts._asdict(),
        "stable": study.states,
        "scatter": {"distribution": scatter.distribution, "matched": scatter.matched},
        "failures": dict(study.failures),
        "spreads": [spread._asdict() for spread in study.spreads],
        "wanted_yield": study.wanted_yield,
        "tolerances": [
            {
                "key": allowance.tolerance.name,
                "tolerance": allowance.tolerance.shown(),
                "yield_if_exact": allowance.yield_if_exact,
                "factor": min(allowance.factor, WIDEST),
                "advice": advice(allowance),
            }
            for allowance in study.allowances
        ],
    }
    return stamped(record)

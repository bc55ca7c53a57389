"""The figures of a goal, which a study of tolerances and an optimization show alike."""

import math
from collections.abc import Iterable

from femladder._words import listed, spoken
from femladder.design.goal import MEASURES
from femladder.design.reader import Design
from femladder.view.text.quantities import figure, heading, with_unit


def goal_line(states: Iterable[str], *demands: str) -> str:
    return "; ".join([f"stable {listed(map(spoken, states))}", *demands])


def percent(share: float) -> str:
    """With the digits to tell a share that is near 1 from 1."""
    if math.isnan(share):
        return "-"
    digits = 1 if share in (0, 1) else max(1, math.ceil(-math.log10(max(min(share, 1 - share), 1e-8))) - 1)
    return f"{100 * share:.{digits}f}"


def amount(design: Design, measure: str, value: float) -> str:
    label, size = _unit(design, measure)
    return with_unit(value / size, label, 4)


def number(design: Design, measure: str, value: float, digits: int = 4) -> str:
    """In the unit that `row_for` names, or a dash if it was not found."""
    return figure(None if math.isnan(value) else value / _unit(design, measure)[1], digits)


def row_for(design: Design, measure: str, state: str | None) -> dict[str, str]:
    return {"figure": heading(spoken(measure), _unit(design, measure)[0]), "state": spoken(state or "all")}


def ideal_note(design: Design) -> list[str]:
    if design.part.spokes or not design.units:
        return []
    return ["These are ideal ladders, with spokes everywhere. Add [spokes] for the real ones."]


def _unit(design: Design, measure: str) -> tuple[str, float]:
    """The label and size of the unit in which one of the MEASURES is shown."""
    dimension, shown = MEASURES[measure].dimension, design.units.shown if design.units else {}
    return ("%", 0.01) if dimension == "share" else shown.get(dimension, ("", 1.0))

"""Branches and windows as tables, sentences and records."""

import math
from collections.abc import Callable

import numpy as np

from femladder._words import spoken
from femladder.analysis.sweep import Sweep
from femladder.design.reader import Design
from femladder.model.profile import value_at
from femladder.model.spoked import ideal_of
from femladder.study.continuation.branch import Branch, Event
from femladder.study.continuation.tracing.intervals import Interval
from femladder.view.text.quantities import (
    cell,
    column,
    denoised,
    digits_to_show,
    figure,
    heading,
    in_units,
    unit_of,
    with_unit,
)
from femladder.view.text.records import Record, design_record, stamped, state_record
from femladder.view.text.table import Table

CUT_SHORT = ("stalled", "step_limit")
_DIGITS = 9  # events are located to about 1e-8
ENDINGS = {
    "reached": "reaches",
    "returned": "turns back, and was left at",
    "closed": "closes into a loop at",
    "contact": "stops where the flanges touch, at",
    "stalled": "cannot be followed past",
    "step_limit": "runs out of steps at",
}
_WINDOW_NAMES = {"tristable": "tri-stable", "coiled": "coiled (contact)"}


def ending_of(branch: Branch, shown: Callable[[float], str]) -> str:
    first, last = (shown(denoised(value, np.ptp(branch.values))) for value in branch.values[[0, -1]])
    start, end = branch.states[0], branch.states[-1]
    sentence = f"The branch of the {spoken(start.kind)} state at {branch.parameter} = {first}"
    changed = (start.kind, start.stability) != (end.kind, end.stability) and branch.ending != "closed"
    there = f" (by then {spoken(end.kind)}, {end.stability})" * changed
    return f"{sentence} {ENDINGS[branch.ending]} {last}{there}."


def events_at(branch: Branch, position: int) -> list[str]:
    return [event.kind for event in branch.events if event.position == position]


def branch_record(design: Design, branch: Branch) -> Record:
    return {
        "start": branch.states[0].kind,
        "ending": branch.ending,
        "events": [{"kind": e.kind, "value": e.value, "position": e.position} for e in branch.events],
        "points": [
            {
                "value": float(value),
                **state_record(design, state),
                "event": " ".join(events_at(branch, place)),
            }
            for place, (value, state) in enumerate(zip(branch.values, branch.states, strict=True))
        ],
    }


def sweep_record(sweep: Sweep) -> Record:
    design, parameter = sweep.design, sweep.parameter
    record: Record = {
        "design": design_record(design),
        "parameter": parameter.name,
        "unit": parameter.unit,
        "from": sweep.start,
        "to": sweep.end,
        "windows": sweep.windows,
        "undecided": sweep.windows.undecided if sweep.windows else None,
    }
    if sweep.windows and design.units and parameter.name == "warp":
        record["edgewise_radius_metre"] = {
            kind: [[r * design.units.metres for r in _radii(sweep, window)] or None for window in windows]
            for kind, windows in sweep.windows.items()
        }
    return stamped(record | {"branches": [branch_record(design, branch) for branch in sweep.branches]})


def events_table(sweep: Sweep, show_all: bool) -> tuple[Table, int]:
    """Each event once, however many branches meet it, and the number of them that were left out."""
    design, parameter = sweep.design, sweep.parameter
    low, high = sorted((sweep.start, sweep.end))
    events: list[tuple[Branch, Event]] = []
    for branch in sweep.branches:
        events += [(branch, e) for e in branch.events if not any(_is_same(e, old) for _, old in events)]
    rows = [
        {
            "state": spoken(_kind_at(branch, event)),
            "event": spoken(event.kind),
            heading(parameter.name, parameter.unit): figure(denoised(event.value, high - low), _DIGITS),
            "θ(0)": figure(round(float(event.state.theta(0.0)), 6)),
            **cell(design, "energy", "energy", event.state.energy),
        }
        for branch, event in events
        if show_all or (low <= event.value <= high and not is_past_contact(branch, event))
    ]
    return Table("Events", rows), len(events) - len(rows)


def _is_same(first: Event, second: Event) -> bool:
    return (
        first.kind == second.kind
        and math.isclose(first.value, second.value, rel_tol=1e-7, abs_tol=1e-12)
        and abs(first.state.theta(0.0) - second.state.theta(0.0)) < 1e-4
    )


def _kind_at(branch: Branch, event: Event) -> str:
    """The state at a contact is coiled by definition, so its neighbour on the free side is named."""
    near = branch.states[max(event.position - 1, 0) : event.position + 2]
    return next((state.kind for state in (event.state, *near) if not state.contact), "coiled")


def is_past_contact(branch: Branch, event: Event) -> bool:
    """A branch that starts in contact was asked for, so all of it counts."""
    return (
        event.state.contact
        and not branch.states[0].contact
        and "contact" not in events_at(branch, event.position)
    )


def windows_table(sweep: Sweep) -> Table:
    design, parameter = sweep.design, sweep.parameter
    ends = [heading(end, parameter.unit) for end in ("from", "to")]
    rows = []
    for kind, windows in (sweep.windows or {}).items():
        for window in windows:
            row = {"stable": _WINDOW_NAMES.get(kind, spoken(kind))}
            for end, value in zip(ends, window, strict=True):
                row[end] = figure(denoised(value, sweep.end - sweep.start), _DIGITS)
            if design.units and parameter.name == "warp":
                radii = [figure(in_units(design, "length", radius), 7) for radius in _radii(sweep, window)]
                between = " to ".join(radii).replace("inf", "straight")
                row[column("edgewise radius", design, "length")] = between or figure(None)
            rows.append(row)
    return Table(f"Windows of {parameter.name}", rows)


def _radii(sweep: Sweep, window: Interval) -> list[float]:
    """The edgewise radius to cut at each end of a window of warp, in spoke lengths, if there is one."""
    if sweep.parameter.name != "warp" or sweep.design.units is None or window[0] * window[1] < 0:
        return []
    radii = []
    for value in window:
        birod = ideal_of(sweep.parameter.at(value)[0]).as_birod()
        along = np.linspace(0, birod.length, 33)
        minus, plus = (np.ravel(value_at(flange.curvature[0], along)) for flange in (birod.minus, birod.plus))
        if not np.allclose(minus, -plus, rtol=1e-12, atol=0):  # with camber, each flange has its own
            return []
        radii.append(sweep.design.edgewise_radius(float(plus[0] - minus[0])))
    return radii


def tolerances(sweep: Sweep) -> list[str]:
    """What a builder has to hit for a tri-stable ladder."""
    design, parameter, lines = sweep.design, sweep.parameter, []
    for window in sweep.windows["tristable"] if sweep.windows else []:
        lines.append(f"Tri-stable for {parameter.name} = {_about(*window, parameter.unit)}.")
        if (radii := _radii(sweep, window)) and math.isfinite(sum(radii)):
            low, high = sorted(in_units(design, "length", radius) for radius in radii)
            lines.append(
                f"Cut the flanges on an edgewise radius of {_about(low, high, unit_of(design, 'length'))}."
            )
        if np.isclose(np.array(window)[:, None], (sweep.start, sweep.end), rtol=1e-12, atol=0).any():
            lines.append("That window meets an end of the range searched, and may go on beyond it.")
    return lines or ["No value in this range is tri-stable."]


def _about(low: float, high: float, unit: str) -> str:
    middle, margin = (low + high) / 2, (high - low) / 2
    digits = digits_to_show(margin, middle)
    share = f" (± {figure(100 * margin / abs(middle), 3)} %)" if abs(middle) > margin else ""
    return f"{figure(middle, digits)} ± {with_unit(margin, unit, 3)}{share}"

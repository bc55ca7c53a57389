"""A load curve as a table, sentences and a record."""

import math

import numpy as np

from femladder._words import spoken
from femladder.design.reader import Design
from femladder.model.spoked import SpokedLadder
from femladder.study.continuation.pull import LoadCurve
from femladder.view.results.branches import branch_record, events_at
from femladder.view.text.quantities import (
    DIMENSIONS,
    cell,
    denoised,
    digits_to_show,
    figure,
    in_units,
    quantity,
    unit_of,
)
from femladder.view.text.records import Record, measured
from femladder.view.text.table import Table

_ROWS = 16
_STOWED = {"length": "length", "force": "force", "holding_force": "force", "energy": "energy"}


def curve_table(design: Design, curve: LoadCurve) -> Table:
    """Every event, and points spread evenly along the curve."""
    branch, rows = curve.branch, []
    steps = [np.diff(values) / (np.ptp(values) or 1.0) for values in (curve.displacements, curve.loads)]
    travelled = np.append(0, np.cumsum(np.hypot(*steps)))
    spread = abs(travelled - np.linspace(0, travelled[-1], _ROWS)[:, None]).argmin(axis=1)
    columns = dict(zip(curve.names, (curve.displacements, curve.loads), strict=True))
    columns["energy"] = np.array([state.energy for state in branch.states])
    for position in sorted({*spread.tolist(), *(event.position for event in branch.events)}):
        state = branch.states[position]
        row: dict[str, str] = {}
        for name, values in columns.items():
            size = abs(values).max()
            digits = digits_to_show(change, size) if (change := denoised(np.ptp(values), size)) else 6
            row |= cell(design, name, DIMENSIONS[name], denoised(values[position], size), max(digits, 6))
        event = spoken(", ".join(events_at(branch, position)))
        rows.append(row | {"kind": spoken(state.kind), "stability": state.stability, "event": event})
    return Table(f"{curve.names[1].capitalize()} against {curve.names[0]}", rows)


def curve_facts(design: Design, curve: LoadCurve) -> list[str]:
    displacement, load = (DIMENSIONS[name] for name in curve.names)
    stiffness = "infinite, since the ladder does not yield at first"
    if math.isfinite(curve.stiffness):
        stiffness = figure(in_units(design, load, curve.stiffness) / in_units(design, displacement, 1.0))
        stiffness += f" {unit_of(design, load)}/{unit_of(design, displacement)}" if design.units else ""
    snaps = []
    for snap in curve.snaps:
        at = (
            f"{name} {quantity(design, DIMENSIONS[name], getattr(snap.state, name), 8)}"
            for name in curve.names
        )
        when = "On the way back, snaps" if curve.stable[snap.position + 1 :][:1].any() else "Snaps"
        snaps.append(f"{when} at {' and '.join(at)}, at a {spoken(snap.kind)}.")
    return [
        f"Stiffness at the start: {stiffness}.",
        *(snaps or ["No snap in this range."]),
        *_stowing(design, curve),
    ]


def _stowing(design: Design, curve: LoadCurve) -> list[str]:
    """An ideal ladder's flanges have no width, so where they touch says nothing of its stowed size."""
    if not isinstance(design.model, SpokedLadder) or (stowed := curve.stowed) is None:
        return []
    length, force, holding, energy = (
        quantity(design, kind, getattr(stowed, name), 4) for name, kind in _STOWED.items()
    )
    return [
        f"Stowed length {length}; deployed, it is {figure(stowed.ratio, 3)} times that.",
        f"Stowing takes {energy} and a force of up to {force}, and {holding} holds it there.",
        *["It is not stable all the way, so it snaps or needs a guide."] * (not stowed.stable),
    ]


def curve_record(design: Design, curve: LoadCurve) -> Record:
    displacement, load = curve.names
    record: Record = {"displacement": displacement, "load": load, "stiffness": curve.stiffness}
    if design.units:
        key = "stiffness_newton_per_metre" if load == "force" else "stiffness_newton_metre_per_radian"
        record[key] = curve.stiffness * design.units.si(load) / design.units.si(DIMENSIONS[displacement])
    record["snaps"] = [
        {"kind": snap.kind, "position": snap.position}
        | measured(design, displacement, getattr(snap.state, displacement))
        | measured(design, load, getattr(snap.state, load))
        for snap in curve.snaps
    ]
    if isinstance(design.model, SpokedLadder):
        record["stowed"] = (stowed := curve.stowed) and stowed._asdict()
        for name, kind in _STOWED.items() if stowed else ():
            record["stowed"] |= measured(design, name, getattr(stowed, name), kind)
    return record | branch_record(design, curve.branch)

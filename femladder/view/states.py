"""An analysis as tables of text, for the terminal and the report alike."""

from collections.abc import Iterable

from femladder._words import spoken
from femladder.analysis.states import Analysis, Entry
from femladder.model.loading import CONJUGATES, is_held
from femladder.solver.equilibrium import Equilibrium
from femladder.study.census.equilibria import Census, has_sure_index
from femladder.view.quantities import cell, denoised, figure
from femladder.view.table import Table


def _morse_index(state: Equilibrium, census: Census) -> str:
    return f"{state.morse_index}{'' if has_sure_index(state, census) else '?'}"


def states_table(analysis: Analysis, entries: Iterable[Entry]) -> Table:
    design = analysis.design
    rows = [
        _identity(entry)
        | {
            "Hessian": entry.state.stability,
            "Morse index": _morse_index(entry.state, analysis.census),
            **cell(design, "energy", "energy", entry.state.energy, 8),
            "lowest eigenvalue": figure(entry.state.spectrum(1)[0], 4),
            "J": figure(entry.check.index_j),
            "off closed form": figure(entry.check.closed_form_error, 1),
        }
        for entry in entries
    ]
    return Table("Equilibria", rows)


def stable_table(analysis: Analysis) -> Table:
    entries = [entry for entry in analysis.entries if entry.holds]
    rows = [_stable_row(analysis, entry) for entry in entries]
    if all(entry.state.stable for entry in entries):
        return Table("Stable states", rows)
    rows = [row | {"Hessian": entry.state.stability} for row, entry in zip(rows, entries, strict=True)]
    return Table("Stable and marginal states", rows)


def _stable_row(analysis: Analysis, entry: Entry) -> dict[str, str]:
    design, state, way, length = analysis.design, entry.state, entry.barrier, entry.state.model.length

    row = _identity(entry) | cell(design, "barrier", "energy", way.height if way else None, 8)
    row["over to"] = spoken(way.end.kind) + ("*" if way.contact else "") if way else figure(None)
    row |= cell(design, "length", "length", denoised(entry.span, length))
    row |= cell(design, "twist", "angle", None if state.twist is None else denoised(state.twist, length))
    for held, load in CONJUGATES.items():
        if is_held(design.loading) and getattr(design.loading, held) is not None:
            row |= cell(design, load, load, denoised(getattr(state, load), state.energy / length), 5)
    if (strain := design.peak_strain(state)) is not None:
        row["peak strain (%)"] = figure(100 * strain, 3)
    return row


def stable_footnotes(analysis: Analysis) -> list[str]:
    touches = any(entry.barrier and entry.barrier.contact for entry in analysis.entries)
    return ["* The flanges touch on the way."] * touches


def checks_table(analysis: Analysis) -> Table:
    results = {True: "agrees", False: "DISAGREES", None: "open"}
    rows = [
        _identity(entry)
        | {
            "Hessian": entry.state.stability,
            "theorem": spoken(entry.check.predicted),
            "result": results[entry.check.agrees],
            "error in θ": figure(entry.state.error, 1),
            "why": entry.check.reason,
        }
        for entry in analysis.entries
    ]
    return Table("Cross-checks", rows)


def _identity(entry: Entry) -> dict[str, str]:
    return {"#": str(entry.number), "kind": spoken(entry.state.kind)}

"""An analysis as tables of text, for the terminal and the report alike."""

from collections.abc import Iterable

from femladder._words import spoken
from femladder.analysis.states import Analysis, Entry, lowest_eigenvalues
from femladder.built.equilibrium import State
from femladder.model.loading import CONJUGATES, is_held
from femladder.study.census.built.groups import kink_position
from femladder.study.census.equilibria import Census, has_sure_index
from femladder.view.text.quantities import between, cell, denoised, figure
from femladder.view.text.table import Table

# Shares of the length. A built ladder's shape is solved for, and so is only as good as the solve's tolerance.
_IDEAL_NOISE, _BUILT_NOISE = 1e-10, 1e-8


def _morse_index(state: State, census: Census) -> str:
    return f"{state.morse_index}{'' if has_sure_index(state, census) else '?'}"


def states_table(analysis: Analysis, entries: Iterable[Entry], summed: bool = True) -> Table:
    """If `summed`, each entry stands for its whole group."""
    design, rows = analysis.design, []
    for entry in entries:
        state, states = entry.state, entry.group if summed else (entry.state,)
        row = identity(entry, len(states))
        if summed and len(analysis.leaders) < len(analysis.entries):
            row["count"] = str(len(states))
        row |= {"Hessian": state.stability, "Morse index": _morse_index(state, analysis.census)}
        row |= between(design, "energy", "energy", [s.energy for s in states], 6 if analysis.is_built else 8)
        row["lowest eigenvalue"] = figure(min(lowest_eigenvalues(state), default=None), 4)
        if analysis.is_built:
            kinks = [kink_position(s) for s in states if s.kind == "perversion"]
            row |= between(design, "kink at", "length", kinks, 4)
        else:
            row |= {
                "J": figure(entry.check.index_j),
                "off closed form": figure(entry.check.closed_form_error, 1),
            }
        rows.append(row)
    return Table("Equilibria", rows)


def stable_table(analysis: Analysis) -> Table:
    entries = [entry for entry in analysis.leaders if entry.holds]
    rows = [_stable_row(analysis, entry) for entry in entries]
    if all(entry.state.stable for entry in entries):
        return Table("Stable states", rows)
    rows = [row | {"Hessian": entry.state.stability} for row, entry in zip(rows, entries, strict=True)]
    return Table("Stable and marginal states", rows)


def _stable_row(analysis: Analysis, entry: Entry) -> dict[str, str]:
    design, state, way, length = analysis.design, entry.state, entry.barrier, entry.state.model.length

    row = identity(entry) | cell(
        design, "barrier", "energy", way.height if way else None, 6 if analysis.is_built else 8
    )
    row["over to"] = spoken(way.end.kind) + ("*" if way.contact else "") if way else figure(None)
    noise = _BUILT_NOISE if analysis.is_built else _IDEAL_NOISE
    span, twist = (x if x is None else denoised(x, length, noise) for x in (entry.span, state.twist))
    row |= cell(design, "length", "length", span) | cell(design, "twist", "angle", twist)
    for held, load in CONJUGATES.items():
        if is_held(design.loading) and getattr(design.loading, held) is not None:
            row |= cell(design, load, load, denoised(getattr(state, load), state.energy / length), 5)
    if (strain := design.peak_strain(state)) is not None:
        row["peak strain (%)"] = figure(100 * strain, 3)
    return row


def stable_footnotes(analysis: Analysis) -> list[str]:
    touches = any(entry.barrier and entry.barrier.contact for entry in analysis.entries)
    return [
        *["* The flanges touch on the way."] * touches,
        *["A barrier is that of the lowest saddle found; a dash says that none was."] * analysis.is_built,
        *["The first state of a group stands for it here."] * (len(analysis.leaders) < len(analysis.entries)),
    ]


def checks_table(analysis: Analysis) -> Table:
    results = {True: "agrees", False: "DISAGREES", None: "open"}
    rows = [
        identity(entry)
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


def identity(entry: Entry, count: int = 1) -> dict[str, str]:
    numbers = f"{entry.number}–{entry.number + count - 1}" if count > 1 else str(entry.number)
    return {"#": numbers, "kind": spoken(entry.state.kind)}

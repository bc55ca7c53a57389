"""An analysis as tables of text, for the terminal and the report alike."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from femladder.analysis.states import Analysis, Entry
from femladder.analysis.words import (
    DIMENSIONS,
    counted,
    denoised,
    figure,
    heading,
    in_units,
    quantity,
    spoken,
)
from femladder.design.reader import Design
from femladder.model.ladder import Ladder
from femladder.model.loading import CONJUGATES, is_held, is_loaded
from femladder.model.properties import is_graded
from femladder.model.scales import scales_of
from femladder.solver.equilibrium import Equilibrium
from femladder.study.census.equilibria import Census, has_sure_index

_NUMBER = re.compile(r"[-+.,e0-9?]+|-?inf|nan")
_IF_GIVEN = ("camber", "stretch_stiffness")


@dataclass(frozen=True)
class Table:
    """Each row maps the headings to its cells."""

    title: str
    rows: Sequence[dict[str, str]]

    @property
    def headings(self) -> list[str]:
        return list(self.rows[0]) if self.rows else []

    @cached_property
    def wordy(self) -> set[str]:
        """The headings of the columns that hold words, which may wrap, and not numbers."""
        return {name for row in self.rows for name, cell in row.items() if not _NUMBER.fullmatch(cell)}


def column(name: str, design: Design, dimension: str) -> str:
    """The heading of a column of quantities."""
    return heading(name, design.units.label(dimension) if design.units else "")


def design_facts(design: Design) -> dict[str, str]:
    """What the design comes to in the paper's terms."""
    scales = scales_of(design.model)
    numbers = {
        "L": scales.length,
        "b": scales.bending_ratio,
        "Γ": scales.torsion_ratio,
        "ε": scales.epsilon,
        "û": scales.precurvature,
        "warp": scales.warp,
        "√|ε|·L": scales.reduced_length,
    }
    is_plain = isinstance(design.model, Ladder) and not is_graded(design.model)
    if is_plain:
        numbers |= {name: vars(design.model)[name] for name in _IF_GIVEN if vars(design.model)[name]}
    facts = {
        "Ladder" if is_plain else "Nearest ladder": ", ".join(
            f"{k} = {figure(v)}" for k, v in numbers.items()
        )
    }
    if design.units:
        stiffness = figure(design.units.bending_stiffness)
        facts["Scales"] = f"spoke a = {quantity(design, 'length', 1.0)}, edgewise EI = {stiffness} N·m²"
    stacks = {
        side: strip.plies for side in ("minus", "plus") if (strip := getattr(design, side)) and strip.plies
    }
    alike = stacks.get("minus") == stacks.get("plus")
    for side, plies in stacks.items():
        angles = "/".join(figure(angle) for angle in plies)
        facts["Plies" if alike else f"Plies, {side}"] = f"[{angles}] ({counted(len(plies), 'ply', 'plies')})"
    if is_loaded(design.loading):
        facts["Loading"] = ", ".join(_load(design, held, load) for held, load in CONJUGATES.items())
    return facts


def _load(design: Design, held: str, load: str) -> str:
    name = load if getattr(design.loading, held) is None else held
    value = quantity(design, DIMENSIONS[name], getattr(design.loading, name))
    return f"{name} held at {value}" if name == held else f"{name} {value}"


def _morse_index(state: Equilibrium, census: Census) -> str:
    return f"{state.morse_index}{'' if has_sure_index(state, census) else '?'}"


def states_table(analysis: Analysis, entries: Iterable[Entry]) -> Table:
    design = analysis.design
    rows = [
        _identity(entry)
        | {
            "Hessian": entry.state.stability,
            "Morse index": _morse_index(entry.state, analysis.census),
            column("energy", design, "energy"): figure(in_units(design, "energy", entry.state.energy), 8),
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

    def cell(name: str, dimension: str, value: float | None, digits: int = 6) -> dict[str, str]:
        shown = None if value is None else in_units(design, dimension, value)
        return {column(name, design, dimension): figure(shown, digits)}

    row = _identity(entry) | cell("barrier", "energy", way.height if way else None, 8)
    row["over to"] = spoken(way.end.kind) + ("*" if way.contact else "") if way else figure(None)
    row |= cell("length", "length", denoised(entry.span, length))
    row |= cell("twist", "angle", None if state.twist is None else denoised(state.twist, length))
    for held, load in CONJUGATES.items():
        if is_held(design.loading) and getattr(design.loading, held) is not None:
            row |= cell(load, load, denoised(getattr(state, load), state.energy / length), 5)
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

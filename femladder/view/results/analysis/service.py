"""A built ladder's stable states in service, and beside the ideal ladder's: as tables and as records."""

from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

from femladder.analysis.service import has_dead_load
from femladder.analysis.states import Analysis, Entry
from femladder.built.equilibrium import State
from femladder.design.reader import Design
from femladder.view.results.analysis.states import identity
from femladder.view.text.quantities import cell, figure
from femladder.view.text.table import Table

_FATES = {"fold": "snaps", "branch_point": "buckles", "contact": "touches"}


class Measure(NamedTuple):
    key: str  # in a record
    name: str  # over a column
    dimension: str
    value: float | None


def has_mass(design: Design) -> bool:
    return design.units is None or design.mass is not None


def service_measures(design: Design, entry: Entry) -> Iterator[Measure]:
    """Those that the design has, whether or not this state does."""
    found, loading = entry.figures, design.loading
    stiffness = found.stiffness
    if loading and any((*loading.gravity, *loading.tip_force)):
        yield Measure("sag", "sag", "length", found.sag)
    yield Measure("axial_stiffness", "axial", "stiffness", stiffness and stiffness.axial)
    if loading is None or loading.support == "cantilever":
        sideways = stiffness.sideways if stiffness else (None, None)
        for name, value in zip(("soft", "stiff"), sideways, strict=True):
            yield Measure(f"{name}_sideways_stiffness", f"{name} side", "stiffness", value)
    yield Measure("torsional_stiffness", "torsion", "torsional_stiffness", stiffness and stiffness.torsional)
    if has_mass(design):
        first = None if found.frequencies is None else found.frequencies[0]
        yield Measure("first_frequency", "first frequency", "frequency", first)
    yield Measure("clearance", "clearance", "length", found.clearance)


def limit_record(design: Design, entry: Entry) -> dict[str, Any]:
    if not has_dead_load(design.loading):
        return {}
    names = {"limit_factor": "value", "limit_kind": "kind", "limit_searched": "searched"}
    return {key: getattr(entry.figures.limit, name, None) for key, name in names.items()}


def _limit_cell(design: Design, entry: Entry) -> dict[str, str]:
    if (limit := entry.figures.limit) is None:
        text = figure(None)
    elif limit:
        text = f"{figure(limit.value, 4)}, {_FATES[limit.kind]}"
    else:
        text = f"over {figure(limit.searched, 4)}"
    return {"limit / load": text} if has_dead_load(design.loading) else {}


def ideal_measures(entry: Entry) -> list[Measure]:
    """Those of the ideal state that is most like the entry's."""
    return _overall(entry.ideal, entry.ideal_span, "ideal ")


def _overall(state: State | None, span: float | None, prefix: str = "") -> list[Measure]:
    key = prefix.replace(" ", "_")
    return [
        Measure(f"{key}energy", f"{prefix}energy", "energy", state.energy if state else None),
        Measure(f"{key}theta_start", f"{prefix}θ(0)", "", float(state.theta(0.0)) if state else None),
        Measure(f"{key}span", f"{prefix}length", "length", span),
    ]


def service_table(analysis: Analysis) -> Table:
    design = analysis.design
    rows = [
        identity(entry) | _cells(design, service_measures(design, entry)) | _limit_cell(design, entry)
        for entry in analysis.leaders
        if analysis.is_built and entry.is_usable
    ]
    return Table("In service", rows)


def service_footnote(analysis: Analysis) -> str:
    loading = analysis.design.loading
    text = "Stiffnesses are at the tip"
    if loading is None:
        text += " of a cantilever; the frequency is that of the floating ladder"
    if has_dead_load(loading):
        text += ". Limit / load is the factor on the loads at which the state is lost"
    if not has_mass(analysis.design):
        text += ". Give the flanges a density for the mass and the frequencies"
    return f"{text}. The joints are taken as rigid, so a real ladder is somewhat softer."


def ideal_table(analysis: Analysis) -> Table:
    rows = []
    for entry in analysis.leaders:
        if analysis.is_built and entry.holds and not entry.state.contact:
            pairs = chain(*zip(_overall(entry.state, entry.span), ideal_measures(entry), strict=True))
            verdict = entry.ideal.stability if entry.ideal else "absent"
            rows.append(identity(entry) | _cells(analysis.design, pairs) | {"ideal is": verdict})
    return Table("Beside the ideal ladder, with spokes everywhere", rows)


def _cells(design: Design, measures: Iterator[Measure]) -> dict[str, str]:
    cells: dict[str, str] = {}
    for _, name, dimension, value in measures:
        cells |= cell(design, name, dimension, value, 4) if dimension else {name: figure(value, 4)}
    return cells

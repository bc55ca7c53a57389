"""An analysis as plain values, for JSON and CSV."""

from typing import Any

import numpy as np

from femladder.analysis.states import Analysis, Entry, lowest_eigenvalues
from femladder.design.reader import Design
from femladder.model.spoked import SpokedLadder
from femladder.study.census.built.groups import kink_position
from femladder.view.results.analysis.service import has_mass, ideal_measures, limit_record, service_measures
from femladder.view.results.analysis.verdict import cautions, notes, verdict
from femladder.view.text.records import (
    Record,
    design_record,
    measured,
    stamped,
    state_record,
)

_THETA_SAMPLES = 101


def entry_record(design: Design, entry: Entry) -> Record:
    state, check = entry.state, entry.check
    return {
        "number": entry.number,
        **state_record(design, state),
        "eigenvalue_error": state.eigenvalue_error,
        **measured(design, "span", entry.span, "length"),
        **measured(design, "barrier", entry.barrier.height if entry.barrier else None, "energy"),
        **({"peak_strain": design.peak_strain(state)} if design.units else {}),
        "index_j": check.index_j,
        "jacobi_index": check.jacobi_index,
        "predicted": check.predicted,
        "closed_form_error": check.closed_form_error,
        "agrees": check.agrees,
        "reason": check.reason,
        **(_built_record(design, entry) if isinstance(design.model, SpokedLadder) else {}),
    }


def _built_record(design: Design, entry: Entry) -> Record:
    state = entry.state
    kink = kink_position(state) if state.kind == "perversion" else None
    record: Record = {"group": entry.number - entry.group.index(state)}
    record |= measured(design, "potential", state.potential, "energy")
    record |= measured(design, "kink_position", kink, "length")
    for key, _, dimension, value in (*service_measures(design, entry), *ideal_measures(entry)):
        record |= measured(design, key, value, dimension)
    return record | limit_record(design, entry) | {"ideal_stability": entry.ideal and entry.ideal.stability}


def _lists(design: Design, entry: Entry) -> Record:
    """What does not fit in one row of a table."""
    state: Any = entry.state
    along = np.linspace(0, design.model.length, _THETA_SAMPLES)
    record = {"eigenvalues": lowest_eigenvalues(state, 3), "theta": state.theta(along)}
    if isinstance(design.model, SpokedLadder):
        record |= {"spoke_angles": state.spoke_angles} | measured(design, "tip", state.tip, "length")
        if has_mass(design):
            record |= measured(design, "frequencies", entry.figures.frequencies, "frequency")
    return record


def analysis_record(analysis: Analysis) -> Record:
    design = analysis.design
    equilibria = [entry_record(design, entry) | _lists(design, entry) for entry in analysis.entries]
    lost = [{"kind": state.kind, "share_of_weight": share} for state, share in analysis.losses]
    transitions = [
        {name: analysis.number_of(getattr(transition, name)) for name in ("start", "saddle", "end")}
        | measured(design, "height", transition.height, "energy")
        | {"contact": transition.contact}
        for transition in analysis.transitions
    ]
    record = {
        "verdict": verdict(analysis),
        "notes": cautions(analysis) + notes(analysis),
        "complete": analysis.census.complete,
        "reason": analysis.census.reason,
        "design": design_record(design),
        "equilibria": equilibria,
        "barriers": transitions,
        **({"lost_under_weight": lost} if analysis.is_built else {}),
    }
    return stamped(record)

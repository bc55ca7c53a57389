"""Results as plain values, for JSON and CSV.

A key holds the model's dimensionless number. For a design with units, the same key with `_joule`, `_metre`,
`_newton` or `_newton_metre` after it holds the SI value.
"""

import json
import math
import platform
from typing import Any

import jax
import numpy as np

from femladder._version import __version__
from femladder.analysis.states import Analysis, Entry
from femladder.design.reader import Design
from femladder.model.scales import scales_of
from femladder.solver.equilibrium import Equilibrium
from femladder.view.quantities import DIMENSIONS
from femladder.view.verdict import notes, verdict

Record = dict[str, Any]

FORMAT = 1
_THETA_SAMPLES = 101
_SI_NAMES = {"energy": "joule", "length": "metre", "force": "newton", "torque": "newton_metre"}


def measured(design: Design, name: str, value: float | None, dimension: str = "") -> Record:
    dimension = dimension or DIMENSIONS[name]
    if design.units is None or dimension not in _SI_NAMES:
        return {name: value}
    in_si = None if value is None else value * design.units.si(dimension)
    return {name: value, f"{name}_{_SI_NAMES[dimension]}": in_si}


def state_record(design: Design, state: Equilibrium) -> Record:
    """The values that fit in one row of a table."""
    record = {
        "kind": state.kind,
        "stability": state.stability,
        "morse_index": state.morse_index,
        "contact": state.contact,
        "lowest_eigenvalue": float(state.spectrum(1)[0]),
        "theta_start": float(state.theta(0.0)),
        "theta_end": float(state.theta(state.model.length)),
        "error": state.error,
    }
    for name in DIMENSIONS:
        record |= measured(design, name, getattr(state, name))
    return record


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
    }


def design_record(design: Design) -> Record:
    scales = scales_of(design.model)
    record = {
        "name": design.name,
        **scales._asdict(),
        "epsilon": scales.epsilon,
        "reduced_length": scales.reduced_length,
        "loading": vars(design.loading) if design.loading else None,
        "warnings": design.warnings,
        "source": design.source,
    }
    if design.units:
        record["units"] = {name: design.units.si(dimension) for dimension, name in _SI_NAMES.items()}
        record["plies"] = {side: getattr(design, side).plies for side in ("minus", "plus")}
    return record


def analysis_record(analysis: Analysis) -> Record:
    design = analysis.design
    along = np.linspace(0, design.model.length, _THETA_SAMPLES)
    equilibria = [
        entry_record(design, entry)
        | {"eigenvalues": entry.state.eigenvalues, "theta": entry.state.theta(along)}
        for entry in analysis.entries
    ]
    transitions = [
        {name: analysis.number_of(getattr(transition, name)) for name in ("start", "saddle", "end")}
        | measured(design, "height", transition.height, "energy")
        | {"contact": transition.contact}
        for transition in analysis.transitions
    ]
    return {
        "format": FORMAT,
        "verdict": verdict(analysis),
        "notes": notes(analysis),
        "complete": analysis.census.complete,
        "reason": analysis.census.reason,
        "design": design_record(design),
        "equilibria": equilibria,
        "barriers": transitions,
        "versions": versions(),
    }


def versions() -> dict[str, str]:
    return {
        "femladder": __version__,
        "python": platform.python_version(),
        "jax": jax.__version__,
        "numpy": np.__version__,
    }


def json_text(value: Any) -> str:
    """JSON that any parser takes: ASCII only, and null where a number is not finite."""
    return json.dumps(_plain(value), indent=2, allow_nan=False) + "\n"


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value

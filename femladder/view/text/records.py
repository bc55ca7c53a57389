"""Results as plain values, for JSON and CSV.

A key holds the model's dimensionless number. For a design with units, the same key with `_joule`, `_metre`,
`_newton` or `_newton_metre` after it holds the SI value.
"""

import csv
import io
import json
import math
import platform
from collections.abc import Iterable, Mapping
from typing import Any

import jax
import numpy as np

from femladder._version import __version__
from femladder._words import printable
from femladder.analysis.states import lowest_eigenvalues
from femladder.built.equilibrium import State
from femladder.design.reader import Design
from femladder.model.scales import scales_of
from femladder.model.spoked import SpokedLadder, ideal_of
from femladder.view.text.quantities import DIMENSIONS

Record = dict[str, Any]

FORMAT = 1
_FORMULA_STARTS = ("=", "+", "-", "@")
_AXIAL = ("force", "torque", "extension", "twist")
_SI_NAMES = {"energy": "joule", "length": "metre", "force": "newton", "torque": "newton_metre"}
_ALL_SI_NAMES = _SI_NAMES | {
    "stiffness": "newton_per_metre",
    "torsional_stiffness": "newton_metre_per_radian",
    "frequency": "hertz",
}


def measured(design: Design, name: str, value: Any, dimension: str = "") -> Record:
    dimension = dimension or DIMENSIONS.get(name, "")
    if design.units is None or dimension not in _ALL_SI_NAMES:
        return {name: value}
    in_si = None if value is None else value * design.units.si(dimension)
    return {name: value, f"{name}_{_ALL_SI_NAMES[dimension]}": in_si}


def state_record(design: Design, state: State) -> Record:
    """The values that fit in one row of a table."""
    record = {
        "kind": state.kind,
        "stability": state.stability,
        "morse_index": state.morse_index,
        "contact": state.contact,
        "lowest_eigenvalue": min(lowest_eigenvalues(state).tolist(), default=None),
        "theta_start": float(state.theta(0.0)),
        "theta_end": float(state.theta(state.model.length)),
        "error": state.error,
    }
    for name in (*_AXIAL, "energy"):
        record |= measured(design, name, getattr(state, name))
    return record


def design_record(design: Design) -> Record:
    scales = scales_of(ideal_of(design.model))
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
    if isinstance(design.model, SpokedLadder):
        record |= measured(design, "spoke_positions", design.model.spoke_positions, "length")
        record |= {"mass_kilogram": design.mass} if design.units else {}
    return record


def stamped(record: Record) -> Record:
    """A command's whole answer: with its format first, and what computed it last."""
    return {"format": FORMAT, **record, "versions": versions()}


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


def csv_text(rows: Iterable[Mapping[str, Any]]) -> str:
    """The keys of the first row are the headings. Numbers keep every digit, and None is an empty cell."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for number, row in enumerate(rows):
        if number == 0:
            writer.writerow(map(_cell, row))
        writer.writerow(map(_cell, row.values()))
    return text.getvalue()


def _cell(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    text = printable(value)
    # A spreadsheet would run such a cell as a formula; the apostrophe keeps it text.
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text

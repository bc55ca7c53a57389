"""A state as a file: a solid for CAD or a viewer, or its centrelines and frames."""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from femladder._errors import InputError
from femladder._files import atomic_path
from femladder._words import listed
from femladder.built.equilibrium import State
from femladder.design.reader import Design
from femladder.model.shape import Shape
from femladder.view.solids.files import solid_file
from femladder.view.solids.parts import as_shape, parts
from femladder.view.text.records import csv_text

# STL has no unit, and its readers assume millimetres; glTF prescribes metres.
FILE_UNITS = {".stl": "mm", ".glb": "m", ".csv": "m", ".inp": "mm"}
_PER_METRE = {"mm": 1000.0, "m": 1.0}


def export(
    state: State | Shape,
    path: str | os.PathLike[str],
    *,
    design: Design | None = None,
    spokes: int | None = None,
) -> None:
    """Write a state, or a `Shape`, in the format that the suffix of `path` names.

    `.stl` (millimetres) and `.glb` (metres) hold each flange and spoke as a closed solid. `.csv` (metres)
    holds the centrelines and frames. Without a physical `design`, the unit is the spoke length.
    `.inp` (millimetres) is a CalculiX deck, and needs a built ladder's state and its `design`.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in FILE_UNITS:
        raise InputError(f"cannot tell the format of {path}: the suffixes known are {listed(FILE_UNITS)}.")
    units = design.units if design else None
    scale = units.metres * _PER_METRE[FILE_UNITS[suffix]] if units else 1.0
    if suffix == ".inp":
        content = _deck(state, design, spokes).encode()
    elif suffix == ".csv":
        content = csv_text(_rows(as_shape(state), scale, "_metre" if units else "")).encode()
    else:
        bodies = parts(as_shape(state), design, spokes, getattr(state, "model", None))
        content = solid_file(bodies, scale, suffix)
    with atomic_path(path) as scratch:
        scratch.write_bytes(content)


def _deck(state: State | Shape, design: Design | None, spokes: int | None) -> str:
    from femladder.calculix.assembly import Assembly
    from femladder.calculix.deck import deck
    from femladder.calculix.describe import describe

    if design is None or spokes is not None:
        raise InputError("a CalculiX deck takes its material and spokes from the design. Give only design=.")
    return deck(Assembly(describe(state, design)))


def _rows(form: Shape, scale: float, unit: str) -> Iterator[dict[str, float]]:
    headings, columns = [f"position{unit}"], [scale * form.positions]
    for side in ("minus", "plus"):
        headings += [f"{side}_{axis}{unit}" for axis in "xyz"]
        headings += [f"{side}_d{number}_{axis}" for number in "123" for axis in "xyz"]
        columns += [scale * getattr(form, side), getattr(form, f"{side}_frames").reshape(-1, 9)]
    return (dict(zip(headings, row.tolist(), strict=True)) for row in np.column_stack(columns))

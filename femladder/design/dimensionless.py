"""Design files whose keys are the arguments of Ladder, Birod, Flange and Loading.

Those classes validate themselves, so the main job starts without importing Pint or Pydantic.
"""

from dataclasses import fields
from typing import Any

from femladder._errors import InputError, blaming
from femladder.design.reading.numbers import read_field, read_number, split_number
from femladder.design.reading.tables import FLANGE_TABLES, PLY_TABLES, SIDES, Tables, check_keys
from femladder.design.recipe import Recipe, Values, flange_values, simplest
from femladder.model.birod import Birod, Flange
from femladder.model.ladder import Ladder, Model
from femladder.model.loading import Loading, is_loaded

_LADDER_KEYS = [field.name for field in fields(Ladder)]
_KEYS = {
    "ladder": [*_LADDER_KEYS, "length_ratio", "spoke_length"],
    "loading": [field.name for field in fields(Loading)],
    **{table: [field.name for field in fields(Flange)] for table in FLANGE_TABLES},
}
_PHYSICAL_KEYS = {"width", "thickness", "radius", "layup", "d11", "youngs_modulus"}
# The field of each flange that a key of [ladder] sets.
_SETS = {
    "bending_ratio": "flatwise",
    "torsion_ratio": "torsion",
    "stretch_stiffness": "stretch",
    "precurvature": "curvature",
    "warp": "curvature",
    "camber": "curvature",
}
_DEFAULTS = {"precurvature": 1.0, "warp": 0.0, "camber": 0.0}


def read_dimensionless(tables: Tables) -> Recipe:
    _check_is_dimensionless(tables)
    check_keys(tables, _KEYS)
    read = {
        table: {key: _read(f"{table}.{key}", value) for key, value in entries.items()}
        for table, entries in tables.items()
        if table
    }
    values = dict(read["ladder"])
    for side in SIDES:
        flange = read.get("flange", {}) | read.get(f"flange.{side}", {})
        values |= {f"{side}.{key}": value for key, value in flange.items()}
    _check_described_once(values)
    if not all(f"{side}.curvature" in values for side in SIDES):
        values = _DEFAULTS | values
    with blaming("loading"):
        loading = Loading(**read.get("loading", {}))
    return Recipe(values, _build, loading if is_loaded(loading) else None)


def _check_is_dimensionless(tables: Tables) -> None:
    for table, entries in tables.items():
        for key in entries:
            if table in PLY_TABLES or (table in FLANGE_TABLES and key in _PHYSICAL_KEYS):
                check_keys({"ladder": tables["ladder"]}, _KEYS)  # it may only be misspelt
                raise InputError(
                    f"ladder.spoke_length is missing, and {table}.{key} belongs to a design with units. "
                    'Add it under [ladder], as in spoke_length = "57 mm".'
                )
    for table in PLY_TABLES:
        tables.pop(table, None)


def _read(key: str, written: Any) -> Any:
    with blaming(key):
        if key == "ladder.length" or key.startswith("loading."):
            return _number(written)
        if not key.endswith(".curvature"):
            return read_field(written, _number, _number)
        if not isinstance(written, list) or len(written) != 3:
            raise InputError("must be a list of three: [edgewise, flatwise, twist].")
        return tuple(read_field(entry, _number, _number) for entry in written)


def _number(written: Any) -> float:
    if isinstance(written, str) and split_number(written)[1]:
        raise InputError(
            f"must be a plain number, not {written!r}. Units need a spoke_length under [ladder]."
        )
    return read_number(written)


def _check_described_once(values: Values) -> None:
    if "length" not in values:
        raise InputError("ladder.length is missing. Give it in spoke lengths, as in length = 10.")
    for key, name in _SETS.items():
        own = [f"{side}.{name}" in values for side in SIDES]
        if key in values and all(own):
            raise InputError(f"ladder.{key} and the flanges' {name} describe the same thing. Keep one.")
        if key not in values and name in ("flatwise", "torsion") and not all(own):
            raise InputError(f"ladder.{key} is missing. Give it, or give each flange its {name}.")


def _build(values: Values) -> Model:
    # A stiffness that [ladder] leaves out is one that both flanges give, so the 1 is never used.
    given = {key: values[key] for key in _LADDER_KEYS if key in values}
    ladder = Ladder(**{"bending_ratio": 1.0, "torsion_ratio": 1.0} | given)
    if len(given) == len(values):
        return ladder
    flanges = []
    for side in SIDES:
        with blaming(f"the {side} flange"):
            flanges.append(Flange(**vars(getattr(ladder.as_birod(), side)) | flange_values(values, side)))
    minus, plus = flanges
    return simplest(Birod(ladder.length, minus, plus, values.get("length_ratio", 1.0)))

"""Design files whose keys are the arguments of the model's classes. They are read without importing Pint."""

from femladder._errors import InputError
from femladder.design.part.records import SIDES, DimensionlessPart, FlangeNumbers
from femladder.design.reading.drawing import Drawing, by_path, common_fields
from femladder.design.reading.entries import Entries, read_entries
from femladder.design.reading.keys import DIMENSIONLESS_KEYS
from femladder.design.reading.tables import FLANGE_TABLES, PLY_TABLES, Tables, check_keys

_PHYSICAL_KEYS = {"radius", "layup", "d11", "youngs_modulus", "density"}
# The field of each flange that a key of [ladder] sets.
_SETS = {
    "bending_ratio": "flatwise",
    "torsion_ratio": "torsion",
    "stretch_stiffness": "stretch",
    "precurvature": "curvature",
    "warp": "curvature",
    "camber": "curvature",
}


def read_dimensionless(tables: Tables) -> Drawing:
    _check_is_dimensionless(tables)
    check_keys(tables, DIMENSIONLESS_KEYS)
    read = read_entries(tables, DIMENSIONLESS_KEYS)
    flanges = [read["flange"] | read[f"flange.{side}"] for side in SIDES]
    _check_described_once(read["ladder"], flanges)
    minus, plus = (FlangeNumbers(**{key: entry.value for key, entry in flange.items()}) for flange in flanges)
    part = DimensionlessPart(minus=minus, plus=plus, **common_fields(read, "spokes" in tables))
    return Drawing(part, by_path(read, flanges))


def _check_is_dimensionless(tables: Tables) -> None:
    has_ribbons = "spokes" in tables or any("crosswise" in tables.get(name, {}) for name in FLANGE_TABLES)
    physical = _PHYSICAL_KEYS if has_ribbons else {*_PHYSICAL_KEYS, "width", "thickness"}
    for table in (name for name in tables if name in (*FLANGE_TABLES, *PLY_TABLES)):
        for key in (key for key in tables[table] if table in PLY_TABLES or key in physical):
            check_keys({"ladder": tables["ladder"]}, DIMENSIONLESS_KEYS)  # it may only be misspelt
            raise InputError(
                f"ladder.spoke_length is missing, and {table}.{key} belongs to a design with units. "
                'Add it under [ladder], as in spoke_length = "57 mm".'
            )


def _check_described_once(ladder: Entries, flanges: list[Entries]) -> None:
    if "length" not in ladder:
        raise InputError("ladder.length is missing. Give it in spoke lengths, as in length = 10.")
    for key, name in _SETS.items():
        own = all(name in flange for flange in flanges)
        if key in ladder and own:
            raise InputError(f"ladder.{key} and the flanges' {name} describe the same thing. Keep one.")
        if key not in ladder and name in ("flatwise", "torsion") and not own:
            raise InputError(f"ladder.{key} is missing. Give it, or give each flange its {name}.")
    if any(
        key in flange for flange in flanges for key in ("width", "crosswise", "poisson", "skew", "thickness")
    ):
        for key in ("width", "crosswise"):
            if not all(key in flange for flange in flanges):
                raise InputError(
                    f"flange.{key} is missing. Ribbons need width and crosswise for both flanges."
                )

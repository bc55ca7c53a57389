"""Design files with units."""

from contextlib import suppress

import numpy as np

from femladder._errors import InputError
from femladder.design.part.records import SIDES, PhysicalPart
from femladder.design.reading.drawing import Drawing, by_path, common_fields
from femladder.design.reading.entries import Entries, read_entries, read_entry
from femladder.design.reading.flanges import flange_entries, strip_of
from femladder.design.reading.keys import ADVICE, PHYSICAL_KEYS, Key, key_at
from femladder.design.reading.quantities import Unit, read_unit
from femladder.design.reading.tables import Tables, check_keys

_DIMENSIONLESS_KEYS = ("bending_ratio", "torsion_ratio", "precurvature", "stretch_stiffness")
_METRIC_AND_IMPERIAL = {
    "curvature": ("1/m", "1/in"),
    "force": ("N", "lbf"),
    "torque": ("N·m", "lbf·in"),
    "modulus": ("GPa", "Msi"),
    "angle": ("deg", "deg"),
    "energy": ("J", "J"),
    "stiffness": ("N/m", "lbf/in"),
    "torsional_stiffness": ("N·m/rad", "lbf·in/rad"),
    "mass": ("g", "lb"),
    "frequency": ("Hz", "Hz"),
    "acceleration": ("m/s²", "ft/s²"),
}


def read_physical(tables: Tables) -> Drawing:
    for key in _DIMENSIONLESS_KEYS:
        if key in tables["ladder"]:
            raise InputError(
                f"ladder.{key} belongs to a dimensionless design, and spoke_length to one with units. "
                f"Remove spoke_length, or describe the strip under [flange] in place of {key}."
            )
    check_keys(tables, PHYSICAL_KEYS, ADVICE)
    if "length" not in tables["ladder"]:
        raise InputError("ladder.length is missing. Give it with its unit.")
    read = read_entries({name: _with_density_named(table) for name, table in tables.items()}, PHYSICAL_KEYS)
    read["ladder"] |= {key: entry for key, entry in read["flange"].items() if key in ("warp", "camber")}
    flanges = [flange_entries(read, side) for side in SIDES]
    if sum(any("density" in key for key in flange) for flange in flanges) == 1:
        raise InputError("flange.density is given for one flange only. Give it for both, or for neither.")
    minus, plus = map(strip_of, flanges)
    part = PhysicalPart(minus=minus, plus=plus, **common_fields(read, "spokes" in tables))
    entries = by_path(read, flanges)
    return Drawing(part, entries, _shown_units(entries))


def _with_density_named(table: dict) -> dict:
    """A density in gsm, or any other mass per area, is the areal_density."""
    if "density" in table and "areal_density" not in table:
        with suppress(InputError):
            if read_entry(table["density"], Key("areal_density", "graded")).unit:
                return {"areal_density" if key == "density" else key: value for key, value in table.items()}
    return table


def _shown_units(entries: Entries) -> dict[str, Unit]:
    """The file's own unit for each kind of result, or else one from the same system as its length."""
    length = entries["length"].unit
    assert length is not None  # only zero has no unit
    is_imperial = abs(np.log10(length.size) - round(np.log10(length.size))) > 1e-9
    shown = {kind: read_unit(labels[int(is_imperial)], kind) for kind, labels in _METRIC_AND_IMPERIAL.items()}
    shown |= {
        "length": length,
        "compliance": Unit("in/lbf", 1 / shown["stiffness"].size) if is_imperial else Unit("m/N", 1.0),
    }
    for path in ("camber", "warp", "spokes.mass", *(path for path in entries if path.startswith("loading."))):
        if path in entries and (unit := entries[path].unit):
            shown[key_at(path, True).dimension] = unit
    return shown

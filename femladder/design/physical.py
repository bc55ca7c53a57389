"""Design files with units: from the tables to values in SI units."""

from functools import partial
from typing import Any

import numpy as np

from femladder._errors import InputError, blaming
from femladder.design.materials import flange_keys
from femladder.design.reading.quantities import Unit, read_unit
from femladder.design.reading.tables import SIDES, Tables
from femladder.design.recipe import Recipe
from femladder.design.scaling import build_model, check_values, reference_stiffness
from femladder.design.schema import Measured, validated
from femladder.design.units import Units
from femladder.model.loading import Loading, is_loaded
from femladder.model.profile import Profile, combine

_METRIC = {"curvature": "1/m", "force": "N", "torque": "N·m", "modulus": "GPa", "angle": "deg"}
_IMPERIAL = {"curvature": "1/in", "force": "lbf", "torque": "lbf·in", "modulus": "Msi", "angle": "deg"}
_ZERO_CURVATURE, _ZERO_ANGLE = Measured(0.0, "curvature", None), Measured(0.0, "angle", None)


def read_physical(tables: Tables) -> Recipe:
    tables = validated(tables)
    entries: dict[str, Any] = {"length_ratio": 1.0} | tables["ladder"]
    entries |= {key: tables["flange"].get(key, _ZERO_CURVATURE) for key in ("warp", "camber")}
    for side in SIDES:
        flange = {"pretwist": _ZERO_CURVATURE, "spoke_angle": _ZERO_ANGLE} | flange_keys(tables, side)
        if "d11" in flange:
            flange.setdefault("d16", flange["d11"]._replace(value=0.0))
        entries |= {f"{side}.{key}": value for key, value in _with_total_thickness(flange).items()}

    measured = {key: entry for key, entry in entries.items() if isinstance(entry, Measured)}
    values: dict[str, Any] = entries | {key: entry.value for key, entry in measured.items()}
    check_values(values)
    shown = _shown_units(measured, tables["loading"])
    units = Units(values["spoke_length"], reference_stiffness(values), shown)
    measures = {
        key: (entry.dimension, entry.unit or shown[entry.dimension]) for key, entry in measured.items()
    }
    with blaming("loading"):
        loads = {key: entry.value / units.si(entry.dimension) for key, entry in tables["loading"].items()}
        loading = Loading(**loads)
    return Recipe(
        values, partial(build_model, units), loading if is_loaded(loading) else None, units, measures
    )


def _with_total_thickness(flange: dict[str, Any]) -> dict[str, Any]:
    """A laminate keeps its total thickness, like any other strip, in place of its ply's."""
    if "layup" not in flange:
        return flange
    ply, count = flange.pop("ply.thickness"), len(flange["layup"])
    if np.min(getattr(ply.value, "values", ply.value)) <= 0:
        raise InputError("flange.ply.thickness must be positive.")
    total = combine(float(count), ply.value)
    if "thickness" in flange:
        stated = flange["thickness"].value
        if isinstance(stated, Profile) or isinstance(total, Profile) or abs(stated / total - 1) > 1e-6:
            raise InputError(
                f"flange.thickness is not that of the layup's {count} plies. "
                "Remove it: the layup and flange.ply.thickness decide it."
            )
    return flange | {"thickness": ply._replace(value=total)}


def _shown_units(measured: dict[str, Measured], loads: dict[str, Measured]) -> dict[str, Unit]:
    """The file's own unit for each kind of result, or else one from the same system as its length."""
    length = measured["length"].unit
    assert length is not None  # only zero has no unit
    is_metric = abs(np.log10(length.size) - round(np.log10(length.size))) < 1e-9
    shown = {kind: read_unit(label, kind) for kind, label in (_METRIC if is_metric else _IMPERIAL).items()}
    for entry in (measured["camber"], measured["warp"], *loads.values()):
        if entry.unit is not None:
            shown[entry.dimension] = entry.unit
    extension = loads["extension"].unit if "extension" in loads else None
    return shown | {"length": extension or length, "energy": Unit("J", 1.0)}

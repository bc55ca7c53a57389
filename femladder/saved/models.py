"""Models and loadings in a saved result. The names are the format's, so they are listed and not derived."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from femladder._errors import InputError
from femladder.model.birod import Birod, Flange
from femladder.model.case import Case
from femladder.model.checks import check_number
from femladder.model.ladder import Ladder, Model
from femladder.model.loading import SUPPORTS, Loading
from femladder.model.profile import Field, PiecewisePolynomial, Profile
from femladder.model.records import named_fields, unchecked
from femladder.model.spoked import AnyModel, Ribbon, SpokedLadder
from femladder.saved.archive import Record, damaged

_LADDER = ("bending_ratio", "torsion_ratio", "precurvature", "warp", "camber", "stretch_stiffness")
_FLANGE = ("flatwise", "torsion", "edgewise", "coupling", "stretch", "spoke_angle")
_CURVATURE = ("relaxed_edgewise", "relaxed_flatwise", "relaxed_twist")
_LOADING = ("force", "torque", "extension", "twist")
_RIBBON = ("width", "crosswise", "poisson", "skew", "thickness")
_SIDES = ("minus", "plus")
_VECTORS = ("tip_force", "gravity")
_OPTIONAL = ("stretch_stiffness", "stretch", "extra_energy", "extension", "twist", "root_angle", "thickness")


@dataclass(frozen=True)
class UnsavedFunction:
    """Stands where the saved model had a Python function."""

    name: str

    def __call__(self, *_: Any) -> NoReturn:
        raise InputError(
            f"{self.name} was a Python function, which a saved result does not hold. "
            "Solve your own model, with the loaded state as the guess."
        )


def case_entries(model: AnyModel, loading: Loading | None) -> dict[str, Any]:
    if not isinstance(model, SpokedLadder):
        return {"model": _ideal_entry(model), "loading": loading and _entries(loading, _LOADING)}
    return {"model": _spoked_entry(model), "loading": loading and _supported_entry(loading)}


def _spoked_entry(model: SpokedLadder) -> dict[str, Any]:
    return {
        "type": "spoked",
        "model": _ideal_entry(model.model),
        "spokes": model.spoke_count if isinstance(model.spokes, int) else np.asarray(model.spoke_positions),
        "ribbon": model.ribbon and _one_or_pair(model.ribbon, lambda ribbon: _entries(ribbon, _RIBBON)),
        "flange_mass": _one_or_pair(model.flange_mass, _entry),
        "spoke_mass": float(model.spoke_mass),
    }


def _one_or_pair(value: Any, entry: Callable[[Any], Any]) -> Any:
    return dict(zip(_SIDES, map(entry, value), strict=True)) if isinstance(value, tuple) else entry(value)


def _supported_entry(loading: Loading) -> dict[str, Any]:
    vectors = {name: np.array(getattr(loading, name), dtype=float) for name in _VECTORS}
    return _entries(loading, (*_LOADING, "tip_mass", "root_angle")) | {"support": loading.support} | vectors


def _ideal_entry(model: Model) -> dict[str, Any]:
    if isinstance(model, Ladder):
        return {"type": "ladder"} | _entries(model, ("length", *_LADDER))
    flanges = {
        side: _entries(flange, _FLANGE) | dict(zip(_CURVATURE, map(_entry, flange.curvature), strict=True))
        for side, flange in (("minus", model.minus), ("plus", model.plus))
    }
    return {"type": "birod"} | _entries(model, ("length", "length_ratio", "extra_energy")) | flanges


def _entries(record: Any, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: _entry(getattr(record, name)) for name in names}


def _entry(field: Field | None) -> Any:
    if isinstance(field, Profile):
        return {
            "type": "linear",
            "positions": np.asarray(field.positions),
            "values": np.asarray(field.values),
        }
    if isinstance(field, PiecewisePolynomial):
        return {
            "type": "chebyshev",
            "positions": np.asarray(field.positions),
            "series": np.asarray(field.series),
        }
    if callable(field):
        return {"type": "function"}
    return None if field is None else float(field)


def read_case(owner: Record) -> Case:
    entry = owner.record("model")
    is_built = entry.choice("type", ("ladder", "birod", "spoked")) == "spoked"
    model = _read_spoked(entry) if is_built else _read_ideal(entry)
    return model, None if owner.is_null("loading") else _read_loading(owner.record("loading"), is_built)


def _read_spoked(entry: Record) -> SpokedLadder:
    def one_or_pair(name: str, read: Callable[[Record, str], Any]) -> Any:
        if entry.holds(name, dict) and (pair := entry.record(name)).has("minus"):
            return tuple(read(pair, side) for side in _SIDES)
        return read(entry, name)

    def ribbon(owner: Record, key: str) -> Ribbon:
        return Ribbon(**{name: _read(owner.record(key), name, f"ribbon.{name}") for name in _RIBBON})

    ideal = _read_ideal(entry.record("model"))
    spokes = entry.get("spokes", int) if entry.holds("spokes", int) else entry.array("spokes", None).tolist()
    # The spokes are checked on a plain ladder, since the real one may lack a function.
    bare = SpokedLadder(Ladder(ideal.length, 1, 1), spokes, spoke_mass=entry.number("spoke_mass"))
    fields = {
        "model": ideal,
        "ribbon": None if entry.is_null("ribbon") else one_or_pair("ribbon", ribbon),
        "flange_mass": one_or_pair("flange_mass", lambda owner, key: _read(owner, key, "flange_mass")),
    }
    return _checked_if_whole(SpokedLadder, vars(bare) | fields)


def _read_ideal(entry: Record) -> Model:
    kind: type[Model]
    if entry.choice("type", ("ladder", "birod")) == "ladder":
        kind, fields = Ladder, {name: _read(entry, name) for name in _LADDER}
    else:
        kind, fields = Birod, {side: _read_flange(entry.record(side), side) for side in _SIDES}
        fields |= {name: _read(entry, name) for name in ("length_ratio", "extra_energy")}
    length = check_number("length", entry.number("length"), positive=True)
    return _checked_if_whole(kind, {"length": length, **fields})


def _checked_if_whole(kind: type, fields: dict[str, Any]) -> Any:
    """Checking would call a function of R."""
    model: Any = unchecked(kind, **fields)
    has_function = any(isinstance(field, UnsavedFunction) for _, field in named_fields(model))
    return model if has_function else kind(**fields)


def _read_loading(entry: Record, is_built: bool) -> Loading:
    fields = {name: _read(entry, name) for name in _LOADING}
    if is_built:
        fields |= {name: _read(entry, name) for name in ("tip_mass", "root_angle")}
        fields |= {name: entry.array(name, 3).tolist() for name in _VECTORS}
        fields["support"] = None if entry.is_null("support") else entry.choice("support", SUPPORTS)
    return Loading(**fields)


def _read_flange(entry: Record, side: str) -> Flange:
    edgewise, flatwise, twist = (_read(entry, name, f"{side}.curvature") for name in _CURVATURE)
    fields = {name: _read(entry, name, f"{side}.{name}") for name in _FLANGE}
    return Flange(curvature=(edgewise, flatwise, twist), **fields)


def _read(owner: Record, name: str, known_as: str | None = None) -> Any:
    if name in _OPTIONAL and owner.is_null(name):
        return None
    if not owner.holds(name, dict):
        return owner.number(name)
    entry = owner.record(name)
    kind = entry.choice("type", ("linear", "chebyshev", "function"))
    if kind == "function":
        return UnsavedFunction(known_as or name)
    positions = entry.array("positions", None)
    if kind == "linear":
        return Profile(positions, entry.array("values", len(positions)))
    if not (np.diff(positions) > 0).all():
        raise damaged(f"the positions of {name} do not increase")
    return PiecewisePolynomial(positions, entry.array("series", len(positions) - 1, None))

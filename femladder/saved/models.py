"""Models and loadings in a saved result. The names are the format's, so they are listed and not derived."""

from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from femladder._errors import InputError
from femladder.model.birod import Birod, Flange
from femladder.model.checks import check_number
from femladder.model.ladder import Ladder, Model
from femladder.model.loading import Loading
from femladder.model.profile import Field, PiecewisePolynomial, Profile
from femladder.model.records import named_fields, unchecked
from femladder.saved.archive import Record, damaged

_LADDER = ("bending_ratio", "torsion_ratio", "precurvature", "warp", "camber", "stretch_stiffness")
_FLANGE = ("flatwise", "torsion", "edgewise", "coupling", "stretch", "spoke_angle")
_CURVATURE = ("relaxed_edgewise", "relaxed_flatwise", "relaxed_twist")
_LOADING = ("force", "torque", "extension", "twist")
_OPTIONAL = ("stretch_stiffness", "stretch", "extra_energy", "extension", "twist")


@dataclass(frozen=True)
class UnsavedFunction:
    """Stands where the saved model had a Python function."""

    name: str

    def __call__(self, *_: Any) -> NoReturn:
        raise InputError(
            f"{self.name} was a Python function, which a saved result does not hold. "
            "Solve your own model, with the loaded state as the guess."
        )


def model_entry(model: Model) -> dict[str, Any]:
    if isinstance(model, Ladder):
        return {"type": "ladder"} | _entries(model, ("length", *_LADDER))
    flanges = {
        side: _entries(flange, _FLANGE) | dict(zip(_CURVATURE, map(_entry, flange.curvature), strict=True))
        for side, flange in (("minus", model.minus), ("plus", model.plus))
    }
    return {"type": "birod"} | _entries(model, ("length", "length_ratio", "extra_energy")) | flanges


def loading_entry(loading: Loading | None) -> dict[str, Any] | None:
    return None if loading is None else _entries(loading, _LOADING)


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


def read_model(entry: Record) -> Model:
    kind: type[Model]
    if entry.choice("type", ("ladder", "birod")) == "ladder":
        kind, fields = Ladder, {name: _read(entry, name) for name in _LADDER}
    else:
        kind, fields = Birod, {side: _read_flange(entry.record(side), side) for side in ("minus", "plus")}
        fields |= {name: _read(entry, name) for name in ("length_ratio", "extra_energy")}
    check_number("length", length := entry.number("length"), positive=True)
    model = unchecked(kind, length=length, **fields)
    # Validation would call a function of R.
    has_function = any(isinstance(field, UnsavedFunction) for _, field in named_fields(model))
    return model if has_function else kind(length=length, **fields)


def read_loading(owner: Record) -> Loading | None:
    if owner.is_null("loading"):
        return None
    return Loading(**{name: _read(owner.record("loading"), name) for name in _LOADING})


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

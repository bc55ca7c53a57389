"""One number of a design, to be varied in the file's own terms."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import permutations
from typing import Any

from femladder._errors import InputError, blaming, unknown_name
from femladder.design.reading.numbers import read_number
from femladder.design.reading.quantities import Unit, read_quantity
from femladder.design.reading.tables import SIDES, plain_key
from femladder.design.recipe import Recipe, Values
from femladder.model.case import Case, with_fields
from femladder.model.checks import check_number
from femladder.model.ladder import Ladder, Model
from femladder.model.loading import CONJUGATES, Loading
from femladder.model.profile import Profile
from femladder.model.properties import is_graded
from femladder.model.records import named_fields, with_field

_PURE = Unit("", 1.0)
LOAD_DIMENSIONS = {"force": "force", "torque": "torque", "extension": "length", "twist": "angle"}
_RIVAL_LOADS = CONJUGATES | {load: held for held, load in CONJUGATES.items()}
_RECIPROCALS = {"radius": "curvature", "curvature": "radius"}


@dataclass(frozen=True)
class Parameter:
    """`at(value)` gives the model and the loading with this number changed. Values are in `unit`.

    `value` is the design's own, or None if it has no single one. Where the parameter is one `field` of the
    model or the loading, that field holds `value * scale`; otherwise both are None.
    """

    name: str
    value: float | None
    at: Callable[[float], Case]
    field: str | None = None
    scale: float | None = None
    _dimension: str | None = None
    _unit: Unit = _PURE
    _keys: Sequence[str] = ()  # the file's values that it sets, if any

    @property
    def unit(self) -> str:
        """As the file wrote it; empty for a pure number."""
        return self._unit.label

    def parse(self, text: str | float) -> float:
        """A value as a user typed it, such as "20 1/m", in `unit`."""
        with blaming(self.name):
            if self._dimension is None:
                return read_number(text)
            value = read_quantity(text, self._dimension)[0] / self._unit.size
        if self.name == "length":  # the model would complain in spoke lengths
            check_number(self.name, value, positive=True)
        return value


def find_parameter(recipe: Recipe, model: Model, written: str) -> Parameter:
    name = plain_key(str(written)).replace("[", ".").replace("]", "")
    for table in ("ladder.", "loading.", "flange."):
        name = name.removeprefix(table)
    if name in LOAD_DIMENSIONS:
        return _load(recipe, model, name)
    if name == "spoke_length" and recipe.units:
        raise InputError(
            "spoke_length cannot be varied along a branch, since the model measures every length by it. "
            "Analyze one design for each spoke_length."
        )
    keys = _file_keys(recipe)
    if name in keys:
        return _file_key(recipe, model, name, keys[name])
    for record in (model, model.as_birod()):
        if name in dict(named_fields(record)):
            return _model_field(model, record, recipe.loading, name)
    shortest = [key for key in keys if key.partition(".")[0] not in SIDES and key != "spoke_length"]
    fields = [key for key, _ in named_fields(model)] if recipe.units is None else []
    raise unknown_name("parameter", written, dict.fromkeys([*shortest, *fields, *LOAD_DIMENSIONS]))


def vary_together(recipe: Recipe, model: Model, parameters: Sequence[Parameter]) -> Callable[..., Case]:
    """The case as a function of one value for each parameter. JAX can trace it if each is one field."""
    for first, second in permutations(parameters, 2):
        keys = ({_stored_as(recipe.values, key) for key in each._keys} for each in (first, second))
        overwritten = isinstance(model, Ladder) and first.field in vars(model) and not first._keys
        if (
            (first.field or first.name) == (second.field or second.name)
            or set.intersection(*keys)
            or (overwritten and not second.field)
        ):
            raise InputError(f"{first.name} and {second.name} set the same numbers; vary only one of them.")
    return partial(_case_with, recipe, model, parameters)


def _case_with(recipe: Recipe, model: Model, parameters: Sequence[Parameter], values: Sequence[Any]) -> Case:
    pairs, loading = list(zip(parameters, values, strict=True)), recipe.loading
    for parameter in parameters:
        if parameter.name in LOAD_DIMENSIONS:
            loading = _freed(loading, parameter.name)
    if not all(parameter.field for parameter in parameters):
        model = _rebuilt(recipe, {key: float(value) * p._unit.size for p, value in pairs for key in p._keys})
        pairs = [(parameter, value) for parameter, value in pairs if not parameter._keys]
        model = model.as_birod()  # at every point, also where the flanges happen to be equal
    names = [parameter.field or parameter.name for parameter, _ in pairs]
    return with_fields((model, loading), names, [value * (p.scale or 1.0) for p, value in pairs])


def _freed(loading: Loading | None, name: str) -> Loading:
    """Setting a force frees a held extension, and the other way round; likewise torque and twist."""
    rival = _RIVAL_LOADS[name]
    return replace(loading or Loading(), **{rival: getattr(Loading(), rival)})


def _load(recipe: Recipe, model: Model, name: str) -> Parameter:
    dimension, units, rival = LOAD_DIMENSIONS[name], recipe.units, _RIVAL_LOADS[name]
    scale = 1 / units.convert(dimension, 1.0) if units else 1.0
    given = recipe.loading or Loading()
    freed = _freed(given, name)
    is_unknown = getattr(given, name) is None or (rival in CONJUGATES and getattr(given, rival) is not None)
    return Parameter(
        name,
        None if is_unknown else getattr(given, name) / scale,
        lambda value: (model, replace(freed, **{name: float(value) * scale})),
        name,
        scale,
        *((dimension, units.shown[dimension]) if units else (None, _PURE)),
    )


def _model_field(model: Model, record: Model, loading: Loading | None, name: str) -> Parameter:
    """A field of `record`, which is the model or the same structure as a Birod."""
    value = dict(named_fields(record))[name]
    if callable(value):
        raise _varies(name)
    direct = (name, 1.0) if record is model else (None, None)
    return Parameter(name, value, lambda new: (with_field(record, name, float(new)), loading), *direct)


def _file_keys(recipe: Recipe) -> dict[str, list[str]]:
    """The values that each name sets: `plus.width` one, and `width` both flanges'."""
    keys = [key for key, value in recipe.values.items() if isinstance(value, float | Profile)]
    for side in SIDES if recipe.units else ():
        keys += [f"{side}.{name}" for name in _RECIPROCALS if f"{side}.{name}" not in keys]
        keys += [f"{side}.ply.thickness"] * (f"{side}.layup" in recipe.values)
    names = {key: [key] for key in keys}
    for key in keys:
        if key.startswith("minus.") and (name := key.removeprefix("minus.")) and f"plus.{name}" in names:
            names[name] = [key, f"plus.{name}"]
    return names


def _file_key(recipe: Recipe, model: Model, name: str, keys: list[str]) -> Parameter:
    values = recipe.values
    dimension, unit = _measure(recipe, keys[0])
    first, *others = (_current(values, key, name) for key in keys)
    if any(other != first for other in others):
        raise InputError(f"{name} differs between the flanges; vary {' or '.join(keys)}.")
    value = None if first is None else first / unit.size

    if field := _proportional_field(recipe, model, name):
        scale = unit.size / (recipe.units.si(dimension) if recipe.units and dimension else 1.0)
        at_field = _model_field(model, model, recipe.loading, field).at
        return Parameter(name, value, lambda new: at_field(new * scale), field, scale, dimension, unit, keys)

    def at(new: float) -> Case:
        return _rebuilt(recipe, dict.fromkeys(keys, float(new) * unit.size)), recipe.loading

    return Parameter(name, value, at, None, None, dimension, unit, keys)


def _rebuilt(recipe: Recipe, changes: dict[str, float]) -> Model:
    values = dict(recipe.values)
    for key, value in changes.items():
        _set(values, key, value)
    return recipe.build(values)


def _proportional_field(recipe: Recipe, model: Model, name: str) -> str | None:
    if name == "length":
        return None if is_graded(model) else name
    overridden = recipe.units is None and any("." in key for key in recipe.values)
    if isinstance(model, Ladder) and overridden:
        return None
    field = "precurvature" if name == "curvature" else name
    return field if field in dict(named_fields(model)) else None


def _stored_as(values: Values, key: str) -> str:
    """The key under which a design keeps that number, which may be its reciprocal or a multiple."""
    side, _, name = key.partition(".")
    if key in values:
        return key
    return f"{side}.{_RECIPROCALS.get(name, 'thickness')}"


def _measure(recipe: Recipe, key: str) -> tuple[str | None, Unit]:
    if recipe.units and key not in recipe.values and key.endswith(tuple(_RECIPROCALS)):
        dimension = "length" if key.endswith("radius") else "curvature"
        return dimension, recipe.units.shown[dimension]
    return recipe.measures.get(_stored_as(recipe.values, key), (None, _PURE))


def _current(values: Values, key: str, name: str) -> float | None:
    stored = values[_stored_as(values, key)]
    if callable(stored):
        raise _varies(name)
    if key.endswith("ply.thickness"):
        return stored / _ply_count(values, key)
    return stored if key in values else (1 / stored if stored else None)


def _set(values: dict[str, Any], key: str, value: float) -> None:
    if key == "length":
        values.update({name: _stretched(old, value / values[key]) for name, old in values.items()})
    if key.endswith("ply.thickness"):
        values[_stored_as(values, key)] = value * _ply_count(values, key)
    else:
        del values[_stored_as(values, key)]
        values[key] = value


def _ply_count(values: Values, key: str) -> int:
    return len(values[key.replace("ply.thickness", "layup")])


def _stretched(value: Any, factor: float) -> Any:
    """A profile keeps its shape on a ladder of another length."""
    if isinstance(value, tuple):
        return tuple(_stretched(entry, factor) for entry in value)
    return (
        Profile(value.positions * factor, value.values)
        if isinstance(value, Profile) and factor > 0
        else value
    )


def _varies(name: str) -> InputError:
    return InputError(f"{name} varies along the ladder, so it has no one value to change. Vary another key.")

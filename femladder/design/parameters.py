"""One number of a design, to be varied in the file's own terms."""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import permutations
from typing import Any, NamedTuple

from femladder._arrays import is_traced
from femladder._errors import InputError, blaming, unknown_name
from femladder.design.part.model import case_of, given
from femladder.design.part.names import overlap, paths_by_name, plain_name, shortest
from femladder.design.part.records import DimensionlessPart, Part
from femladder.design.part.values import RIVALS, value_of, with_values
from femladder.design.reading.drawing import Drawing
from femladder.design.reading.entries import read_value
from femladder.design.reading.keys import MODEL, PURE, key_at
from femladder.design.reading.quantities import NO_UNIT, Unit
from femladder.design.units import Units
from femladder.model.birod import Flange
from femladder.model.case import Case, is_load, with_fields
from femladder.model.checks import check_number
from femladder.model.ladder import Ladder
from femladder.model.loading import VECTORS, Loading
from femladder.model.properties import is_graded
from femladder.model.records import named_fields
from femladder.model.spoked import SpokedLadder, ideal_of


class _Origin(NamedTuple):
    """The design that a parameter belongs to."""

    part: Part
    case: Case
    units: Units | None


@dataclass(frozen=True)
class Parameter:
    """`at(value)` gives the model and the loading with this number changed. Values are in `unit`.

    `value` is the design's own, or None if it has no single one. Where the parameter is one `field` of the
    model or the loading, that field holds `value * scale`; otherwise both are None.
    """

    name: str
    value: float | None
    field: str | None
    scale: float | None
    _origin: _Origin = dataclasses.field(repr=False)
    _paths: tuple[str, ...] = ()  # the part's numbers that it sets; none for a field of the model
    _dimension: str = PURE
    _unit: Unit = NO_UNIT

    @property
    def unit(self) -> str:
        """As the file wrote it; empty for a pure number."""
        return self._unit.label

    def at(self, value: float) -> Case:
        return _case_with([self], [value if is_traced(value) else check_number(self.name, value)])

    def parse(self, text: str | float) -> float:
        """A value as a user typed it, such as "20 1/m", in `unit`."""
        with blaming(self.name):
            value = read_value(text, self._dimension)[0] / self._unit.size
        if self.name == "length":  # the model would complain in spoke lengths
            check_number(self.name, value, positive=True)
        return value


def find_parameter(drawing: Drawing, case: Case, units: Units | None, written: str) -> Parameter:
    name, design = plain_name(str(written)), _Origin(drawing.part, case, units)
    if name == "spoke_length" and design.units:
        raise InputError(
            "spoke_length cannot be varied along a branch, since the model measures every length by it. "
            "Analyze one design for each spoke_length."
        )
    keys = {
        key: paths
        for key, paths in paths_by_name(design.part).items()
        if key_at(paths[0], bool(units)).form in ("one", "graded", "vector") or key[-1].isdecimal()
    }
    if name in keys:
        return _file_key(design, name, keys[name], *drawing.measure(keys[name][0]))
    model = case[0]
    for record in (model, ideal_of(model).as_birod()):
        if name in (fields := dict(named_fields(record))):
            _check_is_uniform(name, fields[name])
            field, scale = (name, 1.0) if record is model else (None, None)
            return Parameter(name, fields[name], field, scale, design)
    known = [
        *shortest([key for key in keys if key != "spoke_length"]),
        *(() if design.units else dict(named_fields(model))),
    ]
    raise unknown_name("parameter", written, dict.fromkeys(known))


def vary_together(parameters: Sequence[Parameter]) -> Callable[..., Case]:
    """The case as a function of one value for each parameter, which JAX can trace."""
    model = ideal_of(parameters[0]._origin.case[0])
    for first, second in permutations(parameters, 2):
        overwritten = isinstance(model, Ladder) and first.field in vars(model) and not first._paths
        if (
            (first.field or first.name) == (second.field or second.name)
            or any(overlap(one, other) for one in first._paths for other in second._paths)
            or (overwritten and not second.field)
        ):
            raise InputError(f"{first.name} and {second.name} set the same numbers; vary only one of them.")
    return partial(_case_with, parameters, general=True)


def _case_with(parameters: Sequence[Parameter], values: Sequence[Any], general: bool = False) -> Case:
    """`general` gives a Birod at every point of a grid, also where the flanges happen to be equal."""
    design, pairs = parameters[0]._origin, list(zip(parameters, values, strict=True))
    model, loading = design.case
    if all(parameter.field for parameter in parameters):  # the short way: no laminate is computed again
        for name in (parameter.name for parameter in parameters if is_load(parameter.name)):
            rival = {RIVALS[name]: getattr(Loading(), RIVALS[name])} if name in RIVALS else {}
            loading = replace(loading or Loading(), **rival)
    else:
        changes = {path: value * each._unit.size for each, value in pairs for path in each._paths}
        if changes:
            model, loading = case_of(with_values(design.part, changes), design.units)
        pairs = [(each, value) for each, value in pairs if not each._paths]
        if general or pairs:
            birod = ideal_of(model).as_birod()
            model = replace(model, model=birod) if isinstance(model, SpokedLadder) else birod
    names = [each.field or each.name for each, _ in pairs]
    return with_fields((model, loading), names, [value * (each.scale or 1.0) for each, value in pairs])


def _file_key(design: _Origin, name: str, paths: tuple[str, ...], dimension: str, unit: Unit) -> Parameter:
    first, *others = (value_of(design.part, path) for path in paths)
    for value in (first, *others):
        _check_is_uniform(name, value)
    if any(other != first for other in others):
        raise InputError(f"{name} differs between the flanges; vary {' or '.join(paths)}.")
    if paths[0].startswith("loading."):  # such as gravity without a density
        case_of(with_values(design.part, {paths[0]: 1.0}))
    field, scale = _proportional_field(design, name), None
    if field:
        scale = unit.size / (design.units.si(dimension) if design.units and dimension != PURE else 1.0)
    value = None if first is None else first / unit.size
    return Parameter(
        name,
        value,
        field,
        scale,
        design,
        paths,
        PURE if dimension == MODEL or "layup" in name else dimension,
        unit,
    )


def _proportional_field(design: _Origin, name: str) -> str | None:
    part, model = design.part, ideal_of(design.case[0])
    if is_load(name):
        return None if name in VECTORS else name
    if name == "length":
        return None if is_graded(design.case[0]) else name
    overridden = isinstance(part, DimensionlessPart) and (
        given(part.minus, Flange) or given(part.plus, Flange)
    )
    if isinstance(model, Ladder) and overridden:
        return None
    field = "precurvature" if name == "curvature" else name
    return field if field in dict(named_fields(model)) else None


def _check_is_uniform(name: str, value: Any) -> None:
    if callable(value):
        raise InputError(
            f"{name} varies along the ladder, so it has no one value to change. Vary another key."
        )

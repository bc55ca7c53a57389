"""From a part to its model. JAX can trace and differentiate this, and NumPy takes a batch at once."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from femladder._arrays import is_traced
from femladder._errors import blaming
from femladder.design.part.checks import check_part
from femladder.design.part.grading import map_profiles
from femladder.design.part.records import SIDES, DimensionlessPart, FlangeNumbers, Part, PhysicalPart, Spokes
from femladder.design.part.scaling import in_model_units, units_of
from femladder.design.units import Units
from femladder.model.birod import Birod, Flange
from femladder.model.case import Case
from femladder.model.ladder import Ladder
from femladder.model.loading import check_suits
from femladder.model.profile import Field, Profile, combine
from femladder.model.spoked import Ribbon, SpokedLadder


def case_of(part: Part, units: Units | None = None) -> Case:
    """The model and its loading. A physical part is measured in `units`, by default `units_of(part)`."""
    check_part(part)
    if isinstance(part, PhysicalPart):
        part = in_model_units(part, units or units_of(part))
    assert isinstance(part, DimensionlessPart)
    part = _stretched(part)
    model = _ideal(part) if part.spokes is None else _built(part, part.spokes)
    if part.loading is not None:
        with blaming("loading"):
            check_suits(part.loading, model)
    return model, part.loading


def _built(part: DimensionlessPart, spokes: Spokes) -> SpokedLadder:
    flanges = (part.minus, part.plus)
    ribbon = _shared(*(None if each.width is None else Ribbon(**given(each, Ribbon)) for each in flanges))
    mass = _shared(*(1.0 if each.flange_mass is None else each.flange_mass for each in flanges))
    return SpokedLadder(_ideal(part), spokes.count or spokes.positions, ribbon, mass, spokes.mass)


def given(numbers: FlangeNumbers | DimensionlessPart, record: Any) -> dict[str, Any]:
    """Those of the numbers that are arguments of that class."""
    values = {field.name: getattr(numbers, field.name) for field in fields(record)}
    return {name: value for name, value in values.items() if value is not None}


def _stretched(part: DimensionlessPart) -> DimensionlessPart:
    """With its spokes and profiles on its own length, which runs from the first spoke to the last."""
    drawn = part.drawn_length
    if part.spokes and (places := part.spokes.positions):
        places = tuple((place - places[0]) / drawn * part.length for place in places)
        part = replace(part, length=places[-1], spokes=replace(part.spokes, positions=places))
    if _same(part.length, drawn):
        return part
    return map_profiles(lambda each: replace(each, positions=each.positions / drawn * part.length), part)


def _ideal(part: DimensionlessPart) -> Ladder | Birod:
    # A stiffness that the ladder leaves out is one that both flanges give, so the 1 is never used.
    ladder = Ladder(**{"bending_ratio": 1.0, "torsion_ratio": 1.0} | given(part, Ladder))
    changes = [given(getattr(part, side), Flange) for side in SIDES]
    if not any(changes) and _same(part.length_ratio, 1.0):
        return ladder
    flanges = []
    for side, change in zip(SIDES, changes, strict=True):
        with blaming(f"the {side} flange"):
            flanges.append(Flange(**vars(getattr(ladder.as_birod(), side)) | change))
    return _simplest(Birod(part.length, flanges[0], flanges[1], part.length_ratio))


def _simplest(birod: Birod) -> Ladder | Birod:
    minus, plus = birod.minus, birod.plus
    pairs = (
        (birod.length_ratio, 1),
        *((getattr(minus, name), getattr(plus, name)) for name in ("flatwise", "torsion", "stretch")),
        (minus.curvature[1], combine(-1.0, plus.curvature[1])),
        *((each.edgewise, 1) for each in (minus, plus)),
        *(
            (zero, 0)
            for each in (minus, plus)
            for zero in (each.coupling, each.spoke_angle, each.curvature[2])
        ),
    )
    if is_traced(birod) or not all(_same(*pair) for pair in pairs):
        return birod
    warp, camber = (_level(combine(sign, minus.curvature[0], 1.0, plus.curvature[0])) for sign in (-1.0, 1.0))
    return Ladder(
        birod.length, minus.flatwise, minus.torsion, minus.curvature[1], warp, camber, minus.stretch
    )


def _same(first: Any, second: Any) -> bool:
    """Known to be equal, in every sample."""
    if isinstance(first, Ribbon) and isinstance(second, Ribbon):
        return all(map(_same, vars(first).values(), vars(second).values()))
    if is_traced(first, second):
        return False
    equal = first == second
    return equal if isinstance(equal, bool) else bool(np.all(equal))


def _shared(minus: Any, plus: Any) -> Any:
    return minus if _same(minus, plus) else (minus, plus)


def _level(value: Field) -> Field:
    """A profile that does not vary, as a number."""
    if isinstance(value, Profile) and (value.values == value.values[0]).all():
        return float(value.values[0])
    return value

"""What a design file says, once read: numbers by name, and the rule that makes a model of them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from femladder.design.reading.quantities import Unit
from femladder.design.units import Units
from femladder.model.birod import Birod
from femladder.model.ladder import Ladder, Model
from femladder.model.loading import Loading
from femladder.model.profile import Field, Profile, combine

Values: TypeAlias = Mapping[str, Any]  # such as `length`, `warp` and `plus.width`; in SI units, if any


@dataclass(frozen=True)
class Recipe:
    values: Values
    build: Callable[[Values], Model]
    loading: Loading | None
    units: Units | None = None
    # For each key that has a dimension, the dimension and the unit to show it in.
    measures: Mapping[str, tuple[str, Unit]] = field(default_factory=dict)


def flange_values(values: Values, side: str) -> dict[str, Any]:
    return {key.partition(".")[2]: value for key, value in values.items() if key.startswith(f"{side}.")}


def simplest(birod: Birod) -> Model:
    """The birod as a Ladder, if it is one."""
    minus, plus = birod.minus, birod.plus
    is_ladder = (
        birod.length_ratio == 1
        and all(f.edgewise == 1 and f.coupling == f.spoke_angle == f.curvature[2] == 0 for f in (minus, plus))
        and (minus.flatwise, minus.torsion, minus.stretch) == (plus.flatwise, plus.torsion, plus.stretch)
        and minus.curvature[1] == combine(-1.0, plus.curvature[1])
    )
    if not is_ladder:
        return birod
    warp, camber = (_level(combine(sign, minus.curvature[0], 1.0, plus.curvature[0])) for sign in (-1.0, 1.0))
    return Ladder(
        birod.length, minus.flatwise, minus.torsion, minus.curvature[1], warp, camber, minus.stretch
    )


def _level(value: Field) -> Field:
    """A profile that does not vary, as a number."""
    if isinstance(value, Profile) and (value.values == value.values[0]).all():
        return float(value.values[0])
    return value

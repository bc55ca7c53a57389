"""From a design's values in SI units to the dimensionless model."""

from typing import Any

import numpy as np

from femladder._errors import InputError
from femladder.design.grading import Grading
from femladder.design.reading.tables import SIDES
from femladder.design.recipe import Values, flange_values, simplest
from femladder.design.strips.sections import strip_stiffness
from femladder.design.units import Units
from femladder.model.birod import Birod, Flange
from femladder.model.ladder import Model
from femladder.model.profile import Field, Profile, value_at

_POSITIVE = ("length", "length_ratio", "width", "thickness", "modulus", "d11", "d66", "e1", "e2", "g12")
_DIVISORS = ("width", "thickness", "radius")


def check_values(values: Values) -> None:
    """Refuse what no part could have. Continuation comes through here too, not only files."""
    for key, value in values.items():
        if not isinstance(value, float | Profile):
            continue
        low, high = (value, value) if isinstance(value, float) else (value.values.min(), value.values.max())
        if key.endswith(_POSITIVE) and not low > 0:
            raise InputError(f"{_named(key, values)} must be positive.")
        if key.endswith("radius") and low <= 0 <= high:
            raise InputError(
                f"{_named(key, values)} cannot be zero or change sign. "
                "Give curvature in its place, which is 0 where the strip is straight."
            )
        if key.endswith("poisson_ratio") and not -1 < low <= high <= 0.5:
            raise InputError(f"{_named(key, values)} must be above -1 and at most 0.5.")
        if isinstance(value, Profile):
            first, last = value.positions[[0, -1]] / values["length"]
            if first > 1e-9 or last < 1 - 1e-9:
                raise InputError(
                    f"{_named(key, values)} has positions from {first:.4%} to {last:.4%} of the length. "
                    "Make them run from 0 to the length."
                )


def _named(key: str, values: Values) -> str:
    side, _, name = key.partition(".")
    if side not in SIDES:
        return f"{'flange' if key in ('warp', 'camber') else 'ladder'}.{key}"
    return f"flange.{name}" if values.get(f"minus.{name}") == values.get(f"plus.{name}") else f"flange.{key}"


def reference_stiffness(values: Values) -> float:
    """EI: the mean of the flanges' edgewise stiffnesses at R = 0."""
    at_start = {key: value_at(value, 0.0) for key, value in values.items()}
    return float(sum(strip_stiffness(flange_values(at_start, side)).edgewise for side in SIDES) / 2)


def build_model(units: Units, values: Values) -> Model:
    check_values(values)
    profiles = {key: value for key, value in values.items() if isinstance(value, Profile)}
    divisors = [profile for key, profile in profiles.items() if key.endswith(_DIVISORS)]
    grading = Grading(values["length"], profiles.values(), divisors)
    sampled = {key: grading.sample(value) for key, value in values.items()}
    minus, plus = (_flange(sampled, side, units, grading) for side in SIDES)
    ratio = grading.field(sampled["length_ratio"], units.metres)
    return simplest(Birod(values["length"] / units.metres, minus, plus, ratio))


def _flange(sampled: Values, side: str, units: Units, grading: Grading) -> Flange:
    flange, sign = flange_values(sampled, side), -1 if side == "minus" else 1
    spoke, reference = units.metres, units.bending_stiffness
    stiffness = strip_stiffness(flange)
    if np.any(stiffness.coupling**2 >= stiffness.flatwise * stiffness.torsion):
        raise InputError(
            "flange.d16 is too large: the section is not positive definite. Keep d16² below d11·d66."
        )

    def field(samples: Any) -> Field:
        return grading.field(samples + 0.0, spoke)  # adding 0 turns −0 into 0

    edgewise = field(stiffness.edgewise / reference)
    return Flange(
        # Rounding must not hide that equal flanges make a Ladder.
        edgewise=1.0 if isinstance(edgewise, float) and abs(edgewise - 1) < 1e-14 else edgewise,
        flatwise=field(stiffness.flatwise / reference),
        torsion=field(stiffness.torsion / reference),
        coupling=field(sign * stiffness.coupling / reference),
        stretch=field(stiffness.axial * spoke**2 / reference) if flange["extensible"] else None,
        curvature=(
            field(spoke * (sampled["camber"] + sign * sampled["warp"]) / 2),
            field(
                -sign * (spoke * flange["curvature"] if "curvature" in flange else spoke / flange["radius"])
            ),
            field(spoke * flange["pretwist"]),
        ),
        spoke_angle=field(flange["spoke_angle"]),
    )

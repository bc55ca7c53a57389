"""From a part in SI units to the same part in the model's units."""

from dataclasses import replace
from typing import Any

import jax
import numpy as np

from femladder._arrays import Array, is_traced
from femladder._errors import InputError
from femladder.design.part.grading import Grading, profiles_of, sampled
from femladder.design.part.records import DimensionlessPart, FlangeNumbers, PhysicalPart
from femladder.design.part.values import entries
from femladder.design.strips.strip import Strip
from femladder.design.units import Units
from femladder.model.loading import VECTORS, Loading
from femladder.model.profile import Field, Profile

LOAD_DIMENSIONS = {
    "force": "force",
    "torque": "torque",
    "extension": "length",
    "twist": "angle",
    "tip_force": "force",
    "gravity": "acceleration",
    "tip_mass": "mass",
    "root_angle": "angle",
}
_DIVISORS = ("width", "thickness", "radius")


def units_of(part: PhysicalPart) -> Units:
    """The spoke length, and the flanges' mean EI and mass per spoke length at R = 0."""
    strips = sampled((part.minus, part.plus), 0.0)
    stiffness = sum(_axial(strip, strip.plate(False).modulus) * strip.width**2 / 12 for strip in strips) / 2
    minus, plus = (strip.mass_per_length for strip in strips)
    mass = None if minus is None or plus is None else (minus + plus) / 2 * part.spoke_length
    return Units(part.spoke_length, stiffness, kilograms=mass)


def mass_of(part: PhysicalPart) -> Array | None:
    """Of the flanges and spokes, in kilograms. None without a density."""
    grading = _grading(part)
    along = sampled(part, grading.positions)
    minus, plus = along.minus.mass_per_length, along.plus.mass_per_length
    if minus is None or plus is None:
        return None
    spokes = len(part.spokes.places(1.0)) * part.spokes.mass if part.spokes else 0.0
    return grading.mean(minus + plus * along.length_ratio) * part.length + spokes


def in_model_units(part: PhysicalPart, units: Units) -> DimensionlessPart:
    grading = _grading(part)
    along = sampled(part, grading.positions)
    spokes = part.spokes
    if spokes:
        spokes = replace(spokes, mass=0.0 if units.kilograms is None else spokes.mass / units.kilograms)
    return DimensionlessPart(
        length=part.length / units.metres,
        drawn_length=part.drawn_length,
        length_ratio=grading.field(along.length_ratio),
        minus=_flange(along, along.minus, -1, units, grading),
        plus=_flange(along, along.plus, 1, units, grading),
        spokes=spokes,
        loading=part.loading and _loading(part.loading, units),
    )


def _grading(part: PhysicalPart) -> Grading:
    profiles = profiles_of(part)
    if not profiles:
        return Grading(part.drawn_length, [], [])
    if any(map(np.ndim, jax.tree.leaves(sampled(part, 0.0)))):
        raise InputError("a part with a profile cannot hold arrays over samples. Use jax.vmap, or a loop.")
    divisors = [v for path, v in entries(part) if isinstance(v, Profile) and path.endswith(_DIVISORS)]
    return Grading(part.drawn_length, profiles, divisors)


def _axial(strip: Strip, modulus: Array) -> Array:
    return modulus * strip.width * strip.thickness


def _flange(part: PhysicalPart, strip: Strip, sign: int, units: Units, grading: Grading) -> FlangeNumbers:
    """`sign` is that of the side: the minus flange's outside faces the other way."""
    built, width, spoke, reference = (
        part.spokes is not None,
        strip.width,
        units.metres,
        units.bending_stiffness,
    )
    plate = strip.plate(built)
    axial = _axial(strip, plate.modulus)

    def field(samples: Array) -> Field:
        return grading.field(samples + 0.0)  # adding 0 turns −0 into 0

    flatwise_curvature = spoke * strip.curvature if strip.radius is None else spoke / strip.radius
    numbers = FlangeNumbers(
        edgewise=_one_if_near(field(axial * width**2 / 12 / reference)),
        flatwise=field(width * plate.d11 / reference),
        torsion=field(4 * width * plate.d66 / reference),
        coupling=field(sign * 2 * width * plate.d16 / reference),
        stretch=field(axial * spoke**2 / reference) if strip.extensible or built else None,
        curvature=(
            field(spoke * (part.camber + sign * part.warp) / 2),
            field(-sign * flatwise_curvature),
            field(spoke * strip.pretwist),
        ),
        spoke_angle=field(strip.spoke_angle),
    )
    if not built:
        return numbers
    mass = 1.0 if units.kilograms is None else strip.mass_per_length * spoke / units.kilograms
    return replace(
        numbers,
        width=field(width / spoke),
        thickness=field(strip.thickness / spoke),
        crosswise=field(width * plate.d22 / reference),
        poisson=field(plate.d12 / plate.d22),
        skew=field(sign * 2 * plate.d26 / plate.d22),
        flange_mass=_one_if_near(field(mass)),
    )


def _one_if_near(value: Any) -> Any:
    """Rounding must not hide that equal flanges make a Ladder."""
    return 1.0 if not callable(value) and not is_traced(value) and np.all(abs(value - 1) < 1e-14) else value


def _loading(loading: Loading, units: Units) -> Loading:
    changes: dict[str, Any] = {}
    for name, dimension in LOAD_DIMENSIONS.items():
        value = getattr(loading, name)
        if value is not None and (units.kilograms is not None or dimension not in ("mass", "acceleration")):
            size = units.si(dimension)
            changes[name] = tuple(entry / size for entry in value) if name in VECTORS else value / size
    return replace(loading, **changes)

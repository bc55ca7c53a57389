"""A design's strip as layers of a material in three dimensions."""

from itertools import groupby

import numpy as np

from femladder._errors import InputError
from femladder.calculix.solid import Layer, Material
from femladder.design.strips.solid import SolidStrip
from femladder.design.strips.strip import IsotropicStrip, LaminateStrip, PlateStrip

_ACROSS_FIBRES = 0.4  # Poisson's ratio ν₂₃, which data sheets omit; typical of carbon and glass in epoxy
_PLATE_MISMATCH = 0.02
_REMEDY = "Give its layup and [flange.ply] instead."


def layers(strip: SolidStrip, outward: int) -> tuple[Layer, ...]:
    """One for each run of equal plies. `outward` is the sign of d₁ on the ladder's outside."""
    plies = (strip.plies or (0.0,))[::outward]
    runs = groupby(np.mod(plies, 180).tolist())
    return tuple(Layer(len(list(run)) / len(plies), outward * np.radians(angle)) for angle, run in runs)


def material(solid: SolidStrip, position: float) -> Material:
    strip, density = solid.at(position), solid.density(position)
    if isinstance(strip, IsotropicStrip):
        # Bricks lock as ν reaches ½, and only the ratio in the strip's plane matters.
        through = min(strip.poisson, 0.45)
        constants = (*[strip.youngs_modulus] * 3, strip.poisson, through, through, *[strip.shear] * 3)
    elif isinstance(strip, LaminateStrip):
        constants = _ply(strip.ply.e1, strip.ply.e2, strip.ply.g12, strip.ply.nu12)
    else:
        assert isinstance(strip, PlateStrip)
        constants = _equivalent_ply(strip)
    in_units = np.multiply(constants, np.repeat([1e-6, 1, 1e-6], 3)).tolist()
    return Material._make([*in_units, None if density is None else float(f"{density * 1e-12:.12g}")])


def _ply(e1: float, e2: float, g12: float, nu12: float) -> tuple[float, ...]:
    """Alike in all directions across its fibres, unless no stable material is so."""
    nu13, nu23 = (nu12, _ACROSS_FIBRES) if nu12**2 * e2 / e1 < 0.25 else (0.0, 0.0)
    return e1, e2, e2, nu12, nu13, nu23, g12, g12, e2 / (2 + 2 * _ACROSS_FIBRES)


def _equivalent_ply(strip: PlateStrip) -> tuple[float, ...]:
    """The one ply along the strip that has the plate's bending matrix."""
    if strip.d16 or strip.d26:
        raise InputError(f"a plate with d16 or d26 is no single ply, so its solid is unknown. {_REMEDY}")
    per_volume, nu12 = 12 / strip.thickness**3, strip.d12 / strip.d22
    share = 1 - nu12 * strip.d12 / strip.d11
    e1, e2 = (per_volume * share * d for d in (strip.d11, strip.d22))
    if strip.in_plane_modulus is not None and abs(strip.in_plane_modulus / e1 - 1) > _PLATE_MISMATCH:
        raise InputError(
            f"a plate whose in_plane_modulus is not the {e1 / 1e9:.4g} GPa of its bending stiffness "
            f"is no single ply, so its solid is unknown. {_REMEDY}"
        )
    return _ply(e1, e2, per_volume * strip.d66, nu12)

"""The stiffnesses of a rectangular strip as a rod, in SI units. Any number may be an array along R."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from femladder._arrays import Array
from femladder.design.strips.laminate import Plate, Ply, unit_plate

_ODD = np.arange(1.0, 15.0, 2.0)  # the next term is below 1e-26, even for a square
_SUM_OF_ODD_INVERSE_FIFTHS = 31 / 32 * 1.0369277551433699  # (1 − 2⁻⁵) ζ(5)


class Stiffness(NamedTuple):
    edgewise: Array
    flatwise: Array
    torsion: Array
    coupling: Array  # of the plus flange; the minus flange's outside faces the other way
    axial: Array


def torsion_constant(width: Array, thickness: Array) -> Array:
    """Saint-Venant's J for a rectangle: his series in tanh, with the slow part summed in closed form."""
    long, short = np.maximum(width, thickness), np.minimum(width, thickness)
    decay = np.exp(-np.pi * np.multiply.outer(long / short, _ODD))
    series = _SUM_OF_ODD_INVERSE_FIFTHS - (2 * decay / (1 + decay) / _ODD**5).sum(axis=-1)
    return long * short**3 / 3 * (1 - 192 / np.pi**5 * short / long * series)


def strip_stiffness(flange: Mapping[str, Any]) -> Stiffness:
    """From the keys of one flange, however they describe its material."""
    width, thickness = flange["width"], flange["thickness"]
    if "layup" in flange:
        plate = laminate_of(flange)
        modulus = plate.modulus
        d11, d66, d16 = (d * thickness**3 for d in (plate.d11, plate.d66, plate.d16))
    elif "d11" in flange:
        d11, d66, d16 = flange["d11"], flange["d66"], flange["d16"]
        modulus = flange.get("in_plane_modulus", 12 * d11 / thickness**3)
    else:
        modulus = flange["youngs_modulus"]
        shear = flange.get("shear_modulus")
        shear = modulus / (2 + 2 * flange["poisson_ratio"]) if shear is None else shear
        d11, d66, d16 = (
            modulus * thickness**3 / 12,
            shear * torsion_constant(width, thickness) / (4 * width),
            0.0,
        )
    axial = modulus * width * thickness
    return Stiffness(axial * width**2 / 12, width * d11, 4 * width * d66, 2 * width * d16, axial)


def laminate_of(flange: Mapping[str, Any]) -> Plate:
    return unit_plate(
        Ply(*(flange[f"ply.{key}"] for key in Ply._fields)), flange["layup"], flange["transverse"]
    )

"""Warnings for designs that the rod model describes poorly."""

from collections.abc import Iterator

import numpy as np

from femladder.design.reading.tables import SIDES
from femladder.design.recipe import Values, flange_values
from femladder.design.strips.laminate import is_symmetric
from femladder.model.profile import Profile, value_at


def doubts(values: Values) -> tuple[str, ...]:
    minus, plus = (list(_about_flange(values, side)) for side in SIDES)
    return (
        *(f"each flange {doubt}" for doubt in minus if doubt in plus),
        *(f"the minus flange {doubt}" for doubt in minus if doubt not in plus),
        *(f"the plus flange {doubt}" for doubt in plus if doubt not in minus),
    )


def _about_flange(values: Values, side: str) -> Iterator[str]:
    corners = [value.positions for value in values.values() if isinstance(value, Profile)]
    at = np.clip(np.concatenate([[0.0], *corners]), 0, values["length"])
    flange = {key: value_at(value, at) for key, value in flange_values(values, side).items()}
    width, thickness, spoke = flange["width"], flange["thickness"], values["spoke_length"]
    curvature = abs(flange["curvature"] if "curvature" in flange else 1 / flange["radius"])
    edgewise = (abs(value_at(values["warp"], at)) + abs(value_at(values["camber"], at))) / 2
    if np.any(width > spoke):
        yield "is wider than the spoke is long, so it will act as a shell more than as a rod."
    if np.any(width > values["length"] / 5):
        yield "is less than five widths long, so its ends will matter more than a rod model allows."
    if np.any(thickness > width):
        yield "is thicker than it is wide; check that width and thickness are not swapped."
    elif "youngs_modulus" not in flange and np.any(thickness > width / 5):
        yield "is less than five times as wide as thick, so plate theory overstates its torsional stiffness."
    if np.any(thickness * np.maximum(curvature, 1 / spoke) > 0.1):
        yield "is thicker than a tenth of its radius or of the spoke, so its strains will not be small."
    if np.any(width * edgewise > 0.5):
        yield "curves edgewise on a radius under two widths, which is too tight for a rod model."
    if "shear_modulus" in flange and np.any(3 * flange["shear_modulus"] < flange["youngs_modulus"]):
        yield "has a shear_modulus below youngs_modulus / 3, as no isotropic material has; check the units."
    if "layup" in flange and flange["extensible"] and not is_symmetric(flange["layup"]):
        yield "has an unsymmetric layup, whose coupling of stretch to bending and twist is left out."
    graded = {key for key, value in flange_values(values, side).items() if isinstance(value, Profile)}
    if "d11" in flange and "thickness" in graded and "d11" not in graded:
        yield "varies in thickness while its d11 does not; give d11 and d66 along the length too."

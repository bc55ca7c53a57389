"""Warnings for parts that the rod model describes poorly."""

from collections.abc import Iterator

import numpy as np

from femladder.design.part.grading import at_corners
from femladder.design.part.records import SIDES, Part, PhysicalPart
from femladder.design.strips.laminate import is_symmetric
from femladder.design.strips.strip import IsotropicStrip, LaminateStrip, PlateStrip
from femladder.model.profile import value_at

_DENSITIES = (10, 23_000)  # kg/m³, from light foam to osmium


def doubts(part: Part) -> tuple[str, ...]:
    minus, plus = (
        list(_about_flange(part, side)) if isinstance(part, PhysicalPart) else [] for side in SIDES
    )
    return (
        *(f"each flange {doubt}" for doubt in minus if doubt in plus),
        *(f"the minus flange {doubt}" for doubt in minus if doubt not in plus),
        *(f"the plus flange {doubt}" for doubt in plus if doubt not in minus),
        *_about_spokes(part),
    )


def _about_spokes(part: Part) -> Iterator[str]:
    if part.spokes is None:
        return
    places = np.array(part.spokes.places(part.drawn_length))
    bays, middles = np.diff(places) * part.length / part.drawn_length, (places[:-1] + places[1:]) / 2
    minus, plus = (value_at(flange.width or 0.0, middles) for flange in (part.minus, part.plus))
    if short := np.count_nonzero(bays < np.maximum(minus, plus) * (1 - 1e-9)):
        which = "each bay" if short == len(bays) else "a bay"
        yield f"{which} between two spokes is shorter than the flange is wide, which a rod describes poorly."
    if isinstance(part, PhysicalPart) and part.spokes.mass and not part.minus.has_density:
        yield "spokes.mass is not used, since the flanges have no density."


def _about_flange(part: PhysicalPart, side: str) -> Iterator[str]:
    drawn, along, built = getattr(part, side), at_corners(part, part.drawn_length), part.spokes is not None
    strip = getattr(along, side)
    width, thickness, spoke = strip.width, strip.thickness, part.spoke_length
    curvature, edgewise = abs(strip.flatwise_curvature), (abs(along.warp) + abs(along.camber)) / 2
    if np.any(width > spoke):
        yield "is wider than the spoke is long, so it will act as a shell more than as a rod."
    if np.any(width > part.length / 5):
        yield "is less than five widths long, so its ends will matter more than a rod model allows."
    if np.any(thickness > width):
        yield "is thicker than it is wide; check that width and thickness are not swapped."
    elif not isinstance(strip, IsotropicStrip) and np.any(thickness > width / 5):
        yield "is less than five times as wide as thick, so plate theory overstates its torsional stiffness."
    if np.any(thickness * np.maximum(curvature, 1 / spoke) > 0.1):
        yield "is thicker than a tenth of its radius or of the spoke, so its strains will not be small."
    if np.any(width * edgewise > 0.5):
        yield "curves edgewise on a radius under two widths, which is too tight for a rod model."
    if isinstance(strip, IsotropicStrip) and np.any(3 * strip.shear < strip.youngs_modulus * (1 - 1e-12)):
        yield "has a shear_modulus below youngs_modulus / 3, as no isotropic material has; check the units."
    if isinstance(strip, LaminateStrip) and (strip.extensible or built) and not is_symmetric(strip.layup):
        yield "has an unsymmetric layup, whose coupling of stretch to bending and twist is left out."
    if isinstance(strip, LaminateStrip) and built and strip.transverse == "flat":
        yield "curves across its width as far as a ribbon does; with [spokes], transverse is not used."
    if isinstance(drawn, PlateStrip) and callable(drawn.thickness) and not callable(drawn.d11):
        yield "varies in thickness while its d11 does not; give d11 and d66 along the length too."
    if (mass := strip.mass_per_length) is not None:
        density = np.max(mass / (width * thickness))
        if not _DENSITIES[0] < density < _DENSITIES[1]:
            yield f"has a density of {density:.3g} kg/m³, as no solid has; check the units."

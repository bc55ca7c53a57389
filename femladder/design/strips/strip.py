"""The flanges as solid strips: their size, and how hard a state strains them."""

from dataclasses import dataclass

import numpy as np

from femladder._arrays import Array
from femladder.design.recipe import Values, flange_values
from femladder.design.strips.sections import laminate_of
from femladder.model.energy import Point, strains
from femladder.model.profile import Field, Profile, value_at
from femladder.model.properties import properties_at
from femladder.solver.equilibrium import Equilibrium

_SAMPLES = 4096


@dataclass(frozen=True)
class Strip:
    """One flange. `width(R)` and `thickness(R)` are in metres, at R in spoke lengths as everywhere."""

    _width: Field
    _thickness: Field
    plies: tuple[float, ...] | None  # a laminate's angles in degrees, expanded
    _neutral_offset: float  # as a share of the thickness

    @staticmethod
    def of(values: Values, side: str) -> "Strip":
        flange = flange_values(values, side)
        width, thickness = (
            Profile(size.positions / values["spoke_length"], size.values) if callable(size) else size
            for size in (flange["width"], flange["thickness"])
        )
        offset = laminate_of(flange).neutral_offset if "layup" in flange else 0.0
        return Strip(width, thickness, flange.get("layup"), offset)

    def width(self, position: Array) -> Array:
        return value_at(self._width, position) + np.zeros(np.shape(position))

    def thickness(self, position: Array) -> Array:
        return value_at(self._thickness, position) + np.zeros(np.shape(position))


def peak_strain(state: Equilibrium, strips: tuple[Strip, Strip], spoke_length: float) -> float:
    """The largest principal strain on either flange's surface, with the strain across the strip left out."""
    nodes = np.asarray(state.nodes)
    per_element = max(8, _SAMPLES // (len(nodes) - 1))
    at = np.interp(np.arange(per_element * (len(nodes) - 1) + 1) / per_element, np.arange(len(nodes)), nodes)
    stretches = state.stretch(at)
    point = Point(at, state.theta(at), state.slope(at), state.bending(at), *stretches)
    peaks = []
    for strip, stretch, (edgewise, flatwise, twist) in zip(
        strips, stretches, strains(point, properties_at(state.model, at)), strict=True
    ):
        width, thickness = strip.width(at) / spoke_length, strip.thickness(at) / spoke_length
        lever = thickness * (0.5 + strip._neutral_offset)
        along = abs(stretch - 1) + abs(edgewise) * width / 2 + abs(flatwise) * lever
        shear = abs(twist) * np.minimum(width, thickness)
        peaks.append((along + np.hypot(along, shear)).max() / 2)
    return float(max(peaks))

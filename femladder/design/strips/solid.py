"""The flanges as solids: their size and material along the ladder, and how hard a state strains them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from femladder._arrays import Array
from femladder.design.part.grading import sampled
from femladder.design.strips.strip import LaminateStrip, Strip
from femladder.model.energy import Point, strains
from femladder.model.properties import properties_at

_SAMPLES = 4096


@dataclass(frozen=True)
class SolidStrip:
    """One flange in SI units, at R in spoke lengths as everywhere."""

    _strip: Strip
    _metres: float  # the position on the strip's profiles at R = 1

    @property
    def plies(self) -> tuple[float, ...] | None:
        """A laminate's angles in degrees, expanded."""
        return self._strip.layup if isinstance(self._strip, LaminateStrip) else None

    def at(self, position: Array) -> Strip:
        """The strip with each profile replaced by its value there."""
        return sampled(self._strip, np.multiply(position, self._metres))

    def width(self, position: Array) -> Array:
        return self.at(position).width + np.zeros(np.shape(position))

    def thickness(self, position: Array) -> Array:
        return self.at(position).thickness + np.zeros(np.shape(position))

    def density(self, position: Array) -> Array | None:
        mass = self.at(position).mass_per_length
        return None if mass is None else mass / (self.width(position) * self.thickness(position))


def peak_strain(state: Any, solids: tuple[SolidStrip, SolidStrip], spoke_length: float) -> float:
    """The largest principal strain on either flange's surface, with the strain across the strip left out."""
    built = hasattr(state, "spoke_positions")
    nodes = np.asarray(state.spoke_positions if built else state.nodes)
    # A built flange's strains peak, and may jump, at the spokes. So each bay is read up to both its ends.
    shares = np.linspace(
        1e-9 * built, 1 - 1e-9 * built, max(32 if built else 8, _SAMPLES // (len(nodes) - 1)) + 1
    )
    at = (nodes[:-1, None] + shares * np.diff(nodes)[:, None]).ravel()
    peaks = []
    for solid, (edgewise, flatwise, twist, stretch) in zip(
        solids, state.strains(at) if built else _ideal_strains(state, at), strict=True
    ):
        strip = solid.at(at)
        width, thickness = strip.width / spoke_length, strip.thickness / spoke_length
        lever = thickness * (0.5 + strip.plate(built).neutral_offset)
        along = abs(stretch) + abs(edgewise) * width / 2 + abs(flatwise) * lever
        shear = abs(twist) * np.minimum(width, thickness)
        peaks.append((along + np.hypot(along, shear)).max() / 2)
    return float(max(peaks))


def _ideal_strains(state: Any, at: np.ndarray) -> list[tuple[Array, ...]]:
    stretches = state.stretch(at)
    point = Point(at, state.theta(at), state.slope(at), state.bending(at), *stretches)
    bends = strains(point, properties_at(state.model, at))
    return [(*bend, stretch - 1) for bend, stretch in zip(bends, stretches, strict=True)]

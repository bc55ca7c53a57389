"""The orbits of the phase plane that can hold an equilibrium, sorted into families.

An equilibrium starts and ends with θ' = A, so V has the same value at both ends: its *level*. Between two
*edges*, the levels at which an end or a turning point meets an extremum of V, all orbits in one well look
alike, and the times along them are smooth functions of the level.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from femladder.theory.arcs import Arcs, Descent, Expansion
from femladder.theory.potential import ROUNDING, Potential

# Past this logit an orbit changes only in how long it lingers at a maximum, and that is linear in the logit.
_NEAREST = 120.0
_QUADRATURE_ERROR = 1e-12


class Knots(NamedTuple):
    """The extrema and shoulders of V over two periods, so that any well is one slice."""

    angles: np.ndarray
    heights: np.ndarray
    is_maximum: np.ndarray
    is_minimum: np.ndarray

    @staticmethod
    def of(potential: Potential) -> "Knots":
        extrema, period = potential.extrema, potential.period
        first = extrema.angles[0]
        angles = np.concatenate([extrema.angles, first + (potential.shoulders - first) % period])
        order = np.argsort(angles)
        heights = potential(angles[order])
        # Maxima that are equal by symmetry must stay so: a long perversion feels the last digit.
        heights = heights[
            (abs(heights[:, None] - heights) <= 2 * ROUNDING * potential.bound()).argmax(axis=1)
        ]
        return Knots(
            np.concatenate([angles[order], angles[order] + period]),
            np.tile(heights, 2),
            np.tile(np.isin(order, np.flatnonzero(extrema.is_maximum)), 2),
            np.tile(np.isin(order, np.flatnonzero(~extrema.is_maximum)), 2),
        )


class Leg(NamedTuple):
    """One orbit from left to right: across its well, or through one period if it clears every maximum."""

    time: np.ndarray
    theta: np.ndarray
    speed: np.ndarray


@dataclass(frozen=True)
class Family:
    """The orbits over one run of knots, with levels between two edges, for p = 2.

    An orbit is named by the logit of its level within that band, which resolves both edges.
    """

    potential: Potential
    knots: Knots
    band: tuple[Fraction, Fraction]
    kinetic: Fraction  # at the ends
    rotates: bool

    @cached_property
    def stations(self) -> np.ndarray:
        """The arcs on which V takes the level: an equilibrium may start or end on each."""
        above = np.array([height >= self.band[1] for height in map(Fraction, self.knots.heights)])
        return np.flatnonzero(above[:-1] != above[1:])

    def times(self, logit: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The time of each orbit's leg, and the times along it of its stations, as (station, orbit)."""
        descent, ends = self._descent(logit)
        upper, lower = descent.times(ends, float(self.kinetic))
        lingering = self._lingering(logit)
        # With no kinetic energy at the ends, a station is the turning point itself.
        upper, lower = (upper + lingering, lower) if self.kinetic else (upper, lower + lingering)
        finish = np.cumsum(upper + lower, axis=0)
        return finish[-1], (finish - np.where(self.falls[:, None], lower, upper))[self.stations]

    def legs(self, logit: np.ndarray) -> list[Leg]:
        descent, ends = self._descent(logit)
        whole = np.add(*descent.times(ends, float(self.kinetic)))[..., None]
        falls, lingering = self.falls[:, None, None], self._lingering(logit)[..., None]
        time, distance, speed = (np.where(falls, part, part[..., ::-1]) for part in descent.table())
        time, whole = time + lingering, whole + lingering
        time = np.cumsum(whole, axis=0) + np.where(falls, time - whole, -time)
        theta = self.knots.angles[self._tops, None, None] + np.where(falls, distance, -distance)
        return [Leg(*(part[:, k].ravel() for part in (time, theta, speed))) for k in range(len(logit))]

    @cached_property
    def rounding(self) -> float:
        """The share of a time that may be wrong. It grows as two distinct edges draw together."""
        gaps = np.subtract.outer(self.knots.heights, self.knots.heights)
        gaps = gaps[gaps > 0]
        nearest = min(gaps.min(initial=np.inf), abs(gaps - float(self.kinetic)).min(initial=np.inf))
        return _QUADRATURE_ERROR + self.potential.noise / max(nearest, self.potential.noise, 1e-300)

    @cached_property
    def falls(self) -> np.ndarray:
        """Whether V falls from left to right along each arc."""
        angles = self.knots.angles
        return self.potential((angles[:-1] + angles[1:]) / 2, 1) < 0

    @cached_property
    def _tops(self) -> np.ndarray:
        return np.arange(len(self.falls)) + ~self.falls

    @cached_property
    def _bottoms(self) -> np.ndarray:
        return np.arange(len(self.falls)) + self.falls

    @cached_property
    def _arcs(self) -> Arcs:
        angles, _, is_maximum, is_minimum = self.knots
        downhill = np.where(self.falls, 1, -1)
        from_top, from_bottom = (
            Expansion.of(self.potential, angles[k], direction, is_maximum[k], is_minimum[k])
            for k, direction in ((self._tops, downhill), (self._bottoms, -downhill))
        )
        return Arcs(np.diff(angles)[:, None, None], from_top, from_bottom)

    @cached_property
    def _edge_gaps(self) -> np.ndarray:
        """The level and the total energy at each edge, less each knot's height, rounded only once."""
        heights = [Fraction(height) for height in self.knots.heights]
        gaps = [[[edge + extra - h for h in heights] for extra in (0, self.kinetic)] for edge in self.band]
        return np.array(gaps, dtype=float)[..., None]

    def _lingering(self, logit: np.ndarray) -> np.ndarray:
        """How much longer each orbit stays at the top of each arc than the one at `_NEAREST`."""
        curvature = abs(self._arcs.from_top.taylor[1, :, 0])
        on_separatrix = np.where(logit < 0, *self._edge_gaps[:, 1, self._tops]) == 0
        lingers = on_separatrix & self.knots.is_maximum[self._tops, None] & (curvature > 0)
        return np.maximum(abs(logit) - _NEAREST, 0) / (2 * np.sqrt(np.where(lingers, curvature, np.inf)))

    def _descent(self, logit: np.ndarray) -> tuple[Descent, np.ndarray]:
        """The orbits on every arc, and how far from its top V takes their level."""
        offset = float(self.band[1] - self.band[0]) / (1 + np.exp(np.minimum(abs(logit), _NEAREST)))
        level, energy = np.where(logit < 0, self._edge_gaps[0] + offset, self._edge_gaps[1] - offset)
        clearance = energy[self._tops]
        depth = abs(np.diff(self.knots.heights))[:, None]
        below_top = [abs(clearance), abs(level[self._tops])]
        above_bottom = [
            np.where(clearance > 0, depth - clearance, energy[self._bottoms]),
            level[self._bottoms],
        ]
        distances = self._arcs.distance(np.stack(below_top, axis=-1), np.stack(above_bottom, axis=-1))
        return Descent(self._arcs, clearance[..., None], distances[..., :1]), distances[..., 1:]


def families(potential: Potential, end_energy: float) -> Iterator[Family]:
    """Every family of orbits on which the kinetic energy takes the value `end_energy`."""
    knots, kinetic = Knots.of(potential), Fraction(end_energy)
    heights = [Fraction(height) for height in knots.heights]
    separatrices = [h - kinetic for h, minimum in zip(heights, knots.is_minimum, strict=True) if not minimum]
    edges = sorted({edge for edge in heights + separatrices if edge >= min(heights)})
    count = len(heights) // 2
    for band in pairwise(edges):
        walls = [k for k, height in enumerate(heights) if height > sum(band) / 2 + kinetic]
        wells = [well for well in pairwise(walls) if well[0] < count] if walls else [(0, count)]
        for left, right in wells:
            run = Knots(*(part[left : right + 1] for part in knots))
            family = Family(potential, run, band, kinetic, rotates=not walls)
            if len(family.stations):
                yield family

"""The index theorem for arrays of uniform, unloaded ladders, whose V has a closed form."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

_ANGLES = np.linspace(0, np.pi, 33)  # V is even


@dataclass(frozen=True, eq=False)
class ManyLadders:
    """A `Ladder`'s fields as arrays that broadcast against θ, whose last axis runs along the ladder.

    `stretch_stiffness` is NaN where the flanges are inextensible. In the reduced form, p = 1 and A = `warp`.
    """

    length: np.ndarray
    bending_ratio: np.ndarray
    torsion_ratio: np.ndarray
    precurvature: np.ndarray
    warp: np.ndarray
    camber: np.ndarray
    stretch_stiffness: np.ndarray

    def potential(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """V, up to a constant, and V'.

        With c = 1 − cos θ, a flange stretched by α stores q α² − 2 b û c α + stiffness·(α − 1)², where
        q = b c² + Γ sin²θ. That is least at the α below, so V' needs no derivative of α.
        """
        c, epsilon = 1 - np.cos(theta), self.bending_ratio - self.torsion_ratio
        q, pull = (epsilon * c + 2 * self.torsion_ratio) * c, self.bending_ratio * self.precurvature
        alpha = 1 + (pull * c - q) * self._give / (1 + q * self._give)
        slope = -4 * alpha * ((epsilon * c + self.torsion_ratio) * alpha - pull) * np.sin(theta)
        return 2 * (pull * c * (1 + alpha) - q * alpha), slope

    def stability(self, theta: np.ndarray, margin: np.ndarray) -> np.ndarray:
        """1 for stable, −1 for unstable and 0 where the theorem is silent. θ is known to within `margin`."""
        slope, (_, second, third) = self.potential(theta)[1], self._bounds
        clear = abs(slope) > margin * second
        # θ meets an extremum of V where V' changes sign, from one clear sample to the next.
        latest = np.maximum.accumulate(np.where(clear, np.arange(theta.shape[-1]), 0), axis=-1)
        sign, angle = (np.take_along_axis(values, latest, -1) for values in (np.sign(slope), theta))
        index_j = (np.diff(sign) / 2 * np.sign(np.diff(angle))).sum(axis=-1)
        varying = np.where(clear[..., 0] & clear[..., -1], -np.sign(index_j), 0)

        curvature = self.potential(theta.mean(axis=-1, keepdims=True) + 1e-30j)[1].imag * 1e30
        constant = np.where(abs(curvature) > margin * third, -np.sign(curvature), 0)[..., 0]
        return np.where(np.ptp(theta, axis=-1) <= 2 * margin[..., 0], constant, varying).astype(int)

    def is_balanced(
        self, theta: np.ndarray, slope: np.ndarray, margin: np.ndarray, slope_margin: np.ndarray
    ) -> np.ndarray:
        """Whether θ and θ' are those of an equilibrium, to within their margins."""
        (value, force), (first, second, _) = self.potential(theta), self._bounds
        along: dict[str, Any] = {"axis": -1, "keepdims": True}
        ends = abs(slope[..., [0, -1]] - self.warp).max(**along) <= slope_margin
        allowed = (abs(slope).max(**along) + slope_margin) * slope_margin + first * margin
        conserved = np.ptp(slope**2 / 2 + value, **along) <= 2 * allowed
        # A uniform θ passes both of those wherever it lies, but V' must change sign between free ends.
        at_rest = abs(force).min(**along) <= second * (margin + np.ptp(theta, **along))
        return (ends & conserved & at_rest)[..., 0]

    @cached_property
    def _give(self) -> np.ndarray:
        return np.nan_to_num(1 / self.stretch_stiffness)

    @cached_property
    def _bounds(self) -> list[np.ndarray]:
        """On |V'|, |V''| and |V'''|, with room for what lies between the angles."""
        slope = self.potential(_ANGLES)[1]
        return [1.2 * abs(np.diff(slope, n)).max(axis=-1, keepdims=True) / _ANGLES[1] ** n for n in range(3)]

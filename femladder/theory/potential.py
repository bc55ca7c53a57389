"""A periodic potential V(θ), held as a Fourier series."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from femladder._arrays import Array
from femladder.theory.roots import bracketed

ROUNDING = 4 * np.finfo(float).eps


class Extrema(NamedTuple):
    """The minima and maxima within one period, in order."""

    angles: np.ndarray
    is_maximum: np.ndarray


@dataclass(frozen=True, eq=False)
class Potential:
    """V(θ) = Re Σ cₙ exp(2πi n θ / period), from n = 1. The mean is dropped, as in the paper."""

    coefficients: np.ndarray
    period: float
    noise: float = 0.0  # what rounding may have done to a value

    @cached_property
    def wavenumbers(self) -> np.ndarray:
        return 2 * np.pi / self.period * np.arange(1, len(self.coefficients) + 1)

    @property
    def is_flat(self) -> bool:
        return not len(self.coefficients)

    def __call__(self, theta: Array, derivative: int = 0) -> Array:
        """V at θ, or its derivative of that order."""
        phase = np.exp(2j * np.pi / self.period * np.asarray(theta, dtype=float))
        total = 0 * phase
        for coefficient in self._derived(derivative)[::-1]:
            total = (total + coefficient) * phase
        return total.real

    def bound(self, derivative: int = 0) -> float:
        """No value of that derivative is larger in magnitude."""
        return float(abs(self._derived(derivative)).sum())

    @cached_property
    def extrema(self) -> Extrema:
        return Extrema(*self._sign_changes(1))

    @cached_property
    def shoulders(self) -> np.ndarray:
        """Where V flattens without turning: a minimum and a maximum are about to be born there."""
        angles, was_convex = self._sign_changes(2)
        slopes = self(angles, 1)
        apart = abs(np.sin(np.pi / self.period * (angles[:, None] - self.extrema.angles))) > 1e-4
        return angles[(was_convex == (slopes < 0)) & apart.all(axis=1)]

    def _derived(self, derivative: int) -> np.ndarray:
        return self.coefficients * 1j**derivative * self.wavenumbers**derivative

    def _sign_changes(self, derivative: int) -> tuple[np.ndarray, np.ndarray]:
        """Where a derivative changes sign, and whether it was positive before."""
        if self.is_flat:
            return np.empty(0), np.empty(0, dtype=bool)
        # On the unit circle the series is a polynomial, whose roots show even the closest pairs.
        series, noise = self._derived(derivative), 4 * ROUNDING * self.bound(derivative)
        roots = np.roots(np.concatenate([series[::-1], [0], series.conj()]))
        near = np.sort(np.angle(roots[abs(abs(roots) - 1) < 0.1])) * self.period / (2 * np.pi)
        between = (near + np.append(near[1:], near[0] + self.period)) / 2
        between = between[abs(self(between, derivative)) > noise]
        between = np.append(between, between[0] + self.period)
        positive = self(between, derivative) > 0
        changes = np.flatnonzero(positive[:-1] != positive[1:])
        low, high = between[changes], between[changes + 1]
        angles = bracketed(lambda theta: self(theta, derivative), (low, high))
        if derivative == 1 and not self.coefficients.imag.any():
            # An even V turns exactly at its centres of symmetry, however flat it is there.
            centre = np.ceil(2 * low / self.period) * self.period / 2
            angles = np.where(centre < high, centre, angles)
        return angles, positive[changes]

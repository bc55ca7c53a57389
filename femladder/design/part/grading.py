"""Smooth functions of a part's profiles, such as w·h³, as fields of a model."""

from collections.abc import Callable
from typing import Any, TypeVar

import jax
import numpy as np
from numpy.polynomial.chebyshev import chebvander

from femladder._arrays import Array, is_traced
from femladder._errors import InputError
from femladder.model.profile import MAX_CORNERS, Field, Piecewise, PiecewisePolynomial, Profile

T = TypeVar("T")

# A quotient whose divisor at most doubles across a piece has Chebyshev coefficients that fall like 5.8⁻ⁿ,
# so this degree holds it to rounding. Products of profiles are polynomials of lower degree.
_DEGREE = 24
_POINTS = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_TO_SERIES = np.linalg.inv(chebvander(_POINTS, _DEGREE))
_ROUNDING = 4e-15
_MEAN = np.array([0 if n % 2 else 1 / (1 - n * n) for n in range(_DEGREE + 1)]) @ _TO_SERIES


def profiles_of(record: Any) -> list[Piecewise]:
    return list(filter(_is_profile, jax.tree.leaves(record, _is_profile)))


def map_profiles(change: Callable[[Piecewise], Any], record: T) -> T:
    if not profiles_of(record):
        return record
    return jax.tree.map(lambda leaf: change(leaf) if _is_profile(leaf) else leaf, record, is_leaf=_is_profile)


def sampled(record: T, position: Array) -> T:
    """The record with each profile replaced by its values, so that formulas can be plain arithmetic."""
    return map_profiles(lambda profile: profile(position), record)


def at_corners(record: T, length: float) -> T:
    corners = [[0.0], *(profile.positions for profile in profiles_of(record))]
    return sampled(record, np.clip(np.concatenate(corners), 0, length))


def _is_profile(value: Any) -> bool:
    return isinstance(value, Piecewise)


class Grading:
    """Where to sample a part's profiles, and the way back from what is computed there to fields."""

    def __init__(self, length: float, profiles: list[Piecewise], divisors: list[Profile]) -> None:
        corners = [profile.positions for profile in profiles]
        corners += [_doublings(divisor) for divisor in divisors if not is_traced(divisor)]
        self.corners = self.positions = np.empty(0)
        if not corners:
            return
        inside = np.unique(np.concatenate(corners))
        gap = 1e-12 * length  # the same place, written in two units
        inside = inside[(inside > gap) & (inside < length - gap) & (np.diff(inside, prepend=-np.inf) > gap)]
        self.corners = np.concatenate([[0.0], inside, [length]])
        if len(self.corners) > MAX_CORNERS:
            raise InputError(f"the profiles need more than {MAX_CORNERS:,} corners; use fewer positions.")
        self.positions = self.corners[:-1] + np.outer((1 + _POINTS) / 2, np.diff(self.corners))

    def field(self, samples: Array) -> Field:
        """The simplest field through the samples."""
        if np.ndim(samples) == 0 or not self.corners.size:
            return samples if np.ndim(samples) or is_traced(samples) else float(samples)
        series = _TO_SERIES @ samples
        if is_traced(samples):
            return PiecewisePolynomial(self.corners, series.T)
        if np.ptp(samples) <= _ROUNDING * abs(samples).max():
            return float(samples[0, 0])
        needed = np.flatnonzero((abs(series) > _ROUNDING * abs(samples).max(axis=0)).any(axis=1))[-1] + 1
        if needed <= 2:
            return Profile(self.corners, np.append(samples[0], samples[-1, -1]))
        return PiecewisePolynomial(self.corners, series[:needed].T)

    def mean(self, samples: Array) -> Array:
        if np.ndim(samples) == 0 or not self.corners.size:
            return samples
        return _MEAN @ samples @ np.diff(self.corners) / self.corners[-1]


def _doublings(profile: Profile) -> np.ndarray:
    """Positions that split a profile of one sign into pieces across which it at most doubles."""
    found = [np.empty(0)]
    sizes = abs(profile.values)
    for piece in np.flatnonzero(abs(np.diff(np.log2(sizes))) > 1):
        (start, end), (first, last) = profile.positions[piece : piece + 2], sizes[piece : piece + 2]
        levels = np.geomspace(first, last, int(np.ceil(abs(np.log2(last / first)))) + 1)[1:-1]
        found.append(start + (end - start) * (levels - first) / (last - first))
    return np.concatenate(found)

"""The closed forms for V = −ε cos 2θ, the ladder at û = 1.

Lengths are reduced, u = 2√ε R, so the ladder is 2ℓ long, with ℓ = √ε L. An orbit obeys (dθ/du)² = ν + cos² θ,
and the free ends have dθ/du = √y, with y = Û₀²/(4ε).
"""

from typing import NamedTuple

import numpy as np

from femladder._arrays import Array
from femladder.theory.elliptic import complete_integral, jacobi
from femladder.theory.roots import all_roots, bracketed

LONGEST = 100  # ℓ, for `all_profiles`; the number of equilibria grows with it


class Swing(NamedTuple):
    theta: np.ndarray
    slope: np.ndarray  # dθ/du


def swing(u: Array, nu: Array, peak: Array = None) -> Swing:
    """The orbit that rises through θ = 0 at u = 0. It rotates if ν > 0, and librates if −1 < ν < 0.

    `peak` is √(1 + ν), the largest slope. Give it for a swing so small that ν rounds to −1.
    """
    rotates, peak = np.greater(nu, 0), np.sqrt(1 + nu) if peak is None else peak
    sn, cn, dn, am = jacobi(np.where(rotates, peak * u, u), _complement(nu))
    return Swing(np.where(rotates, am, np.arctan2(peak * sn, dn)), peak * np.where(rotates, dn, cn))


def quarter_period(nu: Array) -> np.ndarray:
    """k(ν): how long `swing` takes to reach θ = π/2, or to turn back."""
    return complete_integral(_complement(nu)) / np.sqrt(1 + np.maximum(nu, 0))


def rotation_root(quarter: Array) -> np.ndarray:
    """√ν of the rotating orbit with k(ν) = `quarter`."""
    quarter = np.asarray(quarter, dtype=float)
    # From here on the asymptote is exact to rounding, and it underflows gracefully.
    short = np.minimum(quarter, 20)
    ends = (np.log(np.pi / (2 * np.sinh(short))) - 0.1, np.log(2 / np.sinh(short)) + 0.2)
    logarithm = bracketed(lambda guess: np.log(quarter_period(np.exp(2 * guess)) / short), ends)
    return np.where(quarter > 20, 4 * np.exp(-quarter), np.exp(logarithm))


def all_profiles(x: np.ndarray, reduced_length: float, end_slope: float) -> np.ndarray:
    """θ at `x` of every equilibrium with dθ/du = `end_slope` at the ends, one a row, up to multiples of π."""
    slope = abs(end_slope)
    rows = [*_centred(x, reduced_length, slope), _periodic(x, reduced_length, slope)]
    if not slope:
        rows.append(np.array([[0.0], [np.pi / 2]]) + 0 * x)
    return np.copysign(1, end_slope) * np.vstack(rows)


def _complement(nu: Array) -> np.ndarray:
    return np.abs(nu) / (1 + np.maximum(nu, 0))


def _centred(x: np.ndarray, length: float, slope: float) -> list[np.ndarray]:
    """The states centred on an extremum of V: rising or falling through θ = 0, and rising through π/2."""
    y = slope**2
    # log(1 + ν) = unit·sinh(s) passes through zero, and is logarithmic on either side.
    unit = 0.01 * np.exp(-2 * length) * min(y or 1, 1)
    low, high = np.arcsinh(np.array([np.log(y or 1e-24) - 0.01, np.log1p(y) + 0.01]) / unit)

    def centred(u: Array, s: np.ndarray, on_top: bool) -> Swing:
        logarithm = unit * np.sinh(s)
        if not on_top:
            return swing(u, np.expm1(logarithm), np.exp(logarithm / 2))
        nu = np.maximum(np.expm1(logarithm), 1e-30 * unit)
        return swing(u + quarter_period(nu), nu)

    def mismatch(s: np.ndarray) -> np.ndarray:
        about_zero, about_top = (centred(length, s, on_top).slope for on_top in (False, True))
        return np.stack([about_zero, -about_zero, about_top], axis=1) - slope

    grid = np.linspace(low, high, 32 + int((high - low) * max(4, length / 2)))
    roots = all_roots(mismatch, grid, 1e-14 * (1 + slope))
    kinds = ((1, False), (-1, False), (1, True))
    return [
        sign * centred(length * x, roots.positions[roots.columns == k, None], on_top).theta
        for k, (sign, on_top) in enumerate(kinds)
        if slope or not on_top
    ]


def _periodic(x: np.ndarray, length: float, slope: float) -> np.ndarray:
    """The states that span whole periods of their orbit, and so may start wherever its slope fits."""
    y = slope**2
    # A rotation gains π in each period, at a slope between √(y − 1) and √(y + 1).
    fewest, most = 2 * length / np.pi * np.sqrt([max(y - 1, 0), y + 1])
    rotations = rotation_root(length / np.arange(max(int(fewest), 1), int(most) + 2)) ** 2
    quarters = length / (2 * np.arange(1, int(length / np.pi) + 1))
    ends = (-2 * quarters, np.zeros(len(quarters)))
    librations = -np.exp(bracketed(lambda guess: complete_integral(np.exp(guess)) - quarters, ends))
    nu = np.concatenate([rotations, librations])
    nu = nu[(nu <= y) & (y < 1 + nu), None]
    start = quarter_period(nu)
    if slope:
        start = bracketed(lambda u: swing(u, nu).slope - slope, (0 * nu, start))
    return np.vstack([swing(side * start + length * (x + 1), nu).theta for side in (-1, 1)])

"""Automatic differentiation of polynomial kinematics, to second order, in a few dozen array operations.

JAX differentiates the densities. It could differentiate the rotations too, but XLA then takes half a minute
to compile their Hessian and runs it ten times slower than this, which compiles nothing. Jacobians go forward
with the values. The Hessian of a weighted sum of results is gathered on the way back, one term for each
operation.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from femladder._arrays import Array


class Jet(NamedTuple):
    """A short vector at each of many points, along the last axis, with its derivatives by the variables."""

    value: Array
    jacobian: Array  # (…, entries, variables)
    place: int = -1  # on the tape; −1 if it is linear in the variables


def bilinear(function: Callable[[np.ndarray, np.ndarray], np.ndarray], left: int, right: int) -> np.ndarray:
    """The tensor of a bilinear function of two vectors of those sizes, as (result, left, right)."""
    return np.moveaxis([[function(a, b) for b in np.eye(right)] for a in np.eye(left)], -1, 0).copy()


def _spread(vector: Array, tensor: np.ndarray) -> Array:
    """Sum over the vector's entries and the tensor's first axis, as one large product."""
    flat = vector.reshape(-1, len(tensor)) @ tensor.reshape(len(tensor), -1)
    return flat.reshape(*vector.shape[:-1], *tensor.shape[1:])


def _times(matrices: Array, other: Array) -> Array:
    return _spread(matrices, other) if other.ndim == 2 else matrices @ other


class Tape:
    """Records operations on jets that share their leading axes."""

    def __init__(self) -> None:
        # For each operation: its operands with the derivative by each, and its share of half the Hessian.
        self._steps: list[tuple[list[tuple[Jet, Array]], Callable[[Array], Array] | None]] = []

    def _record(self, value: Array, partials: list[tuple[Jet, Array]], half: Callable | None = None) -> Jet:
        self._steps.append((partials, half))
        first, *others = (_times(partial, jet.jacobian) for jet, partial in partials)
        return Jet(value, sum(others, first), len(self._steps) - 1)

    def linear(self, *terms: tuple[Array, Jet]) -> Jet:
        """The sum of each matrix times its jet."""
        first, *others = ((matrix @ jet.value[..., None])[..., 0] for matrix, jet in terms)
        return self._record(sum(others, first), [(jet, matrix) for matrix, jet in terms])

    def product(self, tensor: np.ndarray, left: Jet, right: Jet) -> Jet:
        """The bilinear function with that tensor."""
        by_left = _spread(right.value, tensor.transpose(2, 0, 1))
        by_right = _spread(left.value, tensor.transpose(1, 0, 2))

        def half(weights: Array) -> Array:
            return _times(_times(_spread(weights, tensor), right.jacobian).swapaxes(-1, -2), left.jacobian)

        return self._record(
            (by_right @ right.value[..., None])[..., 0], [(left, by_left), (right, by_right)], half
        )

    def function(self, number: Jet, values: Array, slopes: Array, curvatures: Array) -> Jet:
        """Functions of a jet with one entry, from their values and first two derivatives there."""

        def half(weights: Array) -> Array:
            share = (weights * curvatures).sum(axis=-1)[..., None, None] / 2
            return number.jacobian.swapaxes(-1, -2) * (share * number.jacobian)

        return self._record(values, [(number, slopes[..., None])], half)

    def power(self, number: Jet, exponent: float, offset: float = 0.0) -> Jet:
        base = number.value + offset
        value = base**exponent
        slope = exponent * value / base
        return self.function(number, value, slope, (exponent - 1) * slope / base)

    def hessian(self, weighted: Sequence[tuple[Array, Jet]]) -> Array:
        """Of the sum of each jet's entries times their weights."""
        adjoints: dict[int, Array] = {jet.place: weights for weights, jet in weighted}
        total = 0.0
        for place in reversed(range(len(self._steps))):
            (partials, half), weights = self._steps[place], adjoints[place]
            if half is not None:
                total = total + half(weights)
            for jet, partial in partials:
                if jet.place >= 0:
                    adjoints[jet.place] = (
                        adjoints.get(jet.place, 0.0) + (weights[..., None, :] @ partial)[..., 0, :]
                    )
        return total + total.swapaxes(-1, -2)  # type: ignore[attr-defined]

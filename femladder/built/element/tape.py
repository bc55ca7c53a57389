"""Automatic differentiation of polynomial kinematics, to second order, in a few dozen array operations.

JAX differentiates the densities. It could differentiate the rotations too, but XLA then takes half a minute
to compile their Hessian and runs it several times slower than this, which compiles nothing. Jacobians go
forward with the values. The Hessian of a weighted sum of results is gathered on the way back.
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
    return np.array([[function(a, b) for b in np.eye(right)] for a in np.eye(left)]).transpose(2, 0, 1).copy()


class Product:
    """A bilinear function, with its tensor laid out for a sum over each of its three axes."""

    def __init__(self, tensor: np.ndarray) -> None:
        self.by_left, self.by_right, self.by_both = (
            _contraction(tensor.transpose(order)) for order in ((2, 0, 1), (1, 0, 2), (0, 1, 2))
        )


class Square:
    """A bilinear function of one vector with itself."""

    def __init__(self, tensor: np.ndarray) -> None:
        twice = tensor + tensor.swapaxes(1, 2)
        self.by_one, self.by_both = _contraction(twice.transpose(1, 0, 2)), _contraction(twice / 2)


def _contraction(tensor: np.ndarray) -> Callable[[Array], Array]:
    """The sum over a vector's entries and the tensor's first axis, as one large matrix product."""
    size, shape, flat = len(tensor), tensor.shape[1:], tensor.reshape(len(tensor), -1).copy()
    return lambda vector: (vector.reshape(-1, size) @ flat).reshape(vector.shape[:-1] + shape)


def _times(matrices: Array, other: Array) -> Array:
    if other.ndim > 2:
        return matrices @ other
    return (matrices.reshape(-1, len(other)) @ other).reshape(*matrices.shape[:-1], -1)


class Tape:
    """Records operations on jets that share their leading axes."""

    def __init__(self) -> None:
        # For each operation: its operands with the derivative by each, and the function from its weights to
        # half its second derivative by its first operand and its last.
        self._steps: list[tuple[tuple[tuple[Jet, Array], ...], Callable[[Array], Array] | None]] = []

    def _record(self, value: Array, half: Callable | None, *partials: tuple[Jet, Array]) -> Jet:
        self._steps.append((partials, half))
        jacobian = _times(partials[0][1], partials[0][0].jacobian)
        for jet, partial in partials[1:]:
            jacobian = jacobian + _times(partial, jet.jacobian)
        return Jet(value, jacobian, len(self._steps) - 1)

    def linear(self, *terms: tuple[Jet, Array]) -> Jet:
        """The sum of each jet under its matrix."""
        first, *others = ((matrix @ jet.value[..., None])[..., 0] for jet, matrix in terms)
        return self._record(sum(others, first), None, *terms)

    def product(self, product: Product, left: Jet, right: Jet) -> Jet:
        by_left, by_right = product.by_left(right.value), product.by_right(left.value)
        value = (by_right @ right.value[..., None])[..., 0]
        return self._record(value, product.by_both, (left, by_left), (right, by_right))

    def square(self, square: Square, jet: Jet) -> Jet:
        partial = square.by_one(jet.value)
        return self._record((partial @ jet.value[..., None])[..., 0] / 2, square.by_both, (jet, partial))

    def function(self, number: Jet, values: Array, slopes: Array, curvatures: Array) -> Jet:
        """Functions of a jet with one entry, from their values and first two derivatives there."""

        def half(weights: Array) -> Array:
            return weights[..., None, :] @ curvatures[..., None] / 2

        return self._record(values, half, (number, slopes[..., None]))

    def power(self, number: Jet, exponent: float, offset: float = 0.0) -> Jet:
        base = number.value + offset
        value = base**exponent
        slope = exponent * value / base
        return self.function(number, value, slope, (exponent - 1) * slope / base)

    def hessian(self, weighted: Sequence[tuple[Array, Jet]]) -> Array:
        """Of the sum of each jet's entries times their weights."""
        adjoints: dict[int, Array] = {jet.place: weights[..., None, :] for weights, jet in weighted}
        total: Array = 0.0
        for place in reversed(range(len(self._steps))):
            (partials, half), weights = self._steps[place], adjoints[place]
            if half is not None:
                right = _times(half(weights[..., 0, :]), partials[-1][0].jacobian)
                total += _times(right.swapaxes(-1, -2), partials[0][0].jacobian)
            for jet, partial in partials:
                if jet.place >= 0:
                    share = weights @ partial
                    adjoints[jet.place] = adjoints[jet.place] + share if jet.place in adjoints else share
        return total + total.swapaxes(-1, -2)

"""Quantities that vary along the ladder."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import jax
import jax.numpy as jnp
import numpy as np

from femladder._arrays import Array, is_traced, namespace, read_only
from femladder._errors import InputError
from femladder._jax_settings import own_settings
from femladder.model.ratios import without_units
from femladder.model.records import pytree, unchecked

MAX_CORNERS = 10_000


class _ByValue:
    """Equality and a hash for a record of arrays."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByValue) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> frozenset[tuple]:
        return frozenset((name, *array.ravel().tolist()) for name, array in vars(self).items())


@pytree
@dataclass(frozen=True, eq=False)
class Profile(_ByValue):
    """A quantity that is piecewise linear in R, through `values` at increasing `positions`."""

    positions: Array
    values: Array

    def __post_init__(self) -> None:
        for name in ("positions", "values"):
            object.__setattr__(self, name, number_list(f"Profile {name}", getattr(self, name)))
        if self.positions.shape != self.values.shape:
            raise InputError(
                f"Profile has {len(self.positions)} positions and {len(self.values)} values; "
                "give one value for each position."
            )
        if not is_traced(self.positions) and np.any(np.diff(self.positions) <= 0):
            raise InputError("Profile positions must increase strictly; for a step, use a short ramp.")

    def __call__(self, position: Array) -> Array:
        position = without_units("R", position)
        return namespace(self, position).interp(position, self.positions, self.values)


@pytree
@dataclass(frozen=True, eq=False)
class PiecewisePolynomial(_ByValue):
    """A quantity that is smooth between corners, such as the stiffness of a tapered strip.

    Row i of `series` holds its Chebyshev coefficients from `positions[i]` to `positions[i + 1]`. It is no
    subclass of Profile, so code that knows only Profiles treats it, rightly, as a function of R.
    """

    positions: Array
    series: Array

    def __call__(self, position: Array) -> Array:
        xp = namespace(self, position)
        positions = xp.asarray(self.positions)
        piece = xp.searchsorted(positions[1:-1], position, side="right")
        start, end = positions[piece], positions[piece + 1]
        x = xp.clip((2 * position - start - end) / (end - start), -1, 1)
        first, *higher = (column[piece] for column in xp.asarray(self.series).T)
        near = far = 0.0
        for coefficient in reversed(higher):  # Clenshaw's recurrence
            near, far = coefficient + 2 * x * near - far, near
        return first + x * near - far


Piecewise: TypeAlias = Profile | PiecewisePolynomial  # the fields whose corners get mesh nodes
Field: TypeAlias = float | Array | Profile | Callable[[Array], Array]


def number_list(name: str, numbers: Any) -> Array:
    """A flat list of finite numbers without units, as a float64 array of its own."""
    numbers = without_units(name, numbers)
    if is_traced(numbers):
        return jnp.asarray(numbers, dtype=float)
    try:
        array = np.array(numbers, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a list of numbers.") from None
    if array.ndim != 1 or not 2 <= len(array) <= MAX_CORNERS:
        raise InputError(f"{name} must be a flat list of 2 to {MAX_CORNERS:,} numbers.")
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite; remove the NaN or infinity.")
    return read_only(array)


def value_at(field: Field, position: Array) -> Array:
    """The field at each position. A number stays a scalar."""
    if not callable(field):
        return field
    function = partial(_evaluate, field)
    if is_traced(position):
        return jnp.vectorize(function)(position)
    try:
        values = function(position)
    except (TypeError, ValueError):  # written for one R at a time, with `math` or `if`
        values = np.vectorize(function, otypes=[float])(position)
    xp = namespace(values)
    return xp.broadcast_to(xp.asarray(values, dtype=float), np.shape(position))


def _evaluate(field: Callable[[Array], Array], position: Array) -> Array:
    if isinstance(field, Piecewise):
        return field(position)
    with own_settings():  # it may be written with jax.numpy
        return without_units("the function's result", field(position))


def rate_at(field: Field, position: Array) -> Array:
    """The derivative of the field with respect to R."""
    if not callable(field):
        return 0.0
    xp = namespace(position, field)
    if isinstance(field, Profile):
        piece = xp.searchsorted(field.positions[1:-1], position, side="right")
        return xp.asarray(xp.diff(field.values) / xp.diff(field.positions))[piece]
    try:
        with own_settings():
            rate = jnp.vectorize(jax.grad(lambda at: 1.0 * _evaluate(field, at)))(1.0 * position)
    except TypeError:  # a NumPy or `math` function, which JAX cannot trace
        step = np.clip(position / 2, 1e-6, 1e-3)
        near, far = (value_at(field, position + h) - value_at(field, position - h) for h in (step, 2 * step))
        return (8 * near - far) / (12 * step)
    return namespace(rate).asarray(rate)


def combine(first_weight: float, first: Field, second_weight: float = 0.0, second: Field = 0.0) -> Field:
    """The weighted sum of two fields, as the simplest kind of field that holds it."""
    if not callable(first) and not callable(second):
        return first_weight * first + second_weight * second

    if isinstance(first, PiecewisePolynomial) and not callable(second):
        constant = second_weight * second * (np.arange(first.series.shape[-1]) == 0)
        return PiecewisePolynomial(first.positions, first_weight * first.series + constant)

    total = partial(_weighted_sum, first_weight, first, second_weight, second)
    profiles = [field for field in (first, second) if isinstance(field, Profile)]
    if len(profiles) < callable(first) + callable(second):
        return total
    xp = namespace(profiles)
    positions = xp.concatenate([profile.positions for profile in profiles])
    positions = np.unique(positions) if xp is np else xp.sort(positions)
    return unchecked(Profile, positions=read_only(positions), values=read_only(total(positions)))


def _weighted_sum(first_weight: float, first: Field, second_weight: float, second: Field, at: Array) -> Array:
    return first_weight * value_at(first, at) + second_weight * value_at(second, at)

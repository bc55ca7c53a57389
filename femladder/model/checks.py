"""Checking and converting a model's numbers. Traced values pass, since nothing can be raised about them."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from femladder._arrays import Array, is_traced, read_only
from femladder._errors import InputError, blaming
from femladder.model.profile import Field, Piecewise, Profile, value_at
from femladder.model.ratios import without_units
from femladder.model.records import named_fields, unchecked, with_field

_PROBES = 65
_SINGLE = np.finfo(np.float32)


def check_number(name: str, value: Any, *, positive: bool = False) -> Array:
    """`value` as a finite float64 without units, or an array of them for `vmap`. Use what it returns."""
    if type(value) is float and math.isfinite(value) and (value > 0 or not positive):
        return value
    if not isinstance(value, list | tuple):
        value = without_units(name, value)
        if is_traced(value) and hasattr(value, "dtype"):
            return value
    if isinstance(value, list | tuple) or np.asarray(value).dtype.kind not in "iuf":
        raise InputError(f"{name} must be a real number, not {value!r:.60}.")
    numbers = np.array(value, dtype=float)
    if not np.isfinite(numbers).all():
        raise InputError(f"{name} must be a finite number, not {numbers[~np.isfinite(numbers)][0]}.")
    if positive and (numbers <= 0).any():
        raise InputError(f"{name} must be positive, not {numbers.min():g}.")
    return value if type(value) is int else read_only(numbers) if numbers.ndim else float(numbers)


def check_field(name: str, field: Field, *, positive: bool = False) -> Field:
    """The same for what may vary along the ladder. A function of R has to wait until the length is known."""
    if isinstance(field, Profile):
        check_number(name, field.values, positive=positive)
    return field if callable(field) else check_number(name, field, positive=positive)


def check_vector(name: str, vector: Any, entries: str = "x, y, z", *, graded: bool = False) -> tuple:
    """The same for three numbers, or with `graded` for three fields."""
    try:
        first, second, third = vector
    except (TypeError, ValueError):
        raise InputError(f"{name} must have three entries: ({entries}).") from None
    check = check_field if graded else check_number
    return tuple(check(f"{name}[{index}]", entry) for index, entry in enumerate((first, second, third)))


def settle(
    record: Any, names: Iterable[str], *, positive: bool = False, graded: bool = False, optional: bool = False
) -> None:
    """In `__post_init__`: check those fields of a frozen record, and store them as converted."""
    fields, check = vars(record), check_field if graded else check_number
    for name in names:
        if fields[name] is not None or not optional:
            fields[name] = check(name, fields[name], positive=positive)


def snapped(positions: Array, length: float) -> np.ndarray:
    """The positions, with `length` in place of any that only rounding to float32 has moved off it."""
    positions = np.asarray(positions, dtype=float)
    near = abs(positions - length) <= float(_SINGLE.eps) * length
    if not near.any() or length > float(_SINGLE.max) / 2:
        return positions
    # A length such as 10 is a float32 too, but nothing suggests that it was rounded.
    rounded_length = float(np.float32(length)) == length != float(str(np.float32(length)))
    single = np.where(near, positions, 0).astype(np.float32) == positions
    return np.where(near & (single | rounded_length), length, positions)


def check_section(name: str, flatwise: Array, torsion: Array, coupling: Array) -> None:
    """Refuse a section that could release energy without bound by bending and twisting together."""
    if not is_traced(flatwise, torsion, coupling) and np.any(coupling * coupling >= flatwise * torsion):
        raise InputError(
            f"{name} is too large: the section is not positive definite. "
            "Keep coupling² below flatwise · torsion."
        )


def check_along(model: Any, positive: tuple[str, ...]) -> Array:
    """Check what varies along the model; fields whose names end as in `positive` must be so.

    Returns the positions that were probed, or None if there was nothing to probe.
    """
    varying = [(name, field) for name, field in named_fields(model) if callable(field)]
    if not varying or is_traced(model.length) or np.ndim(model.length):
        return None
    length = float(model.length)
    varying = [(name, _reaching(model, name, field, length)) for name, field in varying]
    if is_traced(model):
        return None
    probes = np.linspace(0, length, _PROBES)
    for name, field in varying:
        if isinstance(field, Piecewise):
            first, last = field.positions[0], field.positions[-1]
            if first > 1e-12 * length or last < length * (1 - 1e-12):
                raise InputError(
                    f"{name} is a Profile from {first:g} to {last:g}, which does not cover the ladder; "
                    f"extend its positions to run from 0 to the length, {length:g}."
                )
            probes = np.union1d(probes, np.clip(field.positions, 0, length))
    for name, field in varying:
        try:
            with np.errstate(all="ignore"), blaming(name):
                values = value_at(field, probes)
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"{name} must be a function from R to a number; it raised {error!r}.") from error
        check_number(name, values, positive=name.endswith(positive))
    return probes


def _reaching(model: Any, name: str, field: Field, length: float) -> Field:
    """Stretch a Profile that rounding has left short, since a corner so near the end would get a node."""
    if not isinstance(field, Profile) or is_traced(field.positions):
        return field
    if not field.positions[-1] < snapped(field.positions[-1], length):
        return field
    positions = read_only(np.append(field.positions[:-1], length))
    field = unchecked(Profile, positions=positions, values=field.values)
    vars(model).update(vars(with_field(model, name, field, check=False)))
    return field

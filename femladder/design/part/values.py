"""A part's numbers by dotted path, such as `warp`, `plus.ply.e1`, `minus.layup.2` or `loading.gravity.1`."""

from collections.abc import Iterator, Mapping
from dataclasses import is_dataclass, replace
from typing import Any, TypeVar

import numpy as np

from femladder._arrays import namespace
from femladder._errors import InputError
from femladder.design.part.records import Part
from femladder.design.strips.strip import LaminateStrip
from femladder.model.loading import CONJUGATES, VECTORS, Loading
from femladder.model.profile import Profile

AnyPart = TypeVar("AnyPart", bound=Part)

_PAIRS = {
    "radius": "curvature",
    "poisson_ratio": "shear_modulus",
    "density": "areal_density",
    "count": "positions",
    **CONJUGATES,
}
# Two ways to say one thing. Setting one clears the other.
RIVALS = _PAIRS | {second: first for first, second in _PAIRS.items()}


def entries(record: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Every key that the record gives, by path. A profile or a list is one entry."""
    for key, value in vars(record).items():
        if is_dataclass(value) and not isinstance(value, Profile):
            yield from entries(value, f"{prefix}{key}.")
        elif value is not None and key != "drawn_length":
            yield prefix + key, value


def value_of(part: Part, path: str) -> Any:
    """The number at that path, or None if the part has no single one. A vector's is its magnitude."""
    record: Any = _with_room(part, path)
    *parents, key = path.split(".")
    for parent in parents:
        record = _child(record, parent)
    value = _child(record, key)
    if key in VECTORS:
        return sum(entry**2 for entry in value) ** 0.5
    if key in CONJUGATES.values() and getattr(record, RIVALS[key]) is not None:
        return None
    if value is None and key in ("radius", "curvature") and (other := getattr(record, RIVALS[key], None)):
        return other if callable(other) else 1 / other
    return value


def with_values(part: AnyPart, changes: Mapping[str, Any]) -> AnyPart:
    """A copy with the numbers at those paths replaced. Nothing is checked until it becomes a model."""
    for path, value in changes.items():
        part = _replaced(_with_room(part, path), path.split("."), value)
    return part


def _with_room(part: AnyPart, path: str) -> AnyPart:
    if path.startswith("loading.") and part.loading is None:
        return replace(part, loading=Loading())
    if path.startswith("spokes.positions.") and part.spokes and part.spokes.count:
        return with_values(part, {"spokes.positions": part.spokes.places(part.drawn_length)})
    return part


def _child(record: Any, key: str) -> Any:
    try:
        if isinstance(record, Profile):
            return record.values[int(key)]
        return record[int(key)] if isinstance(record, tuple) else getattr(record, key)
    except (AttributeError, IndexError, ValueError):
        raise missing_key(key) from None


def missing_key(key: str) -> InputError:
    return InputError(f"the design has no {key!r:.60} there. Name a key of its file, such as plus.width.")


def _replaced(record: Any, keys: list[str], value: Any) -> Any:
    key, *rest = keys
    child = _child(record, key)
    if rest:
        value = _replaced(child, rest, value)
    if isinstance(record, tuple):
        return (*record[: int(key)], value, *record[int(key) + 1 :])
    if isinstance(record, Profile):
        chosen = np.arange(len(record.values)) == int(key)
        return Profile(record.positions, namespace(record, value).where(chosen, value, record.values))
    if isinstance(record, LaminateStrip) and key == "thickness":
        return _replaced(record, ["ply", key], value / record.ply_count)
    if key in VECTORS and not isinstance(value, tuple):
        value = _along(key, child, value)
    rival = RIVALS.get(key, "")
    cleared = {rival: 0.0 if rival in CONJUGATES.values() else None} if hasattr(record, rival) else {}
    return replace(record, **cleared, **{key: value})


def _along(key: str, vector: tuple[float, ...], magnitude: Any) -> tuple[Any, ...]:
    if not any(vector):
        raise InputError(f"{key} is zero, so it has no direction. Vary one component, such as {key}.y.")
    return tuple(entry / float(np.linalg.norm(vector)) * magnitude for entry in vector)

"""Frozen dataclasses as JAX pytrees, and their fields by dotted name."""

import dataclasses
from collections.abc import Iterator
from typing import Any, TypeVar

import jax
import numpy as np

from femladder._arrays import sealed
from femladder._errors import unknown_name

T = TypeVar("T")

_PLAIN = {float, int, np.float64, str, type(None)}


def unchecked(cls: type[T], **fields: Any) -> T:
    """An instance made without validation: gradients and `in_axes` have a model's shape but not its signs."""
    record = object.__new__(cls)
    object.__setattr__(record, "__dict__", fields)
    return record


def pytree(cls: type[T]) -> type[T]:
    """Register a dataclass so that its numbers are leaves and its functions are static."""
    names = [field.name for field in dataclasses.fields(cls)]  # type: ignore[arg-type]

    def flatten(record: T) -> tuple[list[Any], None]:
        return [_hide_functions(getattr(record, name)) for name in names], None

    def unflatten(_: None, children: Any) -> T:
        return unchecked(cls, **{n: _show_functions(c) for n, c in zip(names, children, strict=True)})

    jax.tree_util.register_pytree_node(cls, flatten, unflatten)
    return sealed(cls)


@jax.tree_util.register_static
@dataclasses.dataclass(frozen=True)
class _Static:
    function: Any


def _is_function(value: Any) -> bool:
    # A callable that is a pytree of its own, such as a Profile, keeps its leaves.
    return callable(value) and jax.tree_util.all_leaves([value])


def _hide_functions(value: Any) -> Any:
    if type(value) is tuple:
        return tuple(map(_hide_functions, value))
    return _Static(value) if _is_function(value) else value


def _show_functions(value: Any) -> Any:
    if type(value) is tuple:
        return tuple(map(_show_functions, value))
    return value.function if isinstance(value, _Static) else value


def named_fields(record: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Every field that may hold a number, by dotted name: `warp`, `plus.torsion`, `minus.curvature.0`."""
    for name, value in enumerate(record) if isinstance(record, tuple) else vars(record).items():
        if isinstance(value, tuple) or (hasattr(value, "__dataclass_fields__") and not callable(value)):
            # A built ladder's parameters have the names that they have in the model inside it.
            yield from named_fields(value, prefix if name == "model" else f"{prefix}{name}.")
        elif name not in ("extra_energy", "support"):
            yield f"{prefix}{name}", value


def has_only_numbers(record: Any) -> bool:
    """Whether no field is an array, a tracer or a function. It is quick, and may say no needlessly."""
    if type(record) is tuple:
        values: Any = record
    elif hasattr(record, "__dataclass_fields__") and not callable(record):
        values = vars(record).values()
    else:
        return type(record) in _PLAIN or isinstance(record, int | str)
    return _PLAIN.issuperset(map(type, values)) or all(map(has_only_numbers, values))


def field_name(name: str, *records: Any) -> str:
    """`name` in dotted form (`curvature[0]` becomes `curvature.0`), checked against the records' fields."""
    dotted = str(name).replace("[", ".").replace("]", "")
    known = [known_name for record in records for known_name, _ in named_fields(record)]
    if dotted not in known:
        raise unknown_name("parameter", name, known)
    return dotted


def with_field(record: Any, name: str, value: Any, *, check: bool = True) -> Any:
    """A copy of `record` with the field of that dotted name replaced."""
    head, _, rest = name.partition(".")
    fields: dict = dict(enumerate(record)) if isinstance(record, tuple) else vars(record)
    key: Any = int(head) if isinstance(record, tuple) else head
    if key not in fields:
        key, rest = "model", name
    fields = {**fields, key: with_field(fields[key], rest, value, check=check) if rest else value}
    if isinstance(record, tuple):
        return tuple(fields.values())
    return type(record)(**fields) if check else unchecked(type(record), **fields)

"""Names, counts and quantities as text, and values as strict JSON."""

import json
import math
from collections.abc import Iterable
from typing import Any

from femladder._arrays import Array
from femladder.design.parameters import LOAD_DIMENSIONS
from femladder.design.reader import Design

_MODEL_UNITS = {
    "length": "spoke lengths",
    "curvature": "1/spoke length",
    "energy": "EI/2a",
    "force": "EI/2a²",
    "torque": "EI/2a",
    "angle": "rad",
}
DIMENSIONS = LOAD_DIMENSIONS | {"energy": "energy"}


def spoken(name: str) -> str:
    return name.replace("_", " ")


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Iterable[str], conjunction: str = "and") -> str:
    *others, last = names
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def printable(text: str) -> str:
    """One line in which escapes, bidirectional overrides and other control characters do nothing."""
    return "".join(c if c.isprintable() else " " if c.isspace() else repr(c)[1:-1] for c in text)


def in_units(design: Design | None, dimension: str, value: Array) -> Array:
    """A model's number in the design's own unit, which `unit_of` names."""
    return value if design is None or design.units is None else design.units.convert(dimension, value)


def unit_of(design: Design | None, dimension: str) -> str:
    return (
        _MODEL_UNITS[dimension] if design is None or design.units is None else design.units.label(dimension)
    )


def figure(value: float | None, digits: int = 6) -> str:
    """A number to that many significant digits, or a dash for none."""
    return "-" if value is None else f"{value + 0.0:.{digits}g}"


def digits_to_show(change: float, size: float) -> int:
    """The significant digits that a number of that `size` needs to show a `change` to three."""
    return 3 + math.ceil(math.log10(max(abs(size), change) / change))


def denoised(value: float, scale: float) -> float:
    """Zero in place of what is only rounding beside numbers of that size."""
    return 0.0 if abs(value) < 1e-10 * abs(scale) else value


def quantity(design: Design, dimension: str, value: float, digits: int = 6) -> str:
    """A model's number as text, in the design's units if it has any."""
    return design.units.show(dimension, value, digits) if design.units else figure(value, digits)


def heading(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def json_text(value: Any) -> str:
    """JSON that any parser takes: ASCII only, and null where a number is not finite."""
    return json.dumps(_plain(value), indent=2, allow_nan=False) + "\n"


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value

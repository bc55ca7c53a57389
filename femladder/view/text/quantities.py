"""Numbers as text, in a design's own units."""

import math

from femladder._arrays import Array
from femladder.design.part.scaling import LOAD_DIMENSIONS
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


def with_unit(value: float, unit: str, digits: int = 6) -> str:
    return f"{figure(value, digits)} {unit}".rstrip()


def digits_to_show(change: float, size: float) -> int:
    """The significant digits that a number of that `size` needs to show a `change` to three."""
    return 3 + math.ceil(math.log10(max(abs(size), change) / change))


def denoised(value: float, scale: float, noise: float = 1e-10) -> float:
    """Zero in place of what is only rounding, or other `noise`, beside numbers of that size."""
    return 0.0 if abs(value) < noise * abs(scale) else value


def quantity(design: Design, dimension: str, value: float, digits: int = 6) -> str:
    """A model's number as text, in the design's units if it has any."""
    return design.units.show(dimension, value, digits) if design.units else figure(value, digits)


def between(design: Design, name: str, dimension: str, values: list[float], digits: int) -> dict[str, str]:
    """A `cell` with the range of several numbers."""
    ends = [cell(design, name, dimension, end(values, default=None), digits) for end in (min, max)]
    return {title: " to ".join(dict.fromkeys(end[title] for end in ends)) for title in ends[0]}


def heading(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def column(name: str, design: Design, dimension: str) -> str:
    """The heading of a column of quantities."""
    return heading(name, design.units.label(dimension) if design.units else "")


def cell(design: Design, name: str, dimension: str, value: float | None, digits: int = 6) -> dict[str, str]:
    """A model's number under its column's heading, as part of a row."""
    shown = None if value is None else in_units(design, dimension, value)
    return {column(name, design, dimension): figure(shown, digits)}

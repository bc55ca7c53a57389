"""The figures on which the built ladder and the solid are compared, and how close they must be."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

ENERGY, ANGLE, SPAN, SAG, FREQUENCY = 0.1, 0.2, 0.05, 0.3, 0.15
_LEAST_ENERGY = 1e-12  # joules; less is the rounding of a ladder without stress


class Figures(NamedTuple):
    """In SI units. A mode that grows has a negative frequency."""

    energy: float
    theta: Sequence[float]  # at each spoke
    span: float
    sag: float | None = None
    frequencies: Sequence[float] = ()


class Row(NamedTuple):
    name: str
    dimension: str
    built: float
    solid: float
    difference: float  # in radians for an angle, and otherwise a share of the solid's value
    tolerance: float
    of_state: bool = True  # whether a miss means that the solid is in another state

    @property
    def verdict(self) -> str:
        return "agrees" if abs(self.difference) <= self.tolerance else "differs"

    def shown(self, amount: float, signed: bool = False) -> str:
        """A difference or a tolerance as text."""
        scale, digits, unit = (1, 3, "") if self.dimension == "angle" else (100, 1, " %")
        value = round(scale * amount, digits) + 0.0
        return f"{value:+.{digits}f}{unit}" if signed else f"{value:g}{unit}"


def compare(built: Figures, solid: Figures) -> list[Row]:
    return list(_rows(built, solid))


def confirmed(rows: list[Row]) -> bool:
    """Whether the solid has the same state, and no mode that grows where the built ladder has none."""
    return bool(rows) and all(row.verdict == "agrees" for row in rows if row.of_state)


def _rows(built: Figures, solid: Figures) -> Iterator[Row]:
    def relative(name: str, dimension: str, ours: float, its: float, tolerance: float, least: float) -> Row:
        return Row(name, dimension, ours, its, (ours - its) / max(abs(its), least), tolerance)

    yield relative("energy", "energy", built.energy, solid.energy, ENERGY, _LEAST_ENERGY)
    gaps, last = np.subtract(built.theta, solid.theta), len(built.theta) - 1
    for spoke in sorted({0, last // 2, int(abs(gaps).argmax()), last}):
        yield Row(
            f"θ at spoke {spoke + 1}", "angle", built.theta[spoke], solid.theta[spoke], gaps[spoke], ANGLE
        )
    yield relative("span", "length", built.span, solid.span, SPAN, 1e-3)
    if built.sag is not None and solid.sag is not None:
        yield relative("sag", "length", built.sag, solid.sag, SAG, 1e-9)._replace(of_state=False)
    for mode, (ours, its) in enumerate(zip(built.frequencies, solid.frequencies, strict=False), 1):
        yield relative(f"frequency {mode}", "frequency", ours, its, FREQUENCY, 1e-9)._replace(
            of_state=its <= 0
        )

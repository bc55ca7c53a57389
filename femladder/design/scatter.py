"""A part's tolerances, and the parts that a workshop makes within them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from femladder._arrays import Array
from femladder._errors import InputError, blaming
from femladder.design.part.checks import check_part
from femladder.design.part.records import SIDES, Part
from femladder.design.part.values import AnyPart, value_of, with_values
from femladder.design.reading.bands import Band
from femladder.design.reading.quantities import Unit

DISTRIBUTIONS = ("normal", "uniform")


class Tolerance(NamedTuple):
    """That of one key of the file, such as `width`. `bands` are by the part's paths, and in SI units."""

    name: str
    bands: Mapping[str, Band]
    unit: Unit  # to show it in

    def numbers(self, part: Part) -> Iterator[tuple[str, Band]]:
        """Each number that errs on its own: every ply of a lay-up, and every spoke between the ends."""
        for path, band in self.bands.items():
            if path.endswith("layup"):
                yield from ((f"{path}.{ply}", band) for ply in range(len(value_of(part, path))))
            elif path == "spokes.spacing" and part.spokes:
                yield from (
                    (f"spokes.positions.{i}", band) for i in range(1, len(part.spokes.places(1.0)) - 1)
                )
            else:
                yield path, band

    def shown(self, factor: float = 1.0) -> str:
        """As a drawing gives it, opened by that factor."""
        band, *others = dict.fromkeys(self.bands.values())
        if others:
            return "as written" if factor == 1 else f"{factor:.2g} × as written"
        label, size = ("%", 0.01) if band.relative else self.unit
        low, high = (factor * end / size for end in band[:2])
        return (f"± {high:.3g} {label}" if low == -high else f"{high:+.3g}/{low:+.3g} {label}").rstrip()


class Draw(NamedTuple):
    path: str
    band: Band
    tolerance: int  # its place in `Scatter.tolerances`
    column: int  # of the random numbers; matched flanges share one


@dataclass(frozen=True)
class Scatter:
    """With a "normal" distribution a band is six standard deviations wide. `matched` flanges err alike."""

    tolerances: tuple[Tolerance, ...]
    distribution: str = "normal"
    matched: bool = False

    def draws(self, part: Part) -> list[Draw]:
        columns: dict[str, int] = {}
        draws = []
        for index, tolerance in enumerate(self.tolerances):
            for path, band in tolerance.numbers(part):
                number = path.partition(".")[2] if self.matched and path.startswith(SIDES) else f".{path}"
                draws.append(Draw(path, band, index, columns.setdefault(number, len(columns))))
        return draws

    def deviates(self, uniform: np.ndarray) -> np.ndarray:
        """Numbers that are uniform on (0, 1), as places in a band that runs from −1 to 1."""
        if self.distribution == "uniform":
            return 2 * uniform - 1
        from scipy.special import ndtri

        return ndtri(uniform) / 3

    def check(self, part: Part) -> None:
        """Refuse bands that reach what no part could have, such as no thickness."""
        draws = self.draws(part)
        for draw in (draw for draw in draws if draw.path.endswith("radius")):
            if _value(part, draw, -1) * _value(part, draw, 1) <= 0:
                raise InputError("flange.radius: its tolerance reaches zero. Narrow it, or give curvature.")
        for signs in ((-1, -1), (1, 1), (-1, 1), (1, -1)) if draws else ():  # neighbours may cross
            with blaming("a tolerance is too wide, since at its limit"):
                check_part(
                    with_values(part, {d.path: _value(part, d, signs[i % 2]) for i, d in enumerate(draws)})
                )


def drawn_part(part: AnyPart, draws: list[Draw], deviates: Any) -> AnyPart:
    """The part with each number at the place `deviates[column]` of its band. Those may be arrays."""
    return with_values(part, {draw.path: _value(part, draw, deviates[draw.column]) for draw in draws})


def _value(part: Part, draw: Draw, deviate: Array) -> Array:
    nominal, (low, high, relative) = value_of(part, draw.path), draw.band
    return nominal + ((high + low) / 2 + (high - low) / 2 * deviate) * (abs(nominal) if relative else 1.0)

"""A part's tolerances, and the parts that a workshop makes within them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from femladder._arrays import Array
from femladder._errors import InputError, blaming
from femladder.design.part.checks import check_part
from femladder.design.part.records import SIDES, Part
from femladder.design.part.values import value_of, with_values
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
                yield from ((spoke, band) for spoke in part.spokes.inner_paths())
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
    """One number that errs."""

    path: str
    nominal: float
    band: Band
    tolerance: int  # its place in `Scatter.tolerances`
    column: int  # of the random numbers; matched flanges share one

    def offset(self, deviate: Array) -> Array:
        """From the nominal value to that place in a band that runs from −1 to 1."""
        low, high, relative = self.band
        return ((high + low) / 2 + (high - low) / 2 * deviate) * (abs(self.nominal) if relative else 1.0)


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
                column = columns.setdefault(number, len(columns))
                draws.append(Draw(path, value_of(part, path), band, index, column))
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
            if (draw.nominal + draw.offset(-1)) * (draw.nominal + draw.offset(1)) <= 0:
                raise InputError("flange.radius: its tolerance reaches zero. Narrow it, or give curvature.")
        for ends in ((-1, -1), (1, 1), (-1, 1), (1, -1)) if draws else ():  # neighbours may cross
            offsets = [draw.offset(ends[index % 2]) for index, draw in enumerate(draws)]
            with blaming("a tolerance is too wide, since at its limit"):
                check_part(with_values(part, changes_of(draws, offsets)))


def changes_of(draws: Sequence[Draw], offsets: Iterable[Array]) -> dict[str, Array]:
    """The part's numbers, each that far from its nominal value."""
    return {draw.path: draw.nominal + offset for draw, offset in zip(draws, offsets, strict=True)}

"""The designs that [goal.vary] allows, as choices and a place in the unit cube."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, TypeAlias

import numpy as np

from femladder.design.goal import Choices, Range
from femladder.design.part.values import value_of
from femladder.design.reader import Design

Picks: TypeAlias = tuple[int, ...]  # which of its values each of the `Choices` takes

_OVERHANG = 0.1  # of a range at each end: samples that fall there land on the end itself


@dataclass(frozen=True, eq=False)
class Space:
    """A range of one sign is logarithmic: windows follow power laws, and that makes their edges flat."""

    start: Design

    @cached_property
    def ranges(self) -> list[Range]:
        return [key for key in self.start.goal.vary if isinstance(key, Range)]

    @cached_property
    def choices(self) -> list[Choices]:
        return [key for key in self.start.goal.vary if isinstance(key, Choices)]

    @cached_property
    def combinations(self) -> list[Picks]:
        return list(product(*(range(len(key.values)) for key in self.choices)))

    def values(self, picks: Picks, place: np.ndarray) -> dict[str, Any]:
        """By the name of each key, in SI units."""
        chosen = {key.name: key.values[pick] for key, pick in zip(self.choices, picks, strict=True)}
        return chosen | {key.name: value_at(key, at) for key, at in zip(self.ranges, place, strict=True)}

    def design(self, picks: Picks, place: np.ndarray) -> Design:
        values = self.values(picks, place)
        # A laminate's thickness is shared among its plies, so the lay-up is set first.
        keys: list[Range | Choices] = [*self.choices, *self.ranges]
        keys.sort(key=lambda key: not key.name.endswith("layup"))
        return self.start.with_values({path: values[key.name] for key in keys for path in key.paths})

    def own(self) -> tuple[Picks, np.ndarray]:
        """The file's own design, or the nearest that is allowed."""
        picks = tuple(_nearest(key.values, self.own_value(key)) for key in self.choices)
        return picks, np.array([place_of(key, self.own_value(key)) for key in self.ranges])

    def own_value(self, key: Range | Choices) -> Any:
        part = self.start.part
        return (
            len(part.spokes.places(1.0))
            if part.spokes and key.name == "count"
            else value_of(part, key.paths[0])
        )

    def samples(self, seed: int) -> Iterator[np.ndarray]:
        """Without end, evenly spread, and some on the faces, where a window may only just begin."""
        from scipy.stats import qmc

        sequence, seen = qmc.Sobol(len(self.ranges), rng=seed), set()
        while True:
            place = np.clip(sequence.random(1)[0] * (1 + 2 * _OVERHANG) - _OVERHANG, 0, 1)
            if tuple(place) not in seen:
                seen.add(tuple(place))
                yield place


def value_at(key: Range, at: float) -> float:
    if at <= 0 or at >= 1:
        return key.low if at <= 0 else key.high
    if key.low * key.high > 0:
        return float(key.low * (key.high / key.low) ** at)
    return float(key.low + (key.high - key.low) * at)


def place_of(key: Range, value: float | None) -> float:
    if value is None:
        return 0.5
    value = min(max(value, key.low), key.high)
    if key.low * key.high > 0:
        return math.log(value / key.low) / math.log(key.high / key.low)
    return (value - key.low) / (key.high - key.low)


def _nearest(values: tuple[Any, ...], own: Any) -> int:
    if isinstance(own, int | float):
        return int(np.argmin([abs(value - own) for value in values]))
    return values.index(own) if own in values else 0

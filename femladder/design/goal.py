"""What a design must do, and what may be changed to make it so."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from femladder.design.reading.quantities import Unit

STATES = ("left_helix", "right_helix", "perversion", "straight")
MAX_VARIED = 12
MAX_CHOICES = 1_000  # combinations of choices


class Measure(NamedTuple):
    """A figure of a design, which a goal may bound."""

    dimension: str  # a kind of `Units`, or "share" or "factor"
    of_state: bool = True  # whether each stable state has its own
    best: str | None = None  # "maximize" or "minimize", if it can be the objective
    needs: tuple[str, ...] = ()


MEASURES = {
    "barrier": Measure("energy", best="maximize"),
    "yield": Measure("share", False, "maximize", ("tolerances",)),
    "stiffness": Measure("stiffness", best="maximize"),  # along the axis
    "sideways_stiffness": Measure("stiffness", best="maximize", needs=("spokes",)),  # the lesser of the two
    "torsional_stiffness": Measure("torsional_stiffness", best="maximize"),
    "frequency": Measure("frequency", best="maximize", needs=("density", "spokes")),
    "mass": Measure("mass", False, "minimize", ("units", "density")),
    "peak_strain": Measure("share", needs=("units",)),
    "length": Measure("length"),  # between the end spokes' midpoints
    "twist": Measure("angle"),
    "limit_load": Measure("factor", needs=("spokes", "loads")),
    "stowed_length": Measure("length", needs=("spokes", "width")),
}


class Range(NamedTuple):
    """A key that may take any value from `low` to `high`, in SI units. It sets the part's `paths`."""

    name: str
    paths: tuple[str, ...]
    low: float
    high: float
    unit: Unit  # the one that the file gives the key in


class Choices(NamedTuple):
    """A key that takes one of `values`. The file gave them as `written`."""

    name: str
    paths: tuple[str, ...]
    values: tuple[Any, ...]
    written: tuple[Any, ...]


class Requirement(NamedTuple):
    """Bounds in SI units on one of the MEASURES: of that `state`, or else of each one that must be stable."""

    measure: str
    state: str | None
    low: float = -math.inf
    high: float = math.inf
    written: str = ""  # such as "peak_strain < 0.5 %"


@dataclass(frozen=True)
class Goal:
    """`stable` is empty if the file names no states, and `objective` is None or one of the MEASURES."""

    stable: tuple[str, ...] = ()
    objective: str | None = None
    vary: tuple[Range | Choices, ...] = ()
    require: tuple[Requirement, ...] = ()

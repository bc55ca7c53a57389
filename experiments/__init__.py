"""Short scripts, each of which answers one question. `python -m experiments` runs them.

A script's docstring opens with its question, and its `run()` returns an `Outcome`.
"""

from dataclasses import dataclass
from typing import Any, TypeAlias

from matplotlib.figure import Figure

Row: TypeAlias = dict[str, Any]

NAMES = (
    "three_shapes",
    "bristol",
    "multiple_perversions",
    "tristable",
    "k_of_nu",
    "long_perversion",
    "precurvature",
    "prototype",
    "warp_limits",
    "convergence",
    "morse_index",
    "moving_window",
    "tapered_flange",
    "twistless_spring",
    "solid_model",
    "adding_spokes",
    "window_against_spokes",
    "limit_against_length",
)


@dataclass(frozen=True)
class Outcome:
    """The answer in a sentence, and the numbers and the picture behind it."""

    answer: str
    table: list[Row]
    figure: Figure

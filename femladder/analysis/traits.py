"""The small questions that every analysis asks of a state or of a design."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from femladder._errors import InputError
from femladder.design.reader import Design


def is_usable(state: Any) -> bool:
    """Whether it was found, is stable, and is free of contact."""
    return state is not None and bool(state.stable and not state.contact)


def is_pass(state: Any) -> bool:
    """Whether it was found, and is a saddle with one way down on each side."""
    return state is not None and bool(state.morse_index == 1 and state.stability == "unstable")


def peak_angle(state: Any, stations: int) -> float:
    return float(abs(state.theta(np.linspace(0, state.model.length, stations))).max())


def has_frequencies(design: Design) -> bool:
    return bool(design.part.spokes) and (design.units is None or design.mass is not None)


def wanted_kinds(design: Design, stable: Iterable[str]) -> tuple[str, ...]:
    """Those that the goal needs. If it names none, the nominal design's `stable` ones must stay so."""
    goal = design.goal
    kinds = dict.fromkeys([*(goal.stable or stable), *(each.state for each in goal.require if each.state)])
    if not kinds:
        raise InputError("the nominal design has no stable state. Name the wanted ones in goal.stable.")
    return tuple(kinds)

"""The exact range of warp over which each state of a ladder at û = 1 is stable and free of contact."""

from typing import NamedTuple

import numpy as np

from femladder._arrays import Array
from femladder._errors import InputError
from femladder.model.ladder import Ladder
from femladder.theory.pendulum import rotation_root


class WarpLimits(NamedTuple):
    """Both helices hold below `helix`, the perversion between its two limits, all three in the overlap."""

    perversion_from: np.ndarray
    helix: np.ndarray
    perversion_to: np.ndarray


def warp_limits(epsilon: Array, length: Array) -> WarpLimits:
    """The exact limits, for arrays of ε > 0 and L that broadcast."""
    root = np.sqrt(epsilon)
    first, second = rotation_root(root * length), rotation_root(root * length / 2)
    return WarpLimits(2 * root * first, 2 * root * np.hypot(1, first), 2 * root * np.hypot(1, second))


def exact_windows(ladder: Ladder) -> dict[str, list[tuple[float, float]]]:
    """What `windows` finds in `warp`, from 0 upwards, in closed form. The ladder's own warp plays no part.

    The ladder must be uniform and inextensible, with precurvature 1 and bending_ratio above torsion_ratio.
    """
    _check_closed_form(ladder)
    epsilon = float(ladder.bending_ratio) - float(ladder.torsion_ratio)  # type: ignore[arg-type]
    start, helix, end = map(float, warp_limits(epsilon, float(ladder.length)))
    return {
        "left_helix": [(0.0, helix)],
        "right_helix": [(0.0, helix)],
        "perversion": [(start, end)],
        "tristable": [(start, helix)],
    }


def _check_closed_form(ladder: Ladder) -> None:
    remedy = "for the closed forms; use windows for any other."
    if not isinstance(ladder, Ladder):
        raise InputError(f"ladder must be a Ladder, not a {type(ladder).__name__}, {remedy}")
    for name in ("length", "bending_ratio", "torsion_ratio", "precurvature"):
        if callable(getattr(ladder, name)) or np.ndim(getattr(ladder, name)):
            raise InputError(f"{name} must be a single number {remedy}")
    if ladder.precurvature != 1:
        raise InputError(f"precurvature must be 1 {remedy}")
    if ladder.stretch_stiffness is not None:
        raise InputError(f"stretch_stiffness must be None {remedy}")
    if ladder.bending_ratio <= ladder.torsion_ratio:  # type: ignore[operator]
        raise InputError(f"bending_ratio must exceed torsion_ratio {remedy}")

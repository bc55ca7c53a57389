"""A discrete problem with its rate in the parameter, for any model whose problems are pytrees of arrays."""

from collections.abc import Callable
from typing import Any

import jax
import numpy as np

from femladder._errors import InputError


def rate_between(pose: Callable[[float], Any], low: float, high: float) -> Any:
    return jax.tree.map(lambda a, b: (np.asarray(b) - a) / (high - low), pose(low), pose(high))


def local_rate(pose: Callable[[float], Any], parameter: float, middle: float) -> Any:
    """By differences, which at the edge of what the family allows look towards `middle` only."""
    step = 1e-6 * max(abs(parameter), 1e-2)
    try:
        return rate_between(pose, parameter - step, parameter + step)
    except InputError:
        return rate_between(pose, parameter, parameter + np.copysign(step / 100, middle - parameter))


def predicts(problem: Any, rate: Any, offset: float, wanted: Any) -> bool:
    """Whether `problem` and its `rate` give the problem `wanted` at `offset`, to rounding."""
    origin, slope, target = (np.concatenate(jax.tree.leaves(x), axis=None) for x in (problem, rate, wanted))
    return bool((abs(origin + offset * slope - target) <= 1e-14 * (abs(target) + abs(slope))).all())

"""How the ideal ladder's discrete problem changes with the parameter."""

from collections.abc import Callable
from typing import TypeAlias

import jax
import numpy as np

from femladder._errors import InputError
from femladder.fem.arclength import Pencil
from femladder.fem.problem import Problem
from femladder.solver.formulation import Constants, Formulation

Pose: TypeAlias = Callable[[float], Problem]


def rate_between(pose: Pose, low: float, high: float) -> Problem:
    return jax.tree.map(lambda a, b: (np.asarray(b) - a) / (high - low), pose(low), pose(high))


def local_rate(pose: Pose, parameter: float, middle: float) -> Problem:
    """By differences, which at the edge of what the family allows look towards `middle` only."""
    step = 1e-6 * max(abs(parameter), 1e-2)
    try:
        return rate_between(pose, parameter - step, parameter + step)
    except InputError:
        return rate_between(pose, parameter, parameter + np.copysign(step / 100, middle - parameter))


def predicts(pencil: Pencil, offset: float, wanted: Problem) -> bool:
    """Whether the pencil gives the nodes and the constants of `wanted` at `offset`, to rounding."""
    origin, slope, target = (
        np.concatenate(jax.tree.leaves((each.nodes, each.constants)), axis=None) for each in (*pencil, wanted)
    )
    return _is_rounding(origin + offset * slope, target, slope)


def _is_rounding(predicted: np.ndarray, target: np.ndarray, slope: np.ndarray) -> bool:
    return bool((abs(predicted - target) <= 1e-14 * (abs(target) + abs(slope))).all())


class Line:
    """A uniform ladder's problems from `low` to `high`, on any mesh, with no model built or checked.

    It serves where one number of a model varies. The problem is then analytic in that number, and so affine
    throughout if it is so at an arbitrary place (`is_exact`), and a model between two valid ones is valid.
    """

    def __init__(self, pose: Pose, low: float, high: float, formulation: Formulation) -> None:
        self._low, self._high = sorted((low, high))
        self._anchor, far = sorted((low, high), key=abs)  # so that a small value keeps its digits
        trial = low + (high - low) / np.pi
        self._origin, end, target = (_numbers(pose(at)) for at in (self._anchor, far, trial))
        self._slope = (end - self._origin) / (far - self._anchor)
        self.is_exact = _is_rounding(self._origin + (trial - self._anchor) * self._slope, target, self._slope)
        self.formulation = formulation.specialized(self._origin[4:], self._slope[4:])

    def holds(self, parameter: float) -> bool:
        return self._low <= parameter <= self._high

    def at(self, parameter: float, fractions: np.ndarray) -> Problem:
        numbers = self._origin + (parameter - self._anchor) * self._slope
        return Problem(fractions * numbers[0], Constants(numbers[4:], numbers[2:4], ()), numbers[1])


def _numbers(problem: Problem) -> np.ndarray:
    constants = problem.constants
    return np.concatenate([problem.nodes[-1], problem.stiffness, constants.loads, constants.table], axis=None)

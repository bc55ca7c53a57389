"""The built ladder's unknowns as a flat vector, in which every way to move counts as a distance."""

from collections.abc import Callable

import numpy as np

from femladder.built.guesses import carried
from femladder.built.layout import Layout
from femladder.built.softness import metric
from femladder.built.solve import Iterate, settle
from femladder.built.task import Problem
from femladder.study.continuation.tracing.point import Grid

_NUDGE = 1e-5


class BuiltGrid(Grid):
    """A vector holds the layout's unknowns, and then the parameter, for which `pose` gives the problem."""

    def __init__(self, layout: Layout, pose: Callable[[Layout, float], Problem], parameter: float) -> None:
        self.layout, self.elements, self._pose = layout, layout.segments, pose
        problem = pose(layout, parameter)
        length = problem.nodes[-1]
        weights, self._bending = metric(layout, problem) * layout.in_state / length, np.zeros(layout.size + 1)
        if layout.support:  # slight bends add up along the ladder, and swing the loads about
            layout.split(self._bending).link[:, :2] = (length / np.diff(problem.nodes))[:, None] / 4
        self._weights = np.append(weights, 1.0) + self._bending
        self._reach = np.append(layout.reach, 1.0)
        self._carried: dict[bytes, np.ndarray] = {}

    def dot(self, first: np.ndarray, second: np.ndarray) -> float:
        return float(self.normal(first) @ second)

    def normal(self, vector: np.ndarray) -> np.ndarray:
        return self._weights * vector

    def size(self, vector: np.ndarray) -> float:
        return float(max(abs(vector * self._reach).max(), 2 * (self._bending @ vector**2) ** 0.5))

    def theta(self, vector: np.ndarray) -> np.ndarray:
        return self.layout.theta(vector)

    def embed(self, response: np.ndarray, parameter: float = 0.0) -> np.ndarray:
        return np.append(response * self.layout.in_state, parameter)

    def carry(self, vector: np.ndarray, origin: "BuiltGrid", at: np.ndarray | None = None) -> np.ndarray:
        if origin is self:
            return vector
        if at is not None:
            nudge = _NUDGE / origin.size(vector)
            return (self._shape(at + nudge * vector, origin) - self._shape(at, origin)) / nudge
        if (key := vector.tobytes()) not in self._carried:
            moved = self._shape(vector, origin)
            if origin.layout.places != self.layout.places:  # the multipliers are lost
                moved[:-1] = settle(
                    Iterate(self.layout, self._pose(self.layout, vector[-1]), moved[:-1])
                ).vector
            self._carried[key] = moved
        return self._carried[key].copy()

    def _shape(self, vector: np.ndarray, origin: "BuiltGrid") -> np.ndarray:
        old, new = (self._pose(layout, vector[-1]) for layout in (origin.layout, self.layout))
        return np.append(carried(origin.layout, old, vector[:-1], self.layout, new), vector[-1])

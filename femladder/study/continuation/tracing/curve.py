"""The equilibria of a family: all that continuation asks of a model."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from femladder._errors import ConvergenceError, InputError
from femladder.study.continuation.family import Family
from femladder.study.continuation.tracing.point import Point, Reading
from femladder.study.verbs import minimize


class OffCurve(Exception):
    """A guess led to no point of the branch, or to one of another. A shorter step is the remedy."""


class Curve(ABC):
    """The equilibria of `family`, with steps in the parameter measured against the range `start` to `end`.

    A `value` is in the family's own terms, and a `parameter` is that over `scale`.
    """

    tolerance = 1e-8  # the error in θ at which a finer grid is taken
    period: int | None = None  # the whole turns of θ that change nothing; its grids can then be `turned`
    wound = np.inf  # the span of θ past which a saddle in contact is not worth following
    shortest_step = 1e-9  # in arclength: a branch that allows none so long has stalled
    may_stall = False  # whether a stable branch can end with no event, as where a ribbon creases
    budget = 10_000  # the points that a survey may spend on branches that are not stable
    has_every_minimum = False  # whether `seeds` misses none that is free of contact, and there is a least one
    can_wait = False  # whether judging a point reads nothing that the caller can change, and cannot fail
    overshoot = 0.0  # the share of its largest |θ| by which a helix may pass θ = 0, and keep its name

    def __init__(self, family: Family, start: float, end: float) -> None:
        self.family = family
        # A power of two, so that scaling loses no digit.
        self.scale = float(2 ** np.round(np.log2(max(abs(start), abs(end), abs(end - start)) or 1.0)))
        self.ends = (float(start), float(end))
        self.range = (start / self.scale, end / self.scale)
        self.cut_short: list[float] = []  # the values at which `seeds` had to leave some kinks untried
        self._end_tasks: dict[float, Any] = {}  # by parameter; they are asked for often
        self._recent: tuple[float, Any] = (np.nan, None)

    @abstractmethod
    def check(self, model: Any, loading: Any) -> Any:
        """One case of the family as a task. Raises `InputError` if it is not valid."""

    @abstractmethod
    def place(self, state: Any, value: float) -> Point:
        """A state of the family as it stands, with the parameter's own direction for a tangent."""

    @abstractmethod
    def correct(self, grid: Any, guess: np.ndarray, heading: np.ndarray | None, near: Point | None) -> Point:
        """The point level with `guess` across `heading`, or at the same parameter if there is no heading.

        It has its tangent, its Morse index and the eigenvalues on either side of zero. Raises `OffCurve`.
        """

    @abstractmethod
    def inspect(self, near: Point, vector: np.ndarray, tangent: np.ndarray) -> Point:
        """The point at `vector` as it stands: at a singularity, interpolating beats correcting."""

    @abstractmethod
    def watch(self, point: Point, number: int) -> None:
        """Note the eigenvalue with this number, from 0. Those that vanish mark every singularity."""

    @abstractmethod
    def along_parameter(self, point: Point) -> tuple[np.ndarray, np.ndarray | float]:
        """A direction in which to move the parameter off a singular point, and an offset for the guess."""

    @abstractmethod
    def displaced(self, point: Point, change: np.ndarray) -> Any:
        """Its state with the unknowns changed, which is no equilibrium but has a shape."""

    @abstractmethod
    def judge(self, point: Point) -> Any:
        """The point as a state, with its verdict and its errors."""

    @abstractmethod
    def finer(self, point: Point) -> Any:
        """The next grid, or None if the point's own is fine enough."""

    @abstractmethod
    def usual_elements(self, point: Point) -> int:
        """How many elements a solve of the point's model starts with."""

    @abstractmethod
    def clearance(self, point: Point) -> Reading:
        """A gauge that is positive until the flanges touch."""

    @abstractmethod
    def stiffness(self, point: Point) -> float:
        """d(load)/d(displacement) along the tangent, where the parameter is one of the two."""

    @abstractmethod
    def seeds(self, value: float) -> Iterable[Any]:
        """States at this value that are stable or one fold from it, as many as a bounded search finds."""

    def value(self, point: Point) -> float:
        return float(point.vector[-1] * self.scale)

    def task(self, parameter: float) -> Any:
        if parameter in self._end_tasks:
            return self._end_tasks[parameter]
        known, task = self._recent
        if parameter != known:
            task = self.check(*self.family.at(float(parameter * self.scale)))
            self._recent = (parameter, task)
        return task

    def admits(self, parameter: float) -> bool:
        try:
            self.task(parameter)
        except InputError:
            return False
        return True

    def start(self, state: Any, value: float) -> Point:
        """The point at a regular `state`, heading for larger values."""
        given = self.place(state, value)
        point = self.correct(given.grid, given.vector, None, given)
        while (grid := self.finer(point)) is not None:
            point = self.moved(point, grid, None)
        if point.grid.size(point.gap(given)) > 1e-3 + 10 * state.error:
            raise OffCurve
        return point

    def given(self, state: Any, value: float) -> Point:
        """The point for a state that was located earlier, with the errors that it had then."""
        point = self.place(state, value)
        point.state = self.vouched(point, state.error, state.eigenvalue_error)
        point.index = point.state.morse_index
        self.nearest_modes(point)
        return point

    def fall(self, state: Any, value: float) -> Any:
        """The minimum that `state` goes to at another value."""
        model, loading = self.family.at(value)
        return minimize(model, state, loading=loading, tol=self.tolerance)

    def moved(self, point: Point, grid: Any, heading: np.ndarray | None) -> Point:
        """The same point on another grid."""
        try:
            heading = None if heading is None else grid.carry(heading, point.grid, point.vector)
            return self.correct(grid, grid.carry(point.vector, point.grid), heading, None)
        except OffCurve:
            raise ConvergenceError(
                f"the branch is lost on a finer mesh at {self.family.name} = {self.value(point):g}. "
                "Start from a state a little to one side."
            ) from None

    def eigenvalue(self, point: Point, number: int) -> Reading:
        if number not in point.eigenvalues:
            self.watch(point, number)
        return point.eigenvalues[number]

    def nearest_modes(self, point: Point) -> list[int]:
        """The numbers of the eigenvalues about zero, with the nearest first."""
        numbers = range(max(point.index - 2, 0), point.index + 2)
        return sorted(numbers, key=lambda number: abs(self.eigenvalue(point, number).value))

    def state(self, point: Point) -> Any:
        if point.state is None:
            point.state = self.judge(point) if point.errors is None else self.vouched(point, *point.errors())
        return point.state

    def states(self, points: Iterable[Point]) -> tuple[Any, ...]:
        return tuple(map(self.state, points))

    def vouched(self, point: Point, error: float, eigenvalue_error: float) -> Any:
        """The state of a singular point with these errors, of which a Newton step says nothing."""
        return replace(self.judge(point), error=error, eigenvalue_error=eigenvalue_error)

"""The equilibria of a family: correcting a guess onto them, and judging the result."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import jax
import numpy as np

from femladder._errors import ConvergenceError, InputError
from femladder.fem.arclength import Corrected, Hints, Normal, Pencil, Place, Watch
from femladder.fem.compiled import call
from femladder.fem.newton import Controls
from femladder.fem.problem import Problem
from femladder.model.loading import is_loaded
from femladder.solver.corrector import correct_and_watch
from femladder.solver.equilibrium import Equilibrium
from femladder.solver.kernels import Solution
from femladder.solver.refinement import DEGREE, SIZES, finer_nodes, first_nodes, is_resolved
from femladder.solver.sampling import sees
from femladder.solver.task import DEFAULT_TOLERANCE, Task
from femladder.study.continuation.family import Family
from femladder.study.continuation.grid import Grid, flatten

_RELINEARIZATIONS = 8
_STAY = Controls(descend=0.0, accuracy=0.0, iterations=0.0, radius=1.0)


class OffCurve(Exception):
    """A guess led to no point of the branch, or to one of another. A shorter step is the remedy."""


class Reading(NamedTuple):
    """A number whose sign matters, its rate along the tangent, and the size below which it has no sign."""

    value: float
    rate: float
    noise: float


@dataclass(eq=False)
class Point:
    """An equilibrium of the family. The last entry of `vector` is the parameter over the curve's scale."""

    grid: Grid
    vector: np.ndarray
    tangent: np.ndarray  # of unit norm
    task: Task
    pencil: Pencil  # with its origin here
    index: int
    rounding: float
    eigenvalues: dict[int, Reading] = field(default_factory=dict)
    modes: dict[int, np.ndarray] = field(default_factory=dict)
    readings: dict[Callable, Reading] = field(default_factory=dict)
    marks: tuple[str, ...] = ()  # the events that it was located for
    solution: Solution | None = None

    @property
    def blurred(self) -> bool:
        """Whether it is so nearly singular that its tangent and index are in doubt."""
        return any(abs(reading.value) < 100 * reading.noise for reading in self.eigenvalues.values())

    def read(self, gauge: Callable[["Point"], Reading]) -> Reading:
        if gauge not in self.readings:
            self.readings[gauge] = gauge(self)
        return self.readings[gauge]

    def reversed(self) -> "Point":
        eigenvalues = {k: reading._replace(rate=-reading.rate) for k, reading in self.eigenvalues.items()}
        return replace(self, tangent=-self.tangent, eigenvalues=eigenvalues, readings={})

    def note(self, first: int, watch: Watch, speed: float) -> None:
        for number, (value, rate, width, mode) in enumerate(zip(*watch, strict=True), first):
            if number >= 0:
                # Rounding blurs the eigenvalue itself, and lets the state drift along its mode.
                drift = 8 * self.rounding / max(abs(value), self.rounding)
                noise = 100 * self.rounding + width + abs(rate) / speed * drift
                self.eigenvalues[number] = Reading(float(value), float(rate / speed), float(noise))
                self.modes[number] = mode


class Curve:
    """The equilibria of `family`, with steps in the parameter measured against the range `start` to `end`."""

    def __init__(self, family: Family, start: float, end: float) -> None:
        self.family = family
        # A power of two, so that scaling loses no digit.
        self.scale = float(2 ** np.round(np.log2(max(abs(start), abs(end), abs(end - start)) or 1.0)))
        first = Task.of(*family.at(start))
        self.formulation = first.formulation
        self._recent = (start / self.scale, first)
        self._range = (start / self.scale, end / self.scale)
        loaded = any(is_loaded(task.loading) for task in (first, self.task(self._range[1])))
        # Whole turns of θ that change nothing. Extension and twist go with θ/2.
        self.period = (2 if loaded else 1) if self.formulation.is_plain else None
        self._affine = start != end  # until a problem shows otherwise

    def value(self, point: Point) -> float:
        return float(point.vector[-1] * self.scale)

    def task(self, parameter: float) -> Task:
        if parameter == self._recent[0]:
            return self._recent[1]
        task = Task.of(*self.family.at(float(parameter * self.scale)))
        if task.formulation != self.formulation:
            raise InputError(
                f"{self.family.name} must change numbers only: keep the same extra_energy function, "
                "the same flanges extensible and the same quantities held at every value."
            )
        self._recent = (parameter, task)
        return task

    def admits(self, parameter: float) -> bool:
        try:
            self.task(parameter)
        except InputError:
            return False
        return True

    def place(self, state: Equilibrium, value: float) -> tuple[Grid, np.ndarray]:
        """A state of the family as a vector, on its own mesh if that is one of the usual ones."""
        task, fractions = self.task(value / self.scale), state.nodes / state.nodes[-1]
        usual = state.mesh.degree == DEGREE and state.mesh.elements in SIZES
        grid = Grid(fractions if usual else first_nodes(task) / task.birod.length, self.formulation)
        if len(state._unknowns.local) != 1 + sum(self.formulation.extensible):
            raise InputError(
                f"state does not belong to the family {self.family.name}; solve its model first."
            )
        multipliers = (
            task.start(state, state.nodes, DEGREE).multipliers if any(self.formulation.held or ()) else []
        )
        unknowns = state._unknowns._replace(multipliers=multipliers)
        return grid, grid.adopt(unknowns, fractions, value / self.scale)

    def start(self, state: Equilibrium, value: float) -> Point:
        """The point at `state`, heading for larger values."""
        grid, vector = self.place(state, value)
        point = self.resolved(self.correct(grid, vector, None))
        if not any(self.formulation.extensible) and _is_locked(point):
            raise InputError(
                f"{self.family.name} cannot move from this state: it is rigid against what is held. "
                "Control the force or torque instead, or make the flanges extensible."
            )
        if point.grid.size(point.vector - point.grid.carry(vector, grid)) > 1e-3 + 10 * state.error:
            raise InputError(
                f"state is no equilibrium at {self.family.name} = {value:g}; solve the model of that value."
            )
        return point

    def correct(
        self, grid: Grid, guess: np.ndarray, heading: np.ndarray | None, near: Point | None = None
    ) -> Point:
        """The point level with `guess` across `heading`, or at the same parameter if there is no heading."""
        try:
            reuse = near is not None and near.grid is grid and self._affine
            pencil, origin = (near.pencil, near.vector[-1]) if near and reuse else (None, guess[-1])
            for _ in range(_RELINEARIZATIONS):
                if pencil is None:
                    task, origin = self.task(guess[-1]), guess[-1]
                    old, grid = grid, self._fit(grid, task)
                    guess, heading = (
                        grid.carry(guess, old),
                        None if heading is None else grid.carry(heading, old),
                    )
                    pencil = self._pencil(grid, task, origin)
                normal = Normal(0 * grid.field(guess), 1.0) if heading is None else grid.normal(heading)
                place = Place(grid.unknowns(guess), guess[-1] - origin)
                found, watch = self._run(pencil, Corrected(place, place, 0, 0, 0), normal, _hints(grid, near))
                offset, parameter = found.place.parameter, guess[-1]
                guess, tangent = flatten(found.place), flatten(found.tangent)
                if not (found.converged and np.isfinite(tangent).all() and np.isfinite(watch.rates).all()):
                    break
                guess[-1] = parameter if heading is None else origin + offset
                task = self.task(guess[-1])
                problem = _pose(grid, task)
                if abs(offset) > 1e-9 and not (self._affine and _predicts(pencil, offset, problem)):
                    self._affine, pencil = False, None
                    continue
                speed = grid.norm(tangent)
                pencil = Pencil(problem, pencil.rate)
                point = Point(
                    grid, guess, tangent / speed, task, pencil, int(found.negatives), found.rounding
                )
                point.note(point.index - 1, watch, speed)
                return point
        except InputError as error:
            raise OffCurve from error
        raise OffCurve

    def inspect(self, near: Point, vector: np.ndarray, tangent: np.ndarray) -> Point:
        """The point at `vector` as it stands: at a singularity, interpolating beats correcting."""
        task = self.task(vector[-1])
        pencil = Pencil(_pose(near.grid, task), near.pencil.rate)
        unit = tangent / near.grid.norm(tangent)
        return Point(near.grid, vector, unit, task, pencil, near.index, near.rounding, modes=dict(near.modes))

    def given(self, grid: Grid, vector: np.ndarray, tangent: np.ndarray, state: Equilibrium) -> Point:
        """The point for a `state` that was located earlier, with the verdict that it had then."""
        task, rounding = self.task(vector[-1]), state._second_variation.rounding
        pencil = self._pencil(grid, task, vector[-1])
        point = Point(grid, vector, tangent / grid.norm(tangent), task, pencil, state.morse_index, rounding)
        self.vouch(point, state.error, state.eigenvalue_error)
        return point

    def eigenvalue(self, point: Point, number: int) -> Reading:
        if number not in point.eigenvalues:
            grid, tangent = point.grid, point.tangent
            here = Place(grid.unknowns(point.vector), 0.0)
            at = Corrected(here, Place(grid.unknowns(tangent), tangent[-1]), number, point.rounding, 1)
            point.note(
                number - 1, self._run(point.pencil, at, grid.normal(tangent), _hints(grid, point))[1], 1.0
            )
        return point.eigenvalues[number]

    def judge(self, point: Point) -> Solution:
        if point.solution is None:
            solution = point.task.run(point.pencil.problem, point.grid.unknowns(point.vector), _STAY)
            point.solution = solution._replace(outcome=solution.outcome._replace(converged=True))
        return point.solution

    def vouch(self, point: Point, error: float, eigenvalue_error: float) -> None:
        """Set the errors of a singular point, of which a Newton step says nothing."""
        solution = self.judge(point)
        judged = solution.assessment._replace(error=error, eigenvalue_error=eigenvalue_error)
        point.solution = solution._replace(assessment=judged)

    def state(self, point: Point) -> Equilibrium:
        return point.task.equilibrium(point.pencil.problem.nodes, self.judge(point))

    def is_resolved(self, point: Point) -> bool:
        """Beside a singular point the error is large on any mesh, so smooth elements count too."""
        solution = self.judge(point)
        return is_resolved(solution, DEFAULT_TOLERANCE) or solution.assessment.roughness.max() < 1e-12

    def resolved(self, point: Point) -> Point:
        """The same point on a mesh that is fine enough."""
        while not self.is_resolved(point):
            point = self.refined(point, point)
        return point

    def refined(self, point: Point, rough: Point) -> Point:
        """`point` on the next finer mesh, graded as `rough` needs."""
        nodes = finer_nodes(rough.task, rough.pencil.problem.nodes, self.judge(rough))
        grid = Grid(nodes / nodes[-1], self.formulation)
        vector, tangent = grid.carry(point.vector, point.grid), grid.carry(point.tangent, point.grid)
        try:
            return self.correct(grid, vector, None if point is rough else tangent)
        except OffCurve:
            raise ConvergenceError(
                f"the branch is lost on a finer mesh at {self.family.name} = {self.value(point):g}. "
                "Start from a state a little to one side."
            ) from None

    def _run(self, pencil: Pencil, start: Corrected, normal: Normal, hints: Hints) -> tuple[Corrected, Watch]:
        return call(correct_and_watch, self.formulation, pencil, start, normal, hints)

    def _fit(self, grid: Grid, task: Task) -> Grid:
        """`grid`, unless what varies along the ladder has moved out of its sight."""
        length = task.birod.length
        if sees(task, grid.fractions * length, DEGREE):
            return grid
        return Grid(first_nodes(task, grid.elements) / length, self.formulation)

    def _pencil(self, grid: Grid, task: Task, parameter: float) -> Pencil:
        """The problem here and its rate: over the whole range if that is exact, else by differences."""
        problem = _pose(grid, task)
        if self._affine:
            low, high = self._range
            pencil = Pencil(problem, self._rate(grid, low, high))
            trial = low + (high - low) / np.pi
            self._affine = _predicts(pencil, trial - parameter, _pose(grid, self.task(trial)))
            if self._affine:
                return pencil
        step = 1e-6 * max(abs(parameter), 1e-2)
        try:
            return Pencil(problem, self._rate(grid, parameter - step, parameter + step))
        except InputError:  # at the edge of what the family allows
            inward = np.copysign(step / 100, sum(self._range) / 2 - parameter)
            return Pencil(problem, self._rate(grid, parameter, parameter + inward))

    def _rate(self, grid: Grid, low: float, high: float) -> Problem:
        before, after = (_pose(grid, self.task(parameter)) for parameter in (low, high))
        rate = jax.tree.map(lambda a, b: (np.asarray(b) - a) / (high - low), before, after)
        return rate._replace(stiffness=0.0)


def _pose(grid: Grid, task: Task) -> Problem:
    return task.problem(grid.fractions * task.birod.length, DEGREE)


def _hints(grid: Grid, near: Point | None) -> Hints:
    hints = Hints(np.zeros(2), np.zeros((2, DEGREE + 1, grid.elements)))
    if near is not None and near.grid is grid:
        for row, number in enumerate((near.index - 1, near.index)):
            hints.numbers[row], hints.modes[row] = number, near.modes.get(number, 0.0)
    return hints


def _is_locked(point: Point) -> bool:
    """Whether the least move would take an unbounded force or torque."""
    problem, grid = point.pencil.problem, point.grid
    usual = problem.stiffness + problem.nodes[-1] ** -2 + abs(grid.unknowns(point.vector).multipliers).sum()
    return bool(abs(grid.unknowns(point.tangent).multipliers).sum() > 1e9 * usual)


def _predicts(pencil: Pencil, offset: float, problem: Problem) -> bool:
    """Whether the pencil gives `problem` at `offset`, to rounding."""
    origin, rate, wanted = (
        np.concatenate([each.nodes, *jax.tree.leaves(each.constants)], axis=None)
        for each in (*pencil, problem)
    )
    return bool((abs(origin + offset * rate - wanted) <= 1e-14 * (abs(wanted) + abs(rate))).all())

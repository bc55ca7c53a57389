"""The ideal ladder as a `Curve`, on the compiled corrector."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femladder._errors import InputError
from femladder.fem.arclength import Hints, Pencil
from femladder.fem.compiled import call
from femladder.fem.newton import Controls
from femladder.fem.problem import Problem
from femladder.model.loading import CONJUGATES, is_loaded
from femladder.model.records import has_only_numbers
from femladder.solver.equilibrium import Equilibrium
from femladder.solver.kernels import Solution
from femladder.solver.refinement import DEGREE, SIZES, finer_nodes, first_nodes, is_resolved
from femladder.solver.sampling import sees
from femladder.solver.task import Task
from femladder.study.continuation.family import Family, FieldFamily
from femladder.study.continuation.ladders.ideal_grid import IdealGrid
from femladder.study.continuation.ladders.ideal_seeds import WOUND, low_states
from femladder.study.continuation.ladders.ideal_step import Stepped, step
from femladder.study.continuation.ladders.pencils import Line, local_rate, predicts, rate_between
from femladder.study.continuation.tracing.curve import Curve, OffCurve
from femladder.study.continuation.tracing.gauges import room
from femladder.study.continuation.tracing.point import Point, Reading

_RELINEARIZATIONS = 8
_STAY = Controls(descend=0.0, accuracy=0.0, iterations=0.0, radius=1.0)
_IMAGINARY = 1e-30  # a complex step, which differentiates with no cancellation


@dataclass
class _Posed:
    pencil: Pencil  # with its origin here
    task: Task | None = None  # a point on the `Line` has none until it is asked for
    solution: Solution | None = None


class IdealCurve(Curve):
    def __init__(self, family: Family, start: float, end: float) -> None:
        super().__init__(family, start, end)
        first = Task.of(*family.at(start))
        self.formulation = first.formulation
        self._end_tasks = {self.range[0]: first, self.range[1]: self.task(self.range[1])}
        if self.formulation.is_plain:
            loaded = any(is_loaded(task.loading) for task in self._end_tasks.values())
            self.period = 2 if loaded else 1  # extension and twist go with θ/2
            self.can_wait = True
            self.wound = WOUND
            self.has_every_minimum = not self.formulation.constraints
        self._affine = start != end  # until a problem shows otherwise
        self._line = self._exact_line()

    def check(self, model: Any, loading: Any) -> Task:
        task = Task.of(model, loading)
        if task.formulation != self.formulation:
            raise InputError(
                f"{self.family.name} must change numbers only: keep the same extra_energy function, "
                "the same flanges extensible and the same quantities held at every value."
            )
        return task

    def place(self, state: Equilibrium, value: float) -> Point:
        parameter = value / self.scale
        task, fractions = self.task(parameter), state.nodes / state.nodes[-1]
        usual = state.mesh.degree == DEGREE and state.mesh.elements in SIZES
        grid = IdealGrid(fractions if usual else first_nodes(task) / task.birod.length, self.formulation)
        grid = self._fit(grid, task)
        if len(state._unknowns.local) != 1 + sum(self.formulation.extensible):
            raise InputError(
                f"state does not belong to the family {self.family.name}; solve its model first."
            )
        held = any(self.formulation.held or ())
        multipliers = task.start(state, state.nodes, DEGREE).multipliers if held else []
        vector = grid.adopt(state._unknowns._replace(multipliers=multipliers), fractions, parameter)
        tangent, posed = grid.embed(0.0, 1.0), self._posed(grid, parameter)
        return _point(grid, vector, tangent, state.morse_index, state._second_variation.rounding, posed)

    def start(self, state: Equilibrium, value: float) -> Point:
        point = super().start(state, value)
        if not any(self.formulation.extensible) and _is_locked(point):
            raise InputError(
                f"{self.family.name} cannot move from this state: it is rigid against what is held. "
                "Control the force or torque instead, or make the flanges extensible."
            )
        return point

    def correct(
        self, grid: IdealGrid, guess: np.ndarray, heading: np.ndarray | None, near: Point | None
    ) -> Point:
        try:
            reuse = near is not None and near.grid is grid and self._affine
            pencil, origin = (near.posed.pencil, near.vector[-1]) if near and reuse else (None, guess[-1])
            for _ in range(_RELINEARIZATIONS):
                if pencil is None:
                    origin, old, grid = guess[-1], grid, self._fit(grid, self.task(guess[-1]))
                    guess = grid.carry(guess, old)
                    heading = None if heading is None else grid.carry(heading, old)
                    pencil = self._posed(grid, origin).pencil
                vectors = np.array([guess, grid.embed(0.0, 1.0) if heading is None else heading])
                found = self._step(pencil, origin, vectors, np.zeros(3), _hints(grid, near))
                index, rounding, converged = found.facts.tolist()
                if not converged:
                    break
                parameter, guess, tangent = guess[-1], found.vectors[0].copy(), found.vectors[1]
                offset = guess[-1]
                guess[-1] = parameter if heading is None else origin + offset
                posed = self._posed_with(grid, guess[-1], pencil.rate)
                foreseen = abs(offset) <= 1e-9 or posed.task is None
                if not (foreseen or (self._affine and predicts(pencil, offset, posed.pencil.problem))):
                    self._affine, self._line, pencil = False, None, None
                    continue
                speed = grid.norm(tangent)
                point = _point(grid, guess, tangent / speed, int(index), rounding, posed)
                _note(point, point.index - 1, found, speed)
                return point
        except InputError as error:
            raise OffCurve from error
        raise OffCurve

    def inspect(self, near: Point, vector: np.ndarray, tangent: np.ndarray) -> Point:
        grid, posed = near.grid, self._posed_with(near.grid, vector[-1], near.posed.pencil.rate)
        point = _point(grid, vector, tangent / grid.norm(tangent), near.index, near.rounding, posed)
        point.modes = dict(near.modes)
        return point

    def watch(self, point: Point, number: int) -> None:
        vectors, facts = np.array([point.vector, point.tangent]), np.array([number, point.rounding, 1])
        found = self._step(point.posed.pencil, point.vector[-1], vectors, facts, _hints(point.grid, point))
        _note(point, number - 1, found, 1.0)

    def along_parameter(self, point: Point) -> tuple[np.ndarray, np.ndarray]:
        """Moving it alone may leave the Hessian singular.

        Scaling θ about its mean as well cures that, and keeps any symmetry.
        """
        grid = point.grid
        unsettling = grid.turned(grid.embed(grid.field(point.vector)), -grid.theta(point.vector).mean())
        return grid.embed(0.0, 1.0), unsettling / max(1.0, grid.size(unsettling))

    def displaced(self, point: Point, change: np.ndarray) -> Equilibrium:
        return replace(self.state(point), _unknowns=point.grid.unknowns(point.vector + change))

    def judge(self, point: Point) -> Equilibrium:
        task = self._task_of(point)
        return task.equilibrium(_nodes(point.grid, task), self._solution(point))

    def finer(self, point: Point) -> IdealGrid | None:
        """Beside a singular point the error is large on any mesh, so smooth elements count too.

        The force with which they pin a kink goes as the square of their roughness, and is below rounding.
        """
        if self._is_smooth(point):
            return None
        solution = self._solution(point)
        if is_resolved(solution, self.tolerance) or solution.assessment.roughness.max() < self.tolerance / 10:
            return None
        nodes = finer_nodes(self._task_of(point), point.posed.pencil.problem.nodes, solution)
        return IdealGrid(nodes / nodes[-1], self.formulation)

    def usual_elements(self, point: Point) -> int:
        return len(first_nodes(self._task_of(point))) - 1

    def clearance(self, point: Point) -> Reading:
        return room(point)

    def stiffness(self, point: Point) -> float:
        control, state, grid = self.family.name, self.state(point), point.grid
        per_unit = point.tangent / (point.tangent[-1] * self.scale)
        if control in CONJUGATES:
            return float(replace(state, _unknowns=grid.unknowns(per_unit))._load(CONJUGATES[control]))
        nudged = replace(state, _unknowns=grid.unknowns(point.vector + 1j * _IMAGINARY * per_unit))
        compliance = nudged._axial()[list(CONJUGATES.values()).index(control)].imag / _IMAGINARY
        rigid = abs(compliance) * point.posed.pencil.problem.stiffness < 1e-10 * state.nodes[-1]
        return np.inf if rigid else float(1 / compliance)

    def seeds(self, value: float) -> Iterable[Equilibrium]:
        return low_states(Task.of(*self.family.at(value)), self.tolerance)

    def _step(
        self, pencil: Pencil, origin: float, vectors: np.ndarray, facts: np.ndarray, hints: Hints
    ) -> Stepped:
        vectors[0, -1] -= origin
        if self._line is None:
            formulation = self.formulation.specialized(*(problem.constants.table for problem in pencil))
        else:
            formulation = self._line.formulation
        return call(step, formulation, pencil, vectors, facts, hints)

    def _task_of(self, point: Point) -> Task:
        if point.posed.task is None:
            point.posed.task = self.task(point.vector[-1])
        return point.posed.task

    def _solution(self, point: Point) -> Solution:
        posed, task = point.posed, self._task_of(point)
        if posed.solution is None:
            # The line gives a uniform ladder's numbers to rounding only, and a verdict is on the model's own.
            problem = posed.pencil.problem if task.graded else _pose(point.grid, task)
            solution = task.run(problem, point.grid.unknowns(point.vector), _STAY)
            posed.solution = solution._replace(outcome=solution.outcome._replace(converged=True))
        return posed.solution

    def _is_smooth(self, point: Point) -> bool:
        """Whether the mesh is ample on its face, with no estimate of the error.

        The θ of a plain, uniform ladder is analytic, so the bubbles that it lacks are less than its last two.
        """
        uniform = self.formulation.is_plain and point.posed.pencil.problem.constants.table.ndim == 1
        return uniform and abs(point.grid.field(point.vector)[-2:]).max() < self.tolerance / 20

    def _exact_line(self) -> Line | None:
        family = self.family
        one_number = isinstance(family, FieldFamily) and has_only_numbers((family.model, family.loading))
        if not (one_number and self._affine and self.formulation.is_plain):
            return None
        whole = IdealGrid(np.arange(2.0), self.formulation)
        line = Line(lambda at: _pose(whole, self.task(at)), *self.range, self.formulation)
        return line if line.is_exact else None

    def _fit(self, grid: IdealGrid, task: Task) -> IdealGrid:
        """`grid`, unless what varies along the ladder has moved out of its sight."""
        if sees(task, _nodes(grid, task), DEGREE):
            return grid
        return IdealGrid(first_nodes(task, grid.elements) / task.birod.length, self.formulation)

    def _posed(self, grid: IdealGrid, parameter: float) -> _Posed:
        """The problem here and its rate: over the whole range if that is exact, else by differences."""

        def pose(at: float) -> Problem:
            return _pose(grid, self.task(at))

        task, problem, (low, high) = self.task(parameter), pose(parameter), self.range
        if self._affine:
            rate, trial = rate_between(pose, low, high), low + (high - low) / np.pi
            on_line = self._line is not None and self._line.holds(parameter)
            self._affine = on_line or predicts(Pencil(problem, rate), trial - parameter, pose(trial))
        if not self._affine:
            self._line, rate = None, local_rate(pose, parameter, (low + high) / 2)
        return _Posed(Pencil(problem, rate._replace(stiffness=0.0)), task)

    def _posed_with(self, grid: IdealGrid, parameter: float, rate: Problem) -> _Posed:
        if self._line is not None and self._line.holds(parameter):
            return _Posed(Pencil(self._line.at(parameter, grid.fractions), rate))
        task = self.task(parameter)
        return _Posed(Pencil(_pose(grid, task), rate), task)


def _point(
    grid: IdealGrid, vector: np.ndarray, tangent: np.ndarray, index: int, rounding: float, posed: _Posed
) -> Point:
    return Point(grid, vector, tangent, index, rounding, posed.pencil.problem.stiffness, posed)


def _nodes(grid: IdealGrid, task: Task) -> np.ndarray:
    return grid.fractions * task.birod.length


def _pose(grid: IdealGrid, task: Task) -> Problem:
    return task.problem(_nodes(grid, task), DEGREE)


def _note(point: Point, first: int, found: Stepped, speed: float) -> None:
    for row, (value, rate, width) in enumerate(found.readings.tolist()):
        if first + row >= 0:
            point.note(first + row, value, rate / speed, width, point.grid.embed(found.modes[row]))


def _hints(grid: IdealGrid, near: Point | None) -> Hints:
    hints = Hints(np.zeros(2), np.zeros((2, DEGREE + 1, grid.elements)))
    if near is not None and near.grid is grid:
        for row, number in enumerate((near.index - 1, near.index)):
            hints.numbers[row] = number
            if number in near.modes:
                hints.modes[row] = grid.field(near.modes[number])
    return hints


def _is_locked(point: Point) -> bool:
    """Whether the least move would take an unbounded force or torque."""
    problem, grid = point.posed.pencil.problem, point.grid
    usual = problem.stiffness + problem.nodes[-1] ** -2 + abs(grid.unknowns(point.vector).multipliers).sum()
    return bool(abs(grid.unknowns(point.tangent).multipliers).sum() > 1e9 * usual)

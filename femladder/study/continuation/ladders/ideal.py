"""The ideal ladder as a `Curve`, on the compiled corrector."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femladder._errors import InputError
from femladder.fem.arclength import Corrected, Hints, Normal, Pencil, Place, Watch
from femladder.fem.compiled import call
from femladder.fem.newton import Controls
from femladder.fem.problem import Problem
from femladder.model.loading import CONJUGATES, is_loaded
from femladder.solver.corrector import correct_and_watch
from femladder.solver.equilibrium import Equilibrium
from femladder.solver.kernels import Solution
from femladder.solver.refinement import DEGREE, SIZES, finer_nodes, first_nodes, is_resolved
from femladder.solver.sampling import sees
from femladder.solver.task import Task
from femladder.study.continuation.family import Family
from femladder.study.continuation.ladders.ideal_grid import IdealGrid, flatten
from femladder.study.continuation.ladders.ideal_seeds import WOUND, low_states
from femladder.study.continuation.ladders.pencils import local_rate, predicts, rate_between
from femladder.study.continuation.tracing.curve import Curve, OffCurve
from femladder.study.continuation.tracing.gauges import room
from femladder.study.continuation.tracing.point import Point, Reading

_RELINEARIZATIONS = 8
_STAY = Controls(descend=0.0, accuracy=0.0, iterations=0.0, radius=1.0)
_IMAGINARY = 1e-30  # a complex step, which differentiates with no cancellation


@dataclass
class _Posed:
    task: Task
    pencil: Pencil  # with its origin here
    solution: Solution | None = None


class IdealCurve(Curve):
    def __init__(self, family: Family, start: float, end: float) -> None:
        super().__init__(family, start, end)
        self.formulation = Task.of(*family.at(start)).formulation
        loaded = [is_loaded(self.task(parameter).loading) for parameter in reversed(self.range)]
        if self.formulation.is_plain:
            self.period = 2 if any(loaded) else 1  # extension and twist go with θ/2
            self.wound = WOUND
            self.has_every_minimum = not self.formulation.constraints
        self._affine = start != end  # until a problem shows otherwise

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
        tangent, posed = np.eye(1, len(vector), len(vector) - 1)[0], self._posed(grid, parameter)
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
                speed, posed = grid.norm(tangent), _Posed(task, Pencil(problem, pencil.rate))
                point = _point(grid, guess, tangent / speed, int(found.negatives), found.rounding, posed)
                _note(point, point.index - 1, watch, speed)
                return point
        except InputError as error:
            raise OffCurve from error
        raise OffCurve

    def inspect(self, near: Point, vector: np.ndarray, tangent: np.ndarray) -> Point:
        grid, task = near.grid, self.task(vector[-1])
        posed = _Posed(task, Pencil(_pose(grid, task), near.posed.pencil.rate))
        unit = tangent / grid.norm(tangent)
        return replace(_point(grid, vector, unit, near.index, near.rounding, posed), modes=dict(near.modes))

    def watch(self, point: Point, number: int) -> None:
        grid, tangent = point.grid, point.tangent
        here = Place(grid.unknowns(point.vector), 0.0)
        at = Corrected(here, Place(grid.unknowns(tangent), tangent[-1]), number, point.rounding, 1)
        watch = self._run(point.posed.pencil, at, grid.normal(tangent), _hints(grid, point))[1]
        _note(point, number - 1, watch, 1.0)

    def along_parameter(self, point: Point) -> tuple[np.ndarray, np.ndarray]:
        """Moving it alone may leave the Hessian singular.

        Scaling θ about its mean as well cures that, and keeps any symmetry.
        """
        grid, parameter = point.grid, np.eye(1, len(point.vector), len(point.vector) - 1)[0]
        unsettling = grid.turned(grid.embed(grid.field(point.vector)), -grid.theta(point.vector).mean())
        return parameter, unsettling / max(1.0, grid.size(unsettling))

    def displaced(self, point: Point, change: np.ndarray) -> Equilibrium:
        return replace(self.state(point), _unknowns=point.grid.unknowns(point.vector + change))

    def judge(self, point: Point) -> Equilibrium:
        return point.posed.task.equilibrium(point.posed.pencil.problem.nodes, _solution(point))

    def finer(self, point: Point) -> IdealGrid | None:
        """Beside a singular point the error is large on any mesh, so smooth elements count too.

        The force with which they pin a kink goes as the square of their roughness, and is below rounding.
        """
        solution = _solution(point)
        if is_resolved(solution, self.tolerance) or solution.assessment.roughness.max() < self.tolerance / 10:
            return None
        nodes = finer_nodes(point.posed.task, point.posed.pencil.problem.nodes, solution)
        return IdealGrid(nodes / nodes[-1], self.formulation)

    def usual_elements(self, point: Point) -> int:
        return len(first_nodes(point.posed.task)) - 1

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

    def _run(self, pencil: Pencil, start: Corrected, normal: Normal, hints: Hints) -> tuple[Corrected, Watch]:
        formulation = self.formulation.specialized(*(problem.constants.table for problem in pencil))
        return call(correct_and_watch, formulation, pencil, start, normal, hints)

    def _fit(self, grid: IdealGrid, task: Task) -> IdealGrid:
        """`grid`, unless what varies along the ladder has moved out of its sight."""
        length = task.birod.length
        if sees(task, grid.fractions * length, DEGREE):
            return grid
        return IdealGrid(first_nodes(task, grid.elements) / length, self.formulation)

    def _posed(self, grid: IdealGrid, parameter: float) -> _Posed:
        """The problem here and its rate: over the whole range if that is exact, else by differences."""

        def pose(at: float) -> Problem:
            return _pose(grid, self.task(at))

        task, problem, (low, high) = self.task(parameter), pose(parameter), self.range
        if self._affine:
            rate, trial = rate_between(pose, low, high), low + (high - low) / np.pi
            self._affine = _predicts(Pencil(problem, rate), trial - parameter, pose(trial))
        if not self._affine:
            rate = local_rate(pose, parameter, (low + high) / 2)
        return _Posed(task, Pencil(problem, rate._replace(stiffness=0.0)))


def _point(
    grid: IdealGrid, vector: np.ndarray, tangent: np.ndarray, index: int, rounding: float, posed: _Posed
) -> Point:
    return Point(grid, vector, tangent, index, rounding, posed.pencil.problem.stiffness, posed)


def _pose(grid: IdealGrid, task: Task) -> Problem:
    return task.problem(grid.fractions * task.birod.length, DEGREE)


def _predicts(pencil: Pencil, offset: float, wanted: Problem) -> bool:
    problem, rate, target = ((each.nodes, each.constants) for each in (*pencil, wanted))
    return predicts(problem, rate, offset, target)


def _solution(point: Point) -> Solution:
    posed = point.posed
    if posed.solution is None:
        solution = posed.task.run(posed.pencil.problem, point.grid.unknowns(point.vector), _STAY)
        posed.solution = solution._replace(outcome=solution.outcome._replace(converged=True))
    return posed.solution


def _note(point: Point, first: int, watch: Watch, speed: float) -> None:
    for number, (value, rate, width, mode) in enumerate(zip(*watch, strict=True), first):
        if number >= 0:
            point.note(number, value, rate / speed, width, point.grid.embed(mode))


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

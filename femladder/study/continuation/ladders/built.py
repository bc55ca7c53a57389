"""The built ladder as a `Curve`, corrected on the host."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femladder._errors import ConvergenceError, InputError
from femladder.built.algebra.blas_threads import one_blas_thread
from femladder.built.equilibrium import HELIX_SHARE, SpokedEquilibrium
from femladder.built.estimate import Assessment
from femladder.built.flanges import Flanges
from femladder.built.guesses import carried
from femladder.built.layout import Layout
from femladder.built.linearization import Linearization
from femladder.built.meshing import finer_layout, first_layout
from femladder.built.newton import without_noise
from femladder.built.softness import Softest, metric, soften, softest_modes
from femladder.built.solve import Iterate, Solution, is_resolved, judge, state_of
from femladder.built.task import Problem, Task
from femladder.solver.kinds import VERDICTS
from femladder.study.continuation.family import Family
from femladder.study.continuation.ladders.built_grid import BuiltGrid
from femladder.study.continuation.ladders.built_modes import fresh_probes, iterated, numbered, stiffnesses
from femladder.study.continuation.tracing.curve import Curve, OffCurve
from femladder.study.continuation.tracing.gauges import room
from femladder.study.continuation.tracing.point import Point, Reading

_ITERATIONS = 10
_SHIFT = 1e-4  # of the stiffness: it keeps the Hessian of an event regular
_NUDGE = 1e-6  # in arclength, for the eigenvalues' rates
_CENSUS_SHARE = 0.08  # of the work that a whole census may take, for each value of a survey
_WORK = 6000  # points times segments, past which a survey leaves the saddles out


@dataclass
class _Posed:
    task: Task
    found: Iterate
    probes: np.ndarray | None = None
    softest: Softest | None = None
    assessment: Assessment | None = None


class BuiltCurve(Curve):
    tolerance = 1e-6
    overshoot = HELIX_SHARE
    wound = 0.0
    shortest_step = 1e-5
    may_stall = True

    def __init__(self, family: Family, start: float, end: float) -> None:
        super().__init__(family, start, end)
        first = Task.of(*family.at(start))
        self._form, self._grids = _form_of(first), dict[Layout, BuiltGrid]()
        self.task(self.range[1])
        self.budget = max(_WORK // max(first_layout(first).segments, 10), 150)

    def check(self, model: Any, loading: Any) -> Task:
        task = Task.of(model, loading)
        task.require_slack()
        if _form_of(task) != self._form:
            raise InputError(
                f"{self.family.name} must change numbers only: keep the same number of spokes, "
                "the same support and the same quantities held at every value."
            )
        return task

    def place(self, state: SpokedEquilibrium, value: float) -> Point:
        parameter, (old, *_) = value / self.scale, state._arrays()
        task = self.task(parameter)
        if len(old.spokes) != task.model.spoke_count:
            raise InputError(
                f"state does not belong to the family {self.family.name}; solve its model first."
            )
        grid = self._grid(task.layout(np.array(old.places), old.degree), parameter)
        unknowns = carried(*state._arrays(), grid.layout, task.problem(grid.layout))
        tangent = grid.embed(0 * unknowns, 1.0)
        return self._point(grid, np.append(unknowns, parameter), tangent, state.morse_index)

    @one_blas_thread()
    def correct(
        self, grid: BuiltGrid, guess: np.ndarray, heading: np.ndarray | None, near: Point | None
    ) -> Point:
        with _failing_off_curve():
            layout, vector, size = grid.layout, guess.copy(), np.inf
            normal = grid.embed(0 * guess[:-1], 1.0) if heading is None else grid.normal(heading)
            weights = metric(layout, self._pose(layout, guess[-1]))
            probes = fresh_probes(weights, near.posed.probes if near and near.grid is grid else None)
            for _ in range(_ITERATIONS):
                linear, closing = self._linear(layout, vector), size < 1e-3
                problem, solver = linear.problem, linear.factor()
                rate = (
                    self._residual_rate(linear, vector, closing)
                    if closing or heading is not None
                    else 0 * weights
                )
                responses = solver.solve(np.column_stack([linear.residual, rate, weights[:, None] * probes]))
                softest = soften(probes, responses[:, 2:], weights)
                values, probes = softest.values, softest.modes
                step, drift = without_noise(responses[:, 0], softest, weights, layout, problem)
                step, tangent = grid.embed(step), grid.embed(responses[:, 1], 1.0)
                tangent /= normal @ tangent
                step -= (normal @ step) * tangent
                vector, last, size = vector + step, size, _length(grid, step, vector, problem)
                if not size < 1.0:
                    break
                # The tangent lags by one step, and a soft mode magnifies that.
                lag = size * max(1.0, problem.stiffness / abs(values[0]))
                if closing and (
                    lag < 3e-6 or size < 1e-12 or 0.5 * last < size < min(100 * drift + 1e-11, 1e-6)
                ):
                    point = self._point(grid, vector, tangent, int(solver.negatives))
                    origin = vector - step
                    self._note(point, origin, 0.0, solver, softest)
                    return point
        raise OffCurve

    def inspect(self, near: Point, vector: np.ndarray, tangent: np.ndarray) -> Point:
        point = self._point(near.grid, vector, tangent, near.index)
        point.posed.probes, point.modes = near.posed.probes, dict(near.modes)
        return point

    @one_blas_thread()
    def watch(self, point: Point, number: int) -> None:
        linear, shift = Linearization(*point.posed.found), _SHIFT * point.stiffness
        weights = metric(linear.layout, linear.problem)
        with _failing_off_curve():
            if not point.eigenvalues:
                probes = fresh_probes(weights, point.posed.probes)
                start = Softest(np.full(probes.shape[1], np.inf), probes, probes)
                self._note(point, point.vector, shift, linear.factor(shift * weights), start)
            if number not in point.eigenvalues:
                values, modes = softest_modes(linear, max(number, point.index) + 1)
                rates = self._rates(point, point.vector, shift, linear.factor(shift * weights), modes)
                for k in set(range(len(values))) - set(point.eigenvalues):
                    point.note(k, values[k], rates[k], 1e-8 * abs(values[k]), point.grid.embed(modes[:, k]))

    @one_blas_thread()
    def along_parameter(self, point: Point) -> tuple[np.ndarray, float]:
        linear = Linearization(*point.posed.found)
        solver = linear.factor(_SHIFT * point.stiffness * metric(linear.layout, linear.problem))
        response = solver.solve(self._residual_rate(linear, point.vector, True)[:, None])[:, 0]
        return point.grid.embed(response, 1.0), 0.0

    def judge(self, point: Point) -> SpokedEquilibrium:
        return state_of(point.posed.task, Solution(point.posed.found, _assessment(point)), np.True_)

    def vouched(self, point: Point, error: float, eigenvalue_error: float) -> SpokedEquilibrium:
        judged = _assessment(point)
        unsure = abs(judged.softest.values) <= eigenvalue_error
        negatives = judged.morse_index - (unsure & (judged.softest.values < 0)).sum()
        verdict = "unstable" if negatives > 0 else "marginal" if unsure.any() else "stable"
        return replace(super().vouched(point, error, eigenvalue_error), _verdict=VERDICTS.index(verdict))

    def displaced(self, point: Point, change: np.ndarray) -> SpokedEquilibrium:
        return replace(self.state(point), _vector=(point.vector + change)[:-1])

    def finer(self, point: Point) -> BuiltGrid | None:
        """Beside a singular point the error is large on any layout, and that is allowed for."""
        judged = _assessment(point)
        if is_resolved(judged, self.tolerance * max(1.0, point.stiffness / abs(judged.softest.values[0]))):
            return None
        return self._grid(finer_layout(point.grid.layout, judged.roughness), point.vector[-1])

    def usual_elements(self, point: Point) -> int:
        return first_layout(point.posed.task).segments

    def clearance(self, point: Point) -> Reading:
        """Plain rods have no breadth, and touch only as they pass through each other."""
        from femladder.built.clearance import clearance

        left = room(point)
        gap = clearance(Flanges(*point.posed.found), ample=0.03) if point.grid.layout.ribbon else np.inf
        return Reading(gap, np.nan, 1e-9) if gap < left.value else left

    def stiffness(self, point: Point) -> float:
        stiffness = self.state(point).stiffness
        return float(stiffness.axial if self.family.name in ("force", "extension") else stiffness.torsional)

    def seeds(self, value: float) -> Iterable[SpokedEquilibrium]:
        from femladder.study.census.built.collection import BuiltCollection
        from femladder.study.census.built.search import Search

        search = Search(BuiltCollection(self.task(value / self.scale)))
        with search.found.solves.saving(1 - _CENSUS_SHARE):
            minima = search.find_minima()
        self.cut_short += [value] * search.found.solves.ran_out
        return minima

    def _pose(self, layout: Layout, parameter: float) -> Problem:
        return self.task(parameter).problem(layout)

    def _grid(self, layout: Layout, parameter: float) -> BuiltGrid:
        if layout not in self._grids:
            self._grids[layout] = BuiltGrid(layout, self._pose, parameter)
        return self._grids[layout]

    def _linear(self, layout: Layout, vector: np.ndarray) -> Linearization:
        return Linearization(layout, self._pose(layout, vector[-1]), vector[:-1])

    def _point(self, grid: BuiltGrid, vector: np.ndarray, tangent: np.ndarray, index: int) -> Point:
        task = self.task(vector[-1])
        problem = task.problem(grid.layout)
        posed = _Posed(task, Iterate(grid.layout, problem, vector[:-1]))
        return Point(
            grid, vector, tangent / grid.norm(tangent), index, problem.rounding, problem.stiffness, posed
        )

    def _residual_rate(self, linear: Linearization, vector: np.ndarray, central: bool) -> np.ndarray:
        """By differences, which at the edge of what the family allows look one way only."""
        parameter, step = vector[-1], 1e-4 * max(abs(vector[-1]), 0.03)
        samples: list[tuple[float, np.ndarray]] = []
        for at in (parameter + step, parameter - step):
            if (central or not samples) and self.admits(at):
                samples.append((at, self._linear(linear.layout, np.append(vector[:-1], at)).residual))
        (first, at_first), (second, at_second), *_ = *samples, (parameter, linear.residual), (np.nan, np.nan)
        return (at_first - at_second) / (first - second)

    def _note(self, point: Point, origin: np.ndarray, shift: float, solver: Any, start: Softest) -> None:
        """The eigenvalues nearest zero, from a `solver` of the Hessian at `origin` with `shift` added."""
        softest, change = iterated(solver, metric(*point.posed.found[:2]), start)
        values, modes, point.posed.softest = softest.values, softest.modes, None if shift else softest
        point.posed.probes, rates = modes, self._rates(point, origin, shift, solver, modes)
        for number, k in numbered(values, change, int(solver.negatives)):
            point.note(number, values[k] - shift, rates[k], change[k], point.grid.embed(modes[:, k]))

    def _rates(
        self, point: Point, origin: np.ndarray, shift: float, solver: Any, modes: np.ndarray
    ) -> np.ndarray:
        layout, problem, _ = point.posed.found
        nudge = _NUDGE if self.admits(origin[-1] + _NUDGE * point.tangent[-1]) else -_NUDGE
        weights, ahead = metric(layout, problem), self._linear(layout, origin + nudge * point.tangent)
        here, there = (stiffnesses(each, weights, modes) for each in (solver, ahead.factor(shift * weights)))
        return (there - here) / nudge


@contextmanager
def _failing_off_curve() -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):
            yield
    except (InputError, ConvergenceError, np.linalg.LinAlgError) as error:
        raise OffCurve from error


def _form_of(task: Task) -> tuple[int, Layout]:
    return task.model.spoke_count, task.layout(np.arange(2.0), 0)


def _length(grid: BuiltGrid, step: np.ndarray, vector: np.ndarray, problem: Problem) -> float:
    """The Hessian holds the multipliers, so they too must have settled."""
    multipliers = grid.embed(grid.layout.reach == 0)
    unsteady = abs(step * multipliers).max() / (problem.stiffness + abs(vector * multipliers).max())
    return max(grid.size(step), min(unsteady / 1000, 0.5))


def _assessment(point: Point) -> Assessment:
    posed = point.posed
    if posed.assessment is None:
        posed.assessment = judge(posed.task, posed.found, posed.softest)
    return posed.assessment

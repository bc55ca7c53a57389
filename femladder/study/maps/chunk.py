"""One chunk of a map: descend from every start at every point, and read off which kinds are stable."""

from typing import NamedTuple

import jax
import numpy as np
from jax import lax

from femladder._arrays import Array
from femladder._errors import ConvergenceError, InputError
from femladder.fem import fields
from femladder.fem.compiled import call
from femladder.fem.newton import Controls
from femladder.fem.problem import Problem, Unknowns
from femladder.solver.formulation import Formulation
from femladder.solver.kernels import Solution, solve_and_judge
from femladder.solver.kinds import CONTACT, KINDS, kind_code
from femladder.solver.main_loop import search
from femladder.solver.refinement import begin
from femladder.study.maps.plan import Plan, descent_controls
from femladder.study.maps.starts import starts_of

MAPPED_KINDS = ("left_helix", "right_helix", "perversion", "straight")
_ERROR_IN_THETA = 1e-4
_RELATIVE_ERROR_IN_EIGENVALUE = 1e-3
_COILED = KINDS.index("coiled")


class Chunk(NamedTuple):
    """`energy` and `eigenvalue` are (kinds, points), and NaN where that kind is not stable."""

    energy: np.ndarray
    eigenvalue: np.ndarray
    undecided: np.ndarray


class _End(NamedTuple):
    """Where a descent ended."""

    converged: Array
    energy: Array
    eigenvalue: Array
    eigenvalue_error: Array
    error: Array

    @staticmethod
    def of(solution: Solution) -> "_End":
        outcome, judged, energy = solution
        return _End(outcome.converged, energy, judged.lowest.value, judged.eigenvalue_error, judged.error)


def solve_chunk(plan: Plan, points: np.ndarray) -> Chunk:
    """`points` has one row of axis values for each design."""
    count = len(points)
    formulation, posed = plan.pose(np.pad(points, ((0, plan.chunk_size - count), (0, 0)), mode="edge"))
    ends, field = jax.tree.map(lambda array: array[:count].copy(), call(_descend, formulation, *posed, count))
    kind, sure = _classify(plan, ends, fields.samples(field), sampling_error=0.02)
    accurate = (ends.error < _ERROR_IN_THETA) & (
        (ends.eigenvalue < 0) | (ends.eigenvalue_error < _RELATIVE_ERROR_IN_EIGENVALUE * ends.eigenvalue)
    )
    for place in map(tuple, np.argwhere(plan.blind | ~sure | ~(accurate | (kind == _COILED)))):
        end, kind[place], sure[place] = _descend_refined(plan, points[place[0]], place[1])
        for column, value in zip(ends, end, strict=True):
            column[place] = value

    stable = sure & (ends.eigenvalue > ends.eigenvalue_error)
    energies = np.stack(
        [np.where(stable & (kind == KINDS.index(k)), ends.energy, np.inf) for k in MAPPED_KINDS]
    )
    energy, lowest = energies.min(axis=-1), energies.argmin(axis=-1)
    eigenvalue = ends.eigenvalue[np.arange(count), lowest]
    found = np.isfinite(energy)
    return Chunk(np.where(found, energy, np.nan), np.where(found, eigenvalue, np.nan), ~sure.all(axis=-1))


def _descend(
    formulation: Formulation, problems: Problem, starts: Unknowns, controls: Controls, count: Array
) -> tuple[_End, Array]:
    """Only the first `count` points are solved; the rest pad the chunk to its one compiled size."""

    def at_point(index: Array) -> tuple[_End, Array]:
        problem, start, control = jax.tree.map(lambda array: array[index], (problems, starts, controls))

        def from_start(field: Array) -> tuple[_End, Array]:
            solution = solve_and_judge(formulation, problem, start._replace(field=field), control)
            return _End.of(solution), solution.outcome.unknowns.field

        return lax.map(from_start, start.field)

    def fill(index: Array, results: tuple[_End, Array]) -> tuple[_End, Array]:
        return jax.tree.map(lambda column, value: column.at[index].set(value), results, at_point(index))

    blank = np.zeros(starts.field.shape[:2])
    return lax.fori_loop(0, count.astype(int), fill, (_End(*[blank] * len(_End._fields)), starts.field))


def _descend_refined(plan: Plan, values: np.ndarray, start: int) -> tuple[_End, int, bool]:
    try:
        task = plan.task(values.tolist())
        _, solution = search(task, *begin(task, starts_of(task)[start]), descent_controls(task))
    except (ConvergenceError, InputError):
        return _End(*[np.nan] * len(_End._fields)), 0, False
    end, field = _End.of(solution), solution.outcome.unknowns.field
    theta = fields.samples(field)
    theta[theta.argmax()], theta[theta.argmin()] = fields.maximum(field), -fields.maximum(-field)
    return end, *_classify(plan, end, theta, sampling_error=0.0)


def _classify(plan: Plan, end: _End, theta: np.ndarray, sampling_error: float) -> tuple[Array, Array]:
    """The kind, and whether it and the verdict both stand clear of their errors.

    An extreme of θ that lies between samples may be `sampling_error` beyond them.
    """
    with np.errstate(invalid="ignore"):
        if plan.wraps:
            middle = theta[..., theta.shape[-1] // 2, None]
            theta = theta - 2 * np.pi * np.round(middle / (2 * np.pi))
        size, margin = abs(theta), 4 * end.error + 1e-9
        peak, least = size.max(axis=-1), size.min(axis=-1)
        nearer_end, further_end = np.moveaxis(np.sort(size[..., [0, -1]]), -1, 0)
        # A state that sits at π is coiled; one that is neutral may slide, but keeps its span.
        touches = (peak > np.pi + margin) | ((peak >= CONTACT) & (end.error < 1e-9))
        touches |= np.ptp(theta, axis=-1) > 2 * np.pi + 0.1
        kind = kind_code(theta, end.error, touches)
        free = peak < np.pi - margin - sampling_error * (peak > further_end)
        one_sign = (theta.min(axis=-1) > 0) | (theta.max(axis=-1) < 0)
        signs = np.where(
            one_sign, least > margin + sampling_error * (least < nearer_end), nearer_end > margin
        )
        named = free & (signs | (peak < 1e-9))
        stable, unstable = end.eigenvalue > end.eigenvalue_error, end.eigenvalue < -end.eigenvalue_error
        return kind, (end.converged == 1) & (touches | unstable | (stable & named))

"""Choosing a mesh, and refining it until the answer can be trusted."""

import numpy as np

from femladder._errors import ConvergenceError
from femladder.fem import fields
from femladder.fem.mesh import distinct_interior, subdivide
from femladder.fem.newton import Controls
from femladder.fem.problem import Unknowns
from femladder.model.properties import corners
from femladder.solver.kernels import Solution
from femladder.solver.quadrature import quadrature_error, with_quadrature_error
from femladder.solver.sampling import resolving_nodes, sees
from femladder.solver.task import DEFAULT_TOLERANCE, Task

# Every mesh size is compiled, so there are few: 16 elements of this degree serve nearly all ladders.
DEGREE = 10
SIZES = (16, 64, 256, 1024, 4096, 16384, 65536)


def elements_needed(task: Task, warp: float) -> float:
    """About how many elements resolve the wells, the loads and this much warp, with a node at each corner."""
    scales, loading = task.scales, task.loading
    loads = 0 if loading is None else abs(loading.force) / 4 + abs(loading.torque) / 2
    widths = scales.length * max(np.sqrt(scales.well_curvature + loads) / 1.6, abs(warp) / 2)
    positions = corners(task.birod) if task.graded else ()
    return widths + (distinct_interior(scales.length, positions).sum() + 1 if len(positions) else 0)


def first_nodes(task: Task, at_least: int = 0) -> np.ndarray:
    nodes = resolving_nodes(task, task.nodes(_size_for(elements_needed(task, task.scales.warp))), DEGREE)
    elements = _size_for(max(len(nodes) - 1, at_least))
    return nodes if elements == len(nodes) - 1 else subdivide(nodes, elements, np.diff(nodes))


def _size_for(elements: float) -> int:
    return next((size for size in SIZES if size >= elements), SIZES[-1])


def is_resolved(solution: Solution, tolerance: float) -> bool:
    """Whether the error is within `tolerance`, or as near to it as rounding allows."""
    judged = solution.assessment
    floor = 1e-14 * (1 + abs(solution.outcome.unknowns.field[0]).max())
    return bool(judged.error <= tolerance or judged.mesh_error <= max(tolerance / 2, floor))


def _is_decided(solution: Solution) -> bool:
    """Whether there is a verdict, or no finer mesh could give one."""
    judged = solution.assessment
    eigenvalue_floor = 100 * judged.rounding
    return bool(
        abs(judged.lowest.value) > judged.eigenvalue_error or judged.eigenvalue_mesh_error < eigenvalue_floor
    )


def finer_nodes(task: Task, nodes: np.ndarray, solution: Solution) -> np.ndarray:
    elements = 4 * (len(nodes) - 1)
    if elements > SIZES[-1]:
        raise ConvergenceError(
            f"the error in θ is still {solution.assessment.mesh_error:.1e} on {len(nodes) - 1:,} elements. "
            "Raise tol, or give a property that jumps as a Profile, whose corners get nodes."
        )
    # A uniform ladder keeps a symmetric mesh; any other would push a perversion off centre.
    if not task.graded or not solution.outcome.converged:
        return subdivide(nodes, elements, np.diff(nodes))
    return subdivide(nodes, elements, (solution.assessment.roughness + 1e-16) ** 0.25)


def transfer(task: Task, unknowns: Unknowns, nodes: np.ndarray, finer: np.ndarray) -> Unknowns:
    start = task.start(lambda position: fields.value(unknowns.field, nodes, position), finer, DEGREE)
    return start._replace(multipliers=unknowns.multipliers)


def refine(
    task: Task, nodes: np.ndarray, start: Unknowns, controls: Controls, tolerance: float
) -> tuple[np.ndarray, Solution]:
    """Solve on ever finer meshes. A solve that fails is tried once more, in case the mesh was to blame."""
    retried = sharpened = False
    previous = np.inf
    while True:
        solution = with_quadrature_error(task, nodes, task.run(task.problem(nodes, DEGREE), start, controls))
        if not solution.outcome.converged:
            if retried or solution.assessment.roughness.max() < 1e-10 or len(nodes) > SIZES[-2]:
                return nodes, solution
            retried = True
        elif is_resolved(solution, tolerance) or _is_noise(solution, previous):
            if sharpened or _is_decided(solution) or len(nodes) > SIZES[-2]:
                return nodes, solution
            sharpened = True
        finer = finer_nodes(task, nodes, solution)
        if solution.outcome.converged:
            start, previous = solution.outcome.unknowns, solution.assessment.mesh_error
        nodes, start = finer, transfer(task, start, nodes, finer)


def with_sampling_error(task: Task, nodes: np.ndarray, solution: Solution) -> Solution:
    """If a user's mesh misses a feature of the model, its errors come from one that does not."""
    unknowns, judged = solution.outcome.unknowns, solution.assessment
    if sees(task, nodes, len(unknowns.field) - 1) and not quadrature_error(task, nodes, solution):
        return solution
    finer = first_nodes(task)
    start = transfer(task, unknowns, nodes, finer)
    finer, (outcome, better, _) = refine(task, finer, start, task.controls(descend=False), DEFAULT_TOLERANCE)
    error, eigenvalue_error = 1.0, np.inf
    if outcome.converged:
        seen = transfer(task, unknowns, nodes, finer).field
        error = fields.sup_bound(outcome.unknowns.field - seen) + better.error
        eigenvalue_error = 2 * abs(better.lowest.value - judged.lowest.value) + better.eigenvalue_error
    doubted = judged._replace(
        error=max(judged.error, error), eigenvalue_error=max(judged.eigenvalue_error, eigenvalue_error)
    )
    return solution._replace(assessment=doubted)


def _is_noise(solution: Solution, previous: float) -> bool:
    """Whether refining has stopped helping although every element is resolved: rounding is then the cause."""
    judged = solution.assessment
    return bool(judged.roughness.max() < 1e-13 and judged.mesh_error > previous / 100)

"""Choosing a mesh, and refining it until the answer can be trusted."""

from dataclasses import dataclass

import numpy as np

from femladder._arrays import read_only
from femladder._errors import ConvergenceError
from femladder.fem import fields
from femladder.fem.mesh import DEGREE, SIZES, Mesh, distinct_interior, size_for, subdivide
from femladder.fem.problem import Unknowns
from femladder.model.properties import corners
from femladder.solver.guesses import Guess
from femladder.solver.kernels import Solution
from femladder.solver.sampling import resolving_nodes
from femladder.solver.task import Task


def elements_needed(task: Task, warp: float) -> float:
    """About how many elements resolve the wells, the loads and this much warp, with a node at each corner."""
    scales, loading = task.scales, task.loading
    loads = 0 if loading is None else abs(loading.force) / 4 + abs(loading.torque) / 2
    widths = scales.length * max(np.sqrt(scales.well_curvature + loads) / 1.6, abs(warp) / 2)
    positions = corners(task.birod) if task.graded else ()
    return widths + (distinct_interior(scales.length, positions).sum() + 1 if len(positions) else 0)


def first_nodes(task: Task, at_least: int = 0) -> np.ndarray:
    nodes = resolving_nodes(task, task.nodes(size_for(elements_needed(task, task.scales.warp))), DEGREE)
    elements = size_for(max(len(nodes) - 1, at_least))
    return nodes if elements == len(nodes) - 1 else subdivide(nodes, elements, np.diff(nodes))


def begin(task: Task, guess: Guess, mesh: Mesh | None = None) -> tuple[np.ndarray, Unknowns]:
    """The first nodes of a search, and the guess on them."""
    key = (guess, mesh) if type(guess) is str else None
    if beginning := task.beginnings.get(key):
        return beginning
    nodes = read_only(first_nodes(task) if mesh is None else task.nodes(mesh.elements))
    beginning = nodes, task.start(guess, nodes, DEGREE if mesh is None else mesh.degree)
    if key and len(nodes) <= SIZES[1] + 1 and len(task.beginnings) < 16:
        task.beginnings[key] = beginning
    return beginning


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


@dataclass
class Refinement:
    """Decides, after each solve of one search, whether a finer mesh is called for."""

    task: Task
    tolerance: float
    retried: bool = False  # a solve that fails is tried once more, in case the mesh was to blame
    sharpened: bool = False  # and so is one that is accurate but has no verdict
    previous_error: float = np.inf

    def next_nodes(self, nodes: np.ndarray, solution: Solution) -> np.ndarray | None:
        judged, finest = solution.assessment, len(nodes) > SIZES[-2]
        if not solution.outcome.converged:
            if self.retried or finest or judged.roughness.max() < 1e-10 or not np.isfinite(solution.energy):
                return None
            self.retried = True
            return finer_nodes(self.task, nodes, solution)
        if is_resolved(solution, self.tolerance) or self._is_noise(solution):
            if self.sharpened or finest or _is_decided(solution):
                return None
            self.sharpened = True
        self.previous_error = judged.mesh_error
        return finer_nodes(self.task, nodes, solution)

    def _is_noise(self, solution: Solution) -> bool:
        """Whether refining has stopped helping although every element is resolved: rounding is the cause."""
        judged = solution.assessment
        return bool(judged.roughness.max() < 1e-13 and judged.mesh_error > self.previous_error / 100)

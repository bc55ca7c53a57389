"""The error that the kernel cannot see: its richer space shares the quadrature points of the state.

That is harmless for the elastic energy, which is analytic. But where an `extra_energy` has a corner in some
derivative, the points pin a kink that should slide, and lend it a stiffness of either sign.
"""

import numpy as np

from femladder.fem.basis import element
from femladder.fem.problem import measure, outer_variables
from femladder.solver.kernels import Solution
from femladder.solver.task import Task


def quadrature_error(task: Task, nodes: np.ndarray, solution: Solution) -> float:
    """A bound for the lowest eigenvalue, from the highest Legendre terms of the Hessian in each element."""
    if task.formulation.extra_energy is None:
        return 0.0
    judged = solution.assessment
    points = len(judged.hessian[0][0])
    weights, highest = measure(nodes, points), element(2, points).to_legendre[-2:]
    mode = np.abs(outer_variables(*judged.lowest.mode, points))
    return float(
        sum(
            abs(highest @ (entry / weights)).sum(axis=0) @ (weights * mode[i] * mode[j]).sum(axis=0)
            for i, row in enumerate(judged.hessian)
            for j, entry in enumerate(row)
        )
    )


def with_quadrature_error(task: Task, nodes: np.ndarray, solution: Solution) -> Solution:
    """The bound is far too high for a smooth term, so it counts only where it could change the verdict."""
    judged, bound = solution.assessment, quadrature_error(task, nodes, solution)
    if not bound > max(abs(judged.lowest.value) - judged.eigenvalue_error, judged.eigenvalue_error):
        return solution
    doubted = judged._replace(
        error=max(judged.error, 1.0),
        eigenvalue_mesh_error=judged.eigenvalue_mesh_error + bound,
        eigenvalue_error=judged.eigenvalue_error + bound,
    )
    return solution._replace(assessment=doubted)

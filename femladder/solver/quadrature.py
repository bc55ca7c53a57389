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
    """A bound for the lowest eigenvalue, from the highest Legendre terms of the Hessian in each element.

    It is far too high for a smooth term, so it is given as 0 unless it could change the verdict.
    """
    if task.formulation.is_plain:
        return 0.0
    judged = solution.assessment
    points = len(judged.hessian[0][0])
    weights, highest = measure(nodes, points), element(2, points).to_legendre[-2:]
    mode = np.abs(outer_variables(*judged.lowest.mode, points))
    bound = sum(
        abs(highest @ (entry / weights)).sum(axis=0) @ (weights * mode[i] * mode[j]).sum(axis=0)
        for i, row in enumerate(judged.hessian)
        for j, entry in enumerate(row)
    )
    harmless = max(abs(judged.lowest.value) - judged.eigenvalue_error, judged.eigenvalue_error)
    return float(bound) if bound > harmless else 0.0


def with_quadrature_error(task: Task, nodes: np.ndarray, solution: Solution) -> Solution:
    judged, bound = solution.assessment, quadrature_error(task, nodes, solution)
    if not bound:
        return solution
    doubted = judged._replace(
        error=max(judged.error, 1.0),
        eigenvalue_mesh_error=judged.eigenvalue_mesh_error + bound,
        eigenvalue_error=judged.eigenvalue_error + bound,
    )
    return solution._replace(assessment=doubted)

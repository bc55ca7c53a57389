"""Solving for a state whose kinks slide freely, to rounding, when its place is known by other means.

Newton's method moves such kinks by noise divided by noise. A weak spring, ½ k (θ − anchor)², holds them.
It is slack where the anchor is exact, and it raises every eigenvalue by k, which is taken off again.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from femladder._arrays import Array
from femladder.fem.compiled import call
from femladder.fem.fields import gauss_positions
from femladder.fem.newton import Controls
from femladder.fem.problem import Problem, Unknowns, measure
from femladder.fem.quadrature import with_quadrature_doubt
from femladder.solver.formulation import Constants, Formulation
from femladder.solver.kernels import Solution, solve_and_judge
from femladder.solver.task import Task


class _Spring(NamedTuple):
    constants: Constants
    stiffness: Array
    anchor: Array  # at the quadrature points


@dataclass(frozen=True)
class _TetheredFormulation:
    free: Formulation

    @property
    def is_plain(self) -> bool:
        return self.free.is_plain

    @property
    def is_separable(self) -> bool:
        return self.free.is_separable

    def stored(self, position: Array, variables: Sequence[Array], spring: _Spring) -> Array:
        return self.free.stored(position, variables, spring.constants)

    def __call__(self, position: Array, variables: Sequence[Array], spring: _Spring) -> Array:
        pull = spring.stiffness / 2 * (variables[0] - spring.anchor) ** 2
        return self.free(position, variables, spring.constants) + pull


@dataclass(frozen=True)
class TetheredTask(Task):
    """Its solutions have the free task's eigenvalues, but count only those below −k as negative."""

    anchor: Callable[[np.ndarray], np.ndarray]
    strength: float  # k, as a share of the terms whose rounding it must withstand

    @staticmethod
    def around(task: Task, anchor: Callable[[np.ndarray], np.ndarray], strength: float) -> "TetheredTask":
        free = {name: getattr(task, name) for name in Task.__dataclass_fields__}
        return TetheredTask(**free, anchor=anchor, strength=strength)

    def run(self, problem: Problem, start: Unknowns, controls: Controls) -> Solution:
        points = start.local.shape[1]
        anchor = self.anchor(gauss_positions(problem.nodes, points))
        terms = (problem.stiffness + self.scales.well_curvature) * (1 + abs(anchor).max() / np.pi)
        spring = _Spring(problem.constants, self.strength * terms, anchor)
        tethered = problem._replace(constants=spring)
        solution = call(
            solve_and_judge, _TetheredFormulation(self.formulation_for(problem)), tethered, start, controls
        )
        judged = solution.assessment
        (well,), *other_rows = judged.hessian
        freed = judged._replace(
            lowest=judged.lowest._replace(value=judged.lowest.value - spring.stiffness),
            hessian=[[well - spring.stiffness * measure(problem.nodes, points)], *other_rows],
        )
        if not self.formulation.is_plain:  # the kernel weighed its doubt against the raised eigenvalue
            freed = with_quadrature_doubt(freed, problem.nodes)
        return solution._replace(assessment=freed)

"""The compiled kernel of a map: many ideal ladders, each from several starts."""

import jax
import numpy as np
from jax import lax

from femladder._arrays import Array
from femladder.fem.newton import Controls
from femladder.fem.problem import Problem, Unknowns
from femladder.solver.formulation import Formulation
from femladder.solver.kernels import Solution, solve_and_judge
from femladder.study.maps.ends import End


def end_of(solution: Solution) -> End:
    outcome, judged, energy = solution
    return End(outcome.converged, energy, judged.lowest.value, judged.eigenvalue_error, judged.error)


def descend_all(
    formulation: Formulation, problems: Problem, starts: Unknowns, controls: Controls, count: Array
) -> tuple[End, Array]:
    """Only the first `count` points are solved; the rest pad the chunk to its one compiled size."""

    def at_point(index: Array) -> tuple[End, Array]:
        problem, start, control = jax.tree.map(lambda array: array[index], (problems, starts, controls))

        def from_start(field: Array) -> tuple[End, Array]:
            solution = solve_and_judge(formulation, problem, start._replace(field=field), control)
            return end_of(solution), solution.outcome.unknowns.field

        return lax.map(from_start, start.field)

    def fill(index: Array, results: tuple[End, Array]) -> tuple[End, Array]:
        return jax.tree.map(lambda column, value: column.at[index].set(value), results, at_point(index))

    blank = np.zeros(starts.field.shape[:2])
    return lax.fori_loop(0, count.astype(int), fill, (End(*[blank] * len(End._fields)), starts.field))

"""`solve` under `jit`, `vmap` and `grad`."""

from functools import partial

import jax
import jax.numpy as jnp
from jax import lax

from femladder._arrays import Array
from femladder.fem.implicit import eigenvalue_of, stationary
from femladder.fem.lanes import select, side_by_side
from femladder.fem.newton import Controls
from femladder.fem.pointwise import derivatives, relax
from femladder.fem.problem import Problem, Unknowns, variables
from femladder.model.loading import is_loaded
from femladder.solver.equilibrium import Equilibrium
from femladder.solver.formulation import Formulation, is_admissible
from femladder.solver.kernels import Solution, solve_and_judge, stored_energy
from femladder.solver.task import Task


def traced_solve(task: Task, nodes: Array, start: Unknowns, controls: Controls) -> Equilibrium:
    problem = task.problem(nodes, len(start.field) - 1)
    formulation = task.formulation_for(problem)
    sound = is_admissible(problem, formulation)
    if is_loaded(task.loading):
        sound &= task.symmetric
    return task.equilibrium(problem.nodes, _differentiable(formulation, problem, start, controls, sound))


@partial(jax.jit, static_argnums=0)
def _differentiable(
    formulation: Formulation, problem: Problem, start: Unknowns, controls: Controls, sound: jax.Array
) -> Solution:
    """Solve with derivatives switched off, then attach them by the implicit function theorem."""
    controls = controls._replace(iterations=jnp.where(sound, controls.iterations, 0))
    solution = side_by_side(partial(solve_and_judge, formulation), start.local[0].size)(
        *lax.stop_gradient((problem, start, controls))
    )
    outcome, judged, _ = solution
    converged = sound & outcome.converged

    # A failed design passes no derivative back, so its NaN cannot reach a parameter that a batch shares.
    problem = select(converged, problem, lax.stop_gradient(problem))
    unknowns = stationary(formulation, problem, outcome.unknowns)
    hessian = relax(derivatives(formulation, problem, variables(unknowns))[1], len(unknowns.local)).hessian
    lowest = eigenvalue_of(hessian, problem.nodes, judged.lowest.value, judged.lowest.mode)
    energy = stored_energy(formulation, problem, unknowns)

    unknowns, lowest, energy = jax.tree.map(
        lambda x: jnp.where(converged, x, jnp.nan), (unknowns, lowest, energy)
    )
    judged = judged._replace(
        lowest=judged.lowest._replace(
            value=lowest, negatives=jnp.where(converged, judged.lowest.negatives, -1)
        ),
        local_negatives=jnp.where(converged, judged.local_negatives, 0),
        hessian=hessian,
        error=jnp.where(converged, judged.error, jnp.inf),
    )
    return Solution(outcome._replace(unknowns=unknowns, converged=converged), judged, energy)

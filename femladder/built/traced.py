"""`solve` of a built ladder under `jit`, `vmap` and `grad`."""

from functools import partial

import jax
import jax.numpy as jnp
from jax import lax

from femladder._arrays import Array
from femladder._jax_settings import own_settings
from femladder.built.estimate import ENRICHMENT, assess
from femladder.built.layout import Layout
from femladder.built.linearization import Linearization
from femladder.built.newton import Controls, iterate
from femladder.built.solve import Iterate, Solution
from femladder.built.task import Problem, Task, is_admissible
from femladder.solver.kinds import VERDICTS


def traced_search(task: Task, start: Iterate, controls: Controls) -> tuple[Solution, Array]:
    """The solution, with NaN for its results unless it has converged, and whether it has."""
    layout, problem, vector = start
    richer = task.problem(layout.with_degree(layout.degree + ENRICHMENT))
    return _differentiable(layout, controls.iterations, problem, richer, vector, controls.accuracy / 100)


@partial(jax.jit, static_argnums=(0, 1))
def _differentiable(
    layout: Layout, iterations: int, problem: Problem, richer: Problem, start: Array, accuracy: Array
) -> tuple[Solution, Array]:
    """Solve with derivatives switched off, then attach them by the implicit function theorem."""
    fixed, richer, start, accuracy = lax.stop_gradient((problem, richer, start, accuracy))
    sound = is_admissible(fixed)
    outcome = iterate(layout, fixed, start, Controls(False, accuracy, iterations * sound))
    judged = assess(layout, fixed, richer, outcome.vector, outcome.probes)
    converged = sound & outcome.converged & jnp.isfinite(outcome.vector.sum())
    # A failed design passes no derivative back, so its NaN cannot reach a parameter that a batch shares.
    problem = jax.tree.map(partial(jnp.where, converged), problem, fixed)
    vector = _stationary(layout, problem, outcome.vector)
    linear = Linearization(layout, problem, vector)

    def unless_failed(value: Array, otherwise: Array = jnp.nan) -> Array:
        return jnp.where(converged, value, otherwise)

    judged = judged._replace(
        energy=unless_failed(linear.energy),
        potential=unless_failed(linear.potential),
        morse_index=unless_failed(judged.morse_index, -1),
        verdict=unless_failed(judged.verdict, VERDICTS.index("marginal")),
        error=unless_failed(judged.error, jnp.inf),
    )
    return Solution(Iterate(layout, problem, unless_failed(vector)), judged), converged


@partial(jax.custom_jvp, nondiff_argnums=(0,))
def _stationary(layout: Layout, problem: Problem, vector: Array) -> Array:
    return vector


@_stationary.defjvp
@own_settings()
def _stationary_jvp(layout: Layout, primals: tuple, tangents: tuple) -> tuple[Array, Array]:
    problem, vector = primals[0], _stationary(layout, *primals)

    def residual(moved: Problem) -> Array:
        return Linearization(layout, moved, vector).residual

    load = jax.jvp(residual, (problem,), (tangents[0],))[1]
    return vector, Linearization(layout, problem, vector).factor().solve(load[:, None])[
        :, 0
    ] * layout.in_state

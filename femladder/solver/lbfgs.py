"""Descent with jaxopt's L-BFGS. Only this module imports jaxopt, which is no longer maintained."""

import warnings

import jax
import jax.numpy as jnp

from femladder._arrays import Array
from femladder.fem.lanes import select
from femladder.fem.problem import Problem, Unknowns, measure, variables, weighted_density
from femladder.solver.formulation import Formulation

_ITERATIONS = 2000
_PENALTY_ROUNDS = 4


def descend(formulation: Formulation, problem: Problem, start: Unknowns) -> Unknowns:
    """Lower the energy in all the unknowns at once. Held quantities enter by an augmented Lagrangian."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        import jaxopt

    # L-BFGS starts from the identity, so the unknowns are scaled until the Hessian is nearly that.
    lengths = measure(problem.nodes, start.local.shape[1])
    _, minus, plus = problem.constants.properties
    stretches = [
        s.stretch + problem.stiffness
        for s, on in zip((minus, plus), formulation.extensible, strict=True)
        if on
    ]
    local_scale = jnp.stack([(2 * k * lengths) ** -0.5 for k in (minus.edgewise + plus.edgewise, *stretches)])
    widths = problem.widths
    scale = (4 * problem.stiffness * widths.mean() + 1 / (widths.mean() * len(widths))) ** -0.5

    def unknowns(moves: tuple[Array, Array, Array], multipliers: Array) -> Unknowns:
        at_nodes, bubbles, local = moves
        at_nodes = at_nodes * jnp.minimum(scale, jnp.sqrt(widths.mean()))
        field = jnp.vstack([at_nodes[:-1], jnp.diff(at_nodes), bubbles * jnp.sqrt(widths)])
        return Unknowns(start.field + field, multipliers, start.local + local * local_scale)

    def lagrangian(moves: tuple, multipliers: Array) -> Array:
        return weighted_density(formulation, problem, variables(unknowns(moves, multipliers))).sum()

    penalty = 20 * problem.stiffness / problem.nodes[-1]
    unmet = jax.grad(lagrangian, argnums=1)

    def objective(moves: tuple, multipliers: Array) -> Array:
        value = lagrangian(moves, multipliers) + penalty / 2 * (unmet(moves, multipliers) ** 2).sum()
        return jnp.where(jnp.isfinite(value), value, jnp.inf)  # so that the line search backs off a wall

    solver = jaxopt.LBFGS(
        objective,
        tol=1e-7 * problem.stiffness,
        maxiter=_ITERATIONS,
        max_stepsize=1.0,
        implicit_diff=False,
        linesearch="backtracking",
        stop_if_linesearch_fails=True,
    )

    def round_(_: Array, carry: tuple) -> tuple:
        moves = solver.run(*carry).params
        moves = select(objective(moves, carry[1]) < jnp.inf, moves, carry[0])
        return moves, carry[1] + penalty * unmet(moves, carry[1])

    rest = (jnp.zeros_like(problem.nodes), jnp.zeros_like(start.field[2:]), jnp.zeros_like(start.local))
    rounds = _PENALTY_ROUNDS if formulation.constraints else 1
    return unknowns(*jax.lax.fori_loop(0, rounds, round_, (rest, start.multipliers)))

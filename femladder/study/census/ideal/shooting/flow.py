"""The equilibrium equations as an initial-value problem, integrated from one end for many angles at once.

With m = ∂w/∂θ', they are m' = ∂w/∂θ, while θ', 𝒰 and α± follow from θ and m at each point. A free end
has m = 0. Gauss collocation integrates them: it is symplectic, so no drift of energy moves a perversion.
"""

from functools import cache, partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from numpy.polynomial import legendre

from femladder._arrays import Array
from femladder.fem.basis import element, point_count
from femladder.fem.compiled import call
from femladder.fem.fields import gauss_positions
from femladder.fem.pointwise import Relaxed, relax
from femladder.solver.formulation import Constants, Formulation
from femladder.solver.task import Task

_DEGREE = 5
_POINTS = point_count(_DEGREE)
BATCH = 64  # one size, so that one kernel serves
_MOST_ITERATIONS = 60
THETA, MOMENT, SLOPE = range(3)  # among the variables of a front


class _Front(NamedTuple):
    theta: Array
    moment: Array
    rates: Array  # θ', 𝒰 and the stretches


class Flow:
    """Trajectories are arrays of (trajectory, node, variable): θ, m, and the rates just before the node.

    One is NaN from where it fails or |θ| passes `bound`. `convex` says whether the density has been convex
    in θ', 𝒰 and α± along every trajectory so far. A `sense` of −1 starts at R = L and runs backwards.
    """

    def __init__(self, task: Task, nodes: np.ndarray, bound: float, sense: int = 1) -> None:
        self.nodes, self.sense, self.convex = nodes, sense, True
        self.e_folding = 1 / max(task.scales.well_curvature**0.5, 1 / task.scales.length)
        self._formulation, self._bound = task.formulation, bound
        self._positions = gauss_positions(nodes, _POINTS)[::sense, ::sense]
        self._widths = np.diff(nodes[::sense])
        self._constants = task.problem(nodes, _DEGREE).constants
        table = self._constants.table
        table = table if table.ndim > 1 else table[:, None, None]
        self._table = np.broadcast_to(table, (len(table), *self._positions.shape))[:, ::sense, ::sense]

    def launch(self, angles: np.ndarray) -> np.ndarray:
        """The trajectories that leave a free end at these angles."""
        paths = np.zeros((len(angles), len(self.nodes), 4 + sum(self._formulation.extensible)))
        paths[:, 0, THETA], paths[:, 0, 4:] = angles, 1
        return self.complete(paths, np.zeros(len(angles), dtype=int))

    def complete(self, paths: np.ndarray, known: np.ndarray) -> np.ndarray:
        """Integrate each of `paths`, in place, from the last node at which it is `known`."""
        for batch in _batches(np.argsort(known)):
            states, given = paths[batch].transpose(1, 2, 0).copy(), known[batch]
            for e in range(given.min(), len(self.nodes) - 1):
                end, _ = self._cross(e, states[e])
                end[:, ~(abs(end[THETA]) <= self._bound)] = np.nan
                states[e + 1] = np.where(given > e, states[e + 1], end)
            paths[batch] = states.transpose(2, 0, 1)
        return paths

    def profiles(self, paths: np.ndarray) -> np.ndarray:
        """θ at the Gauss points, as (trajectory, point, element) from R = 0 on."""
        theta = np.empty((len(paths), *self._positions.shape))
        for batch in _batches(np.arange(len(paths))):
            for e in range(len(self.nodes) - 1):
                theta[batch, :, e] = self._cross(e, paths[batch, e].T.copy())[1].T
        return theta[:, :: self.sense, :: self.sense]

    def _cross(self, e: int, state: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        here = self._constants._replace(table=self._table[:, :, e, None])
        front, width = _Front(state[THETA], state[MOMENT], state[SLOPE:]), self._widths[e]
        end, theta, concave = call(_cross, self._formulation, here, self._positions[:, e], width, front)
        self.convex &= not concave
        return np.vstack(end), theta


def roughness(profiles: np.ndarray) -> np.ndarray:
    """Each element's highest Legendre term of θ, over all the profiles."""
    return abs(element(2, _POINTS).to_legendre[-2:] @ np.nan_to_num(profiles)).max(axis=(0, 1))


def _batches(numbers: np.ndarray) -> list[np.ndarray]:
    return [np.resize(numbers[k : k + BATCH], BATCH) for k in range(0, len(numbers), BATCH)]


@cache
def _running_integral() -> np.ndarray:
    """From values at the Gauss points to the integral from 0 to each of them."""
    table = element(2, _POINTS)
    return legendre.legval(2 * table.points - 1, legendre.legint(table.to_legendre, lbnd=-1)).T / 2


def count_concave(formulation: Formulation, *point: Any) -> Array:
    """The number of directions of θ', 𝒰 and α± in which the density curves down, over all the points."""
    return _derivatives(formulation, *point)[2].negatives()


def _derivatives(
    formulation: Formulation, constants: Constants, position: Array, theta: Array, rates: Array
) -> tuple[Array, Array, Relaxed]:
    """The density's derivative by θ and by the rates, and its Hessian in the rates, factorized."""

    def total(theta: Array, rates: Array) -> Array:
        return formulation(position, (theta, *rates), constants).sum()

    (force, pulls), bend = jax.linearize(partial(jax.grad(total, argnums=(0, 1)), theta), rates)
    units = np.multiply.outer(np.eye(len(rates)), np.ones(rates.shape[1:]))
    return force, pulls, relax([list(bend(unit)[1][: i + 1]) for i, unit in enumerate(units)], len(rates))


def _cross(
    formulation: Formulation, constants: Constants, positions: Array, width: Array, front: _Front
) -> Any:
    """Cross one element. Each sweep integrates m, takes a Newton step in the rates, and integrates θ."""

    def running(start: Array, rate: Array) -> Array:
        return start + width * (_running_integral()[:, :, None] * rate).sum(axis=1)

    def sweep(state: tuple) -> tuple:
        theta, rates, *_, count = state
        force, pulls, relaxed = _derivatives(formulation, constants, positions[:, None], theta, rates)
        unmet = [running(front.moment, force) - pulls[0], *(-pulls[1:])]
        step = relaxed.recover([], relaxed.condense(unmet)[1])
        moved = running(front.theta, rates[0] + step[0])
        change = (abs(step) / (1 + abs(rates))).max(axis=(0, 1)) + abs(moved - theta).max(axis=0)
        return moved, rates + step, force, change / (1 + abs(front.theta)), relaxed.negatives(), count + 1

    def unsettled(state: tuple) -> Array:
        return (state[3] > 1e-14).any() & (state[-1] < _MOST_ITERATIONS)

    rates = front.rates[:, None] * np.ones((_POINTS, 1))
    start = (running(front.theta, rates[0]), rates, 0 * rates[0], jnp.ones(BATCH), 0, 0)
    theta, rates, force, change, concave, _ = lax.while_loop(unsettled, sweep, start)
    weights, failed = width * element(2, _POINTS).weights[:, None], jnp.where(change < 1e-9, 0, jnp.nan)
    end = _Front(
        front.theta + (weights * rates[0]).sum(axis=0) + failed,
        front.moment + (weights * force).sum(axis=0),
        rates[:, -1],
    )
    return end, theta + failed, concave

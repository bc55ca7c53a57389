"""The element-wise derivatives and the elimination, against dense matrices of the whole mesh."""

import dataclasses
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import femladder as fl
from femladder.fem.assembly import Vector
from femladder.fem.linearization import linearize
from femladder.fem.pointwise import derivatives, times
from femladder.fem.problem import Unknowns, variables, weighted_density
from femladder.solver.task import Task
from tests import cases
from tests.exact import ladder

ELEMENTS, DEGREE = 4, 3


def stiffening(point):
    return 40 * (point.stretch_plus - 1) ** 4 + 0.1 * jnp.sin(point.position) * point.slope**2 * point.bending


PROBLEMS = {
    "general": (dataclasses.replace(cases.build("everything_at_once"), extra_energy=stiffening), None),
    "held": (ladder(30, warp=0.1, stretch_stiffness=2.0), fl.Loading(extension=20, twist=1)),
    # The dense side keeps the terms that a ladder's kernel leaves out.
    "separable": (
        ladder(30, warp=0.1, stretch_stiffness=2.0),
        fl.Loading(extension=20, torque=0.01),
    ),
}


class Dense:
    """A problem in terms of one flat vector: nodal values, bubbles, multipliers, local unknowns."""

    def __init__(self, name):
        task = Task.of(*PROBLEMS[name])
        nodes = task.nodes(ELEMENTS)
        self.density, self.problem = task.formulation, task.problem(nodes, DEGREE)
        self.shortened = task.formulation_for(self.problem) if name == "separable" else self.density
        self.rest = task.start(0.0, nodes, DEGREE)
        self.ends = np.cumsum([ELEMENTS + 1, (DEGREE - 1) * ELEMENTS, task.formulation.constraints])
        self.size = self.ends[-1] + self.rest.local.size
        self.energy = jax.jit(self._energy)
        self.hessian = jax.jit(jax.hessian(self._energy))

    def change(self, flat):
        nodal, bubbles, multipliers, local = jnp.split(flat, self.ends)
        field = jnp.vstack([nodal[:-1], jnp.diff(nodal), bubbles.reshape(-1, ELEMENTS)])
        return Unknowns(field, multipliers, local.reshape(self.rest.local.shape))

    def unknowns(self, flat):
        return jax.tree.map(jnp.add, self.rest, self.change(flat))

    def _energy(self, flat):
        return weighted_density(self.density, self.problem, variables(self.unknowns(flat))).sum()

    def random(self, seed):
        rng = np.random.default_rng(seed)
        flat = 0.05 * rng.normal(size=self.size)
        flat[: ELEMENTS + 1] = rng.uniform(-2, 2) + rng.uniform(0, 1.5) * rng.normal(size=ELEMENTS + 1)
        return flat


@pytest.fixture(scope="module", params=PROBLEMS)
def dense(request):
    return Dense(request.param)


def test_autodiff_agrees_with_finite_differences(dense):
    @jax.jit
    def autodiff(flat, u, v):
        gradient, hessian = derivatives(dense.density, dense.problem, variables(dense.unknowns(flat)))
        u, v = variables(dense.change(u)), variables(dense.change(v))
        return [sum((a * b).sum() for a, b in zip(u, f, strict=True)) for f in (gradient, times(hessian, v))]

    step = 1e-4
    for seed in range(5):
        here = dense.random(seed)
        u, v = np.random.default_rng(seed + 100).normal(size=(2, dense.size))
        first = (dense.energy(here + step * u) - dense.energy(here - step * u)) / (2 * step)
        corners = [a * b * dense.energy(here + step * (a * u + b * v)) for a in (-1, 1) for b in (-1, 1)]
        np.testing.assert_allclose(autodiff(here, u, v), [first, sum(corners) / (4 * step**2)], rtol=1e-4)


def test_elimination_agrees_with_a_dense_solver(dense):
    @jax.jit
    def eliminate(flat):
        linear = linearize(dense.shortened, dense.problem, dense.unknowns(flat))
        load, moves = linear.condense(linear.residual)
        (response,), negatives = linear.solve([Vector(*load)])
        return linear.complete(response, moves), negatives + linear.relaxed.negatives()

    gradient, change = jax.jit(jax.grad(dense.energy)), jax.jit(partial(Dense.change, dense))
    counts = set()
    for seed in range(40):
        here = dense.random(seed)
        step, negatives = eliminate(here)
        hessian = np.asarray(dense.hessian(here))
        # Each multiplier adds one negative direction that is no instability.
        assert negatives == (np.linalg.eigvalsh(hessian) < 0).sum() - len(step.multipliers)
        expected = change(-np.linalg.solve(hessian, gradient(here)))
        for part, reference in zip(step, expected, strict=True):
            np.testing.assert_allclose(part, reference, rtol=1e-6, atol=1e-7)
        counts.add(int(negatives))
    assert len(counts) >= 3

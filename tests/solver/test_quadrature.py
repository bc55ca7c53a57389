from dataclasses import replace

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import femladder as fl
from femladder.fem.compiled import call
from femladder.solver.refinement import begin
from femladder.solver.task import Task
from femladder.study.maps.batch import descend_all
from tests.exact import ladder

# Two kinks, at R = 20, 22, … 48, where 64 elements pin them with an eigenvalue of +3e-8.
KINKS = [1.39, 1.18, 0.75, 0.03, -0.71, -1.18, -1.47, -1.69, -1.98, -2.47, -3.22, -3.92, -4.34, -4.54, -4.64]


def cornered(point):
    return 6e-3 * jnp.maximum(-jnp.sin(point.theta), 0) ** 4


@pytest.mark.usefixtures("one_off_kernels")
@pytest.mark.parametrize("mesh", [None, fl.Mesh(64, 10)])
@pytest.mark.long
def test_kinks_that_only_the_quadrature_pins_are_not_stable(mesh):
    """With free ends and no warp, a uniform ladder has no stable state but constant ones."""
    along, theta = [12, *range(20, 50, 2), 56], [np.pi / 2, *KINKS, -3 * np.pi / 2]
    model = replace(ladder(66).as_birod(), extra_energy=cornered)
    state = fl.solve(model, lambda position: np.interp(position, along, theta), mesh=mesh)
    assert np.ptp(state.theta(np.array([0, 66]))) == pytest.approx(2 * np.pi, abs=1e-2)
    assert not state.stable


@pytest.mark.long
@pytest.mark.usefixtures("one_off_kernels")
def test_branches_and_traced_solves_doubt_those_kinks_too():
    along, theta = [12, *range(20, 50, 2), 56], [np.pi / 2, *KINKS, -3 * np.pi / 2]
    model, mesh = replace(ladder(66).as_birod(), extra_energy=cornered), fl.Mesh(64, 10)
    state = fl.solve(model, lambda position: np.interp(position, along, theta), mesh=mesh)
    assert state.eigenvalues[0] > 0
    traced = jax.jit(lambda length: fl.solve(replace(model, length=length), state, mesh=mesh))(66.0)
    assert traced.converged and not traced.stable
    assert not any(point.stable for point in fl.follow(state, "length", 66.0001).states)


@pytest.mark.long
@pytest.mark.usefixtures("one_off_kernels")
def test_the_kernel_of_maps_doubts_them_too():
    along, theta = [12, *range(20, 50, 2), 56], [np.pi / 2, *KINKS, -3 * np.pi / 2]
    task = Task.of(replace(ladder(66).as_birod(), extra_energy=cornered))
    nodes, start = begin(task, lambda position: np.interp(position, along, theta), fl.Mesh(64, 10))
    posed = task.problem(nodes, 10), start._replace(field=start.field[None]), task.controls(descend=False)
    end, _ = call(descend_all, task.formulation, *jax.tree.map(lambda leaf: np.array([leaf]), posed))
    assert end.converged and 0 < end.eigenvalue < end.eigenvalue_error

"""Solves inside a program that has set JAX up in its own way."""

import os
import subprocess
import sys
from dataclasses import replace

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import femladder as fl
from tests.exact import EPSILON, Perversion, ladder

EXACT, MESH = Perversion(10, 0.3), fl.Mesh(4, 6)


def every_field(warp):
    model = ladder(10, warp=warp, stretch_stiffness=2.0)
    state = fl.solve(model, "left_helix", loading=fl.Loading(torque=0.002, extension=7.0), mesh=MESH)
    along = [state.theta(1.0), state.slope(1.0), state.bending(1.0), *state.stretch(1.0)]
    return jnp.array([*along, state.energy, *state.eigenvalues, state.extension, state.twist, state.force])


@pytest.mark.long
@pytest.mark.usefixtures("one_off_kernels")
def test_derivatives_reach_every_field_without_jit_and_under_strict_settings():
    expected = (np.array(every_field(0.2 + 1e-5)) - np.array(every_field(0.2 - 1e-5))) / 2e-5
    weights = np.arange(1.0, len(expected) + 1)
    with jax.numpy_rank_promotion("raise"), jax.disable_jit():
        np.testing.assert_allclose(jax.jacfwd(every_field)(0.2), expected, 1e-4, 1e-7)
        assert jax.grad(lambda warp: every_field(warp) @ weights)(0.2) == pytest.approx(
            expected @ weights, 1e-4
        )


@pytest.mark.long
def test_a_traced_eigenvalue_that_the_mesh_does_not_resolve_is_nan():
    found = jax.jit(lambda length: fl.solve(ladder(length), np.pi / 2, mesh=fl.Mesh(2, 4)).spectrum(5))(10.0)
    assert found[1] == pytest.approx(4 * EPSILON + (np.pi / 10) ** 2, rel=1e-4)
    assert np.isnan(found[4])


@pytest.mark.long
@pytest.mark.usefixtures("one_off_kernels")
def test_functions_of_the_user_run_in_float64_when_the_caller_does_not():
    def cancelled(point):
        return 0.0123 * jnp.sin(point.position) ** 2 - 0.0123

    torsion = lambda position: 0.01 * (jnp.sin(position) ** 2 + jnp.cos(position) ** 2)  # noqa: E731
    with jax.enable_x64(False), jax.numpy_rank_promotion("raise"):
        model = replace(replace(EXACT.model, torsion_ratio=torsion).as_birod(), extra_energy=cancelled)
        state = fl.solve(model, "perversion")
        assert state.theta(7.0) == pytest.approx(EXACT.theta(7.0), abs=1e-10)
    assert state.energy == pytest.approx(EXACT.energy - 0.0123 * (5 + np.sin(20) / 4), rel=1e-11)


@pytest.mark.parametrize("transform", [jax.jit, jax.grad])
def test_a_trace_in_float32_is_refused(transform):
    with jax.enable_x64(False), pytest.raises(fl.InputError, match="need float64"):
        transform(lambda warp: fl.solve(ladder(10, warp=warp), "perversion", mesh=MESH).energy)(0.3)


@pytest.mark.long
def test_simplified_constants():
    program = (
        "import jax, femladder as fl\n"
        "helix = lambda b: fl.solve(fl.Ladder(10, b, 0.01), 1.5, mesh=fl.Mesh(4, 3)).spectrum(1)[0]\n"
        "print(helix(0.05), jax.jit(jax.vmap(helix))(jax.numpy.array([0.05, 0.06]))[0])"
    )
    environment = {**os.environ, "JAX_USE_SIMPLIFIED_JAXPR_CONSTANTS": "1"}
    printed = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True)
    assert [float(word) for word in printed.stdout.split()] == pytest.approx([4 * EPSILON] * 2), (
        printed.stderr
    )

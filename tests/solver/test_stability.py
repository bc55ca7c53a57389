import copy
import pickle
from contextlib import suppress

import numpy as np
import pytest
from scipy.integrate import simpson

import femladder as fl
from tests.exact import EPSILON, ladder


def test_spectrum_and_modes_of_the_helix():
    state, at = fl.minimize(ladder(10), "left_helix"), np.linspace(0, 10, 41)
    np.testing.assert_allclose(state.spectrum(8), 4 * EPSILON + (np.arange(8) * np.pi / 10) ** 2, rtol=1e-9)
    for n in range(4):
        expected = np.cos(n * np.pi * at / 10) * np.sqrt((2 if n else 1) / 10)
        np.testing.assert_allclose(state.mode(n, at), expected, atol=1e-5)


def test_eigenvalues_do_not_depend_on_the_mesh():
    model = ladder(10, warp=0.3)
    coarse, fine = (fl.solve(model, "perversion", mesh=mesh) for mesh in (fl.Mesh(16, 4), None))
    np.testing.assert_allclose(coarse.eigenvalues, fine.eigenvalues, rtol=1e-7)
    assert abs(coarse.eigenvalues[0] - fine.eigenvalues[0]) < coarse.eigenvalue_error


def test_the_twin_end_modes_of_a_long_helix_are_distinct():
    state, at = fl.minimize(ladder(200, warp=0.35), "left_helix"), np.linspace(0, 200, 4001)
    modes = np.array([state.mode(n, at) for n in range(3)])
    assert state.eigenvalues[1] == pytest.approx(state.eigenvalues[0], rel=1e-6)
    np.testing.assert_allclose(simpson(modes[:, None] * modes, x=at), np.eye(3), atol=1e-6)


@pytest.mark.parametrize("length", [30, 45, 60])
def test_the_unwarped_perversion_is_barely_unstable(length):
    state = fl.solve(ladder(length), "perversion")
    assert (state.stability, state.morse_index) == ("unstable", 1)
    assert state.eigenvalues[0] == pytest.approx(-64 * EPSILON * np.exp(-0.4 * length), rel=1e-3)


@pytest.mark.parametrize("find", [fl.solve, fl.minimize])
@pytest.mark.parametrize("warp", [0.0, 0.05])
@pytest.mark.parametrize("length", [200, 300, 333])
def test_an_eigenvalue_below_rounding_is_marginal(length, warp, find):
    state = find(ladder(length, warp=warp), "perversion")
    assert (state.converged, state.kind, state.stability) == (True, "perversion", "marginal")
    assert state.theta(length / 2) == pytest.approx(0, abs=1e-8)
    assert state.theta(length) == pytest.approx(np.pi / 2 + np.arcsin(warp / 0.4), abs=1e-8)


@pytest.mark.parametrize(
    "mesh", [fl.Mesh(16, 1), fl.Mesh(8, 2), fl.Mesh(16, 2), fl.Mesh(8, 3), fl.Mesh(8, 4)]
)
@pytest.mark.parametrize("length", [30, 45, 60, 100])
@pytest.mark.usefixtures("one_off_kernels")
def test_a_coarse_mesh_cannot_fake_a_stable_perversion(length, mesh):
    assert fl.solve(ladder(length), "perversion", mesh=mesh).stability != "stable"


def test_a_continuum_of_states_is_marginal():
    assert fl.minimize(fl.Ladder(10, 0.05, 0.05), 1.0).stability == "marginal"


@pytest.mark.parametrize(
    ("model", "guess", "kind"),
    [
        (ladder(10), 0, "straight"),
        (ladder(10), 1.5, "left_helix"),
        (ladder(10), -1.5, "right_helix"),
        (ladder(10), [1, -1], "perversion"),
        (ladder(17), [0.6, 0, -0.6, 0, 0.6], "multiple_perversion"),
        (ladder(10), 3.1, "coiled"),
    ],
)
def test_kinds(model, guess, kind):
    state = fl.solve(model, guess)
    assert (state.kind, state.contact) == (kind, kind == "coiled")
    assert kind.replace("_", " ") in repr(state)


def test_error_allows_for_a_soft_mode_that_is_not_the_lowest():
    # One kink near an end makes the state a saddle; the other is too far from anything to feel a force.
    def kinks(at):
        return sum(2 * np.arctan(np.tanh(0.2 * (at - place))) for place in (6.9, 110))

    state = fl.solve(ladder(199, warp=0.05), lambda at: kinks(at) + np.pi / 2)
    assert (state.stability, state.morse_index >= 1) == ("unstable", True)
    assert state.error > 1e-3


@pytest.mark.parametrize(
    ("mesh", "count"), [(None, 70), pytest.param(fl.Mesh(1, 1), 5, marks=pytest.mark.long)]
)
def test_eigenvalues_past_the_mesh_are_refined_for(mesh, count):
    state, at = fl.solve(ladder(10), np.pi / 2, mesh=mesh), np.linspace(0, 10, 41)
    exact = 4 * EPSILON + (np.arange(count) * np.pi / 10) ** 2
    np.testing.assert_allclose(state.spectrum(count), exact, rtol=1e-7)
    np.testing.assert_allclose(
        state.mode(count - 1, at), np.cos((count - 1) * np.pi * at / 10) / 5**0.5, atol=1e-3
    )


@pytest.mark.long
def test_a_refined_spectrum_is_that_of_a_finer_solve():
    model, loading = ladder(10, warp=0.3), fl.Loading(extension=7.0)
    meshes = (None, fl.Mesh(64, 10))
    coarse, fine = (
        fl.solve(model, "perversion", loading=loading, mesh=mesh).spectrum(120) for mesh in meshes
    )
    np.testing.assert_allclose(coarse, fine, rtol=1e-7)


@pytest.mark.parametrize(
    "rebuild", [lambda state: state, copy.deepcopy, lambda s: pickle.loads(pickle.dumps(s))]
)
def test_arrays_handed_out_cannot_change_a_state(rebuild):
    original = fl.minimize(ladder(10, warp=0.3), "perversion")
    expected = original.eigenvalues.tolist(), original.nodes.tolist()
    state = rebuild(original)
    for array in (state.eigenvalues, state.spectrum(3), state.nodes):
        with suppress(ValueError):
            array *= 100
    assert (state.eigenvalues.tolist(), state.nodes.tolist()) == expected

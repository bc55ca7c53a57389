import dataclasses

import jax.numpy as jnp
import numpy as np
import pytest
from scipy.optimize import minimize as scipy_minimize

import femladder as fl
from tests import cases
from tests.exact import EPSILON, Perversion, ladder


def assert_matches(state, expected):
    at = cases.stations(state.model)
    theta = state.theta(at)
    np.testing.assert_allclose(theta + 2 * np.pi * (theta[2] < 1e-6 - np.pi), expected["theta"], atol=1e-6)
    np.testing.assert_allclose(state.bending(at), expected["bending"], atol=1e-5)
    np.testing.assert_allclose(
        state.stretch(at), [expected["stretch_minus"], expected["stretch_plus"]], atol=1e-5
    )
    np.testing.assert_allclose(state.energy, expected["energy"], 1e-9, 1e-13)
    np.testing.assert_allclose(state.eigenvalues, expected["eigenvalues"], 1e-4, 1e-11)
    assert (state.stability, state.morse_index, state.contact) == ("stable", 0, expected["contact"])


@pytest.mark.parametrize("method", ["newton", pytest.param("lbfgs", marks=pytest.mark.long)])
@pytest.mark.parametrize("name", cases.EQUILIBRIA)
def test_reference_minima(name, method):
    for expected in cases.EQUILIBRIA[name]["states"]:
        if expected["morse_index"] == 0:
            assert_matches(fl.minimize(cases.build(name), expected["theta"], method=method), expected)


@pytest.mark.parametrize("method", ["newton", pytest.param("lbfgs", marks=pytest.mark.long)])
@pytest.mark.parametrize("length", [1, 10, 30])
def test_a_descent_leaves_the_straight_saddle(length, method):
    assert fl.solve(ladder(length), 0).morse_index == 1 + int(2 * EPSILON**0.5 * length / np.pi)
    state = fl.minimize(ladder(length), 0, method=method)
    np.testing.assert_allclose(abs(state.theta(cases.stations(state.model))), np.pi / 2, atol=1e-9)


@pytest.mark.parametrize("kind", ["left_helix", "right_helix", "perversion"])
@pytest.mark.parametrize("name", ["tristable", "long_perversion", "cambered_negative_warp"])
def test_named_guesses_reach_their_kind(name, kind):
    assert fl.minimize(cases.build(name), kind).kind == kind


def test_every_form_of_guess():
    exact = Perversion(10, 0.5)
    earlier = fl.minimize(ladder(11, warp=0.3), "perversion")
    assert fl.solve(ladder(10), 1.4).theta(7.0) == pytest.approx(np.pi / 2)
    for guess in ("perversion", [-2, 2], np.linspace(-2, 2, 50), lambda at: at / 2.5 - 2, earlier):
        assert fl.solve(exact.model, guess).theta(7.0) == pytest.approx(exact.theta(7.0), abs=1e-8)


@pytest.mark.parametrize("tol", [1e-4, 1e-8, 1e-12])
@pytest.mark.parametrize(
    ("length", "nu"), [(0.05, 2e4), (3, 5), (10, 0.3), (30, 1e-3), (40, 1e-4), (90, 1e-6)]
)
def test_error_is_honest(length, nu, tol):
    exact, at = Perversion(length, nu), np.linspace(0, length, 1001)
    state = fl.solve(exact.model, lambda at: exact.theta(at) + 1e-3 * np.cos(np.pi * at / length), tol=tol)
    # SciPy's own error grows as its parameter nears 1.
    assert abs(state.theta(at) - exact.theta(at)).max() <= max(10 * state.error, 1e-12, 1e-15 / nu)
    assert state.error <= max(tol, 1e-15 / abs(state.eigenvalues).min())


def test_error_admits_what_rounding_keeps_out_of_reach():
    state = fl.solve(ladder(50), "perversion", tol=1e-13)
    assert state.converged
    assert state.error > np.finfo(float).eps * EPSILON / (64 * EPSILON * np.exp(-20)) / 10 > 1e-10


def test_corners_of_a_profile_get_nodes():
    corners = [0, 1.234, 1.235, 7.7, 10]
    state = fl.minimize(ladder(10, warp=fl.Profile(corners, [0.1, 0.1, 0.3, 0.2, 0.3])), "left_helix")
    assert abs(state.nodes[:, None] - corners).min(axis=0).max() < 1e-12
    assert state.error < 1e-8
    np.testing.assert_allclose(state.slope([0, 10]), [0.1, 0.3], atol=1e-7)


def test_extensible_states_approach_inextensible_ones_like_one_over_the_stiffness():
    def theta(stiffness):
        model = ladder(10, warp=0.2, precurvature=1.2, stretch_stiffness=stiffness)
        return fl.minimize(model, "left_helix", tol=1e-11).theta(3.0)

    stiffnesses = [1e2, 1e4, 1e6]
    gaps = [abs(theta(stiffness) - theta(None)) for stiffness in stiffnesses]
    assert np.polyfit(np.log(stiffnesses), np.log(gaps), 1)[0] == pytest.approx(-1, abs=0.01)


def test_timoshenko_bimetal_curvature():
    mismatch, flange = 1e-5, fl.Flange(flatwise=0.01, torsion=0.02, stretch=0.12)
    state = fl.minimize(fl.Birod(5, flange, flange, length_ratio=1 + mismatch), "straight")
    minus, plus = state.stretch(2.0)
    assert state.kind == "straight"
    assert (1 + mismatch) * plus - minus == pytest.approx(3 * mismatch / 4, rel=1e-4)


@pytest.mark.usefixtures("one_off_kernels")
@pytest.mark.long
def test_a_stiffening_stretch_law():
    def stiffening(point):
        return 300 * ((point.stretch_minus - 1) ** 4 + (point.stretch_plus - 1) ** 4)

    def uniform_density(unknowns):
        theta, alpha = unknowns
        elastic = 0.05 * (alpha * (1 - np.cos(theta)) - 1.4) ** 2 + 0.01 * (alpha * np.sin(theta)) ** 2
        return 2 * (elastic + 0.02 * (alpha - 1) ** 2 + 300 * (alpha - 1) ** 4)

    expected = scipy_minimize(uniform_density, [2, 1], method="Nelder-Mead", tol=1e-14)
    birod = ladder(10, precurvature=1.4, stretch_stiffness=0.02).as_birod()
    state = fl.minimize(dataclasses.replace(birod, extra_energy=stiffening), "left_helix")
    assert [state.theta(4.0), state.stretch(4.0)[0]] == pytest.approx(expected.x, abs=1e-6)
    assert state.energy == pytest.approx(10 * expected.fun, rel=1e-10)


def with_extra(function):
    return dataclasses.replace(ladder(10).as_birod(), extra_energy=function)


@pytest.mark.parametrize(
    ("model", "guess", "options", "message"),
    [
        (ladder(10), "perverson", {}, "Did you mean 'perversion'"),
        (ladder(10), [0, np.nan], {}, "guess must be finite"),
        (ladder(10), None, {}, "guess must be a name"),
        (ladder(10), 0, {"method": "bfgs"}, "Did you mean 'lbfgs'"),
        (ladder(10), 0, {"tol": 0}, "tol must be positive"),
        (ladder(10), 0, {"mesh": 16}, "mesh must be a Mesh"),
        (ladder(1e5), 0, {}, r"√\|ε\|·length .* limit"),
        (ladder(100, warp=1e3), 0, {}, "total turning .* limit"),
        (ladder(10, warp=np.zeros(3)), 0, {}, "warp is an array"),
        ("tristable", 0, {}, "model must be a Ladder"),
        (with_extra(lambda point: np.sin(point.theta)), 0, {}, "extra_energy .* jax.numpy"),
        (with_extra(lambda point: jnp.ones(2)), 0, {}, "extra_energy must return one number"),
    ],
)
def test_bad_input(model, guess, options, message):
    with pytest.raises(fl.InputError, match=message):
        fl.minimize(model, guess, **options)


@pytest.mark.usefixtures("one_off_kernels")
@pytest.mark.long
def test_an_energy_without_a_minimum_raises():
    with pytest.raises(fl.ConvergenceError):
        fl.minimize(with_extra(lambda point: -point.theta), 0, mesh=fl.Mesh(4, 2))

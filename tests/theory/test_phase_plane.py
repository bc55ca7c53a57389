import numpy as np
import pytest

import femladder as fl
from femladder.theory.index import predict
from femladder.theory.jacobi_equation import jacobi_index
from femladder.theory.pendulum import all_profiles
from femladder.theory.phase_plane import trajectories
from femladder.theory.reduction import reduced_form
from tests.cases import EQUILIBRIA, build, stations

UNIFORM = [name for name in EQUILIBRIA if name not in ("graded_warp", "everything_at_once")]


def distances(profiles, theta, period=2 * np.pi):
    return abs((profiles - theta + period / 2) % period - period / 2).max(axis=1)


@pytest.mark.parametrize("name", UNIFORM)
def test_theory_alone_gives_the_reference_states_and_their_stability(name):
    form, states = reduced_form(build(name)), EQUILIBRIA[name]["states"]
    found, resolved = trajectories(form)
    assert resolved and len(found) == len(states)
    profiles = np.array([one.theta(stations(form)) for one in found])
    for state in states:
        apart = distances(profiles, state["theta"])
        assert apart.min() < 1e-8
        shape, morse_index, _ = found[apart.argmin()]
        assert morse_index == jacobi_index(form, shape, 1e-8) == state["morse_index"]
        prediction = predict(form, shape, 1e-8)
        expected = "unstable" if state["morse_index"] else "stable"
        assert prediction.verdict == ("inconclusive" if prediction.index_j == 0 else expected)


@pytest.mark.long
def test_quadrature_and_elliptic_functions_find_the_same_states():
    generator, x = np.random.default_rng(0), np.linspace(-1, 1, 9)
    for warp in (0, 1e-13, -1e-7, 1e-3, 0.4, -0.401, 3, *generator.uniform(-0.5, 0.5, 12)):
        length = generator.uniform(0.01, 15)
        found, resolved = trajectories(reduced_form(fl.Ladder(5 * length, 0.05, 0.01, warp=warp)))
        exact = all_profiles(x, length, warp / 0.4)
        assert resolved and len(found) == 2 * len(exact)
        assert max(distances(exact, one.theta(2.5 * length * (x + 1)), np.pi).min() for one in found) < 1e-6


@pytest.mark.parametrize("seed", range(8))
def test_the_orbit_gives_the_morse_index_that_the_jacobi_equation_counts(seed):
    uniform = np.random.default_rng(seed).uniform
    form = reduced_form(fl.Ladder(uniform(5, 40), 0.05, uniform(0, 0.1), uniform(-1, 3), uniform(-0.3, 0.3)))
    pairs = [(one.morse_index, jacobi_index(form, one.theta, 1e-8)) for one in trajectories(form).found]
    counted = [pair for pair in pairs if pair[1] is not None]
    assert len(counted) > len(pairs) / 2 and all(mine == theirs for mine, theirs in counted)


@pytest.mark.parametrize(("precurvature", "warp"), [(0, 0.02), (0.5, 0), (3, -0.3), (3, 1e-9)])
def test_morse_theory_holds_over_hundreds_of_e_foldings(precurvature, warp):
    found, resolved = trajectories(reduced_form(fl.Ladder(1000, 0.05, 0.0499, precurvature, warp)))
    counts = np.bincount([one.morse_index for one in found])
    # Less the circle's own 1 + t, the counts' polynomial is (1 + t) times one with no negative coefficient.
    quotient, remainder = np.polydiv((counts - (np.arange(len(counts)) < 2))[::-1], [1, 1])
    assert resolved and len(found) > 100 and not remainder.any() and (quotient >= 0).all()


@pytest.mark.parametrize(
    ("warp", "count"),
    [(0.44884425, 8), (0.44884427, 4), (0.46287503, 4), (0.46287505, 8), (0.46296871, 8), (0.46296873, 4)],
)
def test_states_are_born_at_the_branch_point_and_folds_that_auto_finds(warp, count):
    assert len(trajectories(reduced_form(fl.Ladder(10, 0.05, 0.01, warp=warp))).found) == count


def test_a_flat_maximum_adds_and_loses_nothing():
    found = [
        trajectories(reduced_form(fl.Ladder(50, 0.05, 0.01, 0.2 + d, 0.05))) for d in (-1e-4, 0, 1e-12, 1e-4)
    ]
    assert {(len(states), resolved) for states, resolved in found} == {(len(found[0].found), True)}


def test_the_crossings_make_up_j():
    form = reduced_form(build("long_perversion"))
    prediction = predict(form, lambda position: 0.12 * (position - 15), 1e-9)
    assert (prediction.index_j, prediction.verdict) == (-1, "stable")
    expected = [(15 + angle / 0.12, angle, 0.12, angle != 0) for angle in (-np.pi / 2, 0, np.pi / 2)]
    assert np.array(prediction.crossings) == pytest.approx(np.array(expected))


def test_an_end_on_an_extremum_leaves_j_open():
    form = reduced_form(build("long_perversion"))
    prediction = predict(form, lambda position: (np.pi + 1e-10) * (position / 30 - 0.5), 1e-9)
    assert (prediction.index_j, prediction.verdict) == (None, "inconclusive")


@pytest.mark.parametrize(("multiple", "count"), [(0.5, 1), (1 - 1e-5, 1), (1, None), (1 + 1e-5, 2), (6.5, 7)])
def test_the_straight_state_gains_an_unstable_mode_at_each_multiple_of_l0(multiple, count):
    form = reduced_form(fl.Ladder(multiple * np.pi / 0.4, 0.05, 0.01))
    assert jacobi_index(form, np.zeros_like, 1e-12) == count


@pytest.mark.parametrize(
    ("precurvature", "verdict"), [(0.19, "stable"), (0.2, "inconclusive"), (0.21, "unstable")]
)
def test_the_rule_for_constant_states(precurvature, verdict):
    assert (
        predict(reduced_form(fl.Ladder(10, 0.05, 0.01, precurvature)), np.zeros_like, 1e-9).verdict == verdict
    )

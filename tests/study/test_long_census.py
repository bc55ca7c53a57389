"""Censuses of ladders so long that a kink's stiffness is below rounding."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import femladder as fl
from femladder.solver.task import Task
from femladder.study.census.ideal.collection import IdealCollection
from femladder.study.census.ideal.seeds import seeds_of
from femladder.theory.pendulum import all_profiles
from tests.exact import EPSILON, ladder

ROOT = EPSILON**0.5


@cache
def census(length, warp):
    return fl.equilibria(ladder(length, warp=warp))


def profiles(states, along):
    return np.array([state.theta(along) for state in states])


@pytest.mark.long
def test_a_weak_epsilon_is_complete_to_a_reduced_length_of_ten():
    b, gamma, precurvature = 0.05, 0.045, 3
    length = 10 / (b - gamma) ** 0.5
    found = fl.equilibria(fl.Ladder(length, b, gamma, precurvature=precurvature))
    # Each cosine that buckles the straight state gives a pair of states, and the coil is the one minimum.
    folds = int(2 * (b * precurvature - gamma) ** 0.5 * length / np.pi)
    assert found.complete and any(state.stability == "marginal" for state in found)
    assert [state.morse_index for state in found] == [0, *np.repeat(np.arange(1, folds + 1), 2), folds + 1]


@pytest.mark.parametrize("warp", [0.0, 0.05])
@pytest.mark.long
def test_every_closed_form_is_met_within_the_stated_error(warp):
    found, along = census(150, warp), np.linspace(0, 150, 301)
    exact = all_profiles(along / 75 - 1, ROOT * 150, warp / (2 * ROOT))
    assert found.complete and len(found) == 2 * len(exact)
    apart = abs(np.sin(profiles(found, along)[:, None] - exact)).max(axis=-1)
    assert (apart.min(axis=1) < [state.error + 1e-9 for state in found]).all()
    assert max(state.error for state in found) < 1e-6
    assert np.bincount(apart.argmin(axis=1)).tolist() == [2] * len(exact)


@pytest.mark.long
def test_a_marginal_saddle_joins_the_helices():
    transitions = fl.barriers(census(150, 0.0))
    assert len(transitions) == 4
    for transition in transitions:
        assert transition.saddle.stability == "marginal"
        assert {transition.start.kind, transition.end.kind} == {"left_helix", "right_helix"}
        assert transition.height == pytest.approx(4 * ROOT, rel=1e-10)  # the energy of a lone kink


def stretched(theta):
    return lambda position: theta(75 + 1.001 * np.clip(position - 75, -74, 74))


@pytest.mark.parametrize(
    "spoil",
    [lambda seed: seed._replace(morse_index=3), lambda seed: seed._replace(theta=stretched(seed.theta))],
)
@pytest.mark.long
def test_the_tether_does_not_take_a_wrong_seed_on_trust(spoil):
    task = Task.of(ladder(150), None)
    seed = next(s for s in seeds_of(task, True).found if s.morse_index == 1)
    assert IdealCollection(task).add_seed(seed)
    assert not IdealCollection(task).add_seed(spoil(seed))


@pytest.mark.parametrize(("length", "warp"), [(100, 0.05), (75, 0.0)])
@pytest.mark.long
def test_shooting_outlasts_the_digits_of_its_starting_angle(length, warp):
    shot, traced = fl.equilibria(ladder(length, warp=lambda r: warp + 0 * r)), census(length, warp)
    assert shot.complete and len(shot) == len(traced)
    along = np.linspace(0, length, 201)
    apart = abs(np.sin((profiles(shot, along)[:, None] - profiles(traced, along)) / 2)).max(axis=-1)
    twins = [traced[k] for k in apart.argmin(axis=1)]
    assert len(set(twins)) == len(traced)
    assert (apart.min(axis=1) < [state.error + 1e-8 for state in shot]).all()
    assert [state.morse_index for state in shot] == [twin.morse_index for twin in twins]


@pytest.mark.long
def test_a_graded_ladder_has_the_same_states_from_either_end():
    def graded(share):
        return fl.equilibria(fl.Ladder(70, 0.05, 0.045, precurvature=lambda r: 2 + share(r / 70), warp=0.02))

    forward, backward = graded(lambda x: x), graded(lambda x: 1 - x)
    assert forward.complete and backward.complete
    assert [s.energy for s in forward] == pytest.approx([s.energy for s in backward], rel=1e-11)
    assert sorted(s.morse_index for s in forward) == sorted(s.morse_index for s in backward)


@pytest.mark.long
def test_kinks_that_shooting_cannot_place_are_a_doubt():
    found = fl.equilibria(ladder(100, warp=lambda r: 0 * r))
    assert not found.complete and "slide" in found.reason
    assert {"left_helix", "right_helix"} <= {state.kind for state in found.stable}


@pytest.mark.long
def test_a_walk_down_ends_on_the_listed_soft_minimum():
    found = replace(census(130, 0.05), complete=False)
    transitions = fl.barriers(found)
    assert "perversion" in {transition.start.kind for transition in transitions}
    assert all(transition.start in found for transition in transitions)

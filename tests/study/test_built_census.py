"""The expected states of the six-spoke prototype come from a separate strain-based rod solver."""

from types import SimpleNamespace

import numpy as np
import pytest

import femladder as fl
from femladder.study.census.built import solves
from femladder.study.census.built.groups import grouped, kink_position

LENGTH, BENDING = 3.14, 0.003735


def prototype(warp):
    ideal = fl.Ladder(LENGTH, BENDING, 0.000437, warp=warp, stretch_stiffness=481)
    return fl.SpokedLadder(ideal, 6, fl.Ribbon(0.158, 0.000263, 0.3))


@pytest.fixture(scope="module")
def tristable():
    return fl.equilibria(prototype(1.03))


def test_the_three_states_are_found_where_the_ideal_ladder_has_one(tristable):
    found = {s.kind: (s.theta(0.0), s.energy) for s in tristable.stable if not s.contact}
    assert found == {
        "left_helix": pytest.approx((0.05707927, 0.01312439483), rel=1e-5),
        "right_helix": pytest.approx((-2.96516808, 0.01312439483), rel=1e-5),
        "perversion": pytest.approx((-1.63515241, 0.01315258115), rel=1e-5),
    }
    assert not tristable.complete and "may miss" in tristable.reason and "limit" not in tristable.reason
    assert all(len(group) == 1 for group in tristable.groups)


def test_a_saddle_joins_the_perversion_to_each_helix(tristable):
    transitions = fl.barriers(tristable)
    assert sorted((t.start.kind, t.end.kind) for t in transitions) == [
        ("left_helix", "perversion"),
        ("perversion", "left_helix"),
        ("perversion", "right_helix"),
        ("right_helix", "perversion"),
    ]
    for way in transitions:
        assert way.start in tristable.stable and way.saddle.morse_index == 1 and not way.contact
        before, after = (end.spoke_angles - way.saddle.spoke_angles for end in (way.start, way.end))
        assert (before * after < 0).all()
    assert transitions[0].height == pytest.approx(transitions[1].height)  # mirror images
    assert transitions[2].height - transitions[0].height == pytest.approx(2.818632e-5, rel=1e-4)


def test_the_theorem_says_why_it_does_not_apply(tristable):
    check = fl.cross_check(tristable.stable[0])
    assert (check.predicted, check.agrees) == ("not_applicable", None)
    assert "between the spokes" in check.reason


def test_the_search_stops_at_its_budget_and_says_so(monkeypatch):
    monkeypatch.setattr(solves, "_WORK", 0)
    monkeypatch.setattr(solves, "_FEWEST_STEPS", 40)
    census = fl.equilibria(prototype(0))
    assert "limit of work" in census.reason
    assert sorted(state.kind for state in census.stable) == ["left_helix", "right_helix"]


def stand_in(theta, kind="perversion", stability="stable"):
    at = np.arange(len(theta), dtype=float)
    verdict = {"kind": kind, "stability": stability, "morse_index": int(stability == "unstable")}
    return SimpleNamespace(spoke_positions=at, spoke_angles=np.array(theta), loading=None, **verdict)


def test_only_the_place_of_a_kink_may_differ_within_a_group():
    at = np.arange(9)
    rising = [stand_in(1.5 * np.tanh(at - centre)) for centre in (1.5, 2.5, 4.5, 6.5)]
    falling = stand_in(-1.5 * np.tanh(at - 4.5))
    saddle = stand_in(1.5 * np.tanh(at - 4), stability="unstable")
    shallow, deep = (stand_in(angle + 0 * at, "left_helix") for angle in (0.5, 2.5))
    groups = grouped([rising[0], falling, *rising[1:], saddle, shallow, deep])
    assert [len(group) for group in groups] == [4, 1, 1, 1, 1]
    assert [kink_position(state) for state in groups[0]] == pytest.approx([1.5, 2.5, 4.5, 6.5])


@pytest.mark.long
def test_without_warp_the_pass_is_the_straight_state():
    there, back = fl.barriers(fl.equilibria(prototype(0)))
    assert (there.saddle.kind, there.start, there.end) == ("straight", back.end, back.start)
    assert there.height == pytest.approx(2 * BENDING * LENGTH - 0.00354808364, rel=1e-5)


@pytest.mark.long
def test_under_load_close_spokes_give_the_ideal_barrier():
    ideal, loading = fl.Ladder(3, 0.05, 0.01), fl.Loading(force=0.1)
    theta = np.linspace(0, np.pi, 20_001)
    potential = 3 * (0.04 * np.cos(2 * theta) - loading.force * np.cos(theta / 2))
    transitions = fl.barriers(fl.equilibria(fl.SpokedLadder(ideal, 16), loading=loading))
    assert [way.height for way in transitions] == pytest.approx(
        [potential[0] - potential.min()] * 2, rel=1e-2
    )

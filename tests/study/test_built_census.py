"""The expected states of the six-spoke prototype come from a separate strain-based rod solver."""

from functools import partial
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

import femladder as fl
from femladder.built.linearization import Linearization
from femladder.study.census.built import solves
from femladder.study.census.built.groups import grouped, kink_position
from femladder.study.census.built.starts import kink
from femladder.study.census.equilibria import collection_for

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


def strip(bays):
    ideal = fl.Ladder(bays, 0.004356, 0.000508, stretch_stiffness=1200)
    return fl.SpokedLadder(ideal, bays + 1, fl.Ribbon(0.1, 0.000307, 0.3))


@pytest.fixture
def work(monkeypatch):
    """The size of every linearization, whether or not the search charges itself for it."""
    sizes, linearize = [], Linearization.__init__

    def counted(self, layout, *others, **named):
        sizes.append(5 + layout.segments * (layout.degree / 9) ** 2)
        linearize(self, layout, *others, **named)

    monkeypatch.setattr(Linearization, "__init__", counted)
    return sizes


@pytest.mark.long
def test_kinks_that_crease_are_found_in_every_bay_that_pins_them(work):
    census = fl.equilibria(strip(12))
    assert sum(work) < 4 / 3 * 100_000
    assert "failed as the mesh was refined" in census.reason and "limit of work" in census.reason
    assert {state.kind for state in census.stable[:2]} == {"left_helix", "right_helix"}
    kinks = {(int(kink_position(s)), bool(s.spoke_angles[0] < 0)): s for s in census.stable[2:]}
    assert len(census.stable) == 14 and set(kinks) == set(product(range(3, 9), (False, True)))
    for (bay, rises), state in kinks.items():
        assert state.spoke_angles == pytest.approx(kinks[11 - bay, not rises].spoke_angles[::-1], abs=1e-3)

    # A descent from θ alone refines a mesh of its own.
    moved, fresh = kinks[3, True], collection_for(census.model, None)
    for helix in census.stable[:2]:
        fresh.add(helix)
    alone = fresh.find(partial(np.interp, xp=fresh.stations, fp=kink(fresh, 1, 3.45)), descend=True)
    assert alone.stable and alone.spoke_angles == pytest.approx(moved.spoke_angles, abs=10 * moved.error)


@pytest.mark.long
def test_hundreds_of_spokes_get_the_same_work_and_keep_their_helices(work):
    census = fl.equilibria(strip(300))
    assert sum(work) < 4 / 3 * 100_000 and "limit of work" in census.reason
    assert {"left_helix", "right_helix"} <= {state.kind for state in census.stable}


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

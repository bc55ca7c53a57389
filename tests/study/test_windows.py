import pickle
from dataclasses import dataclass, replace

import numpy as np
import pytest

import femladder as fl
from femladder.solver.kinds import KINDS
from femladder.study.continuation.ladders import ideal
from femladder.theory.limits import warp_limits
from tests.exact import ladder as exact_ladder
from tests.solver.test_quadrature import KINKS, cornered

LADDER = fl.Ladder(10.0, 0.05, 0.01)


def close(found, expected, tolerance=1e-7):
    return np.shape(found) == np.shape(expected) and np.allclose(found, expected, tolerance, 1e-12)


@pytest.mark.parametrize(
    "ladder",
    [
        fl.Ladder(np.pi, 1.44e-4, 1.7e-5),  # the prototype, whose tri-stable window is 0.025 % wide
        pytest.param(fl.Ladder(0.1, 0.03, 0.02), marks=pytest.mark.long),
        LADDER,
        pytest.param(replace(LADDER, length=30.0), marks=pytest.mark.long),
    ],
)
def test_against_the_closed_forms(ladder):
    exact = fl.exact_windows(ladder)
    found = fl.windows(ladder, "warp", 0.0, 1.2 * exact["perversion"][0][1])
    assert list(found) == [*KINDS, "tristable"]
    assert found["straight"] == found["multiple_perversion"] == []
    for kind, intervals in exact.items():
        assert close(found[kind], intervals), kind


@pytest.mark.long
def test_helices_that_exist_only_in_the_middle_of_the_range():
    found = fl.windows(LADDER, "precurvature", -20.0, 30.0)
    assert close(found["straight"], [(-20, 0.2)])
    assert close(found["left_helix"], [(0.2, 1.8)])
    assert close(found["right_helix"], [(0.2, 1.8)])
    assert close(found["coiled"], [(1.8, 30)])


def test_a_window_ends_where_a_zero_of_theta_reaches_an_end():
    ladder = replace(LADDER, precurvature=0.8)
    found = fl.windows(ladder, "warp", 0.0, 1.0)
    ((_, end),) = found["left_helix"]
    state = fl.minimize(replace(ladder, warp=end), "left_helix")
    assert state.stable
    assert state.theta(0.0) == pytest.approx(0, abs=1e-8)
    assert close(found["perversion"], [(0.18471369, 0.75204103)])
    assert close(found["tristable"], [(0.18471369, end)])


@pytest.mark.long
def test_the_gap_about_no_warp_is_not_stepped_over():
    onset = warp_limits(0.04, 30.0).perversion_from
    found = fl.windows(replace(LADDER, length=30.0), "warp", -0.3, 0.3)
    assert close(found["perversion"], [(-0.3, -onset), (onset, 0.3)])


@pytest.mark.long
def test_a_graded_ladder_against_its_censuses():
    ladder = replace(LADDER, bending_ratio=fl.Profile([0, 4, 10], [0.05, 0.06, 0.045]))
    found = fl.windows(ladder, "warp", 0.0, 0.6)
    ends = {end for kind in KINDS for interval in found[kind] for end in interval} - {0.0, 0.6}
    assert found["tristable"]
    for warp in [end + offset for end in ends for offset in (-1e-5, 1e-5)]:
        stable = {state.kind for state in fl.equilibria(replace(ladder, warp=warp)).stable}
        assert stable == {kind for kind in KINDS if any(a < warp < b for a, b in found[kind])}


def test_a_load_as_the_parameter():
    found = fl.windows(LADDER, "force", 0.0, 1.0)
    assert close(found["straight"], [(0.64, 1)])
    assert close(found["left_helix"], [(0, 0.64)])


def test_a_loaded_branch_that_comes_round_by_whole_turns():
    ladder = fl.Ladder(0.635, 0.0138, 0.0075, precurvature=0.75, warp=3.28)
    found = fl.windows(ladder, "force", -0.055, 0.27)
    # Turning the ladder end for end swaps the helices and keeps the extension.
    assert found["left_helix"]
    assert close(found["right_helix"], found["left_helix"])
    assert len(found["perversion"]) == 1


def test_a_uniform_state_changes_hand_as_it_passes_contact():
    birod = replace(LADDER, bending_ratio=0.01, precurvature=1.5).as_birod()
    found = fl.windows(birod, "plus.coupling", -0.003, 0.005)
    assert sorted(found["left_helix"] + found["right_helix"]) == [
        (-0.003, pytest.approx(0, abs=1e-10)),
        (pytest.approx(0, abs=1e-10), 0.005),
    ]


@dataclass
class ByRadius:
    name: str = "radius"
    value: float = 3.0

    def at(self, value):
        return replace(LADDER, warp=1 / value), None


@pytest.mark.long
def test_a_family():
    exact = warp_limits(0.04, 10.0)
    found = fl.windows(LADDER, ByRadius(), 2.0, 20.0)
    assert close(found["tristable"], [(1 / exact.helix, 1 / exact.perversion_from)])


@pytest.mark.long
@pytest.mark.parametrize(("length", "precurvature"), [(100.0, 1.0), (200.0, 1.0), (200.0, 0.8)])
def test_a_long_ladder_says_which_edges_rounding_hides(length, precurvature):
    # Far from each other, an end gives way when its slope is that of a kink at the lower barrier.
    tilt = 0.05 * (1 - precurvature) / 0.04
    helix, perversion = 0.4 * (1 - tilt), 0.4 * (1 + tilt)
    with pytest.warns(UserWarning, match="undecided for perversion from 0 to"):
        found = fl.windows(replace(LADDER, length=length, precurvature=precurvature), "warp", 0.0, 0.6)
    assert isinstance(found, dict)
    assert close(found["left_helix"], [(0, helix)])
    assert "left_helix" not in found.undecided
    ends = sorted(end for pair in found["perversion"] + found.undecided["perversion"] for end in pair)
    assert (ends[0], ends[-1]) == pytest.approx((0, perversion), abs=1e-6)
    assert bool(found["perversion"]) == (length == 100)
    ((onset, end),) = found["coiled"]
    assert (onset, end) == pytest.approx((0, 0.6), abs=1e-3)


def test_a_short_ladder_has_no_hidden_edge():
    found = fl.windows(LADDER, "warp", 0.0, 0.5)
    assert (found.undecided, found.doubt) == ({}, "")
    again = pickle.loads(pickle.dumps(found))
    assert (again, again.undecided) == (found, {})


def test_a_continuum_is_undecided_throughout():
    with pytest.warns(UserWarning, match="undecided"):
        found = fl.windows(replace(LADDER, torsion_ratio=0.05), "warp", 0.0, 2.0)
    assert not any(found.values())
    assert found.undecided["coiled"][-1][1] == 2


@pytest.mark.long
@pytest.mark.usefixtures("one_off_kernels")
def test_kinks_that_only_the_quadrature_pins_give_no_window(monkeypatch):
    """With free ends and no warp, a uniform ladder has no stable state but constant ones."""
    along, theta = [12, *range(20, 50, 2), 56], [np.pi / 2, *KINKS, -3 * np.pi / 2]
    model, low_states = replace(exact_ladder(66).as_birod(), extra_energy=cornered), ideal.low_states

    def with_the_pinned_kinks(task, tolerance):  # which the search would meet only by chance
        pinned = fl.solve(task.model, lambda at: np.interp(at, along, theta), mesh=fl.Mesh(64, 10))
        assert pinned.eigenvalues[0] > 0
        return [*low_states(task, tolerance), pinned]

    monkeypatch.setattr(ideal, "low_states", with_the_pinned_kinks)
    with pytest.warns(UserWarning, match="rough extra_energy"):
        found = fl.windows(model, "length", 66.0, 66.0001)
    assert found["left_helix"] == [(66, 66.0001)]
    assert found["coiled"] == []
    assert found.undecided == {"coiled": [(66, 66.0001)]}


@dataclass
class Shifted:
    name: str = "offset"
    value: float = 0.0

    def at(self, value):
        return replace(LADDER, warp=value - 7), None


@pytest.mark.long
def test_a_window_between_samples_that_are_all_deep_in_contact():
    helix = warp_limits(0.04, 10.0).helix
    assert close(fl.windows(LADDER, Shifted(), 0.0, 20.0)["left_helix"], [(7 - helix, 7 + helix)])


def test_the_range_must_be_in_order():
    with pytest.raises(fl.InputError, match="low must be below high"):
        fl.windows(LADDER, "warp", 1.0, 0.0)

from dataclasses import replace

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

import femladder as fl

IDEAL = fl.Ladder(3.14, 0.003735, 0.000437, stretch_stiffness=481)
# From a separate rod solver.
PERVERSION_ONSET, HELIX_FOLD = 0.99589151, 1.07254


def prototype(**changes):
    return fl.SpokedLadder(replace(IDEAL, **changes), 6, fl.Ribbon(0.158, 0.000263, 0.3))


def rods(spokes=4, **changes):
    return fl.SpokedLadder(replace(fl.Ladder(3.0, 0.05, 0.01), **changes), spokes)


@pytest.mark.parametrize(
    ("parameter", "to"),
    [
        ("warp", 0.3),
        ("tip_force.0", 0.004),
        *(
            pytest.param(*case, marks=pytest.mark.long)
            for case in [("length", 3.5), ("gravity.1", -0.01), ("root_angle", 1.2), ("twist", -4.0)]
        ),
    ],
)
def test_a_branch_ends_on_the_state_that_a_descent_finds(parameter, to):
    branch = fl.follow(fl.minimize(rods(), "left_helix"), parameter, to)
    end = branch.states[-1]
    assert (branch.ending, branch.values[-1], end.stability) == ("reached", to, "stable")
    direct = fl.minimize(end.model, "left_helix", loading=end.loading)
    assert end.spoke_angles == pytest.approx(direct.spoke_angles, abs=1e-6)
    assert end.tip == pytest.approx(direct.tip, abs=1e-5)


@pytest.mark.long
def test_the_perversion_sets_in_at_a_branch_point_whose_side_branch_is_a_saddle():
    branch = fl.follow(fl.minimize(prototype(warp=1.03), "perversion"), "warp", 0.98)
    (event,) = branch.events
    assert (event.kind, event.state.stability) == ("branch_point", "marginal")
    assert event.value == pytest.approx(PERVERSION_ONSET, abs=1e-6)
    left, right = (fl.switch(branch, event, 1.0, side=side).states[-1] for side in (1, -1))
    assert left.morse_index == 1
    assert left.spoke_angles == pytest.approx(-right.spoke_angles[::-1], abs=1e-6)
    assert fl.follow(event, "warp", 1.0).states[-1].stable


@pytest.mark.long
def test_the_tristable_window_of_six_spokes():
    found = fl.windows(prototype(), "warp", 0.5, 1.5)
    assert np.array(found["tristable"]) == pytest.approx(np.array([[PERVERSION_ONSET, HELIX_FOLD]]), abs=1e-5)
    assert not found.undecided


def test_the_load_is_the_derivative_of_the_energy():
    state = fl.minimize(rods(camber=0.05), "left_helix")
    curve = fl.pull(state, "extension", 2.3, steps=4)
    assert (curve.branch.ending, curve.stowed) == ("reached", None)
    energy = CubicSpline(curve.displacements, [state.energy for state in curve.branch.states])
    assert energy(curve.displacements, 1) == pytest.approx(curve.loads, abs=1e-4)
    assert energy(curve.displacements[0], 2) == pytest.approx(curve.stiffness, rel=0.03)


@pytest.mark.long
def test_stowing_stops_where_the_strips_touch():
    helix = fl.minimize(prototype(), "left_helix")
    curve = fl.pull(helix, "extension", 0.0, steps=10)
    stowed, last = curve.stowed, curve.branch.states[-1]
    assert curve.branch.ending == "contact"
    assert last.clearance == pytest.approx(0, abs=1e-7)
    assert all(state.clearance > 0 for state in curve.branch.states[-4:-1])
    assert stowed.ratio == pytest.approx(helix.span / last.span, rel=1e-6)
    assert stowed.energy == pytest.approx(np.trapezoid(curve.loads, curve.displacements), rel=0.02)
    assert stowed.force == curve.loads.min() < 0


def test_the_number_of_spokes_is_no_parameter():
    with pytest.raises(fl.InputError, match="no number that can vary smoothly"):
        fl.follow(fl.minimize(rods(), "left_helix"), "spokes", 6)

from dataclasses import replace

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize_scalar

import femladder as fl

LADDER = fl.Ladder(30.0, 0.05, 0.01)
EPSILON = 0.04


def uniform_force(theta):
    """d(ε cos 2θ) / d(cos θ/2)."""
    return 4 * EPSILON * np.sin(2 * theta) / np.sin(theta / 2)


@pytest.fixture(scope="module")
def helix():
    return fl.minimize(LADDER, "left_helix")


def test_a_pulled_helix_straightens_with_no_snap(helix):
    curve = fl.pull(helix, "force", 1.0)
    (event,) = curve.branch.events
    assert (event.kind, event.value) == ("branch_point", pytest.approx(16 * EPSILON, abs=1e-9))
    assert not curve.snaps
    assert (curve.branch.states[-1].kind, curve.loads[-1]) == ("straight", 1)
    assert curve.stiffness == pytest.approx(32 * EPSILON / 30, rel=1e-9)
    theta = np.array([state.theta(7.0) for state in curve.branch.states[: event.position]])
    assert curve.loads[: event.position] == pytest.approx(uniform_force(theta), abs=1e-9)


def test_a_dead_weight_snaps_a_helix_at_its_limit_load(helix):
    curve = fl.pull(helix, "force", -1.0)
    limit = minimize_scalar(uniform_force, bounds=(1.6, 3), options={"xatol": 1e-10}).fun
    assert curve.snap_loads == pytest.approx([limit], abs=1e-9)
    position = curve.snaps[0].position
    assert curve.stable[:position].all()
    assert not curve.stable[position:].any()
    assert curve.branch.ending == "contact"


@pytest.mark.long
def test_a_held_helix_lasts_past_that_limit(helix):
    curve = fl.pull(helix, "extension", 10.0)
    assert [event.value for event in curve.snaps] == pytest.approx([11.74135922], abs=1e-7)
    assert curve.snap_loads == pytest.approx([-0.17374595], abs=1e-8)
    assert curve.stiffness == pytest.approx(32 * EPSILON / 30, rel=1e-8)


@pytest.mark.parametrize(("control", "to"), [("extension", 8.3), ("twist", 5.0)])
@pytest.mark.long
def test_the_load_is_the_derivative_of_the_energy(control, to):
    state = fl.minimize(replace(LADDER, length=10.0, warp=0.3), "left_helix")
    curve = fl.pull(state, control, to, steps=100)
    assert curve.branch.ending == "reached"
    energy = CubicSpline(curve.displacements, [state.energy for state in curve.branch.states])
    assert energy(curve.displacements, 1) == pytest.approx(curve.loads, abs=2e-5)
    assert energy(curve.displacements[0], 2) == pytest.approx(curve.stiffness, rel=1e-2)


def test_a_warped_helix_snaps_both_ways():
    curve = fl.pull(fl.minimize(replace(LADDER, length=10.0, warp=0.1), "left_helix"), "force", 1.0)
    assert [event.kind for event in curve.snaps] == ["fold", "branch_point"]
    for load, guess, margin in zip(curve.snap_loads, ("left_helix", "straight"), (-1e-5, 1e-5), strict=True):
        model = curve.branch.states[0].model
        held, snapped = (
            fl.minimize(model, guess, loading=fl.Loading(force=load + change)) for change in (margin, -margin)
        )
        assert abs(held.twist - snapped.twist) > 0.1


@pytest.mark.long
def test_a_held_curve_leaves_a_side_branch_for_the_stable_trunk():
    ladder = replace(LADDER, length=10.0, warp=0.3)
    end = fl.pull(fl.minimize(ladder, "left_helix"), "extension", 9.5, steps=10).branch.states[-1]
    direct = fl.minimize(ladder, "perversion", loading=fl.Loading(extension=9.5))
    assert (end.extension, end.force) == pytest.approx((9.5, direct.force), abs=1e-8)


@pytest.mark.long
def test_the_twistless_spring(helix):
    perversion = fl.pull(fl.solve(LADDER, "perversion"), "force", 0.3, hold=True)
    assert perversion.stable.all()
    assert [state.twist for state in perversion.branch.states] == pytest.approx(
        0 * perversion.loads, abs=1e-9
    )
    ends = [
        fl.solve(LADDER, "perversion", loading=fl.Loading(force=force, twist=0.0)).extension
        for force in (-1e-5, 1e-5)
    ]
    assert perversion.stiffness == pytest.approx(2e-5 / (ends[1] - ends[0]), rel=1e-6)
    # A uniform helix is already as long as its twist allows.
    rigid = fl.pull(helix, "force", 0.3, hold=True)
    assert rigid.stiffness == np.inf
    assert rigid.displacements == pytest.approx(30 / np.sqrt(2))


def test_a_rigid_state_cannot_be_moved_by_its_extension():
    straight = fl.minimize(replace(LADDER, precurvature=0.1), "straight")
    with pytest.raises(fl.InputError, match="Control the force"):
        fl.pull(straight, "extension", 20.0)


def test_bad_input(helix):
    with pytest.raises(fl.InputError, match="Did you mean 'force'"):
        fl.pull(helix, "forse", 1.0)
    with pytest.raises(fl.InputError, match="out of reach"):
        fl.pull(helix, "extension", 31.0)
    with pytest.raises(fl.InputError, match="straight axis"):
        fl.pull(fl.minimize(replace(LADDER, camber=0.1), "left_helix"), "force", 1.0)

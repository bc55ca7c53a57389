from dataclasses import replace

import numpy as np
import pytest

import femladder as fl
from femladder.study.continuation.outline import outline
from femladder.theory.limits import warp_limits

LADDER = fl.Ladder(10.0, 0.05, 0.01)


def first_event(model, guess, to):
    branch = fl.follow(fl.minimize(model, guess), "warp", to)
    return branch, next(event for event in branch.events if event.kind != "contact")


@pytest.mark.parametrize("length", [pytest.param(1.0, marks=pytest.mark.long), 30.0])
@pytest.mark.parametrize(
    ("limit", "guess", "to"),
    [
        ("helix", "left_helix", 0.455),
        ("perversion_from", "perversion", 0.1),
        ("perversion_to", "perversion", 0.7),
    ],
)
def test_the_limits_in_length_and_warp_match_the_closed_forms(limit, guess, to, length):
    curve = fl.follow_event(*first_event(replace(LADDER, warp=0.3), guess, to), "length", length)
    warps, lengths = curve.values.T
    assert (curve.kind, curve.ending, lengths[0], lengths[-1]) == ("branch_point", "reached", 10, length)
    assert warps == pytest.approx(getattr(warp_limits(0.04, lengths), limit), rel=1e-7)
    assert [state.model.length for state in curve.states] == lengths.tolist()


def test_a_curve_does_not_step_past_its_goal():
    # From here, a step that is aimed short of the goal finds the event beyond it.
    curve = fl.follow_event(*first_event(replace(LADDER, warp=0.31), "perversion", 0.1), "length", 30.0)
    assert (curve.ending, curve.values[:, 1].max()) == ("reached", 30)


def test_a_fold_is_where_a_branch_at_that_value_has_it():
    ladder = replace(LADDER, precurvature=0.8)
    curve = fl.follow_event(*first_event(ladder, "left_helix", 0.4), "precurvature", 0.5, steps=10)
    assert len(curve.states) > 10
    assert curve.values[-1, 0] == pytest.approx(
        first_event(replace(ladder, precurvature=0.5), "left_helix", 0.4)[1].value, abs=1e-8
    )


def test_a_contact_is_followed_too():
    branch = fl.follow(fl.minimize(LADDER, "left_helix"), "warp", 0.455)
    contact = next(event for event in branch.events if event.kind == "contact")
    warps, lengths = fl.follow_event(branch, contact, "length", 6.0).values.T
    assert lengths[-1] == 6
    assert warps == pytest.approx(warp_limits(0.04, lengths).helix, rel=1e-7)


@pytest.mark.long
def test_the_outline_of_a_map_is_the_closed_forms():
    axes = {"length": np.linspace(4, 12, 5), "warp": np.linspace(0.05, 0.7, 6)}
    exact = warp_limits(0.04, axes["length"][:, None])
    stable = {
        "left_helix": axes["warp"] < exact.helix,
        "perversion": (exact.perversion_from < axes["warp"]) & (axes["warp"] < exact.perversion_to),
    }
    curves = outline(lambda at: (replace(LADDER, length=at[0], warp=at[1]), None), axes, stable)
    matched = set()
    for curve in curves:
        values = dict(zip(curve.parameters, curve.values.T, strict=True))
        misses = abs(np.array(warp_limits(0.04, values["length"])) / values["warp"] - 1).max(axis=1)
        assert misses.min() < 1e-6
        matched.add(misses.argmin())
    assert len(matched) == 3
    assert len(curves) <= 6


def test_two_folds_meet_in_a_cusp():
    # A short ladder stays uniform, with the potential ε cos 2θ − F cos θ/2 + 2 M sin θ/2 per unit of length.
    ladder = replace(LADDER, length=1.0)
    pressed = fl.minimize(ladder, "left_helix", loading=fl.Loading(force=0.5))
    branch = fl.follow(pressed, "torque", 0.2)
    curve = fl.follow_event(branch, branch.events[0], "force", 1.0, within=(-0.03, 0.2))
    (cusp,) = curve.cusps
    assert curve.values[cusp] == pytest.approx([0, 0.64], abs=1e-4)
    assert (curve.ending, curve.values[-1, 0]) == ("returned", -0.03)
    half = np.array([state.theta(0.5) / 2 for state in curve.states])
    torque, force = curve.values.T
    bending = -0.16 * np.cos(4 * half) + force / 4 * np.cos(half) - torque / 2 * np.sin(half)
    assert bending == pytest.approx(0 * half, abs=1e-8)


def test_a_branch_point_does_not_outlive_its_symmetry():
    with pytest.raises(fl.ConvergenceError, match="symmetry"):
        fl.follow_event(*first_event(replace(LADDER, warp=0.3), "perversion", 0.1), "torque", 0.1)


@pytest.mark.long
def test_the_buckling_load_of_a_built_column_against_its_length():
    column = fl.SpokedLadder(fl.Ladder(20.0, 0.5, 0.5, precurvature=0.0), 6)
    branch = fl.follow(fl.minimize(column, "straight"), "tip_force.2", -0.03)
    force, length = fl.follow_event(branch, branch.events[0], "length", 24.0).values.T
    assert length[-1] == 24
    assert force == pytest.approx(-(np.pi**2) / length**2, rel=1e-6)


def test_bad_input():
    branch, event = first_event(LADDER, "left_helix", 0.455)
    for arguments, message in [
        ((None, "length", 5), "must be one of branch.events"),
        ((event, "warp", 1), "another parameter"),
        ((event, "lenght", 5), "Did you mean 'length'"),
        ((event, 3, 5), "second must name a field"),
        ((event, "length", -5), "length must be positive"),
    ]:
        with pytest.raises(fl.InputError, match=message):
            fl.follow_event(branch, *arguments)

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import femladder as fl
from experiments.solids.cases import SUPPORTED

LADDER = fl.Ladder(30.0, 0.05, 0.01)
COLUMN = fl.SpokedLadder(fl.Ladder(20.0, 0.5, 0.5, precurvature=0.0), 6)
EULER = np.pi**2 / 20**2


def pressed(force):
    return fl.Loading(support="cantilever", tip_force=(0, 0, -force))


def test_a_straight_cantilever_buckles_at_eulers_load():
    limit = fl.limit_load(fl.minimize(COLUMN, "straight", loading=pressed(EULER / 1.5)))
    assert (limit.kind, limit.value) == ("branch_point", pytest.approx(1.5, rel=1e-6))
    # It bends about the spokes, as a quarter of a cosine wave, and then as the elastica.
    sway = limit.mode.midline[:, 1]
    assert sway / sway[-1] == pytest.approx(1 - np.cos(np.linspace(0, np.pi / 2, len(sway))), abs=0.02)
    assert limit.falls_into.stable
    assert abs(limit.falls_into.tip[1]) == pytest.approx(20 * 2 / np.pi * np.sqrt(8 * 0.01), rel=0.02)


@pytest.mark.long
def test_a_state_past_its_limit_gives_a_factor_below_one():
    limit = fl.limit_load(fl.solve(COLUMN, "straight", loading=pressed(1.25 * EULER)))
    assert limit.value == pytest.approx(0.8, rel=1e-6)


@pytest.mark.long
def test_a_helical_cantilever_against_a_separate_rod_solver():
    helix = fl.SpokedLadder(fl.Ladder(12.0, 0.003735, 0.000437), 13)
    limit = fl.limit_load(fl.minimize(helix, "left_helix", loading=pressed(1e-5)))
    assert limit.value == pytest.approx(90.0427973, rel=1e-5)


def test_an_ideal_helix_snaps_shut():
    def force(theta):  # d(ε cos 2θ) / d(cos θ/2)
        return 0.16 * np.sin(2 * theta) / np.sin(theta / 2)

    limit = fl.limit_load(fl.minimize(LADDER, "left_helix", loading=fl.Loading(force=-0.01)))
    most = minimize_scalar(force, bounds=(1.6, 3), options={"xatol": 1e-10}).fun
    assert (limit.kind, limit.value) == ("fold", pytest.approx(most / -0.01, rel=1e-8))
    assert limit.falls_into.contact
    assert "snaps at 17." in repr(limit)


def test_it_says_when_there_is_none():
    limit = fl.limit_load(fl.minimize(LADDER, "straight", loading=fl.Loading(force=0.7)), up_to=3)
    assert not limit
    assert (limit.value, limit.searched, limit.mode, limit.falls_into) == (np.inf, 3, None, None)
    assert "stable up to 3 times" in repr(limit)


@pytest.mark.long
def test_a_ribbon_that_creases_is_vouched_for_up_to_there():
    level = SUPPORTED["prototype, level"]
    source = level.source.partition("gravity")[0] + 'tip_force = ["0 N", "3 N", "0 N"]'
    case = level._replace(source=source)
    state = case.state(case.design)
    limit = fl.limit_load(state)
    assert not limit
    assert 8 < limit.searched < 9
    assert "cannot be followed further" in repr(limit)
    assert limit.state.stable
    assert limit.state.loading.tip_force[1] == pytest.approx(limit.searched * state.loading.tip_force[1])


def test_bad_input():
    with pytest.raises(fl.InputError, match="no dead load"):
        fl.limit_load(fl.minimize(LADDER, "left_helix"))
    with pytest.raises(fl.InputError, match="up_to must be above 1"):
        fl.limit_load(fl.minimize(LADDER, "left_helix", loading=fl.Loading(force=0.01)), up_to=0.5)

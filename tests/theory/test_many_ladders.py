"""The theory in arrays, against the general one, which reads the energy itself."""

import numpy as np
import pytest

import femladder as fl
from femladder.study.verify.ladders import ladder_of, random_table
from femladder.theory.many_ladders import ManyLadders
from femladder.theory.reduction import reduced_form


def test_the_closed_form_is_the_reduced_potential():
    table, theta = random_table(np.random.default_rng(1), 40), np.linspace(-4, 4, 21)
    for row, value, slope in zip(table, *ManyLadders(*table.T[..., None]).potential(theta), strict=True):
        form = reduced_form(ladder_of(row))
        assert (form.stiffness, form.end_slope) == pytest.approx((1, row[4]), abs=1e-9)
        assert np.ptp(value - form.potential(theta)) < 1e-10
        assert slope == pytest.approx(form.potential(theta, 1), abs=1e-9)


@pytest.mark.parametrize("warp", [0.0, 0.05, -0.5])
def test_every_state_gets_the_verdict_of_the_general_theorem_and_a_shifted_one_is_no_equilibrium(warp):
    census = fl.equilibria(fl.Ladder(20, 0.05, 0.01, warp=warp))
    theory, along = (
        ManyLadders(*np.array([20, 0.05, 0.01, 1, warp, 0, np.nan])[:, None]),
        np.linspace(0, 20, 65),
    )
    theta, slope = np.array([(state.theta(along), state.slope(along)) for state in census]).swapaxes(0, 1)
    margin = np.array([1e-7])
    names = np.array(["inconclusive", "stable", "unstable"])[theory.stability(theta, margin)]
    assert names.tolist() == [fl.cross_check(state).predicted for state in census]
    assert theory.is_balanced(theta, slope, margin, 10 * margin).all()
    assert not theory.is_balanced(theta + 1e-3, slope, margin, 10 * margin).any()

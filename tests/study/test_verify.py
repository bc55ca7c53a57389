import dataclasses

import numpy as np
import pytest

import femladder as fl
from femladder.study.maps.plan import Plan
from femladder.study.verify import every_state
from femladder.study.verify.ladders import ladder_of, random_ladder, random_table
from femladder.study.verify.run import verify


@pytest.mark.long
def test_the_hessian_and_the_theory_agree():
    calls = []
    result = verify(25, progress=lambda *arguments: calls.append(arguments))
    assert result.passed and not result.offences and not result.incomplete
    assert result.agree == result.states > 4 * result.ladders
    assert result.closed_forms and result.worst_closed_form_error < 1e-7
    assert calls == [(done, 25) for done in range(1, 26)]


def test_a_seed_repeats():
    assert verify(2) == verify(2)


def test_a_faulty_solver_is_reported_with_its_ladder(monkeypatch):
    def miscounted(ladder):
        census = fl.equilibria(ladder)
        return dataclasses.replace(
            census, states=(dataclasses.replace(census[0], morse_index=1), *census[1:])
        )

    monkeypatch.setattr(every_state, "equilibria", miscounted)
    result = verify(1)
    assert not result.passed and result.disagree == 1
    assert result.offences[0].ladder == random_ladder(np.random.default_rng(0))


def test_the_ladders_cover_every_family():
    generator = np.random.default_rng(0)
    ladders = [random_ladder(generator) for _ in range(300)]
    families = {
        (ladder.bending_ratio > ladder.torsion_ratio, np.sign(ladder.warp), ladder.stretch_stiffness is None)
        for ladder in ladders
    }
    lengths = [abs(ladder.bending_ratio - ladder.torsion_ratio) ** 0.5 * ladder.length for ladder in ladders]
    assert len(families) == 12 and len({ladder.precurvature for ladder in ladders}) > 4
    assert min(lengths) < 0.05 and max(lengths) > 9


@pytest.mark.parametrize("arguments", [{"count": 0}, {"count": 2.5}, {"seed": -1}])
def test_bad_input(arguments):
    with pytest.raises(fl.InputError, match=next(iter(arguments))):
        verify(**arguments)


def test_a_seed_draws_the_ladders_that_it_always_did():
    generator = np.random.default_rng(0)
    assert [random_ladder(generator) for _ in range(50)][-1].length == pytest.approx(24.182275281072624)


def test_the_quick_draw_has_a_fair_share_on_either_side_of_each_limit():
    gaps = []
    for ladder in map(ladder_of, random_table(np.random.default_rng(0), 600)):
        ratio = ladder.torsion_ratio / ladder.bending_ratio
        value, limits = ladder.precurvature, [np.inf] * 3 + [ratio, 2 - ratio]
        if (value, ladder.stretch_stiffness) == (1, None) and ratio < 1:
            exact = fl.exact_windows(ladder)
            value, limits = abs(ladder.warp), [*exact["perversion"][0], exact["left_helix"][0][1], -1, -1]
        gaps.append(value / np.array(limits) - 1)
    gaps = np.array(gaps)
    assert (abs(gaps) < 0.1).any(axis=1).mean() > 0.3
    assert all(((side * gaps > 0) & (side * gaps < 1e-4)).any(axis=0).all() for side in (-1, 1))


@pytest.mark.long
def test_the_quick_check_agrees_and_leaves_little_open():
    result = verify(300, quick=True)
    assert result.passed and not result.incomplete
    assert (result.ladders, result.states) == (300, 1200)
    assert result.agree > 0.99 * result.states


@pytest.mark.long
@pytest.mark.parametrize(
    ("spoil", "symptom"),
    [
        (lambda ends, field: (ends._replace(eigenvalue=-ends.eigenvalue), field), "but the theory stable"),
        (lambda ends, field: (ends, 1.01 * field), "no equilibrium"),
    ],
)
def test_the_quick_check_catches_a_faulty_solver(monkeypatch, spoil, symptom):
    coarse = Plan.coarse
    monkeypatch.setattr(Plan, "coarse", lambda *arguments: spoil(*coarse(*arguments)))
    result = verify(20, quick=True)
    assert not result.passed and result.disagree == len(result.offences) > 20
    assert any(symptom in reason for _, reason in result.offences)

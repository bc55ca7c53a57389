import dataclasses

import numpy as np
import pytest

import femladder as fl
from femladder.study import verify as verify_module
from femladder.study.verify import random_ladder, verify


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

    monkeypatch.setattr(verify_module, "equilibria", miscounted)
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

"""The experiments on the ladder as built."""

import numpy as np
import pytest
from pytest import approx

from experiments import adding_spokes, limit_against_length, window_against_spokes
from tests.built.ladders import REFERENCE

pytestmark = pytest.mark.long


def test_the_gap_falls_as_the_square_of_the_spacing(table_of):
    coarse, fine = table = table_of(adding_spokes.run([81, 161]))
    for gap in ("energy below the ideal", "largest gap in θ"):
        assert coarse[gap] / fine[gap] == approx(4, rel=0.01)
    for row in table:
        assert row["stiffness against θ'"] == approx(1 / (1 + row["h"] ** 2 / 12 / 0.000437), rel=1e-3)


def test_six_spokes_widen_the_window_tenfold(table_of):
    built, ideal = table_of(window_against_spokes.run([6]))
    reference = REFERENCE["windows"]["prototype"]
    edges = reference["perversion_onset"], reference["helix_fold"]
    assert (built["from warp"], built["to warp"]) == approx(edges, abs=1e-4)
    assert ideal["width"] == approx(2 * 0.003298 * 3.14 / np.pi, abs=1e-4)  # 2εL/π
    assert built["width"] > 10 * ideal["width"]


def test_a_short_helix_snaps_and_a_long_one_buckles(table_of):
    short, long = table_of(limit_against_length.run([1, 12]))
    assert (short["it"], long["it"]) == ("snaps", "buckles")
    assert short["force"] == approx(limit_against_length.ideal_snap(), rel=0.05)
    assert long["force"] == approx(1e-5 * REFERENCE["service"]["buckling"]["state"]["limit_load"], rel=1e-3)
    assert long["force"] == approx(long["Euler"], rel=0.2)

"""Reading what ccx prints, and judging it."""

import pytest

from femladder import ConvergenceError
from femladder.calculix.figures import Figures, compare, confirmed
from femladder.calculix.run import _frequencies, _tables

HEADING = """
     E I G E N V A L U E   O U T P U T

 MODE NO    EIGENVALUE                       FREQUENCY
                                     REAL PART            IMAGINARY PART
                           (RAD/TIME)      (CYCLES/TIME     (RAD/TIME)

"""
SOLID = Figures(0.1, [1.0, 1.1, 1.2, 1.3, 1.4], 0.2, 0.01, [10.0, 20.0])
ONE_HERTZ = 39.4784176


def modes(*eigenvalues):
    return HEADING + "".join(f"  {n}  {value:.7E}  0.0  0.0  0.0\n" for n, value in enumerate(eigenvalues, 1))


def test_a_growing_mode_is_not_taken_for_a_rigid_one():
    printed = modes(-4 * ONE_HERTZ, -1e-3, -1e-4, 0, 1e-4, 1e-3, 1e-2, 9 * ONE_HERTZ)
    assert _frequencies(printed, 2, floats=True) == pytest.approx([-2, 3])
    with pytest.raises(ConvergenceError, match="frequencies"):
        _frequencies(printed, 3, floats=True)


def test_fortrans_numbers_are_read_and_others_refused():
    assert _tables("title\n\n 7 1.5-101 -2.0E+00\n", "title")[0].tolist() == [[7, 1.5e-101, -2]]
    for bad in ("NaN", "*******"):
        with pytest.raises(ConvergenceError, match="not finite"):
            _tables(f"title\n\n 7 {bad}\n", "title")


@pytest.mark.parametrize(
    ("change", "misses", "same_state"),
    [
        ({"energy": 0.109}, [], True),
        ({"energy": 0.111}, ["energy"], False),
        ({"energy": float("nan")}, ["energy"], False),
        ({"theta": [1.0, 1.31, 1.2, 1.3, 1.4]}, ["θ at spoke 2"], False),
        ({"span": 0.18}, ["span"], False),
        ({"sag": 0.006}, ["sag"], True),
        ({"frequencies": [11.4, 16.0]}, ["frequency 2"], True),
    ],
)
def test_each_miss_is_named(change, misses, same_state):
    rows = compare(SOLID._replace(**change), SOLID)
    assert [row.name for row in rows if row.verdict != "agrees"] == misses
    assert confirmed(rows) == same_state


def test_neither_an_unstable_solid_nor_a_missing_one_confirms_a_stable_state():
    assert not confirmed(compare(SOLID, SOLID._replace(frequencies=[-10.0, 20.0])))
    assert not confirmed([])

"""The experiments on the method itself."""

import numpy as np
import pytest
from pytest import approx

from experiments import convergence, morse_index


@pytest.mark.usefixtures("one_off_kernels")
@pytest.mark.long
def test_error_falls_at_order_p_plus_one_and_exponentially_in_p(table_of):
    table = table_of(convergence.run(counts=(16, 32), highest_degree=4))
    coarse, fine = np.reshape([row["rms error"] for row in table], (4, 2)).T
    assert np.log2(coarse / fine) == approx([2, 3, 4, 5], abs=0.1)
    assert (coarse[:-1] / coarse[1:] > 10).all()
    for row in table:
        assert row["its estimate"] == approx(row["largest error"], rel=0.3)


def test_morse_index_obeys_the_theorem_and_jacobi_settles_j_zero(table_of):
    outcome = morse_index.run(count=20)
    table = table_of(outcome)
    assert {-1, 0, 1, 2} <= {row["J"] for row in table}
    for row in table:
        assert row["J"] == 0 or (row["J"] < 0) == (row["Morse index"] == 0)
        assert row["same by Jacobi's equation"] == row["states"]
    assert outcome.answer.startswith(f"0 of {sum(row['states'] for row in table)} states conflict")

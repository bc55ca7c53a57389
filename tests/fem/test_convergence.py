import numpy as np
import pytest

import femladder as fl
from tests.exact import Perversion

EXACT = Perversion(length=10, nu=0.3)


@pytest.mark.parametrize(
    ("degree", "counts"), [(1, (16, 32, 64)), (2, (8, 16, 32)), (3, (8, 16, 32)), (4, (8, 16, 32))]
)
@pytest.mark.usefixtures("one_off_kernels")
@pytest.mark.long
def test_rates_in_h(degree, counts):
    at = np.linspace(0, EXACT.length, 4001)
    states = [fl.solve(EXACT.model, EXACT.theta, mesh=fl.Mesh(count, degree)) for count in counts]
    gaps = [state.theta(at) - EXACT.theta(at) for state in states]

    def rate(errors):
        return -np.polyfit(np.log(counts), np.log(errors), 1)[0]

    assert rate([np.sqrt(np.mean(gap**2)) for gap in gaps]) == pytest.approx(degree + 1, abs=0.2)
    assert rate([abs(state.energy - EXACT.energy) for state in states]) == pytest.approx(2 * degree, abs=0.3)
    for state, gap in zip(states, gaps, strict=True):
        assert state.error / 10 < abs(gap).max() < 10 * state.error

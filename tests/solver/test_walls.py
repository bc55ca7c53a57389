"""An `extra_energy` that is not finite beyond a wall."""

from dataclasses import replace

import jax.numpy as jnp
import numpy as np
import pytest
from scipy.optimize import brentq

import femladder as fl
from tests.exact import ladder

pytestmark = pytest.mark.usefixtures("one_off_kernels")

# The wall in θ, the wall in 𝒰, and their strength. The function closes over it, so all cases share a kernel.
WALLS = np.array([1.0, 1.0, 1e-3])


def barrier(point):
    theta, bending, strength = jnp.asarray(WALLS)
    return -strength * (jnp.log(1 - (point.theta / theta) ** 2) + jnp.log(1 - (point.bending / bending) ** 2))


def walled(**fields):
    return replace(ladder(10, **fields).as_birod(), extra_energy=barrier)


# Without warp the minimum is uniform: the slope of 0.04 cos 2θ − 0.001 log(1 − θ²) vanishes.
ANGLE = brentq(lambda t: -0.08 * np.sin(2 * t) + 2e-3 * t / (1 - t * t), 0.1, 1 - 1e-12)


@pytest.mark.parametrize("method", ["newton", pytest.param("lbfgs", marks=pytest.mark.long)])
@pytest.mark.parametrize("guess", [0.0, 0.3, 0.9, 1 - 1e-10])
def test_a_descent_stops_at_a_wall(guess, method):
    state = fl.minimize(walled(), guess, method=method)
    assert state.stable and np.isfinite(state.energy)
    assert abs(state.theta(5.0)) == pytest.approx(ANGLE, abs=1e-8)


def test_a_wall_holds_a_local_unknown_too():
    # 𝒰 minimizes 2 (𝒰 − camber / 2)² − 0.001 log(1 − 𝒰²).
    expected = brentq(lambda u: 4 * (u - 1.5) + 2e-3 * u / (1 - u * u), 0, 1 - 1e-12)
    assert fl.solve(walled(camber=3.0), ANGLE).bending(5.0) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("find", [fl.solve, fl.minimize])
def test_a_guess_beyond_the_wall_is_refused(find):
    with pytest.raises(fl.ConvergenceError, match="not finite at the guess"):
        find(walled(), 1.5)

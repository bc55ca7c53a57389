"""Properties with features that lie between the Gauss points of the usual mesh."""

from dataclasses import replace

import jax.numpy as jnp
import numpy as np
import pytest
from scipy.linalg import eigh_tridiagonal

import femladder as fl


def notch(position, xp=np):
    return 1.2 * xp.exp(-(((position - 14) / 0.05) ** 2))


NOTCHED = fl.Ladder(30, 0.05, lambda position: 0.045 + notch(position))
# Twice the torsion times sin²θ is what the strains give, so this is the same ladder.
PINNED = replace(
    fl.Ladder(30, 0.05, 0.045).as_birod(),
    extra_energy=lambda point: 2 * notch(point.position, jnp) * jnp.sin(point.theta) ** 2,
)


def lowest_by_differences(torsion, cells=60_000):
    """Of −v'' + 4 (b − Γ) v, the second variation at θ = π/2."""
    width = 30 / cells
    diagonal = np.convolve(np.ones(cells - 1), [1, 1]) / width**2
    diagonal += 4 * (0.05 - torsion(width * (np.arange(cells) + 0.5)))
    beside = np.full(cells - 1, -(width**-2))
    return eigh_tridiagonal(diagonal, beside, eigvals_only=True, select="i", select_range=(0, 0))[0]


@pytest.mark.parametrize("model", [NOTCHED, PINNED], ids=["property", "extra_energy"])
@pytest.mark.long
def test_a_narrow_notch_decides_the_verdict(model):
    state = fl.solve(model, np.pi / 2)
    assert state.stability == "unstable"
    assert state.eigenvalues[0] == pytest.approx(lowest_by_differences(NOTCHED.torsion_ratio), rel=1e-5)
    assert state.energy == pytest.approx(2 * (0.045 * 30 + 1.2 * 0.05 * np.pi**0.5), rel=1e-10)


def test_a_mesh_that_misses_the_notch_gives_no_verdict():
    state = fl.solve(NOTCHED, np.pi / 2, mesh=fl.Mesh(16, 10))
    assert state.eigenvalues[0] > 0 and state.stability == "marginal"


@pytest.mark.long
def test_a_map_sees_the_notch():
    found = fl.stability_map(NOTCHED, precurvature=[1.0])
    stable = {state.kind: state for state in fl.equilibria(NOTCHED).stable}
    assert found.left_helix_energy.item() == pytest.approx(stable["left_helix"].energy)


def test_a_jump_gives_what_a_steep_profile_does():
    jump = fl.Ladder(10, lambda position: np.where(position < 5.3, 0.05, 0.02), 0.01, warp=0.2)
    ramp = fl.Profile([0, 5.3 - 1e-9, 5.3 + 1e-9, 10], [0.05, 0.05, 0.02, 0.02])
    at = np.linspace(0, 10, 21)
    expected = fl.solve(replace(jump, bending_ratio=ramp), "left_helix").theta(at)
    assert fl.solve(jump, "left_helix").theta(at) == pytest.approx(expected, abs=1e-10)
    coarse = fl.solve(jump, "left_helix", mesh=fl.Mesh(16, 10))
    assert 1e-7 < abs(coarse.theta(at) - expected).max() <= coarse.error


def test_noise_is_refused():
    rng = np.random.default_rng(0)
    noisy = fl.Ladder(10, lambda position: 0.05 + 1e-3 * rng.random(np.shape(position)), 0.01)
    with pytest.raises(fl.InputError, match="bending_ratio is too rough"):
        fl.solve(noisy, "left_helix")

"""The experiments that go beyond the paper."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import brentq

from experiments import moving_window, tapered_flange, twistless_spring
from tests.exact import EPSILON, GAMMA, B


@pytest.mark.long
def test_window_moves_with_precurvature_and_stretch(table_of):
    flatter, curlier, stretchy = table_of(moving_window.run([0.8, 1.2], [0.5]))
    assert flatter["from warp"] == approx(0.18471369, abs=1e-8)  # from a separate solver
    assert flatter["to warp"] == approx(curlier["to warp"])  # θ → π − θ turns û into 2 − û

    # A helix ends where the flanges touch, at θ(L) = π. A quadrature gives the length of that orbit.
    def potential(theta, stiffness=0.5):
        """With the stretch eliminated from the energy density, which is quadratic in it."""
        lean = 1 - np.cos(theta)
        return 2 * (B * lean + stiffness) ** 2 / (B * lean**2 + GAMMA * np.sin(theta) ** 2 + stiffness)

    def slope(theta):
        return np.sqrt(stretchy["to warp"] ** 2 + 2 * (potential(np.pi) - potential(theta)))

    start = brentq(lambda theta: potential(theta) - potential(np.pi), 0, np.pi / 2)
    assert quad(lambda theta: 1 / slope(theta), start, np.pi)[0] == approx(moving_window.LADDER.length)


@pytest.mark.long
def test_a_waist_holds_the_perversion_as_first_order_theory_says(table_of):
    outcome = tapered_flange.run([0, 0.001, 0.01])
    table = table_of(outcome)
    assert [row["stability"] for row in table] == ["unstable", "stable", "stable"]
    assert [row["λ₁"] for row in table] == approx([row["first order"] for row in table], rel=0.01)
    assert f"{8 * 6 * np.exp(-12):.3%}" in outcome.answer  # 8ℓ·exp(−2ℓ)


@pytest.mark.long
def test_with_twist_held_only_the_perversion_is_a_spring(table_of):
    perversion, locked, free = table = table_of(twistless_spring.run())
    length = twistless_spring.LADDER.length
    assert all(row["stable throughout"] for row in table)
    assert perversion["end turns by (rad)"] == approx(0, abs=1e-8)
    assert 5 < perversion["stroke"] < length - perversion["extension at rest"]
    assert (locked["stiffness at rest"], locked["stroke"]) == (np.inf, approx(0, abs=1e-8))

    # A free helix stays uniform, so its force is the ratio of two derivatives in θ.
    theta = brentq(lambda at: 4 * EPSILON * np.sin(2 * at) / np.sin(at / 2) - twistless_spring.FORCE, 0.1, 2)
    assert free["stroke"] == approx(length * (np.cos(theta / 2) - np.cos(np.pi / 4)))
    assert free["stiffness at rest"] == approx(32 * EPSILON / length)

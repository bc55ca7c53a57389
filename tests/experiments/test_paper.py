"""The experiments that repeat the paper, against closed forms and figures from outside this solver."""

import numpy as np
import pytest
from pytest import approx
from scipy.special import ellipk

import femladder as fl
from experiments import (
    bristol,
    k_of_nu,
    long_perversion,
    multiple_perversions,
    precurvature,
    prototype,
    three_shapes,
    tristable,
    warp_limits,
)
from tests.exact import EPSILON, GAMMA, B


def column(table, name):
    return [row[name] for row in table]


def test_three_shapes_are_stable_and_the_helices_are_mirror_images(table_of):
    left, perversion, right = table = table_of(three_shapes.run())
    assert column(table, "kind") == ["left_helix", "perversion", "right_helix"]
    assert set(column(table, "stability")) == {"stable"}
    ((low, high),) = fl.exact_windows(three_shapes.LADDER)["tristable"]
    assert low < three_shapes.LADDER.warp < high
    assert left["twist"] == approx(-right["twist"]) and left["twist"] < 0
    assert perversion["twist"] == approx(0, abs=1e-7)


def test_bristol_ladder_has_four_uniform_states(table_of):
    table = table_of(bristol.run())
    b, gamma = 1.44e-4, 1.7e-5
    assert column(table, "θ") == approx(np.pi / 2 * np.arange(-1, 3))
    assert column(table, "stability") == ["stable", "unstable"] * 2
    assert column(table, "energy") == approx([2 * np.pi * gamma, 2 * np.pi * b] * 2)
    assert column(table, "λ₁") == approx([4 * (b - gamma), -4 * (b - gamma)] * 2)


@pytest.mark.parametrize(("length", "count"), [(10, 1), (30, 3)])
def test_a_k_fold_perversion_has_morse_index_k(table_of, length, count):
    table = table_of(multiple_perversions.run(length))
    assert column(table, "k") == column(table, "Morse index") == column(table, "J") == [*range(1, count + 1)]
    for row in table:  # k half swings of a pendulum
        assert row["k"] * ellipk(np.sin(row["θ(0)"]) ** 2) / np.sqrt(EPSILON) == approx(length, rel=1e-6)


def test_tristable_ladder(table_of):
    outcome = tristable.run()
    table = table_of(outcome)
    assert column(table, "kind") == ["left_helix", "perversion", "right_helix"]
    assert column(table, "J") == [-1, -1, -1]
    assert column(table, "θ(0)") == approx([0, -np.pi / 2, -np.pi], abs=1e-3)
    assert min(column(table, "λ₁")) == approx(6.4e-8, abs=5e-10)
    assert f"radius {2 / np.sqrt(5):.4f}" in outcome.answer  # as in the paper


def test_perversions_turn_stable_at_k_of_nu(table_of):
    short, middle, long = table = table_of(k_of_nu.run([0.05, 2, 6]))
    assert max(column(table, "relative gap")) < 1e-8
    assert short["ν at onset"] == approx((np.pi / 0.1) ** 2, rel=1e-3)
    assert middle["ν at onset"] == approx(0.44884425**2 / (4 * EPSILON) - 1, rel=1e-6)  # AUTO-07p
    assert long["ν at onset"] == approx(16 * np.exp(-12), rel=1e-3)


def test_long_perversion(table_of):
    paper, slight, onset, _, unwarped = table = table_of(long_perversion.run())
    assert column(table, "stability") == ["stable", "stable", "marginal", "unstable", "unstable"]
    assert paper["ν"] == approx(0.00238190, abs=5e-9)
    assert onset["warp"] == approx(0.0039655, abs=5e-8)
    assert onset["θ(L)"] == approx(np.pi / 2)
    assert slight["warp"] < 2 * np.sqrt(EPSILON) / np.cosh(3)  # the printed bound
    assert unwarped["λ₁"] == approx(-64 * EPSILON * np.exp(-12), rel=1e-3)


def test_helices_exist_between_two_precurvatures(table_of):
    found = {row["stable"]: (row["from û"], row["to û"]) for row in table_of(precurvature.run())}
    low, high = GAMMA / B, 2 - GAMMA / B
    helices = approx((low, high))
    assert found == {
        "straight": approx((0, low)),
        "left_helix": helices,
        "right_helix": helices,
        "coiled": approx((high, 2)),
    }
    assert np.cos(precurvature.helix_angle(0.6)) == approx(B * 0.4 / EPSILON)


def test_prototype_at_both_thicknesses(table_of):
    d11, d66, width, spoke, length = 1.986, 0.0603, 9e-3, 57e-3, 179e-3
    for row, thickness in zip(table_of(prototype.run()), (0.11e-3, 0.55e-3), strict=True):
        epsilon = (thickness / width) ** 2 * (1 - 4 * d66 / d11)
        assert row["modulus (GPa)"] == approx(12 * d11 / thickness**3 / 1e9)
        assert row["√ε·L"] == approx(np.sqrt(epsilon) * length / spoke)
        assert row["L₀ (m)"] == approx(np.pi * spoke / (2 * np.sqrt(epsilon)))
        # From the shell energy of Lachenal, Weaver and Daynes, as the paper quotes it.
        assert row["barrier (J)"] == approx((d11 - 4 * d66) * length * width / spoke**2)
        assert row["stored (J)"] == approx(0.11959778)


@pytest.mark.long
def test_warp_limits_are_the_exact_ones_and_not_the_printed(table_of):
    short, middle = table = table_of(warp_limits.run([0.4, 2]))
    assert max(column(table, "gap to exact")) < 1e-7
    assert short["perversion to"] == approx(2 * np.pi / 2, rel=0.01)  # 2π/L
    assert middle["helix to"] == approx(0.44884425, abs=2e-8)  # AUTO-07p
    assert middle["printed helix to"] == approx(0.2036, abs=5e-5)
    assert middle["printed helix to"] == approx(middle["perversion from"])  # which would leave no window
    assert list(warp_limits.printed_limits(6).values()) == approx([0.00397, 0.040], rel=0.01)

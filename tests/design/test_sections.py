from dataclasses import replace

import mpmath
import numpy as np
import pytest
from composipy import LaminateProperty, OrthotropicMaterial

import femladder as fl
from femladder.design.strips.laminate import Ply, abd_matrix, unit_plate
from femladder.design.strips.torsion import torsion_constant
from tests.design.designs import edited

CARBON = Ply(143e9, 10e9, 4.35e9, 0.3)


def test_kaws_example():
    """Kaw, Mechanics of Composite Materials, example 4.2."""
    d = abd_matrix(Ply(181e9, 10.3e9, 7.17e9, 0.28), [0, 30, -45], 0.015)[3:, 3:]
    assert [d[0, 0], d[0, 2], d[2, 2]] == pytest.approx([3.343e4, -5.240e3, 7.663e3], rel=2e-4)


@pytest.mark.parametrize("angles", [[0, 30, -45], [45, 45, 0, -45, -45], [0, 90], [10, -70, 22.5, 90]])
def test_abd_agrees_with_composipy(angles):
    material = OrthotropicMaterial(143e3, 10e3, 0.3, 4.35e3, 0.11)
    ours = abd_matrix(Ply(143e3, 10e3, 4.35e3, 0.3), angles, 0.11 * len(angles))
    np.testing.assert_allclose(ours, LaminateProperty(angles, material).ABD, rtol=1e-10, atol=1e-8)


def test_a_strip_held_flat_has_the_reduced_bending_stiffness():
    angles = (45, 0, -30, 90)
    (a, b), (_, d) = (np.hsplit(half, 2) for half in np.vsplit(abd_matrix(CARBON, angles, 1.0), 2))
    reduced, plate = d - b @ np.linalg.solve(a, b), unit_plate(CARBON, angles, "flat")
    assert [plate.d11, plate.d66, plate.d16] == pytest.approx(reduced[[0, 2, 0], [0, 2, 2]], rel=1e-11)


def test_the_neutral_surface_of_two_layers_is_at_their_centre_of_stiffness():
    plate = unit_plate(replace(CARBON, nu12=0.0), (0, 90), "free")
    assert plate.neutral_offset == pytest.approx((143 - 10) / (143 + 10) / 4)


@pytest.mark.parametrize("aspect", [1, 1.5, 10, 1000, 0.25])
def test_torsion_constant_is_saint_venants_series(aspect):
    series = mpmath.nsum(
        lambda k: mpmath.tanh((k + 0.5) * mpmath.pi * aspect) / (2 * k + 1) ** 5, [0, mpmath.inf]
    )
    exact = aspect / 3 * (1 - 192 / mpmath.pi**5 / aspect * series)
    assert torsion_constant(aspect, 1.0) == pytest.approx(float(exact), rel=1e-11)


def test_a_thin_isotropic_strip_has_the_textbook_ratios():
    steel = edited("steel", thickness='"5e-7 in"').model
    assert steel.bending_ratio == pytest.approx(1e-12, rel=1e-12, abs=0)
    assert steel.torsion_ratio / steel.bending_ratio == pytest.approx(2 / 1.3, rel=1e-6)
    assert steel.stretch_stiffness == pytest.approx(12 * (2 / 0.5) ** 2)


HALF_PI = np.pi / 2


@pytest.mark.parametrize(
    ("example", "keys", "angles", "energy", "barrier"),
    [
        ("prototype", {}, (HALF_PI, -HALF_PI), 0.11959778, 0.86515014),
        ("angle-ply", {"layup": '"[0_5]"'}, (HALF_PI, -HALF_PI), 0.11961948, 0.86346013),
        ("angle-ply", {}, (0.35722958, -2.78436307), 0.08145829, 0.27454857),
        ("angle-ply", {"transverse": '"flat"'}, (0.45848249, -2.68311016), 0.08512780, 1.14992391),
        ("angle-ply", {"layup": '"[45_2/0/-45_2]"'}, (0, np.pi), 0.09900956, 0.31775609),
    ],
)
def test_real_flanges_match_an_independent_solver(example, keys, angles, energy, barrier):
    design = edited(example, **keys)
    for angle in angles:
        state = fl.minimize(design.model, round(angle, 1))
        assert state.stability == "stable"
        assert state.theta(1.0) == pytest.approx(angle, abs=1e-8)
        assert state.energy * design.units.joules == pytest.approx(energy, abs=1e-8)
    saddle = fl.solve(design.model, round(np.mean(angles), 1))
    assert (saddle.energy - state.energy) * design.units.joules == pytest.approx(barrier, abs=1e-8)


@pytest.mark.parametrize(("force", "verdict"), [("38.665 N", "unstable"), ("38.667 N", "stable")])
def test_the_prototype_pulls_straight_at_38_666_newtons(force, verdict):
    design = edited("prototype", f'[loading]\nforce = "{force}"')
    assert fl.solve(design.model, "straight", loading=design.loading).stability == verdict


def test_peak_strain_of_pure_twist_and_of_pure_bending():
    design = fl.read_design("prototype")
    # The helix twists at 1/a, which shears the surface by h/a; the straight state unbends from 1/a.
    for guess in ("left_helix", "straight"):
        assert design.peak_strain(fl.solve(design.model, guess)) == pytest.approx(0.55 / 57 / 2)
    flatter = edited("prototype", radius='"114 mm"')
    assert flatter.peak_strain(fl.solve(flatter.model, "straight")) == pytest.approx(0.55 / 114 / 2)
    assert fl.read_design("bristol").peak_strain(fl.solve(design.model, "straight")) is None


@pytest.mark.long
def test_peak_strain_adds_the_stretch_of_a_pulled_flange():
    design = edited("steel", warp=None, force='"50 lbf"')
    state = fl.solve(design.model, "straight", loading=design.loading)
    assert design.peak_strain(state) == pytest.approx(25 / (29e6 * 0.5 * 0.008) + 0.004 / 2.5)


@pytest.mark.long
def test_peak_strain_adds_the_edgewise_bending_of_a_warped_flange_pulled_straight():
    design = fl.read_design("prototype")
    model, _ = design.parameter("warp").at(2.0)  # in 1/m, so each flange is cut on a radius of 1 m
    state = fl.solve(model, "straight", loading=fl.Loading(force=400.0))
    assert design.peak_strain(state) == pytest.approx(4.5 / 1000 + 0.55 / 57 / 2, rel=1e-5)

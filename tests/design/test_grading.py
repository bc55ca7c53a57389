import jax
import numpy as np
import pytest
from scipy.integrate import quad

import femladder as fl
from femladder.design.strips.torsion import torsion_constant
from femladder.model.properties import corners, properties_at
from tests.design.designs import edited, graded

LENGTH, CORNER = 179 / 57, 60 / 57
R = np.linspace(0, LENGTH, 301)


def tapered():
    return edited(
        "prototype",
        d11=None,
        d66=None,
        youngs_modulus='"200 GPa"',
        shear_modulus='"80 GPa"',
        width=graded("9 mm", "4 mm", "12 mm"),
        thickness=graded("0.1 mm", "0.9 mm"),
    )


def test_stiffnesses_of_a_tapered_strip_are_exact():
    design = tapered()
    width, thickness = np.interp(R, [0, CORNER, LENGTH], [9e-3, 4e-3, 12e-3]), 1e-4 + 8e-4 * R / LENGTH
    np.testing.assert_allclose(
        [design.minus.width(R), design.plus.thickness(R)], [width, thickness], rtol=1e-13
    )
    section, ei = properties_at(design.model, R).plus, design.units.bending_stiffness
    np.testing.assert_allclose(section.edgewise * ei, 200e9 * thickness * width**3 / 12, rtol=1e-12)
    np.testing.assert_allclose(section.flatwise * ei, 200e9 * width * thickness**3 / 12, rtol=1e-12)
    np.testing.assert_allclose(section.torsion * ei, 80e9 * torsion_constant(width, thickness), rtol=1e-12)


def test_a_graded_radius_is_linear_in_the_radius_and_keeps_its_corners():
    ladder = edited("prototype", radius=graded("10 mm", "5000 mm", "57 mm")).model
    curvature = 57 / np.interp(R, [0, CORNER, LENGTH], [10, 5000, 57])
    np.testing.assert_allclose(properties_at(ladder, R).plus.relaxed_flatwise, -curvature, rtol=1e-12)
    np.testing.assert_allclose(jax.jit(lambda model: model.precurvature(R))(ladder), curvature, rtol=1e-12)
    assert abs(corners(ladder.as_birod()) - CORNER).min() < 1e-14


def test_what_stays_linear_stays_a_profile_of_a_ladder():
    ladder = edited("prototype", warp=graded("0 1/m", "20 1/m")).model
    np.testing.assert_allclose(ladder.warp.values, [0, 20 * 0.057])
    assert (ladder.camber, ladder.precurvature) == (0, 1)


def test_a_tapered_strip_gets_a_node_at_its_corner_and_the_right_energy():
    design = tapered()
    state = fl.solve(design.model, "straight")
    assert abs(state.nodes - CORNER).min() < 1e-14

    def both_flanges(r):  # each unbent from its radius
        return 200e9 * design.plus.width(r) * design.plus.thickness(r) ** 3 / 12 / 0.057**2

    joules = 0.057 * quad(both_flanges, 0, LENGTH, points=[CORNER])[0]
    assert state.energy * design.units.joules == pytest.approx(joules, rel=1e-11)

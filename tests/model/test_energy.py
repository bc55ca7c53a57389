import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import femladder as fl
from femladder.model.angles import arctangent, cos_sin
from femladder.model.energy import Point, elastic_density
from femladder.model.properties import properties_at

number, positive = st.floats(-3, 3), st.floats(0.01, 2)


@given(positive, positive, st.tuples(*[number] * 6))
def test_the_strains_give_the_ladder_density_of_the_paper(b, gamma, numbers):
    precurvature, warp, camber, theta, slope, bending = numbers
    properties = properties_at(fl.Ladder(1, b, gamma, precurvature, warp, camber), 0.0)
    potential = 4 * b * (1 - precurvature) * np.cos(theta) - (b - gamma) * np.cos(2 * theta)
    constant = 2 * b * (1 - precurvature) ** 2 + b + gamma
    expected = (slope - warp) ** 2 / 2 + 2 * (bending - camber / 2) ** 2 - potential + constant
    density = elastic_density(Point(0.0, theta, slope, bending, 1.0, 1.0), properties)
    assert density == pytest.approx(expected, rel=1e-12, abs=1e-12)


def test_compiled_cosine_and_sine_are_exact_to_rounding():
    angle = np.linspace(-40, 40, 20001)
    values, rates = jax.jit(lambda x: jax.jvp(cos_sin, (x,), (x * 0 + 1,)))(angle)
    exact = [np.cos(angle), np.sin(angle), -np.sin(angle), np.cos(angle)]
    assert (abs(np.array([*values, *rates]) - exact) < 5e-16 * (1 + abs(angle))).all()


def test_the_compiled_arctangent_is_exact_to_rounding():
    ratio = np.linspace(-1, 1, 2001)
    np.testing.assert_allclose(jax.jit(arctangent)(ratio), np.arctan(ratio), rtol=1e-15, atol=0)

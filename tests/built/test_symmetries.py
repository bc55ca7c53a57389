"""Three rigid motions or reflections map any built ladder to another with the same states."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import femladder as fl
from tests.solver.test_symmetries import MOTIONS, birods, transformed


@st.composite
def ladders(draw):
    birod, rng = draw(birods()), np.random.default_rng(draw(st.integers(0, 10**6)))
    places = np.cumsum([0, *rng.uniform(0.6, 1.4, 2 + int(birod.length))])
    ribbons = [fl.Ribbon(*rng.uniform([0.2, 0.005, 0.1, -0.3], [0.3, 0.02, 0.4, 0.3])) for _ in range(2)]
    masses = rng.uniform(0.5, 1.5, 3)
    return fl.SpokedLadder(birod, places / places[-1] * birod.length, ribbons, tuple(masses[:2]), masses[2])


def image_of(model, signs, reverse=False, swap=False):
    """A ribbon's skew ties bending to twist, and so takes the sign of the coupling."""
    ribbons = [fl.Ribbon(one.width, one.crosswise, one.poisson, signs[3] * one.skew) for one in model.ribbon]
    places, order = model.spoke_positions, -1 if swap else 1
    return fl.SpokedLadder(
        transformed(model.model, signs, reverse, swap),
        model.length - places[::-1] if reverse else places,
        ribbons[::order],
        model.flange_mass[::order],
        model.spoke_mass,
    )


def check_image(motion, model, start):
    change, sign, _ = MOTIONS[motion]
    state, image = fl.minimize(model, start), fl.minimize(image_of(model, **change), sign * start)
    order = -1 if change.get("reverse") else 1
    assert image.spoke_angles[::order] == approx(sign * state.spoke_angles, abs=1e-7)
    assert (image.energy, image.span) == approx((state.energy, state.span), rel=1e-8)
    assert image.eigenvalues == approx(state.eigenvalues, rel=1e-6)
    assert image.spoke_loads.tension[::order] == approx(state.spoke_loads.tension, abs=1e-6)
    return state, image


@pytest.mark.parametrize("motion", MOTIONS)
@settings(max_examples=2)
@given(model=ladders(), start=st.sampled_from([-1.5, 1.5]))
def test_states(motion, model, start):
    check_image(motion, model, start)


@pytest.mark.long
@pytest.mark.parametrize("motion", MOTIONS)
@settings(max_examples=3)
@given(model=ladders(), start=st.sampled_from([-1.5, 1.5]))
def test_frequencies_and_clearance(motion, model, start):
    state, image = check_image(motion, model, start)
    assert image.frequencies(3) == approx(state.frequencies(3), rel=1e-5)
    assert image.clearance == approx(state.clearance, abs=1e-4)

"""`solve` under `jit`, `vmap` and `grad`, against plain solves and their differences."""

from dataclasses import replace

import jax
import numpy as np
import pytest
from pytest import approx

import femladder as fl
from tests.built.ladders import cantilever, prototype

MESH = fl.Mesh(1, 8)
NUMBERS = np.array([0.3, 0.158, 0.7, -1e-3])  # the warp, the width, the middle spoke's place and gravity


def solved(numbers):
    warp, width, place, gravity = numbers
    model = prototype(3, length=1.5, warp=warp)
    model = replace(model, spokes=(0.0, place, 1.5), ribbon=replace(model.ribbon, width=width))
    return fl.solve(model, 1.57, loading=cantilever(gravity=(0.0, gravity, 0.0)), mesh=MESH)


def score(numbers):
    state = solved(numbers)
    return 100 * state.energy + state.theta(1.5) + state.tip[1], state.stable


@pytest.mark.long
def test_a_batch_of_gradients_agrees_with_differences_and_a_bad_design_spoils_no_other():
    batch = np.array([NUMBERS, 1.1 * NUMBERS, [np.nan, *NUMBERS[1:]]])
    (values, stable), slopes = jax.jit(jax.vmap(jax.value_and_grad(score, has_aux=True)))(batch)
    assert stable.tolist() == [True, True, False] and np.isnan(values[2])
    assert np.asarray(values[:2]) == approx([score(numbers)[0] for numbers in batch[:2]], abs=1e-7)
    steps = 1e-3 * NUMBERS
    differences = [(score(NUMBERS + step)[0] - score(NUMBERS - step)[0]) / 2 for step in np.diag(steps)]
    assert np.asarray(slopes[0]) == approx(differences / steps, rel=1e-3)


def test_what_cannot_be_traced_says_so():
    with pytest.raises(fl.InputError, match="mesh is needed"):
        jax.grad(lambda warp: fl.solve(prototype(warp=warp), 1.57).energy)(0.3)
    with pytest.raises(fl.InputError, match="traced count"):
        jax.jit(prototype)(6)

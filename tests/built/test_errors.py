"""`error` bounds the true error, and bays refine until `tol` is met."""

from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pytest

import femladder as fl
from tests.built.ladders import HEAVY, irregular, prototype

long = pytest.mark.long


def with_flatwise(flatwise):
    flanges = (fl.Flange(flatwise, 0.01, curvature=(0.1 * side, -side, 0)) for side in (-1, 1))
    return fl.SpokedLadder(fl.Birod(3, *flanges), 4, fl.Ribbon(0.2, 0.005, 0.3))


CASES = {
    "prototype": (prototype(warp=0.8), None),
    "thin layers": (replace(prototype(4, warp=0.5), ribbon=fl.Ribbon(0.01, 0.000263, 0.3)), None),
    "one long bay": (prototype(2, warp=0.2), None),
    "loaded": (irregular(), HEAVY),
    "a corner in a bay": (with_flatwise(fl.Profile([0, 1.3, 3], [0.05, 0.02, 0.06])), None),
    "a narrow bump": (with_flatwise(lambda at: 0.05 + 0.1 * np.exp(-(((at - 1.4) / 0.04) ** 2))), None),
    "a tapered ribbon": (
        replace(
            prototype(4, warp=0.5), ribbon=fl.Ribbon(fl.Profile([0, 2, 3.14], [0.2, 0.05, 0.1]), 3e-4, 0.3)
        ),
        None,
    ),
}
NAMES = [name if name == "prototype" else pytest.param(name, marks=long) for name in CASES]


def solved(name, **options):
    model, loading = CASES[name]
    return fl.minimize(model, "left_helix", loading=loading, **options)


@cache
def finest(name):
    # No mesh of equal parts has a node at a corner.
    if name in ("a corner in a bay", "a tapered ribbon"):
        return solved(name, tol=1e-12)
    return solved(name, mesh=fl.Mesh(4 if name in ("prototype", "loaded") else 20, 18))


def true_error(name, state):
    return abs(state.spoke_angles - finest(name).spoke_angles).max() - finest(name).error


@pytest.mark.parametrize("name", NAMES)
def test_refinement_meets_the_tolerance(name):
    assert finest(name).error < 2e-9
    for tol in (1e-4, 1e-8):
        state = solved(name, tol=tol)
        assert true_error(name, state) <= state.error <= tol


@pytest.mark.parametrize("name", NAMES)
def test_a_given_mesh_owns_up_to_its_error(name):
    for mesh in (fl.Mesh(1, 6), fl.Mesh(1, 10), fl.Mesh(3, 7)):
        state = solved(name, mesh=mesh)
        assert true_error(name, state) <= state.error, mesh


def test_a_new_number_of_spokes_compiles_nothing(request):
    def work(spokes):
        state = fl.minimize(prototype(spokes), "left_helix", loading=fl.Loading(force=1e-3))
        return state.eigenvalues, state.frequencies(1), state.compliance, fl.shape(state)

    work(4)
    compilations = request.getfixturevalue("compilations")
    work(3), work(9)
    assert compilations == []


@long
def test_the_error_of_a_creased_state_covers_other_meshes():
    ideal = fl.Ladder(12, 0.004356, 0.000508, stretch_stiffness=1200)
    strip = fl.SpokedLadder(ideal, 13, fl.Ribbon(0.1, 0.000307, 0.3))
    # Each mesh pins the crease somewhere else.
    states = [
        fl.minimize(strip, lambda at: 1.57 * np.tanh(2 * at - 10.9), mesh=fl.Mesh(n, 13))
        for n in (3, 4, 5, 6)
    ]
    for first, second in combinations(states, 2):
        assert 1e-4 < abs(first.spoke_angles - second.spoke_angles).max() <= first.error + second.error

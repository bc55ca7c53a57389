"""The least gap between the strips, against a search over points of their surfaces."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.spatial import KDTree

import femladder as fl
from tests.built.ladders import prototype, straight

WIDTH, THICKNESS = 0.158, 0.01


def strips(model):
    return replace(model, ribbon=fl.Ribbon(WIDTH, 0.000263, 0.3, thickness=THICKNESS))


def brute_force(state):
    """Between the two flanges, from the outline of each of many cross-sections."""
    shape = fl.shape(state, int(state.model.length / 0.004))
    faces = [(x, y) for x in (-0.5, 0.5) for y in np.linspace(-0.5, 0.5, 21)]
    outline = np.array([*faces, (0, -0.5), (0, 0.5)]) * [THICKNESS, WIDTH]
    minus, plus = (
        (line[:, None] + outline @ frames[:, :2]).reshape(-1, 3)
        for line, frames in ((shape.minus, shape.minus_frames), (shape.plus, shape.plus_frames))
    )
    tree = KDTree(plus)
    return tree.query(minus, distance_upper_bound=tree.query(minus[::97])[0].min() + 1e-9)[0].min()


def test_straight_strips_are_a_spoke_apart_less_their_thickness():
    assert fl.minimize(strips(straight(3, 3)), "straight").clearance == approx(1 - THICKNESS)


@pytest.mark.parametrize(
    ("model", "guess", "loading"),
    [(prototype(8, length=4), 2.7, fl.Loading(extension=0.9)), (prototype(warp=1.03), "left_helix", None)],
    ids=["turn against turn", "end against end"],
)
def test_clearance_is_the_least_distance(model, guess, loading):
    state = fl.solve(strips(model), guess, loading=loading)
    # It errs on the safe side, since it rounds off a strip's ends outwards.
    assert -1e-4 < brute_force(state) - state.clearance < THICKNESS / 4


def test_a_strip_can_meet_itself():
    # Curved edgewise on a radius of 1/2, each flange all but closes a ring.
    ring = fl.SpokedLadder(fl.Ladder(3, 0.01, 0.01, precurvature=0, camber=4), 4)
    inner_chord = (1 - WIDTH) * np.sin(3)
    assert -1e-4 < inner_chord - fl.solve(strips(ring), "straight").clearance < 1.2 * THICKNESS


def test_overlapping_turns_have_a_negative_clearance():
    # Half a turn takes one flange to where the other was, and advances by less than their width.
    state = fl.solve(strips(prototype(8, length=4)), 3.05, loading=fl.Loading(extension=0.2))
    assert state.clearance < 0

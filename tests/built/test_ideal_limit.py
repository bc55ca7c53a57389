"""As spokes are added, the built ladder tends to the ideal one."""

import numpy as np
import pytest
from pytest import approx

import femladder as fl
from tests.built.ladders import irregular
from tests.exact import ladder


def order(counts, gaps):
    return -np.polyfit(np.log(np.array(counts) - 1), np.log(np.abs(gaps)), 1)[0]


def extrapolated(measure, bays):
    """To no spacing at all, from that many bays and twice as many."""
    return (4 * np.array(measure(2 * bays + 1)) - np.array(measure(bays + 1))) / 3


@pytest.mark.long
def test_a_general_birod_is_approached_like_the_square_of_the_spacing():
    birod, counts = irregular().model, (33, 65, 129)
    ideal = fl.minimize(birod, "left_helix")
    states = [fl.minimize(fl.SpokedLadder(birod, count), ideal) for count in counts]
    assert all(state.energy < ideal.energy for state in states)
    for gap in (
        lambda state: state.energy - ideal.energy,
        lambda state: abs(state.spoke_angles - ideal.theta(state.spoke_positions)).max(),
        lambda state: state.eigenvalues[1] - ideal.eigenvalues[1],
    ):
        assert order(counts, [gap(state) for state in states]) == approx(2, abs=0.1)


@pytest.mark.parametrize("spacing", [0.05, 0.1])
def test_bays_soften_a_helix_against_a_change_of_angle(spacing):
    length, torsion = 3.0, 0.000437
    model = fl.SpokedLadder(fl.Ladder(length, 0.003735, torsion), round(length / spacing) + 1)
    uniform, sloping = fl.minimize(model, "left_helix").spectrum(2)
    assert (sloping - uniform) / (np.pi / length) ** 2 == approx(
        1 / (1 + spacing**2 / 12 / torsion), rel=5e-3
    )


@pytest.mark.long
def test_dead_loads_in_grips():
    def measure(spokes):
        model = fl.SpokedLadder(ladder(10, warp=0.3), spokes)
        state = fl.minimize(model, "left_helix", loading=fl.Loading(force=0.05, torque=-0.01))
        return *state.spoke_angles[[0, -1]], state.extension, state.eigenvalues[0]

    assert extrapolated(measure, 150) == approx([0.71686043, 2.24650668, 7.22653362, 0.12555101], abs=2e-4)


@pytest.mark.long
def test_a_perversion_with_its_twist_held():
    def measure(spokes):
        state = fl.solve(fl.SpokedLadder(ladder(30), spokes), "perversion", loading=fl.Loading(twist=0))
        return state.spoke_angles[-1], state.eigenvalues[0]

    assert extrapolated(measure, 300) == approx([1.56087994, 0.09389559], abs=1e-4)


@pytest.mark.long
def test_the_force_in_a_helix_with_its_extension_held():
    def measure(spokes):
        held = fl.Loading(extension=11.74135922)
        return fl.solve(fl.SpokedLadder(ladder(30), spokes), 2.3374, loading=held).force

    assert extrapolated(measure, 100) == approx(-0.17374595, abs=1e-5)


@pytest.mark.parametrize(("force", "verdict"), [(0.635, "unstable"), (0.645, "stable")])
def test_a_pull_makes_the_straight_state_stable(force, verdict):
    state = fl.solve(fl.SpokedLadder(ladder(4), 21), "straight", loading=fl.Loading(force=force))
    assert state.stability == verdict


@pytest.mark.long
def test_two_thousand_spokes_are_all_but_ideal():
    ideal = fl.minimize(ladder(10, warp=0.3), "left_helix")
    state = fl.minimize(fl.SpokedLadder(ideal.model, 2000), ideal)
    assert (state.stability, state.energy) == ("stable", approx(ideal.energy, rel=1e-4))
    assert state.spoke_angles == approx(ideal.theta(state.spoke_positions), abs=2e-4)
    assert state.eigenvalues == approx(ideal.eigenvalues, rel=1e-3)

import dataclasses
import subprocess
import sys

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import femladder as fl
from femladder.study.census.ideal import search as census_module
from femladder.study.census.ideal.seeds import seeds_of
from tests.cases import EQUILIBRIA, build, stations

L0 = np.pi / 0.4


def ladder(length, **fields):
    return fl.Ladder(length, 0.05, 0.01, **fields)


def profiles(states):
    return np.array([state.theta(stations(state.model)) for state in states])


def assert_same_states(found, expected, tolerance=1e-6):
    assert len(found) == len(expected)
    apart = abs(profiles(found)[:, None] - profiles(expected)).max(axis=-1)
    assert apart.min(axis=0).max() < tolerance
    assert [found[k].morse_index for k in apart.argmin(axis=0)] == [state.morse_index for state in expected]


@pytest.mark.parametrize("name", EQUILIBRIA)
def test_reference_cases(name):
    found, states = fl.equilibria(build(name)), EQUILIBRIA[name]["states"]
    assert found.complete and len(found) == len(states)
    assert [state.energy for state in found] == sorted(state.energy for state in found)
    theta = profiles(found)
    for expected in states:
        apart = abs(theta - expected["theta"]).max(axis=1)
        state = found[apart.argmin()]
        assert apart.min() < 1e-6
        assert state.energy == pytest.approx(expected["energy"], rel=1e-9, abs=1e-13)
        assert (state.morse_index, state.contact) == (expected["morse_index"], expected["contact"])
    assert len(found.stable) == sum(state["morse_index"] == 0 for state in states)


@pytest.mark.parametrize("side", [-1e-6, 1e-6, 1e-2])
@pytest.mark.parametrize("multiple", range(1, 7))
def test_each_multiple_of_l0_adds_two_perversions(multiple, side):
    found = fl.equilibria(ladder(multiple * L0 * (1 + side)))
    folds = multiple - (side < 0)
    free = [state for state in found if not state.contact]
    assert found.complete and len(free) == 3 + 2 * folds
    along = np.linspace(0, found.model.length, 202)
    counts = [
        (np.count_nonzero(np.diff(np.sign(state.theta(along)))), state.morse_index)
        for state in free
        if "perversion" in state.kind
    ]
    assert sorted(counts) == [(k, k) for k in range(1, folds + 1) for _ in range(2)]


@pytest.mark.parametrize(
    ("length", "warp"), [(50, 0.05), (50, 0.4), (10, 0.46296871), (L0 * (1 + 1e-6), 0.0)]
)
def test_shooting_finds_what_the_phase_plane_does(length, warp):
    traced = fl.equilibria(ladder(length, warp=warp))
    shot = fl.equilibria(ladder(length, warp=lambda position: warp + 0 * position))
    assert traced.complete and "phase plane" in traced.reason
    assert shot.complete and "shooting" in shot.reason
    assert_same_states(shot, traced)


@pytest.mark.parametrize("seed", range(6))
def test_both_methods_agree_on_random_birods(seed):
    uniform = np.random.default_rng(seed).uniform

    def flange(side):
        curvature = (uniform(-0.2, 0.2), side * uniform(0, 1.3), uniform(-0.3, 0.3))
        return fl.Flange(
            uniform(0.03, 0.06), uniform(0.01, 0.04), uniform(0.7, 1.5), uniform(-0.01, 0.01), None, curvature
        )

    birod = fl.Birod(uniform(5, 25), flange(1), flange(-1), 1.05)
    shot = fl.equilibria(dataclasses.replace(birod, length_ratio=lambda position: 1.05 + 0 * position))
    assert shot.complete
    assert_same_states(shot, fl.equilibria(birod))


@pytest.mark.usefixtures("one_off_kernels")
@pytest.mark.long
def test_an_extra_energy_that_deepens_the_wells_is_a_softer_torsion():
    birod = ladder(20, warp=0.05).as_birod()
    found = fl.equilibria(
        dataclasses.replace(birod, extra_energy=lambda point: 0.005 * jnp.cos(2 * point.theta))
    )
    assert found.complete
    assert_same_states(found, fl.equilibria(fl.Ladder(20, 0.05, 0.005, warp=0.05)))


@pytest.mark.usefixtures("one_off_kernels")
@pytest.mark.long
def test_an_extra_energy_that_is_not_periodic_is_not_wrapped():
    birod = dataclasses.replace(ladder(2).as_birod(), extra_energy=lambda point: 0.004 * point.theta**2)
    found = fl.equilibria(birod)
    assert not found.complete and "not periodic" in found.reason
    # So short a ladder has only constant states, where the density is stationary.
    theta = np.linspace(-np.pi, np.pi, 20_000)
    expected = theta[1:][np.diff(np.sign(0.008 * theta - 0.08 * np.sin(2 * theta))) != 0]
    assert np.sort(profiles(found)[:, 2]) == pytest.approx(expected, abs=1e-3)


@pytest.mark.usefixtures("one_off_kernels")
@pytest.mark.long
def test_a_second_well_of_bending_that_no_trajectory_visits_is_a_doubt():
    def well(point):
        return -4.5 * jnp.exp(-(((point.bending - 1) / 0.2) ** 2))

    found = fl.equilibria(dataclasses.replace(ladder(5).as_birod(), extra_energy=well))
    assert not found.complete and "not convex" in found.reason


@pytest.mark.usefixtures("one_off_kernels")
@pytest.mark.long
def test_states_that_differ_only_in_bending_are_both_kept():
    def wells(point):  # with the ladder's own 2𝒰², minima of −1/4 at 𝒰² = 1/2
        return point.bending**4 - 3 * point.bending**2

    found = fl.equilibria(dataclasses.replace(ladder(5).as_birod(), extra_energy=wells))
    assert [state.energy for state in found.stable] == pytest.approx([5 * (0.02 - 0.25)] * 2)


@pytest.mark.usefixtures("one_off_kernels")
@pytest.mark.long
def test_a_narrow_well_of_theta_is_found_or_is_a_doubt():
    def with_well(width):
        def well(point):
            return -2e-3 * jnp.exp((jnp.cos(point.theta - 1) - 1) / width**2)

        return fl.equilibria(dataclasses.replace(ladder(1).as_birod(), extra_energy=well))

    found = with_well(0.01)
    assert found.complete
    assert np.sort(profiles(found.stable)[:, 0]) == pytest.approx([-np.pi / 2, 1, np.pi / 2], abs=0.01)
    assert "abruptly" in with_well(1e-4).reason


@pytest.mark.long
def test_dead_loads():
    loading = fl.Loading(force=0.05, torque=-0.01)
    found = fl.equilibria(ladder(10, warp=0.3), loading=loading)
    assert found.complete and not any(state.contact for state in found)
    (helix,) = (state for state in found.stable if state.kind == "left_helix")
    assert helix.theta(np.array([0, 10])) == pytest.approx([0.71686043, 2.24650668], abs=1e-8)
    assert_same_states(
        fl.equilibria(ladder(10, warp=lambda position: 0.3 + 0 * position), loading=loading), found
    )


@pytest.mark.parametrize(("force", "kinds"), [(0.63, ["left_helix", "right_helix"]), (0.65, ["straight"])])
def test_a_pull_straightens_the_ladder(force, kinds):
    found = fl.equilibria(ladder(10), loading=fl.Loading(force=force))
    assert found.complete and sorted(state.kind for state in found.stable) == kinds


@pytest.mark.long
def test_a_held_twist_steadies_the_perversion():
    found = fl.equilibria(ladder(30), loading=fl.Loading(twist=0.0))
    assert not found.complete and "held" in found.reason
    assert sorted(state.theta(30) for state in found.stable) == pytest.approx([-1.56087994, 1.56087994])
    # With no torque needed, these are the free ladder's states that have no twist.
    twistless = [s for s in fl.equilibria(ladder(30)) if not s.contact and abs(s.twist) < 1e-8]
    assert [state.energy for state in found] == pytest.approx([state.energy for state in twistless])


def test_a_continuum_is_not_complete():
    found = fl.equilibria(fl.Ladder(10, 0.04, 0.04, warp=0.1))
    assert not found.complete and "continuum" in found.reason
    assert {state.stability for state in found} == {"marginal"}


@pytest.mark.long
def test_past_its_range_it_still_finds_the_minima():
    found = fl.equilibria(ladder(300, warp=0.05))
    assert not found.complete and "too long" in repr(found)
    free = {state.kind: state.stability for state in found if not state.contact}
    assert free == {"left_helix": "stable", "right_helix": "stable", "perversion": "marginal"}


@pytest.mark.parametrize(
    ("spoil", "reason"), [(lambda s: s[1:], "Morse index"), (lambda s: s + s[:1], "1 of the 9")]
)
def test_a_lost_or_doubled_seed_is_noticed(monkeypatch, spoil, reason):
    def spoilt(*arguments):
        seeds = seeds_of(*arguments)
        return seeds._replace(found=spoil(seeds.found))

    monkeypatch.setattr(census_module, "seeds_of", spoilt)
    found = fl.equilibria(build("tristable"))
    assert not found.complete and reason in found.reason


def test_a_census_is_a_sequence_that_describes_itself():
    found = fl.equilibria(build("bristol"))
    assert list(found) == list(found.states) and found[:2] == found.stable and found[-1] in found
    assert repr(found) == "<Census: 4 equilibria, 2 stable, complete>"
    assert found._repr_html_().count("<tr>") == 5


def test_bad_input():
    with pytest.raises(fl.InputError, match="model must be"):
        fl.equilibria("tristable")
    with pytest.raises(fl.InputError, match="jit"):
        jax.jit(lambda warp: fl.equilibria(ladder(10, warp=warp)))(0.1)


def test_a_uniform_ladder_needs_neither_scipy_nor_the_shooting_kernel():
    script = """
import os, pathlib, sys
import femladder as fl
from femladder.fem.compiled import keep_compiled_code
keep_compiled_code(pathlib.Path(os.environ["FEMLADDER_CACHE_DIR"]))
assert all(fl.cross_check(state).agrees for state in fl.equilibria(fl.Ladder(10, 0.05, 0.01, warp=0.3)))
heavy = {"scipy.special", "scipy.integrate", "scipy.optimize", "femladder.study.census.shooting_flow"}
assert not heavy & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)

"""Supports and loads, and what an engineer asks of a state."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import simpson
from scipy.special import ellipe, ellipk

import femladder as fl
from tests.built.ladders import HEAVY, cantilever, irregular, prototype, straight

LOADINGS = {
    "cantilever": HEAVY,
    "held root": replace(HEAVY, root_angle=1.0, force=2e-3, torque=1e-3),
    "grips": fl.Loading(force=0.01, torque=-2e-3, gravity=HEAVY.gravity, tip_mass=0.3),
    "held grips": fl.Loading(extension=3.05, twist=-5.2, gravity=HEAVY.gravity),
}


@cache
def loaded(name):
    return fl.minimize(irregular(), "left_helix", loading=LOADINGS[name])


def test_a_model_that_is_solved_again_heeds_each_new_loading():
    """A beam of stiffness 4, whose tip moves by F L³ / 12."""
    model, light, heavy = straight(4, 3), *(cantilever(tip_force=(0, y, 0)) for y in (1e-5, 3e-5))
    for loading in (light, light, heavy, light):
        tip = fl.solve(model, "straight", loading=loading).tip
        assert tip[1] == approx(loading.tip_force[1] * 4**3 / 12, rel=1e-6)


def weights(state):
    """Each mass times gravity, and the point at which it acts."""
    model, at = state.model, np.linspace(0, state.model.length, 4001)
    shape, spokes = state.flanges(at), state.flanges(state.spoke_positions).midline
    centres = [simpson(line, x=at, axis=0) / model.length for line in (shape.minus, shape.plus)]
    flanges = np.multiply(model.flange_mass, [1, model.model.length_ratio]) * model.length
    masses = np.array([*flanges, *[model.spoke_mass] * len(spokes), state.loading.tip_mass])
    return np.outer(masses, state.loading.gravity), np.vstack([centres, spokes, state.tip])


@pytest.mark.parametrize("name", LOADINGS)
def test_reactions_balance_the_loads(name):
    state, loading = loaded(name), LOADINGS[name]
    (root, tip), (forces, points) = state.reactions, weights(state)
    at_tip = tip.force + loading.tip_force + [0, 0, loading.force]
    assert root.force + at_tip + forces.sum(axis=0) == approx(np.zeros(3), abs=1e-8)
    # The torque works through the turn of the last spoke's shadow about z.
    spoke = np.diff(fl.shape(state).spokes[-1], axis=0)[0]
    shadow = np.cross([0, 0, 1], spoke)
    torque = loading.torque * np.cross(spoke, shadow) / (shadow @ shadow)
    moments = root.moment + tip.moment + torque + np.cross(state.tip, at_tip)
    assert moments + np.cross(points, forces).sum(axis=0) == approx(np.zeros(3), abs=1e-8)


@pytest.mark.parametrize("name", LOADINGS)
def test_the_potential_is_the_energy_less_the_work_of_the_dead_loads(name):
    state, loading = loaded(name), LOADINGS[name]
    work = np.vdot(*weights(state)) + state.tip @ loading.tip_force
    work += loading.force * state.extension + loading.torque * state.twist
    assert state.potential == approx(state.energy - work, abs=1e-10)


@pytest.mark.parametrize("name", LOADINGS)
def test_each_spoke_is_in_balance_and_its_pins_turn_freely(name):
    state = loaded(name)
    (force, moment, _), ends = state.spoke_loads, fl.shape(state).spokes
    along = ends[:, 1] - ends[:, 0]
    assert np.linalg.norm(along, axis=-1) == approx(1, abs=1e-10)
    net_force = force.sum(axis=1) + state.model.spoke_mass * np.array(state.loading.gravity)
    net_moment = moment.sum(axis=1) + np.cross(along / 2, force[:, 1] - force[:, 0])
    assert abs(np.hstack([net_force, net_moment])[1:-1]).max() < 1e-8 < 1e-3 < abs(moment).max()
    assert abs((moment * along[:, None]).sum(axis=-1))[1:].max() < 1e-8
    assert net_force[0] == approx(-state.reactions.root.force, abs=1e-8)


def test_a_grip_keeps_the_tip_on_the_axis_and_holds_what_it_is_asked_to():
    state = loaded("held grips")
    assert [*state.tip, state.twist] == approx([0, 0, 3.05, -5.2], abs=1e-9)
    assert fl.shape(state).spokes[-1, :, 2] == approx(3.05, abs=1e-9)
    dead = fl.Loading(force=state.force, torque=state.torque, gravity=HEAVY.gravity)
    assert fl.solve(state.model, state, loading=dead).spoke_angles == approx(state.spoke_angles, abs=1e-8)


def test_compliance_is_symmetric_and_agrees_with_differences():
    state, step = loaded("held root"), 1e-6

    def tip(change):
        loading = replace(state.loading, tip_force=np.add(state.loading.tip_force, change))
        return fl.solve(state.model, state, loading=loading, tol=1e-10).tip

    compliance = state.compliance
    assert compliance == approx(compliance.T, abs=1e-9)
    assert compliance == approx(np.array([tip(d) - tip(-d) for d in step * np.eye(3)]) / 2 / step, abs=1e-5)


@pytest.mark.parametrize(
    ("load", "measure", "name"), [("force", "extension", "axial"), ("torque", "twist", "torsional")]
)
def test_stiffness_agrees_with_differences(load, measure, name):
    state, step = loaded("grips"), 1e-6
    behind, ahead = (
        getattr(fl.solve(state.model, state, loading=replace(state.loading, **{load: value})), measure)
        for value in getattr(state.loading, load) + np.array([-step, step])
    )
    assert getattr(state.stiffness, name) == approx(2 * step / (ahead - behind), rel=1e-5)


@pytest.mark.parametrize("spokes", [2, 7])
def test_a_straight_cantilever_sags_as_a_beam_of_stiffness_4(spokes):
    length, gravity, tip_mass = 12, 1e-8, 3.0
    loading = cantilever(gravity=(0, -gravity, 0), tip_mass=tip_mass)
    state = fl.minimize(straight(length, spokes, flange_mass=1.5), "straight", loading=loading)
    assert -state.tip[1] == approx(gravity * (3 * length**4 / 8 + tip_mass * length**3 / 3) / 4, rel=1e-6)
    assert state.compliance[1, 1] == approx(length**3 / 3 / 4, rel=1e-6)


def test_a_straight_cantilever_vibrates_as_a_beam_of_stiffness_4():
    state = fl.minimize(straight(12, 7, flange_mass=1.5), "straight", loading=cantilever())
    assert state.frequencies(1) == approx(1.87510407**2 * np.sqrt(4 / 3 / 12**4), rel=1e-7)
    at, rest = np.linspace(0, 1.87510407, 9), fl.shape(state, 9)
    mode = np.cosh(at) - np.cos(at) - 0.7340955 * (np.sinh(at) - np.sin(at))
    moved = state.vibration(0, amplitude=1e-3, samples=9).midline - rest.midline
    assert abs(moved[:, 1]) == approx(1e-3 * mode / mode[-1], abs=1e-7)


def test_a_tip_mass_on_a_massless_beam():
    state = fl.minimize(straight(12, 7, flange_mass=0), "straight", loading=cantilever(tip_mass=5))
    assert state.frequencies(1) == approx(np.sqrt(3 * 4 / 12**3 / 5), rel=1e-7)


def test_a_buckled_cantilever_is_eulers_elastica():
    # Its tip has turned by 120°, so that it hangs below the horizontal.
    length, m = 16, np.sin(np.pi / 3) ** 2
    rate = ellipk(m) / length
    state = fl.minimize(straight(length, 9, 3.0), "straight", loading=cantilever(force=-4 * rate**2))
    assert state.stability == "stable"
    assert abs(state.tip) == approx([0, 2 * np.sqrt(m) / rate, 2 * ellipe(m) / rate - length], abs=1e-7)


@pytest.mark.long
def test_a_twist_of_many_turns_is_counted_and_can_be_held():
    model = prototype(41, length=30)
    free = fl.minimize(model, "left_helix", loading=fl.Loading())
    spokes = np.diff(fl.shape(free).spokes, axis=1)[:, 0]
    assert free.twist == approx(np.unwrap(np.arctan2(spokes[:, 1], spokes[:, 0]))[-1])
    assert free.twist == approx(-2 * 30 * np.sin(np.pi / 4), rel=0.03)
    held = fl.minimize(model, free, loading=fl.Loading(twist=free.twist + 2 * np.pi))
    assert held.twist == approx(free.twist + 2 * np.pi) and held.torque > 0

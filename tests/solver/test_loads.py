import numpy as np
import pytest

import femladder as fl
from tests.exact import GAMMA, B, ladder

DEAD = fl.Loading(force=0.05, torque=-0.01)


def test_dead_loads():
    state = fl.minimize(ladder(10, warp=0.3), "left_helix", loading=DEAD)
    found = [state.theta(0), state.theta(10), state.extension, state.eigenvalues[0]]
    assert found == pytest.approx([0.71686043, 2.24650668, 7.22653362, 0.12555101], abs=1e-8)


@pytest.mark.parametrize("held", [("extension",), ("twist",), ("extension", "twist")])
@pytest.mark.long
def test_holding_what_a_dead_load_gave_needs_that_load(held):
    dead = fl.minimize(ladder(10, warp=0.3), "left_helix", loading=DEAD)
    pairs = {"extension": "force", "twist": "torque"}
    names = [name if name in held else load for name, load in pairs.items()]
    state = fl.minimize(dead.model, "left_helix", loading=fl.Loading(**{n: getattr(dead, n) for n in names}))
    assert [state.force, state.torque] == pytest.approx([DEAD.force, DEAD.torque], abs=1e-10)
    assert [state.extension, state.twist] == pytest.approx([dead.extension, dead.twist], abs=1e-11)
    # Constraints can only raise each eigenvalue, and by no more than one place each.
    assert dead.eigenvalues[0] - 1e-9 <= state.eigenvalues[0] <= dead.eigenvalues[len(held)] + 1e-9


@pytest.mark.parametrize(("factor", "verdict"), [(1 - 1e-6, "unstable"), (1 + 1e-6, "stable")])
def test_a_pull_makes_the_straight_state_stable(factor, verdict):
    assert fl.solve(ladder(7), 0, loading=fl.Loading(force=factor * 16 * (B - GAMMA))).stability == verdict


@pytest.mark.parametrize("method", ["newton", pytest.param("lbfgs", marks=pytest.mark.long)])
def test_held_twist_makes_the_perversion_stable(method):
    state = fl.minimize(ladder(30), "perversion", loading=fl.Loading(twist=0), method=method)
    assert (state.stability, state.morse_index) == ("stable", 0)
    assert [state.theta(30), state.eigenvalues[0]] == pytest.approx([1.56087994, 0.09389559], abs=1e-8)


@pytest.mark.parametrize(("offset", "verdict"), [(-1e-6, "unstable"), (1e-6, "stable")])
@pytest.mark.long
def test_the_compressed_helix_loses_stability(offset, verdict):
    extension = 11.74135922 + offset
    state = fl.solve(ladder(30), 2 * np.arccos(extension / 30), loading=fl.Loading(extension=extension))
    assert (state.stability, state.force) == (verdict, pytest.approx(-0.17374595, abs=1e-7))


def test_a_descent_through_a_singular_hessian_leaves_no_gaps():
    # With the twist held at 0 and this force, the straight state is the only equilibrium near 0.
    for guess in np.linspace(-2, 2, 9):
        state = fl.minimize(ladder(20), [guess, 0.3, -guess], loading=fl.Loading(force=0.55, twist=0))
        assert state.kind == "straight"


def test_a_curved_axis_has_no_extension_and_takes_no_load():
    model = ladder(10, camber=0.1)
    assert fl.minimize(model, "left_helix").extension is None
    with pytest.raises(fl.InputError, match=r"straight axis.*camber"):
        fl.minimize(model, "left_helix", loading=DEAD)


def test_an_extension_beyond_the_length_is_refused():
    with pytest.raises(fl.InputError, match="out of reach"):
        fl.minimize(ladder(10), "left_helix", loading=fl.Loading(extension=10.5))


@pytest.mark.parametrize("held", [{"extension": 10.0}, {"twist": -20.0}, {"extension": 6.0, "twist": 16.0}])
def test_flanges_held_exactly_taut_get_no_verdict(held):
    for search in (lambda *model, **load: fl.solve(*model, 0, **load), fl.equilibria):
        with pytest.raises(fl.InputError, match="exactly taut"):
            search(fl.Ladder(10, 0.05, 0.01), loading=fl.Loading(**held))

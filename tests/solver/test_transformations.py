import dataclasses

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.flatten_util import ravel_pytree

import femladder as fl
from tests import cases
from tests.exact import ladder

MESH = fl.Mesh(16, 10)


def results(model, loading):
    state = fl.solve(model, "left_helix", loading=loading, mesh=MESH)
    return [state.energy, state.theta(3.0), state.eigenvalues[0]]


def central_differences(flat, unflatten, step=1e-6):
    def at(values):
        return np.array(results(*jax.tree.map(lambda leaf: np.asarray(leaf)[()], unflatten(values))))

    return np.stack(
        [(at(flat + move) - at(flat - move)) / (2 * step) for move in step * np.eye(len(flat))], 1
    )


@pytest.mark.parametrize(
    ("model", "loading", "jacobian"),
    [
        (
            dataclasses.replace(
                cases.build("everything_at_once"), length_ratio=fl.Profile([-1, 5, 13], [1.05, 1.0, 1.02])
            ),
            None,
            jax.jacrev,
        ),
        (ladder(10.0, warp=0.2), fl.Loading(force=0.03, twist=-13.0), jax.jacfwd),
    ],
    ids=["every field of a birod, reverse", "a ladder and its loading, forward"],
)
@pytest.mark.long
def test_derivatives_agree_with_finite_differences(model, loading, jacobian):
    flat, unflatten = ravel_pytree((model, loading))
    if loading is not None:  # camber and torque must stay 0, so they are left out
        free = np.flatnonzero(np.asarray(flat))
        whole, rebuild, flat = np.asarray(flat), unflatten, flat[free]

        def unflatten(values):
            return rebuild(jnp.asarray(whole).at[free].set(values))

    derivatives = jax.jit(jacobian(lambda values: jnp.stack(results(*unflatten(values)))))(flat)
    np.testing.assert_allclose(derivatives, central_differences(np.asarray(flat), unflatten), 1e-5, 1e-7)


@pytest.mark.long
def test_a_batch_of_gradients_with_failures_in_it():
    def energy(warp, length):
        state = fl.solve(ladder(length, warp=warp), "left_helix", mesh=MESH)
        return state.energy, state

    warps, lengths = np.array([0.1, np.nan, 0.3, 0.2, -0.2]), np.array([10, 10, 12, -1, 20.0])
    rates, states = jax.jit(jax.vmap(jax.grad(energy, has_aux=True)))(warps, lengths)
    assert states.converged.tolist() == states.stable.tolist() == [True, False, True, False, True]
    assert states.kind.tolist() == ["left_helix", "unconverged"] * 2 + ["left_helix"]
    for i in (0, 2, 4):
        alone = fl.solve(ladder(lengths[i], warp=warps[i]), "left_helix")
        turn = alone.theta(lengths[i]) - alone.theta(0)
        assert rates[i] == pytest.approx(warps[i] * lengths[i] - turn, abs=1e-9)
        assert states.energy[i] == pytest.approx(alone.energy, rel=1e-12)
        assert states.theta(2.0)[i] == pytest.approx(alone.theta(2.0), abs=1e-9)
    assert np.isnan(states.energy[1]) and states.morse_index.tolist() == [0, -1, 0, -1, 0]


def test_what_cannot_be_traced_says_so():
    with pytest.raises(fl.InputError, match="mesh is needed"):
        jax.grad(lambda warp: fl.solve(ladder(10, warp=warp), 0).energy)(0.1)
    with pytest.raises(fl.InputError, match="minimize cannot run under"):
        jax.grad(lambda warp: fl.minimize(ladder(10, warp=warp), 0, mesh=MESH).energy)(0.1)

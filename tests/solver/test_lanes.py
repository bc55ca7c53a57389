"""Designs that share vector instructions, against the same designs solved alone."""

from dataclasses import replace

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import femladder as fl
from femladder.solver.task import Task
from tests.exact import ladder

MESH = fl.Mesh(6, 4)


@pytest.mark.long
@pytest.mark.usefixtures("one_off_kernels")
def test_held_stretching_designs_with_a_term_of_their_own_and_a_failure():
    def solved(warp, weights):
        model = ladder(10, warp=warp, stretch_stiffness=2.0).as_birod()
        model = replace(model, extra_energy=lambda p: weights @ jnp.array([p.theta**2, p.slope**4]))
        return fl.solve(model, "left_helix", loading=fl.Loading(extension=7.0, twist=-13.0), mesh=MESH)

    def figures(state):
        return [state.theta(3.0), state.stretch(3.0)[0], state.energy, state.force, *state.spectrum(1)]

    rng = np.random.default_rng(0)
    warps, weights = rng.uniform(0, 0.2, 9), rng.uniform(0, 0.01, (9, 2))
    weights[4, 0] = np.nan
    states = jax.jit(jax.vmap(solved))(warps, weights)
    assert states.converged.tolist() == [number != 4 for number in range(9)]
    second = states.spectrum(2)[:, 1]
    for number in (0, 3, 5, 8):
        one = jax.tree.map(lambda leaf, number=number: np.asarray(leaf)[number], states)
        alone = solved(warps[number], jnp.asarray(weights[number]))
        np.testing.assert_allclose(figures(one), figures(alone), rtol=1e-8)
        assert (one.stability, one.morse_index) == (alone.stability, alone.morse_index)
        assert one.error == pytest.approx(alone.error, rel=1e-3)
        assert second[number] == pytest.approx(alone.eigenvalues[1], rel=1e-4)


@pytest.mark.long
def test_a_nested_batch_that_does_not_fill_its_last_chunk():
    def index(length, bending):
        return fl.solve(fl.Ladder(length, bending, 0.01), 0.0, mesh=fl.Mesh(64, 3)).morse_index

    lengths, bendings = np.linspace(2, 60, 21), np.array([[0.05], [0.1]])
    found = jax.jit(jax.vmap(jax.vmap(index, (0, None)), (None, 0)))(lengths, bendings[:, 0])
    np.testing.assert_array_equal(found, 1 + (2 * np.sqrt(bendings - 0.01) * lengths / np.pi).astype(int))


@pytest.mark.long
def test_what_is_not_read_is_not_computed():
    def both(warp):
        state = fl.solve(ladder(10, warp=warp), "perversion", mesh=fl.Mesh(2, 2))
        return state.energy, state.stable

    # Only the search for an eigenvalue takes a reciprocal square root.
    assert "rsqrt" in jax.jit(both).lower(0.3).as_text()
    assert " rsqrt(" not in jax.jit(lambda warp: both(warp)[0]).lower(0.3).compile().as_text()


def test_only_a_model_with_a_ladders_numbers_gets_the_short_density():
    def is_short(model):
        task = Task.of(model)
        return task.formulation_for(task.problem(task.nodes(16), 10)).like_a_ladder

    birod = ladder(10).as_birod()
    assert is_short(birod) and not is_short(replace(birod, length_ratio=1.01))
    notch = fl.Profile([0, 5.001, 5.002, 5.003, 10], [0, 0, 0.001, 0, 0])
    changes = [{"edgewise": 2}, {"coupling": notch}, {"spoke_angle": 0.1}, {"curvature": (0, 1, 0.1)}]
    assert not any(is_short(replace(birod, plus=replace(birod.plus, **change))) for change in changes)


@pytest.mark.long
def test_graded_designs_under_their_own_loads_and_of_their_own_lengths():
    def figures(length, bending, force):
        profile = fl.Profile([0, length], [bending, 2 * bending])
        model = fl.Ladder(length, profile, 0.01, warp=0.1, stretch_stiffness=5.0)
        state = fl.solve(model, "left_helix", loading=fl.Loading(force=force), mesh=MESH)
        return state.theta(0.3 * length), state.energy, state.spectrum(1)[0]

    designs = np.random.default_rng(1).uniform([5, 0.04, -0.02], [12, 0.06, 0.1], (11, 3))
    alone = [figures(*design) for design in designs.tolist()]
    np.testing.assert_allclose(np.transpose(jax.jit(jax.vmap(figures))(*designs.T)), alone, rtol=1e-9)

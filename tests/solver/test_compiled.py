import gc
import subprocess
import sys
import tracemalloc
from dataclasses import replace

import jax
import numpy as np
import pytest

import femladder as fl
from femladder.fem.compiled import for_few_calls
from tests.exact import ladder


def test_new_numbers_compile_nothing(compilations):
    def use(model):
        state = fl.minimize(model, "perversion")
        return state.eigenvalues, state.theta(1.0), state.kind, state.extension

    use(ladder(10, warp=0.3))
    compilations.clear()
    use(fl.Ladder(12.5, 0.04, 0.02, 0.9, np.float32(0.25), 1))
    assert not compilations
    jax.jit(lambda x: x + 1)(1.0)
    assert compilations


@pytest.mark.long
def test_a_model_that_is_solved_again_heeds_each_new_request():
    model = ladder(10)
    for _ in range(2):
        assert fl.solve(model, "straight").stability == "unstable"
        assert fl.minimize(model, "straight").kind == "left_helix"
        assert fl.solve(model, "right_helix").theta(5.0) == pytest.approx(-np.pi / 2, abs=1e-12)


def test_a_kernel_compiled_in_haste_gives_the_same_state():
    model, at = ladder(10, warp=0.3), np.linspace(0, 10, 21)
    usual = fl.minimize(model, "perversion")
    with for_few_calls():
        hasty = fl.minimize(replace(model), "perversion")
    np.testing.assert_allclose(hasty.theta(at), usual.theta(at), atol=1e-12)
    np.testing.assert_allclose(hasty.eigenvalues, usual.eigenvalues, rtol=1e-9)
    assert (hasty.stability, hasty.morse_index) == (usual.stability, usual.morse_index)


def test_a_loop_of_solves_keeps_no_memory():
    """By its peak: the store of recent models fills and empties, so what is left at the end is chance."""

    def loop(count):
        for warp in np.linspace(0.25, 0.35, count):
            fl.solve(ladder(10, warp=warp), "perversion")
        gc.collect()
        return tracemalloc.get_traced_memory()[1], len(jax.live_arrays())

    loop(1)
    tracemalloc.start()
    try:
        before, after = loop(100), loop(1000)
    finally:
        tracemalloc.stop()
    assert after[0] - before[0] < 200_000  # each state takes 12 kB; Python's own caches fill 130 kB
    assert after[1] == before[1]


def test_importing_sets_float64_and_no_cache():
    program = (
        "import jax; before = dict(jax.config.values)\n"
        "import femladder.fem.compiled.store as store\n"
        "print([k for k, v in jax.config.values.items() if v != before.get(k, v)],"
        " store._directory)"
    )
    printed = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    ).stdout
    assert "jax_enable_x64" in printed
    assert "cache" not in printed
    assert printed.endswith("None\n")

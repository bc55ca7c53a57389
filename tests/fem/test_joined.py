"""Kernels that are handed to XLA directly, so that it joins their loops."""

import os
import re
import subprocess
import sys

import jax
import jax.numpy as jnp
import numpy as np
import pytest

from femladder.fem.compiled import Repeatable, call
from femladder.fem.compiled.compiler import compiled
from femladder.fem.compiled.joined import Joined, joined
from femladder.fem.runtime import in_one_loop, kept

START = np.random.default_rng(0).uniform(size=500)


def rolled(xp, state):
    return xp.sin(xp.roll(state, 1)) + state / 2


def looped(report, state):
    def body(count, state):
        if report:
            jax.debug.callback(report, count)
        return rolled(jnp, state)

    return jax.lax.fori_loop(0, 3, body, state)


def expected(state):
    return rolled(np, rolled(np, rolled(np, state)))


@pytest.mark.skipif(jax.__version_info__ >= (0, 12), reason="XLA joins such loops by itself")
def test_a_loop_becomes_one_call_and_the_callers_own_do_not():
    lowered = jax.jit(lambda state: looped(None, state)).lower(START)
    ours = joined(lowered, {})
    assert " while(" not in ours.program.hlo_modules()[0].to_string().partition("ENTRY")[2]
    assert " while(" in lowered.compile().as_text().partition("ENTRY")[2]
    np.testing.assert_allclose(ours(START), expected(START), rtol=1e-14)


def test_repeatable_calls_of_one_kernel_keep_their_own_arguments():
    changing = START.copy()
    first, second = Repeatable(looped, None, changing), Repeatable(looped, None, 2 * START)
    changing[:] = 0
    for run, start in [(first, START), (first, START), (second, 2 * START), (first, START)]:
        np.testing.assert_allclose(run(), expected(start), rtol=1e-14)


@pytest.mark.parametrize("setting", [lambda: jax.enable_x64(False), lambda: jax.transfer_guard("disallow")])
def test_the_callers_settings_do_not_reach_a_repeated_call(setting):
    run = Repeatable(looped, None, START)
    with setting():
        results = [run() for _ in range(3)]
    np.testing.assert_allclose([*results, run()], [expected(START)] * 4, rtol=1e-14)


def test_a_call_that_was_repeated_under_jit_keeps_no_tracer():
    run = Repeatable(looped, None, START)
    np.testing.assert_allclose(jax.jit(lambda k: k * run() + run())(1.0), 2 * expected(START), rtol=1e-14)
    np.testing.assert_allclose(run(), expected(START), rtol=1e-14)


def tabled(_, state):
    return sum(jnp.sin(state * kept(jnp.cos(kept(jnp.full(len(state), k + 0.5))))) for k in range(12))


def test_work_on_constants_stays_inside_the_loop():
    """With more than eight operations outside it, XLA runs a kernel on another thread."""
    lowered = jax.jit(in_one_loop(lambda state: tabled(None, state))).lower(START)
    ours = compiled(lowered, hurried=False)
    text = ours.program.hlo_modules()[0].to_string() if isinstance(ours, Joined) else ours.as_text()
    assert len(re.findall(r" (?:fusion|call|copy|while)\(", text.partition("ENTRY")[2])) <= 8
    np.testing.assert_allclose(ours(START), tabled(None, START), rtol=1e-13)


def test_a_kernel_can_call_back_into_python():
    seen = []
    np.testing.assert_allclose(call(looped, lambda count: seen.append(int(count)), START), expected(START))
    jax.effects_barrier()
    assert sorted(seen) == [0, 1, 2]


def test_the_callers_default_device_does_no_harm():
    program = (
        "import jax; from femladder.fem.compiled import Repeatable\n"
        "run = Repeatable(lambda k, x: k * x, 3, 2.0)\n"
        "with jax.default_device(jax.devices()[1]): print(run(), run(), run())"
    )
    several = os.environ | {"JAX_NUM_CPU_DEVICES": "2"}
    done = subprocess.run([sys.executable, "-c", program], env=several, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("6.0 6.0 6.0\n", "")

"""Kept code never breaks or changes a run."""

import os
import shutil
import subprocess
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import grimp
import jax
import numpy as np
import pytest

import femladder as fl
from femladder.fem.compiled import call, calling, identity, store
from femladder.model.profile import combine

THIRD = 1 / 3  # which float32 would round


@pytest.fixture
def fresh_call(tmp_path):
    """Multiply as a new process would, with nothing compiled in memory."""

    def fresh(factor=3, directory=tmp_path, function=combine, values=THIRD):
        fl.keep_compiled_code(directory)
        kernel = calling.Kernel(function, factor, jax.tree.structure((0,)), (np.shape(values),))
        return kernel(np.ravel(values)).tolist()

    yield fresh
    fl.keep_compiled_code()


def test_a_stored_kernel_is_reused_unless_damaged(tmp_path, fresh_call, compilations):
    fresh_call()
    compilations.clear()
    assert (fresh_call(), compilations) == (1, [])
    (stored,) = tmp_path.glob("*/*")
    stored.write_bytes(stored.read_bytes()[:-20])
    assert fresh_call() == 1
    assert compilations


def test_a_store_that_cannot_be_written_is_no_error(tmp_path, fresh_call):
    (tmp_path / "file").touch()
    assert fresh_call(directory=tmp_path / "file" / "kernels") == 1


def test_a_kept_kernel_that_loads_but_fails_is_replaced(tmp_path, fresh_call, compilations):
    fresh_call()
    (place,) = tmp_path.glob("*/*")
    of_another_shape = jax.jit(lambda flat: flat).lower(np.ones(5)).compile()
    store.write(place, of_another_shape, store.read(place)[1])
    assert fresh_call() == 1
    compilations.clear()
    assert (fresh_call(), compilations) == (1, [])


def test_a_kernel_under_the_name_of_another_is_not_run(tmp_path, fresh_call):
    fresh_call(3)
    (triple,) = tmp_path.glob("*/*")
    fresh_call(6)
    (sextuple,) = set(tmp_path.glob("*/*")) - {triple}
    triple.replace(sextuple)
    assert fresh_call(6) == 2


def outside(factor, values):
    return factor * values


@pytest.mark.parametrize("function", [outside, lambda factor, values: factor * values, partial(outside)])
def test_code_that_is_not_ours_is_not_kept(tmp_path, fresh_call, function):
    assert (fresh_call(function=function), list(tmp_path.iterdir())) == (1, [])


def test_the_settings_of_jax_are_part_of_the_key(tmp_path, fresh_call):
    fresh_call()
    with jax.default_matmul_precision("bfloat16"):
        fresh_call()
    assert len(list(tmp_path.glob("*/*"))) == 2


def outer_sum(_, row, column):
    return row + column[:, None] + np.float32(0), row / 0 * 0


@pytest.mark.parametrize(
    "setting",
    [
        partial(jax.enable_x64, False),
        partial(jax.disable_jit, True),
        partial(jax.numpy_rank_promotion, "raise"),
        partial(jax.numpy_dtype_promotion, "strict"),
        partial(jax.debug_nans, True),
        partial(jax.transfer_guard, "disallow"),
    ],
)
def test_the_callers_settings_change_nothing(setting):
    with ExitStack() as stack:
        for _ in range(2):  # compiled under the setting, and run without it
            stack.enter_context(setting())
            for _ in range(3):
                total, _ = call(outer_sum, setting, np.array([THIRD]), np.array([1e-12]))
                assert total.tolist() == [[THIRD + 1e-12]]
                assert not total.flags.writeable
            stack.close()
            assert call(outer_sum, setting, np.array([THIRD]), np.array([0]))[0] == THIRD


def test_the_kernels_longest_unused_are_pruned_and_nothing_else(tmp_path, fresh_call, monkeypatch):
    fresh_call(3)
    (used,) = tmp_path.glob("*/*")
    old, foreign = tmp_path / ("0" * 16) / ("1" * 32), tmp_path / "thesis" / "notes.txt"
    for path in (old, foreign):
        path.parent.mkdir()
        path.write_bytes(bytes(used.stat().st_size))
        os.utime(path, (1000, 1000))
    os.utime(used, (0, 0))
    fresh_call(3)
    monkeypatch.setattr(store, "MOST_BYTES", 2.5 * used.stat().st_size)
    fresh_call(6)
    assert (used.exists(), old.parent.exists(), foreign.exists()) == (True, False, True)


def test_the_key_reaches_all_that_an_outside_tool_says_a_module_imports():
    graph = grimp.build_graph("femladder", cache_dir=None)
    assert not graph.find_modules_that_directly_import("femladder"), "its names would hide imports"
    for module in graph.modules:
        assert graph.find_upstream_modules(module) <= identity.reach([module]).keys(), module
    assert "jaxopt" in identity.reach(["femladder.solver.lbfgs"])


MULTIPLY = """
import pathlib, femladder as fl
fl.keep_compiled_code("kernels")
source = pathlib.Path("femladder/model/profile.py")
def edit():
    source.write_text(source.read_text().replace("return first_weight * first +", "return 2 * first +"))
{before_import}
from femladder.fem.compiled import call
from femladder.model.profile import combine
{after_import}
print(call(combine, 3, 1.0))
"""


@pytest.fixture
def run_copy(tmp_path):
    shutil.copytree(Path(fl.__file__).parent, tmp_path / "femladder")

    def run(before_import="", after_import="", **environment):
        script = MULTIPLY.format(before_import=before_import, after_import=after_import)
        done = subprocess.run(
            [sys.executable, "-c", script],
            cwd=tmp_path,
            env=os.environ | environment,
            capture_output=True,
            text=True,
        )
        assert (done.returncode, done.stderr) == (0, "")
        return float(done.stdout)

    return run


def test_source_edited_after_its_import_is_not_stored_under_the_new_key(run_copy):
    assert [run_copy(after_import="edit()"), run_copy()] == [3, 2]


@pytest.mark.long
def test_source_edited_before_a_lazy_import_is_not_stored_under_the_old_key(run_copy):
    undone = "source.write_text(text)"
    assert [run_copy("text = source.read_text(); edit()", undone), run_copy()] == [2, 3]


@pytest.mark.long
def test_the_persistent_cache_of_jax_does_no_harm_and_still_works(run_copy, tmp_path):
    theirs = tmp_path / "theirs"
    cached = {"JAX_COMPILATION_CACHE_DIR": str(theirs), "JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS": "0"}
    assert run_copy(after_import="call(combine, 3, 1.0); import jax; jax.jit(abs)(1.0)", **cached) == 3
    assert [path.name.partition("-")[0] for path in theirs.glob("*-cache")] == ["jit_abs"]
    shutil.rmtree(tmp_path / "kernels")
    assert run_copy(**cached) == 3
    assert run_copy(after_import="import jax; jax.jit = None", **cached) == 3

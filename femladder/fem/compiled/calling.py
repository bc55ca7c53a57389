"""Calling compiled code from the host with as little overhead as possible."""

import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from contextvars import ContextVar
from functools import cache, lru_cache
from typing import Any

import jax
import numpy as np

from femladder._arrays import Array
from femladder._jax_settings import own_settings
from femladder.fem.compiled import store
from femladder.fem.compiled.compiler import compiled
from femladder.fem.packing import Layout, pack
from femladder.fem.runtime import in_one_loop

# Threads that need the same kernel wait for it, rather than each compile it.
_ONE_COMPILER = threading.RLock()
_HURRIED = ContextVar("hurried", default=False)


@contextmanager
def for_few_calls() -> Iterator[None]:
    """The kernels of this block compile in half the time, and take a millisecond in place of a fifth."""
    token = _HURRIED.set(True)
    try:
        yield
    finally:
        _HURRIED.reset(token)


def call(function: Callable, static: Hashable, *arguments: Any) -> Any:
    """`function(static, *arguments)`, compiled. Every leaf goes in and comes out as NumPy float64.

    The arrays that come out are read-only. The caller's JAX settings have no effect.
    """
    kernel, flat = _prepared(function, static, arguments)
    return kernel(flat)


class Repeatable:
    """That call, with a copy of its arguments, to be made any number of times."""

    def __init__(self, function: Callable, static: Hashable, *arguments: Any) -> None:
        self._kernel, self._flat = _prepared(function, static, arguments)
        self._calls = 0

    def __call__(self) -> Any:
        self._calls += 1
        if self._calls == 2:  # it costs as much as handing the vector over several times
            with own_settings(), jax.ensure_compile_time_eval(), jax.default_device(jax.devices()[0]):
                self._flat = jax.device_put(self._flat).block_until_ready()
        return self._kernel(self._flat)


def _prepared(function: Callable, static: Hashable, arguments: tuple) -> tuple["Kernel", np.ndarray]:
    leaves, structure = jax.tree_util.tree_flatten(arguments)
    shapes = tuple([getattr(leaf, "shape", ()) for leaf in leaves])
    kernel = kernel_for(function, static, structure, shapes, _HURRIED.get())
    return kernel, np.concatenate(leaves, axis=None, dtype=float)


class Kernel:
    """Takes its arguments' leaves as one flat float64 vector. It is loaded or compiled when first called."""

    def __init__(
        self, function: Callable, static: Hashable, structure: Any, shapes: tuple, hurried: bool = False
    ) -> None:
        self._signature, self._hurried = (function, static, structure, shapes), hurried
        self._ready: tuple[Any, Layout] | None = None
        self._compiled_here: tuple[Any, Layout] | None = None

    def __call__(self, flat: Array) -> Any:
        # Entering our own settings takes as long as a short kernel, so the caller's are tried first.
        # Even `suppress` would cost a hundredth of a solve.
        if self._ready is not None and jax.enable_x64.value:
            try:
                return _run(self._ready, flat)
            except Exception:
                pass
        with own_settings():
            with _ONE_COMPILER:
                ready = self._ready = self._ready or store.read(self._place()) or self._compile()
            try:
                return _run(ready, flat)
            except Exception:
                if ready is self._compiled_here:
                    raise
            with _ONE_COMPILER:  # a kept kernel that fails is replaced
                ready = self._ready = self._compiled_here or self._compile()
            return _run(ready, flat)

    def _place(self) -> Any:
        return store.place_for((*self._signature, self._hurried))

    def _compile(self) -> tuple[Any, Layout]:
        function, static, structure, shapes = self._signature
        inputs, outputs, place = Layout(structure, shapes), [], self._place()

        def flat_function(flat: Any) -> Any:
            result, layout = pack(function(static, *inputs.unpack(flat)))
            outputs.append(layout)
            return result

        whole = flat_function if self._hurried else in_one_loop(flat_function)
        # What JAX loads from its own cache cannot be stored again. It never holds a kernel of this name.
        whole.__name__ = "kept_kernel" if place else "kernel"
        # Else our tables would be arguments, which are copied at every call and cannot be stored.
        with _setting("jax_embedded_constants_max_bytes", 2**30):
            lowered = jax.jit(whole).lower(jax.ShapeDtypeStruct((inputs.size,), np.float64))
        # Switching JAX's cache off would not do: it reads the switch once, and keeps to it.
        with _setting("jax_persistent_cache_min_compile_time_secs", np.inf) if place else nullcontext():
            executable = compiled(lowered, self._hurried)
        self._compiled_here = executable, outputs[0]
        if place and place == self._place():  # tracing may have imported source that had changed
            store.write(place, executable, outputs[0])
        return self._compiled_here


kernel_for = lru_cache(maxsize=256)(Kernel)


def _run(ready: tuple[Any, Layout], flat: Array) -> Any:
    executable, layout = ready
    return layout.unpack(_reader()(executable(flat)))


@cache
def _reader() -> Any:
    """`asarray` takes a twentieth of a solve to work out what it has been given."""
    return np.frombuffer if jax.default_backend() == "cpu" else np.asarray


@contextmanager
def _setting(name: str, value: float) -> Iterator[None]:
    """One of JAX's settings, for a while and if it has it."""
    with ExitStack() as undo:
        if name in jax.config.values:
            undo.callback(jax.config.update, name, getattr(jax.config, name))
            jax.config.update(name, value)
        yield

"""Calling compiled code from the host with as little overhead as possible."""

import hashlib
import inspect
import os
import pickle
import platform
import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import jax
import numpy as np

from femladder._errors import InputError
from femladder._files import atomic_path
from femladder.fem.packing import Layout, pack

_directory: Path | None = None
# Threads that need the same kernel wait for it, rather than each compile it.
_ONE_COMPILER = threading.RLock()
# These loops are short, and LLVM's higher levels make them a fifth slower both to compile and to run.
_COMPILER_OPTIONS: dict[str, Any] = {"xla_backend_optimization_level": 1}


def keep_compiled_code(directory: str | os.PathLike[str] | None = None) -> None:
    """Keep compiled solvers on disk from now on, as the commands do, so that the next run starts at once.

    The folder defaults to FEMLADDER_CACHE_DIR, or else the user's cache directory. JAX's own persistent
    cache is left alone: it would still trace and lower each kernel, which takes seconds.
    """
    from platformdirs import user_cache_dir

    global _directory
    default = os.environ.get("FEMLADDER_CACHE_DIR") or user_cache_dir("femladder", False)
    _directory = Path(directory or default)


def call(function: Callable, static: Hashable, *arguments: Any) -> Any:
    """`function(static, *arguments)`, compiled. Every leaf goes in and comes out as NumPy float64."""
    leaves, structure = jax.tree.flatten(arguments)
    arrays = [np.asarray(leaf, dtype=float) for leaf in leaves]
    with _ONE_COMPILER:
        executable, layout = _kernel(function, static, structure, tuple([array.shape for array in arrays]))
    return layout.unpack(np.asarray(executable(np.concatenate(arrays, axis=None))))


@lru_cache(maxsize=128)
def _kernel(function: Callable, static: Hashable, structure: Any, shapes: tuple) -> tuple[Any, Layout]:
    # A user's function cannot be recognized in another process, so kernels that hold one are not stored.
    storable = _directory is not None and getattr(static, "is_plain", True)
    path = _path(function, f"{static} {structure} {shapes}") if storable else None
    if path is not None and (stored := _read(path)) is not None:
        return stored
    inputs, outputs = Layout.of(structure, shapes), []

    def flat_function(flat: Any) -> Any:
        result, layout = pack(function(static, *inputs.unpack(flat)))
        outputs.append(layout)
        return result

    lowered = jax.jit(flat_function).lower(jax.ShapeDtypeStruct((inputs.size,), float))
    executable = lowered.compile(_COMPILER_OPTIONS)
    if path is not None:
        _write(path, executable, outputs[0])
    return executable, outputs[0]


def _path(function: Callable, signature: str) -> Path:
    assert _directory is not None
    source = Path(inspect.getfile(function)).read_bytes()
    digest = hashlib.sha256(source + f"{function.__name__} {signature}".encode())
    return _directory / _environment() / digest.hexdigest()[:32]


@cache
def _environment() -> str:
    """A digest of all that a kernel depends on besides its signature: our source, JAX and the processor."""
    import jaxlib
    from numpy._core._multiarray_umath import __cpu_features__

    facts = (jax.__version__, jaxlib.__version__, jax.default_backend(), os.environ.get("XLA_FLAGS"))
    digest = hashlib.sha256(repr((facts, platform.python_version(), __cpu_features__)).encode())
    for package in ("fem", "model", "solver"):
        for source in sorted((Path(__file__).parents[1] / package).glob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def _read(path: Path) -> tuple[Any, Layout] | None:
    from jax.experimental.serialize_executable import deserialize_and_load

    # Whatever is wrong with a stored kernel, compiling it again is the remedy.
    with suppress(Exception):
        status = path.stat()
        if hasattr(os, "getuid") and (status.st_uid != os.getuid() or status.st_mode & 0o022):
            return None  # it is code: only the user's own is run
        content = path.read_bytes()
        if content[:32] == hashlib.sha256(content[32:]).digest():
            (code, inputs, outputs), layout = pickle.loads(content[32:])
            return deserialize_and_load(code, inputs, outputs, execution_devices=jax.devices()[:1]), layout
    return None


def _write(path: Path, executable: Any, layout: Layout) -> None:
    from jax.experimental.serialize_executable import serialize

    with suppress(OSError, InputError, NotImplementedError):  # a cache that cannot be written costs only time
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        content = pickle.dumps((serialize(executable), layout))
        with atomic_path(path) as scratch:
            scratch.chmod(0o600)
            scratch.write_bytes(hashlib.sha256(content).digest() + content)

"""All that a kernel depends on, as digests under which another process can find it."""

import hashlib
import io
import os
import pickle
import platform
import re
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.util import find_spec
from types import FunctionType
from typing import Any

import jax
import jaxlib
import numpy as np

from femladder import _sources

_VERSIONED = {"builtins", "copyreg", "functools", "jax", "jaxlib", "numpy"}  # covered by `environment`
_IMPORT = re.compile(r"^[ \t]*(?:import ([\w.]+)|from ([\w.]+) import (\([^)]*\)|.*))", re.MULTILINE)


@cache
def environment() -> str:
    """The libraries that compile, and the processor that they compile for."""
    from numpy._core._multiarray_umath import __cpu_features__

    versions = (jax.__version__, jaxlib.__version__, np.__version__, platform.python_version())
    machine = (platform.system(), platform.machine(), __cpu_features__, jax.devices()[0].device_kind)
    return hashlib.sha256(repr((versions, machine, os.environ.get("XLA_FLAGS"))).encode()).hexdigest()[:16]


def identity(signature: tuple) -> str | None:
    """Covers the signature, JAX's settings, and all the code that its functions and classes can reach.

    None if that cannot be told: it holds a user's function, or our source has changed since it was imported.
    """
    described = io.BytesIO()
    describer = _Describer(described)
    try:
        describer.dump(signature)
    except Exception:
        return None
    settings = sorted(item for item in jax.config.values.items() if not re.search("cache|_log_", item[0]))
    digest = hashlib.sha256(described.getvalue() + repr(settings).encode())
    for module, content in sorted(reach({"femladder.fem.compiled", *describer.modules}).items()):
        if content is None:
            return None
        digest.update(module.encode() + hashlib.sha256(content).digest())
    return digest.hexdigest()[:32]


class _Describer(pickle.Pickler):
    """Pickles equal things alike, and notes which of our modules define them."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.fast = True  # no back references, which depend on which objects happen to be shared
        self.modules: set[str] = set()

    def reducer_override(self, item: Any) -> Any:
        module = (item if isinstance(item, type | FunctionType) else type(item)).__module__
        package = module.partition(".")[0]
        if package == "femladder":
            self.modules.add(module)
        elif package not in _VERSIONED:
            raise pickle.PicklingError(f"another process could not recognize {item!r}")
        return NotImplemented


def reach(modules: Iterable[str]) -> dict[str, bytes | None]:
    """The source of these modules and of all that they may import; for a library, a mark of its release."""
    found: dict[str, bytes | None] = {}
    waiting = list(modules)
    while waiting:
        module = waiting.pop()
        package = module.partition(".")[0]
        if package != "femladder":
            if package not in _VERSIONED and package not in sys.stdlib_module_names:
                found[package] = _installation(package)
        elif module not in found:
            source = found[module] = _sources.source_of(module)
            waiting += [module.rpartition(".")[0] or module, *_imports(source or b"")]
    return found


@cache
def _imports(source: bytes) -> list[str]:
    """Wherever they stand. Parsing the files in earnest would slow every start."""

    def modules(plain: str, parent: str, names: str) -> Iterator[str]:
        yield plain or parent
        yield from filter(_sources.MODULES.get, (f"{parent}.{name}" for name in re.findall(r"\w+", names)))

    return [module for statement in _IMPORT.findall(source.decode()) for module in modules(*statement)]


@cache
def _installation(library: str) -> bytes:
    """Any other release is another file. Asking for the version would take longer than all the rest."""
    try:
        path = find_spec(library).origin or ""  # type: ignore[union-attr]
        return f"{path} {os.path.getmtime(path)} {os.path.getsize(path)}".encode()
    except (AttributeError, ImportError, OSError, ValueError):
        return b"absent"

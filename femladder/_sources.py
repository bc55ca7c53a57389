"""The package's source as it was when imported, which is what this process runs.

Most modules are imported later, on first use, so each file is stamped now and trusted while its stamp holds.
"""

import os
from importlib.util import cache_from_source

_ROOT = os.path.dirname(__file__)


def _stamp(path: str) -> tuple[int, ...] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


def _survey() -> dict[str, tuple[str, tuple[int, ...] | None]]:
    found = {}
    for folder, inner, names in os.walk(_ROOT):
        inner[:] = [name for name in inner if name != "__pycache__"]
        package = "femladder" + folder.removeprefix(_ROOT).replace(os.sep, ".")
        for name in names:
            if name.endswith(".py"):
                path = os.path.join(folder, name)
                found[f"{package}.{name[:-3]}".removesuffix(".__init__")] = path, _stamp(path)
    return found


MODULES = _survey()


def source_of(module: str) -> bytes | None:
    """None if the file has changed since femladder was imported, or may not be what Python ran."""
    path, stamp = MODULES.get(module, ("", None))
    try:
        with open(path, "rb") as file:
            source = file.read()
    except OSError:
        return None
    if stamp is None or _stamp(path) != stamp:
        return None
    # Python checks its bytecode to the second, and so runs the old code after an edit within that second.
    bytecode = _stamp(cache_from_source(path))
    return None if bytecode and stamp[0] // 10**9 * 10**9 <= bytecode[0] < stamp[0] else source

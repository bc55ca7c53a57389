"""Writing files so that an interruption never leaves one half written."""

import errno
import os
import shutil
import stat
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from femladder._errors import InputError


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, and move it onto `path` once the block has succeeded.

    As with a plain write, a link is followed, and a file that exists keeps its owner and permissions.
    """
    try:
        with _scratch_for(Path(path)) as (scratch, target):
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            _inherit(scratch, target)
            os.replace(scratch, target)
    except OSError as error:
        raise InputError(
            f"cannot write {Path(path)}: {error.strerror or error}. Choose a place that you can write to."
        ) from error


def probe(path: Path) -> None:
    """Raise the OSError that writing `path` would meet. On Windows, `tempfile` could retry for ever."""
    with _scratch_for(path):
        pass


@contextmanager
def _scratch_for(path: Path) -> Iterator[tuple[Path, Path]]:
    mode = 0o666
    with suppress(FileNotFoundError):
        if not stat.S_ISREG(path.stat().st_mode):
            raise OSError(errno.EISDIR, "it is a folder or a device")
        if not os.access(path, os.W_OK):
            raise OSError(errno.EACCES, "it is read-only")
        mode = 0o600  # the file that it replaces may be private
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".{uuid.uuid4().hex}.partial{path.suffix}"
    scratch.touch(mode, exist_ok=False)
    try:
        yield scratch, target
    finally:
        scratch.unlink(missing_ok=True)


def _inherit(scratch: Path, target: Path) -> None:
    """As much as the user and the file system allow."""
    with suppress(OSError):
        old = target.stat()
        for owner in ((-1, old.st_gid), (old.st_uid, -1)) if hasattr(os, "chown") else ():
            with suppress(OSError):
                os.chown(scratch, *owner)
        try:
            shutil.copystat(target, scratch)  # access lists too
        finally:
            os.utime(scratch)

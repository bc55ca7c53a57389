"""Finished chunks on disk, so that an interrupted job loses none of them."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from femladder._errors import InputError
from femladder._files import atomic_path
from femladder.study.batches.release import release

Columns: TypeAlias = dict[str, Any]  # NumPy arrays of numbers, by name


class Checkpoint:
    """One file a chunk, each stamped with the fingerprint of the job that it belongs to."""

    def __init__(self, directory: str | os.PathLike[str], fingerprint: str) -> None:
        self.directory, self.fingerprint = Path(directory), f"{release()[0]} {fingerprint}"
        try:
            self.directory.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"cannot make the checkpoint folder {self.directory}: {error.strerror}. Choose another."
            ) from error

    def finished(self) -> Iterator[tuple[int, Columns]]:
        """Each with its number. A damaged chunk is left out, and so is simply solved again."""
        for path in sorted(self.directory.glob("chunk-*.npz")):
            try:
                with path.open("rb") as file, np.load(file) as stored:
                    number, columns = int(path.stem.removeprefix("chunk-")), dict(stored)
                fingerprint = str(columns.pop("fingerprint"))
            except Exception:
                continue
            if fingerprint != self.fingerprint:
                raise InputError(
                    f"checkpoint {self.directory} holds chunks of a different design, grid or femladder "
                    "version. Delete it to start again, or give this run another name."
                )
            yield number, columns

    def write(self, number: int, columns: Columns) -> None:
        with atomic_path(self.directory / f"chunk-{number:06d}.npz") as scratch:
            np.savez(scratch, fingerprint=self.fingerprint, **columns)


def discard(directory: Path) -> None:
    """Once the whole result is safe. Only chunks are deleted: anything else keeps the folder."""
    with suppress(OSError):
        for chunk in directory.glob("chunk-*.npz"):
            chunk.unlink()
        directory.rmdir()

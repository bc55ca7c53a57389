"""The container: an uncompressed ZIP of one JSON document and the float64 arrays that it points into.

ZIP's checksums catch damage, and without compression a file cannot unpack to more than its own size.
"""

import json
import math
import os
import struct
import zipfile
from typing import Any

import numpy as np

from femladder._errors import InputError
from femladder._files import atomic_path
from femladder._version import __version__

FORMAT = 2  # the newest
_SIGNATURE = "femladder result"
_DOCUMENT, _NUMBERS = "result.json", "numbers.f64"
MAX_BYTES = {_DOCUMENT: 100_000_000, _NUMBERS: 2_000_000_000}
_NOT_FINITE = ("inf", "-inf", "nan")  # JSON has no numbers for these
_ZIP_FAULTS = (zipfile.BadZipFile, EOFError, RuntimeError, ValueError, OverflowError, OSError, struct.error)


def damaged(cause: object) -> InputError:
    return InputError(f"the file is damaged ({cause}). Restore a copy, or compute the result again.")


def write_archive(document: dict[str, Any], version: int, path: str | os.PathLike[str]) -> None:
    """Write a tree of JSON's types and NumPy arrays."""
    numbers = bytearray()

    def plain(item: Any) -> Any:
        if isinstance(item, dict):
            return {key: plain(value) for key, value in item.items()}
        if isinstance(item, list):
            return [plain(value) for value in item]
        if isinstance(item, np.ndarray):
            start = len(numbers) // 8
            numbers.extend(item.astype("<f8").tobytes())
            return {"start": start, "shape": list(item.shape)}
        return str(item) if isinstance(item, float) and not math.isfinite(item) else item

    header = {"signature": _SIGNATURE, "format": version, "written_by": __version__}
    text = json.dumps(header | plain(document), separators=(",", ":"))
    members = {_DOCUMENT: text.encode(), _NUMBERS: bytes(numbers)}
    if any(len(data) > MAX_BYTES[name] for name, data in members.items()):
        raise InputError("the result is too large for one file; save its states one by one.")
    with atomic_path(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data)  # undated, so equal results give equal files


def read_archive(path: str | os.PathLike[str]) -> "Record":
    foreign = InputError("this is not a result saved by femladder. For a design file, use read_design.")
    try:
        file = open(path, "rb")  # noqa: SIM115 (faults of the file and of its contents are told apart)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the file: {getattr(error, 'strerror', None) or error}.") from None
    with file:
        if file.read(2) != b"PK":
            raise foreign
        try:
            with zipfile.ZipFile(file) as archive:
                if _DOCUMENT not in archive.namelist():
                    raise foreign
                document = json.loads(_member(archive, _DOCUMENT))
                if not isinstance(document, dict) or document.get("signature") != _SIGNATURE:
                    raise foreign
                _check_format(document.get("format"))
                return Record(document, _Numbers(_member(archive, _NUMBERS)))
        except InputError:
            raise
        except _ZIP_FAULTS as error:
            raise damaged(f"{error!s:.100}") from None


def _check_format(version: Any) -> None:
    if type(version) is not int or version < 1:
        raise damaged("it has no format number")
    if version > FORMAT:
        raise InputError(
            f"the file has format {version}, from a newer femladder; this one reads up to format {FORMAT}. "
            "Upgrade femladder."
        )


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    if name not in archive.namelist():
        raise damaged(f"{name} is missing")
    entry = archive.getinfo(name)
    if entry.compress_type != zipfile.ZIP_STORED:
        raise damaged(f"{name} has been compressed")
    if max(entry.file_size, entry.compress_size) > MAX_BYTES[name]:
        raise damaged(f"{name} is larger than {MAX_BYTES[name]:,} bytes")
    return archive.read(name)


class _Numbers:
    def __init__(self, data: bytes) -> None:
        self._all = np.frombuffer(data, "<f8")
        self._unread = len(self._all)  # arrays that overlapped could multiply a small file without bound

    def take(self, start: int, shape: list[int]) -> np.ndarray:
        size = math.prod(shape)
        self._unread -= size
        if self._unread < 0 or not 0 <= start <= len(self._all) - size:
            raise damaged(f"an array lies outside {_NUMBERS}")
        return self._all[start : start + size].astype(float).reshape(shape)


class Record:
    """One object of the document. Each reader refuses an entry that is missing or not what it should be."""

    def __init__(self, entries: Any, numbers: _Numbers) -> None:
        if not isinstance(entries, dict):
            raise damaged("an entry is not an object")
        self._entries, self._numbers = entries, numbers

    def has(self, key: str) -> bool:
        return key in self._entries

    def holds(self, key: str, kind: type) -> bool:
        return key in self._entries and type(self._entries[key]) is kind

    def get(self, key: str, kind: type) -> Any:
        if not self.holds(key, kind):
            raise damaged(f"{key} is missing or of the wrong type")
        return self._entries[key]

    def is_null(self, key: str) -> bool:
        return self.holds(key, type(None))

    def choice(self, key: str, choices: Any) -> str:
        if self.get(key, str) not in choices:
            raise damaged(f"{key} is not one of {', '.join(choices)}")
        return self._entries[key]

    def number(self, key: str) -> float:
        if self.holds(key, str):
            return float(self.choice(key, _NOT_FINITE))
        return float(str(self._entries[key])) if self.holds(key, int) else self.get(key, float)

    def record(self, key: str) -> "Record":
        return Record(self.get(key, dict), self._numbers)

    def records(self, key: str) -> list["Record"]:
        return [Record(entry, self._numbers) for entry in self.get(key, list)]

    def array(self, key: str, *expected: int | None) -> np.ndarray:
        """An array of the expected shape, in which None stands for any size but 0."""
        entry = self.record(key)
        shape = entry.get("shape", list)
        if len(shape) != len(expected) or not all(
            type(size) is int and size > 0 and wanted in (None, size)
            for size, wanted in zip(shape, expected, strict=True)
        ):
            raise damaged(f"{key} has the wrong shape")
        return self._numbers.take(entry.get("start", int), shape)

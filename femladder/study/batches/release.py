"""Telling one femladder from another, so that their numbers are never mixed."""

import hashlib
from functools import cache
from importlib import import_module

from femladder import _sources


def release() -> tuple[str, str | None]:
    """The version, and a digest of the source, since a version spans many commits."""
    return import_module("femladder").__version__, _digest()


@cache
def _digest() -> str | None:
    """None if the source has been edited since it was imported."""
    digest = hashlib.sha256()
    for module in sorted(_sources.MODULES):
        if (source := _sources.source_of(module)) is None:
            return None
        digest.update(source.replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:8]

"""Lines as CalculiX reads them."""

from collections.abc import Iterator, Sequence


def line(*entries: object) -> str:
    """CalculiX reads only 20 characters of a number."""
    return ", ".join(f"{entry:.12e}" if isinstance(entry, float) else str(entry) for entry in entries)


def wrapped(entries: Sequence[object], each: int) -> Iterator[str]:
    for start in range(0, len(entries), each):
        yield line(*entries[start : start + each]) + ("," if start + each < len(entries) else "")

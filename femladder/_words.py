"""Names and counts as they stand in a sentence."""

from collections.abc import Iterable


def spoken(name: str) -> str:
    return name.replace("_", " ")


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Iterable[str], conjunction: str = "and") -> str:
    *others, last = names
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def printable(text: str) -> str:
    """One line in which escapes, bidirectional overrides and other control characters do nothing."""
    return "".join(c if c.isprintable() else " " if c.isspace() else repr(c)[1:-1] for c in text)

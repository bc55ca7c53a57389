"""Numbers and profiles as people type them. Nothing here is evaluated."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from femladder._errors import InputError, unknown_name
from femladder.model.profile import Profile

MAX_TEXT = 100
MAX_POINTS = 1_000
# Wide enough for any design, and narrow enough that no product of a design's numbers overflows.
_SMALLEST, _LARGEST = 1e-30, 1e30

MINUS_SIGNS = str.maketrans("−–‒‐‑", "-----")
_FRACTION = re.compile(r"([-+]?)(?:([0-9]+)[ -]+)?([0-9]+)/([1-9][0-9]*)(?![0-9.,])")
_DECIMAL = re.compile(r"([-+]?) *([0-9.,]*[0-9]\.?)([eE][-+]?[0-9]+)?")


def split_number(text: str) -> tuple[float, str]:
    """The number that the text starts with, and the rest."""
    if len(text) > MAX_TEXT:
        raise InputError(f"{text[:30]!r}… is too long for a number and its unit.")
    plain = " ".join(text.translate(MINUS_SIGNS).split())
    if found := _FRACTION.match(plain):
        value = int(found[2] or 0) + int(found[3]) / int(found[4])
    elif found := _DECIMAL.match(plain):
        value = float(_with_decimal_point(found[2], text) + (found[3] or ""))
    else:
        raise InputError(f"{text!r} does not start with a finite number.")
    return in_range(-value if found[1] == "-" else value), plain[found.end() :].strip()


def _with_decimal_point(digits: str, text: str) -> str:
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", digits):
        raise InputError(
            f"{text!r} is ambiguous: the comma could mark thousands or decimals. "
            f"Write {digits.replace(',', '')} or {digits.replace(',', '.')}."
        )
    if re.fullmatch(r"[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?", digits):
        return digits.replace(",", "")
    if re.fullmatch(r"[0-9]*[.,]?[0-9]*", digits):
        return digits.replace(",", ".")
    raise InputError(f"{text!r} is not a number. Write it with one decimal point and no commas.")


def in_range(value: float) -> float:
    if value != 0 and not _SMALLEST <= abs(value) <= _LARGEST:
        shown = f"{value:g}" if isinstance(value, float) else "that number"
        raise InputError(f"must be a finite number, 0 or of size {_SMALLEST:g} to {_LARGEST:g}, not {shown}.")
    return float(value)


def read_number(written: Any) -> float:
    """A pure number, in quotes or not."""
    if isinstance(written, str):
        value, rest = split_number(written)
        if rest:
            raise InputError(f"must be a plain number, with no unit or arithmetic, not {written!r}.")
        return value
    if isinstance(written, bool) or not isinstance(written, int | float):
        raise InputError(f"must be a number, not {described(written)}.")
    return in_range(written)


def described(written: Any) -> str:
    if isinstance(written, list):
        return "a list"
    if isinstance(written, int) and abs(written) > _LARGEST:
        return "a huge number"
    return "a table" if isinstance(written, dict) else f"{written!r:.40}"


def read_field(
    written: Any, read_value: Callable[[Any], float], read_position: Callable[[Any], float]
) -> float | Profile:
    """One value, or `{ positions = [...], values = [...] }` for one that varies along the ladder."""
    if isinstance(written, list):
        raise InputError("must be one value, or { positions = [...], values = [...] } if it varies.")
    if not isinstance(written, dict):
        return read_value(written)
    readers = {"positions": read_position, "values": read_value}
    for key in written:
        if key not in readers:
            raise unknown_name("key", key[:60], readers)
    for key in readers:
        if not isinstance(written.get(key), list) or not 2 <= len(written[key]) <= MAX_POINTS:
            raise InputError(f"{key} must be a list of 2 to {MAX_POINTS:,} entries.")
    return Profile(*(np.array([read(entry) for entry in written[key]]) for key, read in readers.items()))

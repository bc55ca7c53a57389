"""Numbers as people type them. Nothing here is evaluated."""

import re
from typing import Any

from femladder._errors import InputError

MAX_TEXT = 100
# Wide enough for any design, and narrow enough that no product of a design's numbers overflows.
_SMALLEST, _LARGEST = 1e-30, 1e30

MINUS_SIGNS = str.maketrans("−–‒‐‑", "-----")
_FRACTION = re.compile(r"([-+]?)(?:([0-9]+)[ -]+)?([0-9]+)/([1-9][0-9]*)(?![0-9.,])")
_DECIMAL = re.compile(r"([-+]?) *([0-9.,]*[0-9]\.?)([eE][-+]?[0-9]+)?")


def tidied(text: str) -> str:
    """With one kind of minus sign, and single spaces."""
    return " ".join(text.translate(MINUS_SIGNS).split())


def split_number(text: str) -> tuple[float, str]:
    """The number that the text starts with, and the rest."""
    if len(text) > MAX_TEXT:
        raise InputError(f"{text[:30]!r}… is too long for a number and its unit.")
    plain = tidied(text)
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

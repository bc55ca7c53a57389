"""Lay-up codes, such as [±45/0_2]s, as a list of ply angles."""

import re
from typing import Any

from femladder._errors import InputError
from femladder.design.reading.numbers import described, read_number, tidied

MAX_PLIES = 1_000
_MAX_TEXT = 10_000
_MAX_DEPTH = 10

_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉ₛₜ", "0123456789st")
_SIGNS = {"": (1,), "+": (1,), "-": (-1,), "±": (1, -1), "∓": (-1, 1)}
_CLOSERS = {"[": "]", "(": ")"}
_PLY = re.compile(r"([-+±∓]?)([0-9]+(?:\.[0-9]+)?)°?(?:_([0-9]+))?")
_SUFFIX = re.compile(r"_?(?:([0-9]+)|(s)(?:ym)?|t)")


def read_layup(written: Any) -> tuple[float, ...]:
    """The angle of each ply in degrees, from a code or from a list of angles."""
    if isinstance(written, str):
        return tuple(_read_code(written))
    if not isinstance(written, list) or not written:
        raise InputError(
            f'must be a code such as "[±45/0_2]s" or a list of angles, not {described(written)}.'
        )
    plies: list[float] = []
    for entry in written:
        plies += _read_code(entry) if isinstance(entry, str) else [_angle(read_number(entry))]
        _check_count(len(plies))
    return tuple(plies)


def _read_code(code: str) -> list[float]:
    if len(code) > _MAX_TEXT:
        raise InputError(f"the code is longer than {_MAX_TEXT:,} characters; use repeats, as in [0/90]8s.")
    plies, rest = _sequence(_plain(code), 0)
    if rest:
        raise _unreadable(rest)
    return plies


def _plain(code: str) -> str:
    """The code with one spelling for each sign, separator and subscript, and no spaces."""
    text = tidied(code.lower())
    text = re.sub("_?([₀-₉ₛₜ]+)", lambda found: "_" + found[1].translate(_SUBSCRIPTS), text)
    text = re.sub(r"_\{(\w+)\}", r"_\1", text)
    for pattern, symbol in ((r"\+/?-", "±"), (r"-/?\+", "∓"), (" ?(?:[°º˚]|deg)", "°")):
        text = re.sub(pattern, symbol, text)
    if re.search("[0-9],[0-9]", text) and re.search("[/;]", text):
        raise InputError(
            f"{code!r:.60} is ambiguous: a comma could separate plies or mark decimals. "
            "Separate all plies with /, and write decimals with a point."
        )
    gap = r"(?<=[0-9°]) (?=[-+±∓]?[0-9])"
    if not re.search("[/;,(]", text):
        text = re.sub(gap, "/", text)
    elif found := re.search(gap, text):
        raise _unreadable(text[found.start() :])
    return re.sub("[;,]", "/", text).replace(" ", "")


def _sequence(text: str, depth: int) -> tuple[list[float], str]:
    """The plies of the items that the text starts with, and what follows them."""
    plies: list[float] = []
    while True:
        item, text = _group(text, depth + 1) if text[:1] in _CLOSERS else _ply(text)
        plies += item
        _check_count(len(plies))
        if not text.startswith("/"):
            return plies, text
        text = text[1:]


def _group(text: str, depth: int) -> tuple[list[float], str]:
    if depth > _MAX_DEPTH:
        raise InputError(f"brackets are nested more than {_MAX_DEPTH} deep; write the plies out.")
    plies, rest = _sequence(text[1:], depth)
    if not rest.startswith(_CLOSERS[text[0]]):
        raise _unreadable(rest)
    rest = rest[1:]
    while suffix := _SUFFIX.match(rest):  # in the order written: 2s repeats, then mirrors
        plies = plies + plies[::-1] if suffix[2] else _repeated(plies, suffix[1])
        _check_count(len(plies))
        rest = rest[suffix.end() :]
    return plies, rest


def _ply(text: str) -> tuple[list[float], str]:
    found = _PLY.match(text)
    if not found:
        raise _unreadable(text)
    if re.match("0[0-9]", found[2]):
        raise InputError(f"{found[2]:.20} looks like a lost subscript. Write a repeat as 0_2.")
    angle = _angle(float(found[2]))
    return _repeated([sign * angle + 0.0 for sign in _SIGNS[found[1]]], found[3]), text[found.end() :]


def _angle(degrees: float) -> float:
    if abs(degrees) > 180:
        raise InputError(f"a ply at {degrees:g}° is not within ±180°. Write a repeat as 45_2.")
    return degrees


def _repeated(plies: list[float], count: str | None) -> list[float]:
    times = float(count or 1)  # int() refuses thousands of digits
    if times == 0:
        raise InputError("a repeat count must be at least 1.")
    _check_count(len(plies) * times)
    return plies * int(times)


def _check_count(count: float) -> None:
    if count > MAX_PLIES:
        raise InputError(f"the lay-up has more than {MAX_PLIES:,} plies; lower its repeat counts.")


def _unreadable(rest: str) -> InputError:
    place = f"at {rest[:20]!r}" if rest else "because it ends too soon"
    return InputError(f"cannot read the lay-up {place}. Write it like [45/0/-45]s, [±45]2s or [(0/90)2/0_3].")

"""Tolerances as a drawing gives them: 5 ± 0.1 mm, 5 mm ± 2 %, 5 +0.1/-0.05 mm."""

import re
from typing import Any, NamedTuple

from femladder._errors import InputError
from femladder.design.reading.numbers import MAX_TEXT, MINUS_SIGNS, split_number, tidied

_SIZE = r"[0-9.,]*[0-9]\.?(?:[eE][-+]?[0-9]+)?"
_PLUS_MINUS = r"±|∓|\+ ?/? ?-"
_FORMS = [
    re.compile(form)
    for form in (
        rf"(?P<nominal>.+?)(?:{_PLUS_MINUS})(?P<first>.*)",
        rf"(?P<nominal>.+?)(?<![0-9.][eE])(?P<first>[-+] ?{_SIZE}[^-+/]*)"
        r"/ ?(?P<second>[-+].*|0(?:[.,]0*)?(?: .*)?)",
        rf"(?P<nominal>.+?)(?<![0-9.][eE])(?P<first>\+ ?{_SIZE}[^-+]*) (?P<second>-.*)",
    )
]
_LAYUP = re.compile(
    rf"(?P<plies>.*[\])][\w ₀-₉{{}}]*| *[-+]?{_SIZE}(?: ?(?:°|deg))?(?! +(?:{_PLUS_MINUS})[0-9]) *)"
    r"(?P<band>[-+±∓][^()\]]{1,60})"
)


class Band(NamedTuple):
    """The least and the greatest deviation from the nominal value: in SI units, or as shares of its size."""

    low: float
    high: float
    relative: bool = False

    def about(self, nominal: float) -> "Band":
        """The same band in SI units."""
        return Band(self.low * abs(nominal), self.high * abs(nominal)) if self.relative else self


def split_tolerance(written: Any) -> tuple[Any, list[tuple[float, str]]]:
    """The nominal value, and the two deviations from it, if any, each with its unit or "%"."""
    if not isinstance(written, str) or len(written) > MAX_TEXT:
        return written, []
    text = tidied(written)
    text = re.sub(r"^\((.*)\)", r"\1", re.sub(r"\( ?([-+±∓][^()]*)\)", r"\1", text))
    found = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if not found:
        return written, []
    nominal, deviations = found["nominal"].strip(), _deviations(found.groupdict(), written)
    unit = split_number(nominal)[1]
    if not unit and (label := deviations[-1][1]):
        if label.startswith("%"):  # 5 ± 2 % mm
            label, deviations = label[1:].strip(), [(size, "%") for size, _ in deviations]
        nominal, unit = f"{nominal} {label}".strip(), label
    return nominal, [(size, label or unit) for size, label in deviations]


def _deviations(parts: dict[str, str], written: str) -> list[tuple[float, str]]:
    try:
        first, first_unit = split_number(parts["first"].strip())
        second, unit = split_number(parts["second"]) if "second" in parts else (-first, first_unit)
    except InputError as error:
        raise InputError(
            f'cannot read the tolerance of {written!r}: {error} Write "5 ± 0.1 mm" or "5 +0.1/-0.05 mm".'
        ) from None
    if "second" not in parts and first < 0:
        raise InputError(f"{written!r} has a negative tolerance. Give its size, as in 5 ± 0.1 mm.")
    return [(first, first_unit or unit), (second, unit or first_unit)]


def split_layup_tolerance(written: Any) -> tuple[Any, list[tuple[float, str]]]:
    """As `split_tolerance`, for "[0/90]s ± 1 deg" or "45 ± 1 deg". In "0 ±45" the sign is the next ply's."""
    found = _LAYUP.fullmatch(written.translate(MINUS_SIGNS)) if isinstance(written, str) else None
    if found and (deviations := split_tolerance(f"0 deg {found['band']}")[1]):
        return found["plies"], deviations
    return written, []

"""Numbers with units. Pint converts; its parser, which evaluates its input, never sees a file's text."""

import re
from functools import cache, lru_cache
from typing import Any, NamedTuple

from femladder._errors import InputError
from femladder.design.reading.numbers import described, in_range, read_number, split_number


class Unit(NamedTuple):
    label: str
    size: float  # in SI units


class Dimension(NamedTuple):
    noun: str
    si: str
    examples: str
    angles: tuple[int, ...] = (0,)  # the powers of an angle that it may hold; Pint counts them as 1


DIMENSIONS = {
    "length": Dimension("a length", "meter", "mm, m, µm or in"),
    "curvature": Dimension("a curvature", "1/meter", "1/m, 1/in or deg/m", angles=(0, 1)),
    "modulus": Dimension("a modulus", "pascal", "GPa, MPa, psi or Msi"),
    "force": Dimension("a force", "newton", "N, kN or lbf"),
    "torque": Dimension("a force times a length", "newton*meter", "N*m, N*mm or lbf*in"),
    "angle": Dimension("an angle", "radian", "deg, rad or turn", angles=(1,)),
}

# Spellings in lower case. No design has megametres, millipascals or pounds of mass, so none is ambiguous.
_ANGLES = {
    "degree": "° º ˚ deg degs degree degrees",
    "radian": "rad rads radian radians",
    "milliradian": "mrad",
    "turn": "turn turns rev revs revolution revolutions",
}
_OTHERS = {
    "meter": "m",
    "centimeter": "cm",
    "decimeter": "dm",
    "kilometer": "km",
    "millimeter": "mm",
    "micrometer": "μm um micron microns",
    "inch": 'in inch inches " ″',
    "foot": "ft feet ' ′",
    "yard": "yd yard",
    "thou": "mil mils thou",
    "newton": "n",
    "kilonewton": "kn",
    "giganewton": "gn",
    "force_pound": "lbf lb lbs pound pounds",
    "force_ounce": "ozf oz",
    "force_kilogram": "kgf",
    "force_gram": "gf",
    "kip": "kip kips",
    "joule": "j",
    "pascal": "pa",
    "kilopascal": "kpa",
    "megapascal": "mpa",
    "gigapascal": "gpa",
    "terapascal": "tpa",
    "psi": "psi",
    "ksi": "ksi kpsi",
    "megapsi": "msi mpsi",
}
_SPELLINGS = {word: name for name, words in (_ANGLES | _OTHERS).items() for word in words.split()}
# Here the letter case is all that tells two units apart.
_EXACT = {"mN": "millinewton"}
_RUN_TOGETHER = re.compile(r"(k?n|mn|lbf?|ozf?)(mm|cm|m|ins?|ft)|(in|ft)(lbf|lbs?|ozf?)", re.IGNORECASE)
_SUPERSCRIPTS = str.maketrans("⁻¹²³⁴", "-1234")
_FACTOR = re.compile(
    r"""\ ?(?:(?P<over>/|per\ )|[*·⋅•×.-])?\ ?
        (?P<name>[^\W\d_¹²³⁴]+|[°˚"″'′])
        (?:(?:\ ?(?:\^|\*\*)\ ?)?(?P<power>[-⁻][1-4¹²³⁴]|[2-4²³⁴]))?""",
    re.VERBOSE | re.IGNORECASE,
)


def read_quantity(written: Any, dimension: str) -> tuple[float, Unit | None]:
    """The value in SI units, and the unit that it was written in. Only zero needs none."""
    wanted = DIMENSIONS[dimension]
    if isinstance(written, dict | list):
        raise InputError(f"must be {wanted.noun}, not {described(written)}.")
    number, label = split_number(written) if isinstance(written, str) else (read_number(written), "")
    if not label:
        if number == 0:
            return 0.0, None
        example = f'"{number:g} {wanted.examples.split(",")[0]}"'
        raise InputError(f"{number:g} needs a unit ({wanted.examples}), in quotes with it: {example}.")
    unit = read_unit(label, dimension)
    return in_range(number * unit.size), unit


@lru_cache(maxsize=256)
def read_unit(label: str, dimension: str) -> Unit:
    wanted, registry = DIMENSIONS[dimension], _registry()
    product, angles = registry.Quantity(1.0), 0
    for word, power in _factors(label):
        for name in _names(word, wanted):
            product *= registry.Quantity(1.0, name) ** power
            angles += power * (name in _ANGLES)
    if angles not in wanted.angles or not product.is_compatible_with(wanted.si):
        raise InputError(f"must be {wanted.noun} ({wanted.examples}), and {label!r} is not.")
    return Unit(f"1{label}" if label.startswith("/") else label, float(product.m_as(wanted.si)))


def _factors(label: str) -> list[tuple[str, int]]:
    text = re.sub("^1 ?/", "/", label).removesuffix(".")
    factors: list[tuple[str, int]] = []
    position = 0
    while position < len(text) or not factors:
        found = _FACTOR.match(text, position)
        if not found or len(factors) == 4:
            raise InputError(
                f"cannot read {label!r} as a unit. Write one number and then its unit, "
                'with no arithmetic or spaces in the number: "29e6 psi", "0.4 1/m", "2 N*m".'
            )
        power = int((found["power"] or "1").translate(_SUPERSCRIPTS))
        factors.append((found["name"], -power if found["over"] else power))
        position = found.end()
    return factors


def _names(word: str, wanted: Dimension) -> list[str]:
    """Pint's names for a word: one, or two for a product that was run together, as in Nm."""
    folded = word.casefold()
    if word in _EXACT or folded in _SPELLINGS:
        return [_EXACT.get(word) or _SPELLINGS[folded]]
    if folded == "mn":
        raise InputError(f"{word!r} could be milli- or meganewtons. Write mN, or use N or kN.")
    if word == "nm" and wanted is DIMENSIONS["length"]:
        return ["nanometer"]
    if parts := _RUN_TOGETHER.fullmatch(word):
        return [name for part in parts.groups() if part for name in _names(part, wanted)]
    if name := _spelled_out(folded):
        return [name]
    raise InputError(f"{word!r} is not a unit of {wanted.noun} that femladder knows; use {wanted.examples}.")


def _spelled_out(word: str) -> str | None:
    """A name in full, such as millimetres. Pint's other symbols would turn slips of the pen into units."""
    found = re.fullmatch("(micro|milli|centi|kilo|mega|giga|)(meter|metre|newton|pascal)s?", word)
    return found[1] + found[2] if found else None


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()

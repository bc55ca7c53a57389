"""Numbers with units. Pint converts; its parser, which evaluates its input, never sees a file's text."""

import math
import re
from functools import cache, lru_cache
from itertools import product
from typing import Any, NamedTuple

from femladder._errors import InputError
from femladder.design.reading.numbers import described, in_range, read_number, split_number
from femladder.design.reading.unit_words import ANGLES, GRAVITY, MASSES, Spellings, readings


class Unit(NamedTuple):
    label: str
    size: float  # in SI units


NO_UNIT = Unit("", 1.0)


class Dimension(NamedTuple):
    noun: str
    si: str
    examples: str
    angles: tuple[int, ...] = (0,)  # the powers of an angle that it may hold; Pint counts them as 1
    special: Spellings = ()  # words that mean something else here, as lb does for a mass


DIMENSIONS = {
    "length": Dimension("a length", "meter", "mm, m, µm or in"),
    "curvature": Dimension("a curvature", "1/meter", "1/m, 1/in or deg/m", angles=(0, 1)),
    "modulus": Dimension("a modulus", "pascal", "GPa, MPa, psi or Msi"),
    "force": Dimension("a force", "newton", "N, kN or lbf"),
    "torque": Dimension("a force times a length", "newton*meter", "N*m, N*mm or lbf*in"),
    "angle": Dimension("an angle", "radian", "deg, rad or turn", angles=(1,)),
    "energy": Dimension("an energy", "joule", "mJ, J or lbf*in"),
    "stiffness": Dimension("a force per length", "newton/meter", "N/m, N/mm or lbf/in"),
    "torsional_stiffness": Dimension("a torque per angle", "newton*meter", "N*m/rad or lbf*in/deg", (0, -1)),
    "frequency": Dimension("a frequency", "hertz", "Hz or kHz"),
    "mass": Dimension("a mass", "kilogram", "g, kg, oz or lb", special=MASSES),
    "density": Dimension("a density", "kilogram/meter**3", "kg/m^3, g/cm^3 or lb/in^3", special=MASSES),
    "areal_density": Dimension(
        "a mass per area", "kilogram/meter**2", "gsm, g/m^2 or oz/yd^2", special=MASSES
    ),
    "acceleration": Dimension("an acceleration", "meter/second**2", "m/s^2, g or ft/s^2", special=GRAVITY),
}

# Shorthands that stand for several factors.
_SHORTHANDS = {
    r"(?<=[^\W\d_])\.(?![^\W\d_])": "",  # the full stop of an abbreviation, as in in.-lb
    r"^1 ?/": "/",
    r"\bsq\.? ?(\w+)": r"\1^2",
    r"\bcu\.? ?(\w+)": r"\1^3",
    r"\bcc\b": "cm^3",
    r"\bgsm\b": "g/m^2",
    r"\bpcf\b": "lb/ft^3",
}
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
    wanted, registry, factors = DIMENSIONS[dimension], _registry(), _factors(label)
    options = [readings(word, wanted.special, label.isupper()) for word, _ in factors]
    for (word, _), found in zip(factors, options, strict=True):
        if not found:
            raise InputError(
                f"{word!r} is not a unit of {wanted.noun} that femladder knows; use {wanted.examples}."
            )
    for choice in product(*options):  # nm is a length or a torque, and the dimension leaves one of the two
        powers = [(name, power) for names, (_, power) in zip(choice, factors, strict=True) for name in names]
        size: Any = math.prod(registry.Quantity(1.0, name) ** power for name, power in powers)
        angles = sum(power for name, power in powers if name.endswith(ANGLES))
        if angles in wanted.angles and size.is_compatible_with(wanted.si):
            return Unit(f"1{label}" if label.startswith("/") else label, float(size.m_as(wanted.si)))
    raise InputError(f"must be {wanted.noun} ({wanted.examples}), and {label!r} is not.")


def _factors(label: str) -> list[tuple[str, int]]:
    text = label.removesuffix(".")
    for pattern, meaning in _SHORTHANDS.items():
        text = re.sub(pattern, meaning, text, flags=re.IGNORECASE)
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


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()

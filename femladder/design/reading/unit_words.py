"""The words for units, and Pint's names for them. Its own symbols would turn slips of the pen into units."""

import re
from typing import TypeAlias

from femladder._errors import InputError

Spellings: TypeAlias = tuple[tuple[str, str], ...]  # (Pint's name, its words in lower case)
Reading: TypeAlias = tuple[str, ...]  # one name, or two for a product that was run together, as in Nm

ANGLES = ("degree", "radian", "turn")
MASSES: Spellings = (
    ("gram", "g gram grams gramme grammes"),
    ("kilogram", "kg"),
    ("tonne", "t tonne tonnes"),
    ("pound", "lb lbs lbm pound pounds"),
    ("ounce", "oz ounce ounces"),
    ("slug", "slug slugs"),
)
GRAVITY: Spellings = (("standard_gravity", "g gn"), ("kilogram", "kg"), ("second", "s sec"))
_WORDS: Spellings = (
    ("degree", "° º ˚ deg degs degree degrees"),
    ("radian", "rad rads radian radians"),
    ("turn", "turn turns rev revs revolution revolutions"),
    ("meter", "m meter meters metre metres"),
    ("inch", 'in inch inches " ″'),
    ("foot", "ft feet ' ′"),
    ("yard", "yd yard"),
    ("thou", "mil mils thou"),
    ("newton", "n newton newtons"),
    ("force_pound", "lbf lb lbs pound pounds"),
    ("force_ounce", "ozf oz"),
    ("force_gram", "gf"),
    ("kip", "kip kips"),
    ("joule", "j joule joules"),
    ("pascal", "pa pascal pascals"),
    ("psi", "psi"),
    ("hertz", "hz hertz"),
    # Letter case does not matter in these, since no design has megametres or millipascals.
    ("millimeter", "mm"),
    ("micrometer", "μm um micron microns"),
    ("milliradian", "mrad"),
    ("kilonewton", "kn"),
    ("giganewton", "gn"),
    ("force_kilogram", "kgf"),
    ("kilopascal", "kpa"),
    ("megapascal", "mpa"),
    ("gigapascal", "gpa"),
    ("terapascal", "tpa"),
    ("centimeter", "cm"),
    ("decimeter", "dm"),
    ("kilometer", "km"),
    ("ksi", "ksi kpsi"),
    ("megapsi", "msi mpsi"),
)
_PREFIXES = dict(
    re.findall(
        r"(\w+):(\w+)",
        "y:yocto z:zepto a:atto f:femto p:pico n:nano μ:micro u:micro m:milli c:centi d:deci da:deca h:hecto "
        "k:kilo M:mega G:giga T:tera P:peta E:exa Z:zetta Y:yotta",
    )
)
_FORCES, _LENGTHS = (
    ("newton", "force_pound", "force_ounce", "force_gram", "force_kilogram"),
    ("meter", "inch", "foot"),
)


def readings(word: str, special: Spellings, is_shouted: bool) -> list[Reading]:
    """What a word may mean. `is_shouted` if all the text is in capitals, which then say nothing."""
    found: list[Reading] = [(name,) for name in _names(word, special, is_shouted)]
    for cut in range(1, min(len(word), 16)):
        head, tail = word[:cut], "in" if word[cut:].lower() == "ins" else word[cut:]
        if not _is_word(word, special) and (seconds := _names(tail, special, is_shouted, quiet=True)):
            found += [
                (first, second)
                for first in _names(head, special, is_shouted)
                for second in seconds
                if (first.endswith(_FORCES) and second.endswith(_LENGTHS))
                or (first in ("inch", "foot") and second.endswith(_FORCES))
            ]
    return found


def _is_word(word: str, special: Spellings) -> str | None:
    return next((name for name, words in special + _WORDS if word.casefold() in words.split()), None)


def _names(word: str, special: Spellings, is_shouted: bool, quiet: bool = False) -> list[str]:
    if name := _is_word(word, special):
        return [name]
    for cut in range(1, 6):
        prefix, base = word[:cut].replace("µ", "μ"), _is_word(word[cut:], special)
        if not base or base.startswith(tuple(_PREFIXES.values())) or word.lower() == "min":
            continue
        if prefix.lower() in _PREFIXES.values():
            return [prefix.lower() + base]
        cases = [name for symbol, name in _PREFIXES.items() if symbol.casefold() == prefix.casefold()]
        is_exact = prefix in _PREFIXES and not is_shouted and word[cut:] != "n"
        if is_exact or (len(cases) == 1 and (word.isupper() or word.islower() or base != "meter")):
            return [(_PREFIXES[prefix] if is_exact else cases[0]) + base]
        if len(cases) == 2 and not quiet:
            unit = base.removeprefix("force_")
            raise InputError(
                f"{word!r} could be {cases[0]}- or {cases[1]}{unit}s. Spell it out, or use another prefix."
            )
    return []

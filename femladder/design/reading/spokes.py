"""The [spokes] table."""

import math

from femladder._errors import InputError
from femladder._words import counted
from femladder.design.part.records import Spokes
from femladder.design.reading.entries import Entries
from femladder.model.spoked import MAX_SPOKES

_ROUNDED = 3e-4  # the share of the length by which a figure of four digits may miss it


def spokes_of(entries: Entries, length: float) -> Spokes:
    given = [key for key in ("count", "spacing", "positions") if key in entries]
    if len(given) != 1:
        fault = (
            f"spokes.{given[0]} and spokes.{given[1]} both place the spokes"
            if given
            else "spokes.count is missing"
        )
        raise InputError(f"{fault}. Give one of count, spacing and positions.")
    key, value = given[0], entries[given[0]].value
    count = len(value) if key == "positions" else _fitting(entries, length) if key == "spacing" else value
    check_count(f"spokes.{key}", count)
    mass = entries["mass"].value if "mass" in entries else 0.0
    if key != "positions":
        return Spokes(count, mass=mass)
    if list(value) == sorted(value):  # disorder is the likelier fault, and has its own message
        if max(abs(value[0]), abs(value[-1] - length)) > _ROUNDED * length:
            raise InputError(
                f"spokes.positions run from {value[0] / length:.2%} to {value[-1] / length:.2%} "
                "of the length. The first spoke stands at 0 and the last at ladder.length."
            )
        value = (0.0, *value[1:-1], length)
    return Spokes(positions=value, mass=mass)


def check_count(key: str, count: int) -> None:
    if not 2 <= count <= MAX_SPOKES:
        raise InputError(
            f"{key} gives {counted(count, 'spoke')}. A ladder has at least 2, one at each end, "
            f"and at most {MAX_SPOKES:,}."
        )


def _fitting(entries: Entries, length: float) -> int:
    spacing, unit = entries["spacing"].value, entries["spacing"].unit
    if spacing <= 0:
        raise InputError("spokes.spacing must be positive.")
    bays = length / spacing
    if bays >= MAX_SPOKES or (round(bays) and abs(bays - round(bays)) <= min(_ROUNDED * bays, 0.05)):
        return round(bays) + 1
    label, size = unit or ("", 1.0)
    nearest = (
        f"count = {n + 1} ({f'{length / n / size:.5g} {label}'.rstrip()} apart)"
        for n in (math.floor(bays), math.ceil(bays))
        if n
    )
    raise InputError(f"spokes.spacing does not divide the length. The nearest is {' or '.join(nearest)}.")

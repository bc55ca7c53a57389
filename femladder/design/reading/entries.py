"""What a file gives for one key: its value, the unit that it is written in, and its tolerances."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from femladder._errors import InputError, blaming, unknown_name
from femladder.design.reading.bands import Band, split_layup_tolerance, split_tolerance
from femladder.design.reading.keys import MODEL, PURE, Key
from femladder.design.reading.layup import MAX_PLIES, read_layup
from femladder.design.reading.numbers import described, read_number, split_number
from femladder.design.reading.quantities import Unit, read_quantity, read_unit
from femladder.design.reading.tables import Tables
from femladder.model.profile import Profile

MAX_POINTS = 1_000
_PROFILE = ("positions", "values")
_YES_NO = {True: "true yes on y t 1", False: "false no off n f 0"}
_WIDEST_PLY_TOLERANCE = 15  # degrees. Past it, 0±45 is more likely a lay-up that has lost its slash


@dataclass(frozen=True, eq=False)
class Entry:
    value: Any  # in SI units, and degrees for plies
    unit: Unit | None = None
    # By "" for the whole, or ".2" for its third number.
    bands: Mapping[str, Band] = field(default_factory=dict)


Entries: TypeAlias = dict[str, Entry]


def read_entries(tables: Tables, keys: Mapping[str, Mapping[str, Key]]) -> dict[str, Entries]:
    read: dict[str, Entries] = {table: {} for table in keys}
    for table in keys:
        for name, written in tables.get(table, {}).items():
            with blaming(f"{table}.{name}"):
                read[table][name] = read_entry(written, keys[table][name])
    return read


def read_value(written: Any, dimension: str) -> tuple[float, Unit | None]:
    """One number with no tolerance, in SI units."""
    if dimension == MODEL and isinstance(written, str) and split_number(written)[1]:
        raise InputError(
            f"must be a plain number, not {written!r}. Units need a spoke_length under [ladder]."
        )
    return (read_number(written), None) if dimension in (PURE, MODEL) else read_quantity(written, dimension)


def read_entry(written: Any, key: Key) -> Entry:
    if key.form == "word":
        return Entry(_word(written, key.words))
    if key.form == "count":
        return Entry(_count(written))
    if key.form == "layup":
        return _layup(written)
    if key.form == "graded":
        return _graded(written, key.dimension)
    if key.form == "one":
        return _one(written, key.dimension)
    if not isinstance(written, list) or (key.form != "list" and len(written) != 3):
        wanted = {
            "list": "",
            "vector": " of three: [x, y, z]",
            "graded vector": " of three: [edgewise, flatwise, twist]",
        }
        given = f"a list of {len(written)}" if isinstance(written, list) else described(written)
        raise InputError(f"must be a list{wanted[key.form]}, not {given}.")
    parts = [(_graded if key.form == "graded vector" else _one)(entry, key.dimension) for entry in written]
    return _joined(tuple(part.value for part in parts), parts)


def _joined(value: Any, parts: list[Entry]) -> Entry:
    bands = {f".{i}{place}": band for i, part in enumerate(parts) for place, band in part.bands.items()}
    return Entry(value, next((part.unit for part in parts if part.unit), None), bands)


def _one(written: Any, dimension: str) -> Entry:
    nominal, deviations = split_tolerance(written)
    value, unit = read_value(nominal, dimension)
    if deviations and value == 0 and deviations[0][1] == "%":
        raise InputError(f"{written!r} is a share of zero. Give the tolerance as a size.")
    return Entry(value, unit, _bands(deviations, dimension))


def _bands(deviations: list[tuple[float, str]], dimension: str) -> dict[str, Band]:
    shares = [label == "%" for _, label in deviations]
    if any(shares) and not all(shares):
        raise InputError("give both sides of the tolerance in %, or neither.")
    with blaming("the tolerance"):
        sizes = [
            size / 100 if label == "%" else read_value(f"{size!r} {label}", dimension)[0]
            for size, label in deviations
        ]
    return {"": Band(min(sizes), max(sizes), all(shares))} if any(sizes) else {}


def _graded(written: Any, dimension: str) -> Entry:
    """One value, or `{ positions = [...], values = [...] }` for one that varies along the ladder."""
    if isinstance(written, list):
        raise InputError("must be one value, or { positions = [...], values = [...] } if it varies.")
    if not isinstance(written, dict):
        return _one(written, dimension)
    for key in written:
        if key not in _PROFILE:
            raise unknown_name("key", key[:60], _PROFILE)
    for key in _PROFILE:
        if not isinstance(written.get(key), list) or not 2 <= len(written[key]) <= MAX_POINTS:
            raise InputError(f"{key} must be a list of 2 to {MAX_POINTS:,} entries.")
    positions = [_position(entry, dimension) for entry in written["positions"]]
    parts = [_one(entry, dimension) for entry in written["values"]]
    return _joined(Profile(positions, [part.value for part in parts]), parts)


def _position(written: Any, dimension: str) -> float:
    if split_tolerance(written)[1]:
        raise InputError("the positions of a profile cannot carry a tolerance. Put it on the values.")
    return read_value(written, MODEL if dimension == MODEL else "length")[0]


def _layup(written: Any) -> Entry:
    if not isinstance(written, list):
        code, deviations = split_layup_tolerance(written)
        return Entry(read_layup(code), bands=_ply_bands(deviations))
    items = [split_layup_tolerance(item) for item in written[: MAX_PLIES + 1]]
    plies = read_layup([code for code, _ in items])
    each = [Entry(None, bands=_ply_bands(found)) for code, found in items for _ in read_layup([code])]
    return _joined(plies, each)


def _ply_bands(deviations: list[tuple[float, str]]) -> dict[str, Band]:
    if any(label == "%" for _, label in deviations):
        raise InputError('give the tolerance of a ply\'s angle in degrees, as in "[0/90]s ± 1 deg".')
    degree = read_unit("deg", "angle").size if deviations else math.nan
    bands = {place: Band(b.low / degree, b.high / degree) for place, b in _bands(deviations, "angle").items()}
    if any(max(-band.low, band.high) > _WIDEST_PLY_TOLERANCE for band in bands.values()):
        raise InputError(f"a ply's tolerance is at most {_WIDEST_PLY_TOLERANCE}°. Separate plies with /.")
    return bands


def _word(written: Any, words: tuple[str | bool, ...]) -> str | bool:
    typed = f"{written:g}" if isinstance(written, float) else described(written).strip("'").strip().lower()
    for word in words:
        if typed in (_YES_NO[word].split() if isinstance(word, bool) else [word]):
            return word
    raise InputError(f"must be {' or '.join(map(repr, words)).lower()}, not {described(written)}.")


def _count(written: Any) -> int:
    if split_tolerance(written)[1] or (count := read_number(written)) % 1:
        raise InputError(f"must be a whole number, not {described(written)}.")
    return int(count)

"""What is common to both kinds of design file: from their entries to the part."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from femladder._errors import InputError, blaming
from femladder.design.part.records import SIDES, Part
from femladder.design.reading.entries import Entries
from femladder.design.reading.keys import key_at
from femladder.design.reading.quantities import NO_UNIT, Unit
from femladder.design.reading.spokes import spokes_of
from femladder.model.loading import Loading


class Drawing(NamedTuple):
    part: Part
    entries: Entries  # by the part's paths. Flanges that share a key hold the same Entry
    shown: Mapping[str, Unit] = {}  # the unit for each kind of result; none if dimensionless

    def measure(self, path: str) -> tuple[str, Unit]:
        """The dimension of the number at a path of the part, and the file's unit for it."""
        dimension = key_at(path, bool(self.shown)).dimension
        if dimension == "angle" and ".layup" in path:
            return dimension, Unit("deg", 1.0)
        home, _, key = re.sub(r"(\.[0-9]+)+$", "", path).rpartition(".")
        # A key that the file leaves out takes the unit of its nearest kin.
        kin = [f"{home}.{name}".lstrip(".") for name in (key, f"ply.{key}", re.sub("^d[0-9]+$", "d11", key))]
        units = [self.entries[each].unit for each in kin if each in self.entries and home != "loading"]
        return dimension, next(filter(None, units), self.shown.get(dimension, NO_UNIT))


def common_fields(tables: dict[str, Entries], has_spokes: bool) -> dict[str, Any]:
    ladder, loads = (
        {key: entry.value for key, entry in tables[table].items()} for table in ("ladder", "loading")
    )
    if ladder["length"] <= 0:
        raise InputError("ladder.length must be positive.")
    with blaming("loading"):
        loading = Loading(**loads)
    return ladder | {
        "drawn_length": ladder["length"],
        "spokes": spokes_of(tables["spokes"], ladder["length"]) if has_spokes else None,
        "loading": None if loading == Loading() else loading,
    }


def by_path(tables: dict[str, Entries], flanges: list[Entries]) -> Entries:
    groups = {
        **dict(zip(SIDES, flanges, strict=True)),
        "spokes": tables["spokes"],
        "loading": tables["loading"],
    }
    return tables["ladder"] | {
        f"{name}.{key}": entry for name in groups for key, entry in groups[name].items()
    }

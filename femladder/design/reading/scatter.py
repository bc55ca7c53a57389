"""The tolerances of a file's keys, and its [scatter] table."""

from typing import Any

from femladder.design.part.records import SIDES
from femladder.design.reading.drawing import Drawing
from femladder.design.reading.entries import read_entries
from femladder.design.reading.keys import Key
from femladder.design.reading.tables import check_keys
from femladder.design.scatter import DISTRIBUTIONS, Scatter, Tolerance

_KEYS = {
    "distribution": Key(form="word", words=DISTRIBUTIONS),
    "matched": Key(form="word", words=(True, False)),
}


def read_scatter(table: dict[str, Any], drawing: Drawing) -> Scatter:
    check_keys({"scatter": table}, {"scatter": _KEYS})
    entries = read_entries({"scatter": table}, {"scatter": _KEYS})["scatter"]
    return Scatter(tolerances_of(drawing), **{key: entry.value for key, entry in entries.items()})


def tolerances_of(drawing: Drawing) -> tuple[Tolerance, ...]:
    paths_by_entry: dict[Any, list[str]] = {}
    for path, entry in drawing.entries.items():
        if entry.bands:
            paths_by_entry.setdefault(entry, []).append(path)
    tolerances = []
    for entry, paths in paths_by_entry.items():
        name = paths[0].partition(".")[2] if len(paths) == len(SIDES) else paths[0]
        bands = {path + place: band for path in paths for place, band in entry.bands.items()}
        if paths == ["spokes.spacing"]:  # a share is of the bay, not of each spoke's position
            bands = {paths[0]: entry.bands[""].about(entry.value)}
        tolerances.append(Tolerance(name.removeprefix("loading."), bands, drawing.measure(paths[0])[1]))
    return tuple(tolerances)

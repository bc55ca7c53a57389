"""A design file with other values in it, and its units, tolerances, comments and order as they were."""

import re
from collections.abc import Iterator, Mapping, MutableMapping
from typing import Any

import tomlkit

from femladder.analysis.optimize.space import Picks, Space
from femladder.design.part.records import SIDES
from femladder.design.part.values import RIVALS, value_of
from femladder.design.reader import Design
from femladder.design.reading.bands import split_layup_tolerance, split_tolerance
from femladder.design.reading.entries import read_entry
from femladder.design.reading.keys import Key, key_at
from femladder.design.reading.layup import read_layup
from femladder.design.reading.numbers import split_number
from femladder.design.reading.quantities import Unit
from femladder.design.reading.tables import DEFERRED_TABLES, plain_key
from femladder.model.loading import VECTORS

# The keys under which a file may give a flange's number.
_SPELLINGS = {
    "density": ("density", "ply.density"),
    "areal_density": ("areal_density", "ply.areal_density", "density", "ply.density"),
}


def rewritten(space: Space, picks: Picks, design: Design) -> str:
    """The starting file, with each varied key as it is in `design`, which has those `picks`."""
    chosen = zip(space.choices, picks, strict=True)
    sheet = _Sheet(
        space.start, design, {path: key.written[pick] for key, pick in chosen for path in key.paths}
    )
    paths = [key.paths for key in space.start.goal.vary]
    if any("length" in group for group in paths):
        sheet.stretch()
    for group in paths:
        sheet.write(tuple(_whole(path, design) for path in group))
    sheet.space_spokes(
        any(path.startswith("spokes.") and path != "spokes.mass" for group in paths for path in group)
    )
    sheet.restate_thickness()
    return tomlkit.dumps(sheet.document)


def _whole(path: str, design: Design) -> str:
    """The key that holds the number at a path."""
    side, _, key = path.partition(".")
    if key == "thickness" and getattr(design, side).plies:
        return f"{side}.ply.thickness"
    return re.sub(r"(\.[0-9]+)+$", "", path)


class _Sheet:
    def __init__(self, start: Design, design: Design, chosen: Mapping[str, Any]) -> None:
        self.start, self.part, self.chosen = start, design.part, chosen
        self.document = tomlkit.parse(start.source)

    def write(self, paths: tuple[str, ...]) -> None:
        home, _, key = paths[0].partition(".")
        if paths[0] in ("spokes.count", "spokes.positions"):
            return
        if home not in SIDES:
            table = home if key else "flange" if self.start.units and home in ("warp", "camber") else "ladder"
            self._put(table, key or home, paths[0])
            return
        sides = [path.partition(".")[0] for path in paths]
        own = [side for side in sides if len(sides) == 1 or self._given(f"flange.{side}", key)]
        # A lay-up's other plies may differ between the flanges, so each that has its own keeps it.
        for side in own:
            self._put(f"flange.{side}", key, f"{side}.{key}")
        for side in [side for side in sides if side not in own][:1]:
            self._put("flange", key, f"{side}.{key}")

    def stretch(self) -> None:
        """Positions along the ladder keep their share of its length."""
        factor = self.part.length / self.part.drawn_length
        for name, table, key in list(self._keys()):
            if name.endswith(".positions"):
                for index, old in enumerate(table[key].unwrap()):
                    table[key][index] = self._number(old, factor * self._read(old, "length").value, "length")

    def space_spokes(self, have_moved: bool) -> None:
        spokes, spacing = self.part.spokes, self._get("spokes.spacing")
        if spokes is None or not (have_moved or (spacing and self.part.length != self.part.drawn_length)):
            return
        places = [
            at * self.part.length / self.part.drawn_length for at in spokes.places(self.part.drawn_length)
        ]
        has_band = bool(split_tolerance(spacing)[1])
        new: Any
        if not spokes.count:
            old = self._get("spokes.positions") or [None, *[spacing] * (len(places) - 2), None]
            key, new = "positions", [self._number(*pair, "length") for pair in zip(old, places, strict=True)]
        else:
            key, new = (
                ("spacing", self._number(spacing, places[1], "length"))
                if has_band
                else ("count", spokes.count)
            )
        self._set(f"spokes.{key}", new)
        for other in {"count", "spacing", "positions"} - {key}:
            self._drop(f"spokes.{other}")

    def restate_thickness(self) -> None:
        """A laminate's thickness, if the file states it, must be that of its plies."""
        laminates = [side for side in SIDES if self.start.units and getattr(self.start, side).plies]
        totals = {side: value_of(self.part, f"{side}.thickness") for side in laminates}
        shared = self._get("flange.thickness") if self._get("flange.layup") is not None else None
        for side, total in totals.items():
            old = self._get(f"flange.{side}.thickness") or shared
            if old is not None and total != value_of(self.start.part, f"{side}.thickness"):
                is_shared = len(totals) == 2 and len(set(totals.values())) == 1 and old is shared
                name = "flange.thickness" if is_shared else f"flange.{side}.thickness"
                self._set(name, self._number(old, total, f"{side}.thickness"))

    def _put(self, table: str, key: str, path: str) -> None:
        """A flange's own key takes its unit and tolerance from the shared one that it overrides."""
        own = self._given(table, key)
        given = own or (self._given("flange", key) if table.startswith("flange.") else None)
        old = given and self._get(given)
        if given and given.endswith(f".{RIVALS.get(key)}") and key not in _SPELLINGS:
            if table.startswith("flange") and split_tolerance(old)[1]:  # the tolerance is on the reciprocal
                path, key = path.replace(key, RIVALS[key]), RIVALS[key]
            else:
                self._drop(f"{table}.{RIVALS[key]}")
                old = own = None
        self._set(own or f"{table}.{key}", self._written(old, path))

    def _given(self, table: str, key: str) -> str | None:
        names = (f"{table}.{each}" for each in _SPELLINGS.get(key, (key, RIVALS.get(key))))
        return next((name for name in names if self._get(name) is not None), None)

    def _written(self, old: Any, path: str) -> Any:
        key = path.rpartition(".")[2]
        value = getattr(self.part.loading, key) if key in VECTORS else value_of(self.part, path)
        if key == "layup":
            return _layup(old, value, self.chosen.get(path))
        if isinstance(value, tuple):
            return [self._number(*pair, path) for pair in zip(old or [None] * len(value), value, strict=True)]
        return value if isinstance(value, bool | str) else self._number(old, value, path)

    def _number(self, old: Any, value: float, path: str) -> Any:
        """As `old` is written, with nothing changed but the figure."""
        entry = self._read(old, path) if isinstance(old, str) else None
        unit: Unit = (entry and entry.unit) or self.start._drawing.measure(path)[1]
        figure = f"{value / unit.size + 0.0:.10g}"
        if entry is None or (unit.label and entry.unit is None):
            return f"{figure} {unit.label}" if unit.label else _plain(value / unit.size)
        opening = "(" * old.lstrip().startswith("(")
        return f"{opening}{figure} {split_number(old.lstrip().removeprefix(opening).lstrip())[1]}".rstrip()

    def _read(self, old: Any, path: str) -> Any:
        return read_entry(old, Key(key_at(path, self.start.units is not None).dimension))

    def _keys(self, table: Any = None, prefix: str = "") -> Iterator[tuple[str, Any, str]]:
        """Each key's plain dotted name, the table that holds it, and its spelling there."""
        table = self.document if table is None else table
        for key in table:
            if (name := prefix + plain_key(key)) not in DEFERRED_TABLES:
                yield name, table, key
                if isinstance(table[key], Mapping):
                    yield from self._keys(table[key], f"{name}.")

    def _find(self, name: str) -> tuple[Any, str] | None:
        return next(((table, key) for each, table, key in self._keys() if each == name), None)

    def _get(self, name: str) -> Any:
        found = self._find(name)
        value: Any = found and found[0][found[1]]
        return value.unwrap() if hasattr(value, "unwrap") else value

    def _set(self, name: str, value: Any) -> None:
        home, _, key = name.rpartition(".")
        table, key = self._find(name) or (self._table(home), key)
        old = table.get(key)
        if isinstance(value, list) and isinstance(old, list) and len(old) == len(value):
            for index, item in enumerate(value):  # one at a time, which keeps the comments between them
                old[index] = item
        else:
            table[key] = value

    def _table(self, name: str) -> MutableMapping:
        if not name:
            return self.document
        if not self._find(name):
            self._set(name, {})
        table, key = self._find(name)  # type: ignore[misc]
        return table[key]

    def _drop(self, name: str) -> None:
        if found := self._find(name):
            del found[0][found[1]]


def _layup(old: Any, plies: tuple[float, ...], chosen: Any) -> Any:
    """With the tolerance of the old one, or of each of its plies."""

    def band(item: Any) -> str:
        code, deviations = split_layup_tolerance(item)
        return f" {item[len(code) :].strip()}" if deviations else ""

    if chosen is None and isinstance(old, list):
        bands = [band(item) for item in old for _ in read_layup([split_layup_tolerance(item)[0]])]
        return [
            f"{angle:.10g}{each}" if each else _plain(angle) for angle, each in zip(plies, bands, strict=True)
        ]
    code = f"[{'/'.join(f'{angle:.10g}' for angle in plies)}]"
    if not band(old):
        return code if chosen is None else chosen
    return (chosen if isinstance(chosen, str) and "]" in chosen else code) + band(old)


def _plain(number: float) -> float:
    return int(number) if float(number).is_integer() and abs(number) < 1e9 else float(f"{number:.10g}")

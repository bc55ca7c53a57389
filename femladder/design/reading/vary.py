"""The table [goal.vary]."""

import math
from itertools import permutations
from typing import Any

from femladder._errors import InputError, blaming, unknown_name
from femladder.design.goal import MAX_CHOICES, MAX_VARIED, Choices, Range
from femladder.design.part.checks import check_part
from femladder.design.part.names import overlap, paths_by_name, plain_name, shortest
from femladder.design.part.values import value_of, with_values
from femladder.design.reading.drawing import Drawing
from femladder.design.reading.entries import read_entry
from femladder.design.reading.keys import Key, key_at
from femladder.design.reading.spokes import check_count


def read_vary(table: dict[str, Any], drawing: Drawing) -> tuple[Range | Choices, ...]:
    if len(table) > MAX_VARIED:
        raise InputError(
            f"goal.vary has {len(table)} keys, past the limit of {MAX_VARIED}. Fix some of them."
        )
    varied = []
    for key, written in table.items():
        with blaming(f"goal.vary.{key:.60}"):
            varied.append(_varied(plain_name(key), written, drawing))
    for first, second in permutations(varied, 2):
        if any(overlap(one, other) for one in first.paths for other in second.paths):
            raise InputError(f"goal.vary: {first.name} and {second.name} set the same numbers. Keep one.")
    if (count := math.prod(len(each.values) for each in varied if isinstance(each, Choices))) > MAX_CHOICES:
        raise InputError(
            f"goal.vary has {count:,} combinations of choices, past the limit of {MAX_CHOICES:,}."
        )
    return tuple(varied)


def _varied(name: str, written: Any, drawing: Drawing) -> Range | Choices:
    part, known = drawing.part, paths_by_name(drawing.part)
    if name == "count" and not part.spokes:
        raise InputError("needs a built ladder. Add [spokes] with a count to start from.")
    if name in ("spacing", "positions"):
        raise InputError("vary count in its place, or the place of one spoke, as in positions.2.")
    if name not in known:
        raise unknown_name("key", name[:60], shortest(list(known)))
    paths = known[name]
    if callable(value_of(part, paths[0])):
        raise InputError("varies along the ladder, so it has no one value to change. Vary another key.")
    if not isinstance(written, list) or len(written) < 2:
        raise InputError('must be a range, as in ["1 1/m", "4 1/m"], or a list of two or more choices.')
    key, (dimension, unit) = key_at(paths[0], bool(drawing.shown)), drawing.measure(paths[0])
    is_choice = key.form in ("word", "count", "layup", "graded vector") and not name[-1].isdecimal()
    entries = [read_entry(item, key if is_choice else Key(dimension)) for item in written[: MAX_CHOICES + 1]]
    values = [entry.value for entry in entries]
    if key.form == "layup" and not is_choice:  # one ply's angle
        values = list(map(math.degrees, values))
    if any(entry.bands for entry in entries):
        raise InputError("takes nominal values. Put the tolerance on the key itself.")
    replaced = [drawing.entries.get(path.replace("count", "positions")) for path in paths]
    if is_choice and any(entry and set(entry.bands) - {""} for entry in replaced):
        raise InputError("cannot vary while single plies or spokes have tolerances. Give one for them all.")
    if len(values) == 2 and (not is_choice or name == "count") and values[0] >= values[1]:
        raise InputError(f"the range runs from {written[0]} to {written[1]}. Give the lower end first.")
    if name.endswith("radius") and len(values) == 2 and values[0] < 0 < values[1]:
        raise InputError("the range holds a radius of zero. Vary curvature in its place.")
    for value in values:
        if name == "count":
            check_count("it", value)
        check_part(with_values(part, dict.fromkeys(paths, value)))
    if len(values) == 2 and name == "count":
        values = written = list(range(values[0], values[1] + 1))
    elif len(values) == 2 and not is_choice:
        return Range(name, paths, values[0], values[1], unit)
    return Choices(name, paths, tuple(values), tuple(written))

"""New values for a design's keys, given from Python and in SI units."""

from collections.abc import Mapping
from typing import Any

from femladder._errors import InputError, blaming
from femladder.design.part.names import paths_by_name, plain_name
from femladder.design.part.records import Part, PhysicalPart
from femladder.design.part.values import with_values
from femladder.design.reading.entries import read_entry
from femladder.design.reading.keys import Key, key_at
from femladder.design.reading.layup import read_layup
from femladder.model.checks import check_number
from femladder.model.profile import Profile


def changed(part: Part, changes: Mapping[str, Any]) -> Part:
    """The part with those values, each of which must be of the kind that its key holds."""
    known, checked = paths_by_name(part), {}
    for name, value in changes.items():
        for path in known.get(plain_name(str(name)), [str(name)]):
            key = key_at(path, isinstance(part, PhysicalPart))
            is_entry = path.rpartition(".")[2].isdecimal()
            checked[path] = _checked(name, value, _of_entry(key) if is_entry else key)
    return with_values(part, checked)


def _of_entry(key: Key) -> Key:
    """For one entry of a list or a profile."""
    return Key(form="graded" if key.form == "graded vector" else "one")


def _checked(name: str, value: Any, key: Key) -> Any:
    if key.form in ("word", "count"):
        value = check_number(name, value) if key.form == "count" else value
        with blaming(name):
            return read_entry(value, key).value
    if key.form == "layup" and isinstance(value, str):
        with blaming(name):
            return read_layup(value)
    if key.form not in ("one", "graded") and isinstance(value, tuple | list) and value:
        return tuple(_checked(f"{name}[{index}]", entry, _of_entry(key)) for index, entry in enumerate(value))
    if key.form in ("layup", "list", "graded vector"):
        raise InputError(f"{name} must be a list of numbers, not {value!r:.60}.")
    return value if key.form == "graded" and isinstance(value, Profile) else check_number(name, value)

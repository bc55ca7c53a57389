"""From text to the tables of a design file, with their keys checked."""

import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from typing import Any, TypeAlias

from femladder._errors import InputError, blaming, unknown_name
from femladder.design.reading.numbers import read_number

FORMAT = 1
FLANGE_TABLES = ("flange", "flange.minus", "flange.plus")
PLY_TABLES = tuple(f"{table}.ply" for table in FLANGE_TABLES)
# Only the commands that use these tables read them.
DEFERRED_TABLES = ("scatter", "goal")
_TABLES = ("ladder", "spokes", "loading", *FLANGE_TABLES, *PLY_TABLES, *DEFERRED_TABLES)
_TOP_KEYS = ("format", "name")

Tables: TypeAlias = dict[str, dict[str, Any]]  # by dotted name; "" holds the keys above the first table

# tomllib's time and memory grow with the square of a dotted key's depth.
_KEY_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+"""
_DEEP_KEY = re.compile(rf"(?:^|[\[{{,])[ \t]*+(?:{_KEY_PART}){{32}}", re.MULTILINE)


def plain_key(key: str) -> str:
    return re.sub(r"[\s-]+", "_", key.strip().lower())


def read_tables(text: str) -> Tables:
    document = _with_plain_keys(_parse(text))
    _check_format(document.get("format", FORMAT))
    tables = dict(_split(document, ""))
    if "ladder" not in tables:
        raise InputError("there is no [ladder] table. `femladder examples` lists designs to start from.")
    return tables


def _parse(text: str) -> dict[str, Any]:
    if _DEEP_KEY.search(text):
        raise InputError("a dotted key is nested too deeply for a design.")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"not valid TOML: {error!s:.200}.{_syntax_hint(text, str(error))}") from None
    except (RecursionError, ValueError):
        raise InputError("a value is nested too deeply, or has too many digits, for a design.") from None


def _syntax_hint(text: str, message: str) -> str:
    place = re.search(r"at line (\d+)", message)
    line = text.split("\n")[int(place[1]) - 1 if place else -1].strip()[:100]
    if re.search("[“”‘’„]", line):
        remedy = 'Use straight quotes (").'
    elif "overwrite" in message or "twice" in message:
        remedy = "Give each key and each table once."
    elif re.search(r"=\s*[-+]?\d+,\d", line):
        remedy = "Write numbers with a decimal point and no commas."
    elif re.search(r"=\s*(True|False|TRUE|FALSE)\b", line):
        remedy = "Write true and false in small letters."
    elif re.search(r"=\s*[-+]?(\.\d+|\d+\.)\s*(#|$)", line):
        remedy = "Write a digit on each side of the decimal point."
    else:
        remedy = 'Write key = value, with units and lay-ups in quotes: length = "179 mm".'
    return f" The line is {line!r}. {remedy}" if line else f" {remedy}"


def _with_plain_keys(table: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    if prefix.count(".") > 8:
        raise InputError(f"{prefix:.60} is nested too deeply for a design.")
    plain: dict[str, Any] = {}
    for written, value in table.items():
        key = plain_key(written)
        if isinstance(value, dict):
            value = _with_plain_keys(value, f"{prefix}{key}.")
        if key not in plain:
            plain[key] = value
        else:
            plain[key] = _merged(plain[key], value, prefix + key)
    return plain


def _merged(first: Any, second: Any, name: str) -> dict[str, Any]:
    """[Flange] and [flange.ply] are one table to us, though two to TOML."""
    if not (isinstance(first, dict) and isinstance(second, dict)):
        raise InputError(f"{name:.60} is given twice, in different letter case or spelling. Keep one.")
    shared = {key: _merged(first[key], second[key], f"{name}.{key}") for key in first if key in second}
    return first | second | shared


def _check_format(written: Any) -> None:
    with blaming("format"):
        version = read_number(written)
        if version < 1 or version % 1:
            raise InputError(f"must be a whole number, such as {FORMAT}, not {version:g}.")
    if version > FORMAT:
        raise InputError(
            f"format is {version:g}, and this femladder reads only up to format {FORMAT}. Upgrade femladder."
        )


def _split(table: dict[str, Any], name: str) -> Iterator[tuple[str, dict[str, Any]]]:
    own = {}
    for key, value in table.items():
        dotted = f"{name}.{key}" if name else key
        if dotted in _TABLES and "." not in key:
            if not isinstance(value, dict):
                raise InputError(f"{dotted} must be one table: write [{dotted}] above its keys.")
            yield from [(dotted, value)] if dotted in DEFERRED_TABLES else _split(value, dotted)
        elif key == "ply" and name not in FLANGE_TABLES and isinstance(value, dict):
            raise InputError(f"[{dotted}] belongs to the flanges; write [flange.ply].")
        elif isinstance(value, dict) and not (name and _is_meant_as_profile(value)):
            raise unknown_name("table", dotted[:60], _TABLES)
        else:
            own[key] = value
    yield name, own


def _is_meant_as_profile(table: dict[str, Any]) -> bool:
    return any(key.startswith(("pos", "val")) for key in table)


def flattened(table: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """A table and those within it as one, with dotted keys."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        flat |= flattened(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return flat


def check_keys(
    tables: Tables, known: Mapping[str, Collection[str]], advice: Mapping[str, str] | None = None
) -> None:
    """Refuse a key that its table does not have, with its `advice`, its proper table or the nearest key."""
    known = {"": _TOP_KEYS, **known}
    for table, entries in tables.items():
        for key in entries if table in known else ():
            if key in known[table]:
                continue
            if advice and key in advice and table.startswith("flange"):
                raise InputError(f"{_place(table)}: unknown key {key!r}. {advice[key]}")
            homes = [home for home, keys in known.items() if key in keys]
            if homes:
                raise InputError(f"{key} is {_place(table)}, but belongs {_place(homes[0])}.")
            with blaming(_place(table)):
                raise unknown_name("key", key[:60], known[table])


def _place(table: str) -> str:
    return f"in [{table}]" if table else "above the first table"

"""The tables [goal] and [goal.require]."""

import math
import re
from typing import Any

from femladder._errors import InputError, blaming, unknown_name
from femladder.design.goal import MEASURES, STATES, Goal, Requirement
from femladder.design.part.records import PhysicalPart
from femladder.design.reading.bands import Band, split_tolerance
from femladder.design.reading.drawing import Drawing
from femladder.design.reading.entries import read_entry, read_value
from femladder.design.reading.keys import MODEL, PURE, Key
from femladder.design.reading.numbers import described, split_number
from femladder.design.reading.tables import check_keys, flattened, plain_key
from femladder.design.reading.vary import read_vary

_ALIASES = {
    "axial_stiffness": "stiffness",
    "first_frequency": "frequency",
    "span": "length",
    "maximise": "maximize",
    "minimise": "minimize",
}
_REMEDIES = {
    "tolerances": 'tolerances. Give a quantity one, as in width = "5 ± 0.1 mm"',
    "density": 'a density. Add it under [flange], as in density = "1600 kg/m^3"',
    "spokes": "a built ladder. Add [spokes] with their count",
    "units": "a design with units",
    "width": "flanges with a width",
    "loads": "a load to multiply. Add a force, torque, tip_force or gravity under [loading]",
}
_BOUND = re.compile(r" *(?P<sign>[<>≤≥])=? *(?P<value>.+)")


def read_goal(table: dict[str, Any], drawing: Drawing) -> Goal:
    for alias, key in _ALIASES.items():
        if alias in table and key in table:
            raise InputError(f"goal.{key} is given twice, also as {alias}. Keep one.")
    table = {_ALIASES.get(key, key): value for key, value in table.items()}
    check_keys({"goal": table}, {"goal": ("stable", "maximize", "minimize", "vary", "require")})
    for key in ("vary", "require"):
        if not isinstance(table.setdefault(key, {}), dict):
            raise InputError(f"goal.{key} must be one table: write [goal.{key}] above its keys.")
    with blaming("goal.stable"):
        stable = _states(table["stable"]) if "stable" in table else ()
    require = []
    for key, written in flattened(table["require"]).items():
        with blaming(f"goal.require.{key:.60}"):
            require.append(_requirement(key, written, drawing))
            if stable and require[-1].state not in (None, *stable):
                raise InputError(f"{require[-1].state} is not among the states of goal.stable. Add it there.")
    return Goal(
        stable, _objective(table, drawing), read_vary(flattened(table["vary"]), drawing), tuple(require)
    )


def _states(written: Any) -> tuple[str, ...]:
    names = written.split(",") if isinstance(written, str) else written
    if not isinstance(names, list) or not names or not all(isinstance(name, str) for name in names):
        raise InputError('must list at least one state, as in ["left_helix", "perversion"].')
    states = [
        state for name in map(plain_key, names) for state in (STATES[:3] if name == "tristable" else [name])
    ]
    for state in states:
        if state not in STATES:
            raise unknown_name("state", state[:60], STATES)
    return tuple(dict.fromkeys(states))


def _objective(table: dict[str, Any], drawing: Drawing) -> str | None:
    senses = [sense for sense in ("maximize", "minimize") if sense in table]
    if len(senses) > 1:
        raise InputError(
            "goal.maximize and goal.minimize are both given. Keep one, and bound the other in [goal.require]."
        )
    for sense in senses:
        name = plain_key(table[sense]) if isinstance(table[sense], str) else described(table[sense])
        name = _ALIASES.get(name, name)
        with blaming(f"goal.{sense}"):
            if name in MEASURES and (best := MEASURES[name].best) and best != sense:
                raise InputError(f'{name} is an objective only as {best} = "{name}".')
            if name not in (known := [key for key, measure in MEASURES.items() if measure.best == sense]):
                raise unknown_name("objective", name[:60], known)
            _check_needs(name, drawing)
        return name
    return None


def _check_needs(name: str, drawing: Drawing) -> None:
    part, loads = drawing.part, drawing.part.loading
    has = {
        "tolerances": any(entry.bands for entry in drawing.entries.values()),
        "density": not isinstance(part, PhysicalPart) or part.minus.has_density,
        "spokes": part.spokes,
        "units": isinstance(part, PhysicalPart),
        "width": part.minus.width,
        "loads": loads and any((loads.force, loads.torque, *loads.tip_force, *loads.gravity)),
    }
    for need in MEASURES[name].needs:
        if not has[need]:
            raise InputError(f"{name} needs {_REMEDIES[need]}.")


def _requirement(key: str, written: Any, drawing: Drawing) -> Requirement:
    state = next((state for state in STATES if re.search(rf"^{state}[._]|[._]{state}$", key)), None)
    name = key.replace(state, "").strip("._") if state else key
    name = _ALIASES.get(name, name)
    if name not in MEASURES:
        raise unknown_name("requirement", name[:60], MEASURES)
    if state and not MEASURES[name].of_state:
        raise InputError(f"{name} belongs to the whole design. Remove {state}.")
    _check_needs(name, drawing)
    dimension = MEASURES[name].dimension
    if dimension != "share":
        dimension = PURE if dimension == "factor" else dimension if drawing.shown else MODEL
    low, high = _bounds(written, dimension)
    if low >= high:
        raise InputError("its lower bound is not below its upper one. Give the lower one first.")
    if dimension == "share" and any(1 < abs(bound) < math.inf for bound in (low, high)):
        raise InputError('is a share of at most 1. Write it with its sign, as in "> 95 %".')
    text = " to ".join(map(str, written)) if isinstance(written, list) else written
    return Requirement(name, state, low, high, f"{key} {text}")


def _bounds(written: Any, dimension: str) -> tuple[float, float]:
    items = written if isinstance(written, list) else [written]
    signed = [found for item in items if isinstance(item, str) and (found := _BOUND.fullmatch(item))]
    if len(items) == 2 and not signed:
        return _value(items[0], dimension), _value(items[1], dimension)
    if signed and len(signed) == len(items):
        lows = [_value(found["value"], dimension) for found in signed if found["sign"] in ">≥"]
        highs = [_value(found["value"], dimension) for found in signed if found["sign"] in "<≤"]
        return max(lows, default=-math.inf), min(highs, default=math.inf)
    if dimension != "share" and split_tolerance(written)[1]:
        entry = read_entry(written, Key(dimension))
        band = entry.bands.get("", Band(0, 0)).about(entry.value)
        return entry.value + band.low, entry.value + band.high
    raise InputError(
        f'must be a bound such as "< 0.5 %" or "> 20 Hz", or a list of two, not {described(written)}.'
    )


def _value(written: Any, dimension: str) -> float:
    if dimension == "share" and isinstance(written, str) and (parts := split_number(written))[1] == "%":
        return parts[0] / 100
    return read_value(written, PURE if dimension == "share" else dimension)[0]

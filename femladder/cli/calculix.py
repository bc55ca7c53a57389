"""`femladder export DESIGN --out FILE.inp`, and `femladder verify DESIGN --calculix`."""

from pathlib import Path
from typing import Any

from femladder._errors import ConvergenceError, InputError
from femladder._words import listed, spoken
from femladder.calculix.assembly import Assembly
from femladder.calculix.describe import describe, expected, require_solid
from femladder.calculix.figures import Figures, Row, compare, confirmed
from femladder.calculix.run import find_ccx, run
from femladder.cli import terminal
from femladder.cli.designs import chosen_state, open_design
from femladder.design.reader import Design
from femladder.design.units import Units
from femladder.view.export import export
from femladder.view.text.quantities import figure
from femladder.view.text.records import FORMAT, Record, json_text, versions

_NO_VERDICT = (
    "Nothing was compared. It often fails near a limit of stability, and where a bay has buckled. "
    "`femladder export DESIGN --out ladder.inp` writes the deck."
)


def export_deck(design: Design, out: Path, state_name: str | None, other_options: dict[str, Any]) -> bool:
    if given := [flag for flag, value in other_options.items() if value is not None]:
        raise InputError(
            f"a CalculiX deck has the design's spokes and a mesh of its own. Drop {listed(given)}."
        )
    require_solid(design)
    state = _state(design, state_name)
    export(state, out, design=design)
    terminal.warn(f"{out}: the {state.stability} {spoken(state.kind)} state, in mm, N and tonnes", "wrote")
    return True


def verify_design(name: str, state_name: str | None, as_json: bool) -> bool:
    design = open_design(name)
    units, _ = require_solid(design)
    find_ccx()
    state = _state(design, state_name)
    assembly, built = Assembly(describe(state, design)), expected(state, design)
    solid = failure = None
    terminal.warn(f"ccx on {assembly.bricks:,} bricks", "running")
    try:
        with terminal.progress("Waiting for CalculiX"):
            solid = run(assembly)
    except ConvergenceError as error:
        failure = str(error)
    rows = compare(built, solid) if solid else []
    passed = confirmed(rows)
    if as_json:
        record = {"format": FORMAT, "name": design.name, "kind": state.kind, "stability": state.stability}
        record |= {"converged": solid is not None, "failure": failure, "passed": passed}
        record |= {"agrees": passed and all(row.verdict == "agrees" for row in rows)}
        record |= {"bricks": assembly.bricks, "built": _record(built), "solid": solid and _record(solid)}
        terminal.emit(json_text(record | {"comparison": list(map(_entry, rows)), "versions": versions()}))
    elif solid:
        terminal.say(f"{design.name}: the {state.stability} {spoken(state.kind)} state", "bold")
        terminal.show(terminal.Table("Against a solid in CalculiX", [_cells(row, units) for row in rows]))
        terminal.say()
        terminal.say(_conclusion(rows, solid, state.stable), "" if passed else "red")
    if failure:
        terminal.warn(f"{failure} {_NO_VERDICT}", "error")
    return passed


def _state(design: Design, name: str | None) -> Any:
    state = chosen_state(design, name)
    if state.contact:
        terminal.warn("the flanges touch in this state, and the solid lets them pass through each other.")
    return state


def _record(figures: Figures) -> Record:
    keys = ("energy_joule", "theta", "span_metre", "sag_metre", "frequencies_hertz")
    return dict(zip(keys, figures, strict=True))


def _entry(row: Row) -> Record:
    return {
        key: getattr(row, key) for key in ("name", "built", "solid", "difference", "tolerance", "verdict")
    }


def _cells(row: Row, units: Units) -> dict[str, str]:
    if row.dimension == "angle":
        unit, values = "rad", [f"{round(value, 3) + 0.0:.3f}" for value in (row.built, row.solid)]
    else:
        unit, scale = units.label(row.dimension), units.convert(row.dimension, 1 / units.si(row.dimension))
        values = [figure(scale * value, 4) for value in (row.built, row.solid)]
    return {
        "quantity": f"{row.name} ({unit})",
        "femladder": values[0],
        "CalculiX": values[1],
        "difference": row.shown(row.difference, signed=True),
        "allowed": row.shown(row.tolerance),
        "verdict": row.verdict,
    }


def _conclusion(rows: list[Row], solid: Figures, is_stable: bool) -> str:
    misses = [row.name for row in rows if row.verdict == "differs"]
    if not confirmed(rows):
        found = f"The solid does not confirm this state: it differs in {listed(misses)}."
    elif misses:
        found = (
            f"The solid confirms the state, but differs in {listed(misses)}. Design to the solid's figures "
            "there: its flanges give in shear and around each hinge, and femladder's do not."
        )
    else:
        found = "The solid agrees."
    if not solid.frequencies:
        return f"{found} Give a density to have its vibration, and so its stability, checked too."
    if solid.frequencies[0] < 0:
        return f"{found} It is unstable: it has a mode that grows."
    return found if is_stable else f"{found} But none of its slowest modes grows, so it may be stable."

"""`femladder export DESIGN --out FILE.inp`, and `femladder verify DESIGN --calculix`."""

from pathlib import Path
from typing import Any

from femladder._errors import ConvergenceError, InputError
from femladder._words import listed, spoken
from femladder.calculix.assembly import Assembly
from femladder.calculix.describe import describe, expected, require_solid
from femladder.calculix.figures import compare, confirmed
from femladder.calculix.run import find_ccx, run
from femladder.cli import terminal
from femladder.cli.designs import chosen_state, open_design
from femladder.design.reader import Design
from femladder.view.export import export
from femladder.view.results.calculix import comparison_record, comparison_table, conclusion
from femladder.view.text.records import Record, stamped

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
        record: Record = {"name": design.name, "kind": state.kind, "stability": state.stability}
        record |= {"converged": solid is not None, "failure": failure, "passed": passed}
        record |= {
            "agrees": passed and all(row.verdict == "agrees" for row in rows),
            "bricks": assembly.bricks,
        }
        terminal.emit_json(stamped(record | comparison_record(built, solid, rows)))
    elif solid:
        terminal.say(f"{design.name}: the {state.stability} {spoken(state.kind)} state", "bold")
        terminal.show(comparison_table(rows, units))
        terminal.say()
        terminal.say(conclusion(rows, solid, state.stable), "" if passed else "red")
    if failure:
        terminal.warn(f"{failure} {_NO_VERDICT}", "error")
    return passed


def _state(design: Design, name: str | None) -> Any:
    state = chosen_state(design, name)
    if state.contact:
        terminal.warn("the flanges touch in this state, and the solid lets them pass through each other.")
    return state

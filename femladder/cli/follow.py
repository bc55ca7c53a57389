"""`femladder follow`."""

from functools import partial
from typing import Any

from femladder._errors import InputError
from femladder._words import counted
from femladder.analysis.limits import Second, limits
from femladder.analysis.states import is_compressed
from femladder.analysis.sweep import Sweep
from femladder.cli import terminal
from femladder.cli.designs import choose, introduce, open_design, state_name
from femladder.cli.outputs import Outputs
from femladder.design.parameters import Parameter
from femladder.study.census.equilibria import collection_for
from femladder.study.continuation.branch import Boundary, Branch
from femladder.view.results import branches as views
from femladder.view.results.analysis.verdict import COMPRESSED
from femladder.view.results.limits import limit_record, limit_table
from femladder.view.text.quantities import with_unit


def follow(
    name: str,
    vary: str,
    start: str | None,
    to: str,
    state: str | None,
    show_all: bool,
    second_key: str | None,
    wanted: Outputs,
) -> bool:
    design = open_design(name)
    parameter = design.parameter(vary)
    sweep = Sweep(design, parameter, *_range(parameter, start, to))
    pick = None if state is None else partial(choose, name=state_name(state))
    second = None if second_key is None else _second(sweep, second_key)
    with terminal.progress("Following branches"):
        sweep.run(pick)
        curves = (
            [(*found, (parameter.unit, second.unit)) for found in limits(sweep, second)] if second else None
        )
    if any(is_compressed(point) for branch in sweep.branches for point in branch.states):
        terminal.warn(COMPRESSED, "note")
    if sweep.windows and sweep.windows.doubt:
        terminal.warn(sweep.windows.doubt, "note")
    record = views.sweep_record(sweep)
    if curves is not None:
        record["limits"] = [limit_record(*found) for found in curves]
    rows = [
        {"branch": number, "parameter": parameter.name, "unit": parameter.unit} | point
        for number, branch in enumerate(record["branches"], start=1)
        for point in branch["points"]
    ]
    wanted.deliver(record, rows, partial(_tell, sweep, show_all, curves), partial(_draw, sweep))
    failures = sweep.failures + [_ending(b, parameter) for b in sweep.branches if b.ending in views.CUT_SHORT]
    for failure in failures:
        terminal.warn(failure, "error")
    return not failures


def _range(parameter: Parameter, start: str | None, to: str) -> tuple[float, float]:
    first, last = parameter.value if start is None else parameter.parse(start), parameter.parse(to)
    if first is None:
        raise InputError(f"the design gives {parameter.name} no value to start from; give one with --from.")
    if first == last:
        raise InputError(f"--to {to} is where {parameter.name} starts. Give another --to, or a --from.")
    for value in (first, last):
        collection_for(*parameter.at(value))  # refuses a model past the limits
    return first, last


def _second(sweep: Sweep, written: str) -> Second:
    name, equals, to = written.partition("=")
    if not equals:
        raise InputError(f'--limits {written:.60}: write NAME=TO, as in "length=300 mm".')
    other = sweep.design.parameter(name.strip())
    second = Second.of(sweep.parameter, other, other.parse(to))
    collection_for(*second.at(sweep.start, second.to))
    return second


def _ending(branch: Branch, parameter: Parameter) -> str:
    return views.ending_of(branch, lambda value: with_unit(value, parameter.unit))


def _tell(sweep: Sweep, show_all: bool, curves: list[tuple[str, Boundary, tuple[str, str]]] | None) -> None:
    introduce(sweep.design)
    events, hidden = views.events_table(sweep, show_all)
    terminal.show(events)
    if hidden:
        terminal.say(f"And {counted(hidden, 'event')} past contact or out of range; --all lists them.", "dim")
    if len(sweep.branches) == 1:
        terminal.conclude([_ending(sweep.branches[0], sweep.parameter)])
    elif not sweep.branches:
        terminal.conclude(["No branch was followed; --state follows one that is not stable."])
    if sweep.windows is not None:
        terminal.show(views.windows_table(sweep))
        terminal.conclude([], views.tolerances(sweep))
    for kind, curve, units in curves or ():
        terminal.show(limit_table(kind, curve, units))
        if curve.ending != "reached":
            terminal.say(f"The curve {views.ENDINGS[curve.ending]} its last row.", "dim")
    if curves == []:
        terminal.say("No stable state ends in this range, so there is no limit to follow.")


def _draw(sweep: Sweep, plot: Any, ax: Any) -> Any:
    if not sweep.branches:
        raise InputError("--plot has no branch to draw; choose a state to follow with --state.")
    ax = plot.bifurcation(sweep.branches, ax, unit=sweep.parameter.unit)
    ax.set_xlim(sorted((sweep.start, sweep.end)))
    return ax

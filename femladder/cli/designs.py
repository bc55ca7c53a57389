"""From a command's words to a design and its states."""

from femladder._errors import InputError, unknown_name
from femladder._words import counted, spoken
from femladder.analysis.states import in_listed_order
from femladder.built.equilibrium import State
from femladder.cli import terminal
from femladder.design.reader import Design, read_design
from femladder.model.loading import Loading
from femladder.solver.kinds import KINDS
from femladder.study.census.equilibria import Census, equilibria
from femladder.view.results.design import design_facts


def open_design(name: str) -> Design:
    design = read_design(name)
    for warning in design.warnings:
        terminal.warn(warning)
    return design


def introduce(design: Design, more_facts: dict[str, str] | None = None) -> None:
    terminal.say(design.name, "bold")
    for label, fact in (design_facts(design) | (more_facts or {})).items():
        terminal.say(f"{label}: {fact}")


def state_name(written: str) -> str | int:
    """The value of --state: a kind, or a number from the table that `analyze` prints."""
    name = "_".join(written.lower().replace("-", " ").split())
    if written.strip().isdecimal() and len(name) < 10:
        return int(name)
    if name not in KINDS:
        raise unknown_name("--state", written, KINDS)
    return name


def choose(census: Census, name: str | int | None) -> State:
    """The state of that number, or the first listed of that kind, or else the first of all."""
    states = in_listed_order(census)
    if not states:
        raise InputError("this design has no equilibrium that is free of contact; reduce its loading.")
    if isinstance(name, int):
        if not 1 <= name <= len(states):
            count = counted(len(states), "state")
            raise InputError(f"--state {name}: this design has {count}. Choose from 1 to {len(states)}.")
        return states[name - 1]
    for state in states:
        if name in (None, state.kind):
            return state
    kinds = ", ".join(dict.fromkeys(state.kind for state in states))
    raise InputError(f"--state {name}: this design has no {spoken(str(name))} state. Choose from: {kinds}.")


def chosen_state(design: Design, written: str | None, loading: Loading | None = None) -> State:
    name = None if written is None else state_name(written)
    with terminal.progress("Finding the equilibria"):
        state = choose(equilibria(design.model, loading=design.loading or loading), name)
    if not state.stable:
        terminal.warn(f"the {spoken(state.kind)} state that was chosen is {state.stability}.")
    return state

"""The figures of a design that a goal may bound: barriers, lengths, stiffnesses and so on, in SI units."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

from femladder._errors import ConvergenceError
from femladder.analysis.response import response_of
from femladder.analysis.traits import is_usable
from femladder.built.equilibrium import SpokedEquilibrium
from femladder.design.goal import MEASURES, STATES, Requirement
from femladder.design.reader import Design
from femladder.design.units import Units
from femladder.fem.compiled import call
from femladder.model.loading import CONJUGATES, Loading
from femladder.solver.task import Task
from femladder.study.barriers import barriers
from femladder.study.census.built.search import stable_states
from femladder.study.census.equilibria import equilibria
from femladder.study.continuation.family import controlled
from femladder.study.continuation.limit_load import limit_load
from femladder.study.continuation.pull import pull
from femladder.study.shape import shape
from femladder.study.verbs import solve

Figure: TypeAlias = tuple[str, str | None]  # one of the MEASURES, and the kind of state that it is of


class Well(NamedTuple):
    """A stable state, and the saddles over which it can be left."""

    state: Any
    saddles: tuple[Any, ...] = ()


def wells_of(design: Design, *, saddles: bool = True) -> dict[str, Well]:
    """By a census: the lowest stable state of each kind that is free of contact."""
    if saddles or not design.part.spokes:
        census = equilibria(design.model, loading=design.loading)
        states, ways = list(census), barriers(census) if saddles else ()
    else:
        states, ways = [*stable_states(design.model, design.loading)], ()
    wells = {
        state.kind: Well(state, tuple(dict.fromkeys(way.saddle for way in ways if way.start is state)))
        for state in sorted(states, key=lambda state: -state.potential)
        if is_usable(state)
    }
    return {kind: wells[kind] for kind in (*STATES, *wells) if kind in wells}


def figures_of(measure: str, state: str | None, kinds: Iterable[str]) -> list[Figure]:
    """The figures that a measure stands for, when it is asked of that state or, with None, of all `kinds`."""
    if not MEASURES[measure].of_state:
        return [(measure, None)]
    return [(measure, kind) for kind in ([state] if state else kinds)]


def measure(design: Design, wells: Mapping[str, Well], figure: Figure) -> float:
    """In SI units, or the model's if the design has none. NaN if it cannot be found."""
    name, kind = figure
    if name == "mass":
        return math.nan if design.mass is None else float(design.mass)
    try:
        value = _IN_MODEL_UNITS[name](design, wells[kind]) if kind and kind in wells else None
    except ConvergenceError:
        value = None
    return math.nan if value is None else float(value * unit_of(name, design.units))


def unit_of(measure: str, units: Units | None) -> Any:
    """The model's unit of that measure, in SI units."""
    dimension = MEASURES[measure].dimension
    return units.si(dimension) if units and dimension not in ("share", "factor") else 1.0


def is_missed(requirement: Requirement, value: Any) -> Any:
    """A figure that could not be found is neither met nor missed."""
    return (value < requirement.low) | (value > requirement.high)


def _barrier(design: Design, well: Well) -> float | None:
    return min((saddle.potential - well.state.potential for saddle in well.saddles), default=None)


def _span(state: Any) -> float:
    return state.span if isinstance(state, SpokedEquilibrium) else state.extension or shape(state, 2).span


def _twist(state: Any) -> float | None:
    if state.twist is None and isinstance(state, SpokedEquilibrium):  # it floats, and so has no axis
        return solve(state.model, state, loading=Loading(support="cantilever")).twist
    return state.twist


def _stiffness(state: Any, displacement: str) -> float | None:
    """An ideal ladder has none if its axis curves."""
    if isinstance(state, SpokedEquilibrium):
        return state.stiffness.axial if displacement == "extension" else state.stiffness.torsional
    if state.extension is None:
        return None
    if getattr(state.loading, displacement, None) is not None:
        state = solve(state.model, state, loading=controlled(state, state.loading, CONJUGATES[displacement]))
    task = Task.of(state.model, state.loading)
    problem = task.problem(state.nodes, state.mesh.degree)
    response = call(response_of, task.formulation_for(problem), problem, state._unknowns)
    return response.stiffness if displacement == "extension" else response.torsional_stiffness


def _limit(state: Any) -> float:
    """Where none is met, the factor up to which the state is known to hold."""
    limit = limit_load(state)
    return limit.value if limit else limit.searched


def _stowed_length(state: Any) -> float | None:
    stowed = pull(state, "extension", 0.0, steps=10).stowed
    return None if stowed is None else stowed.length


_IN_MODEL_UNITS: dict[str, Callable[[Design, Well], float | None]] = {
    "barrier": _barrier,
    "length": lambda design, well: _span(well.state),
    "twist": lambda design, well: _twist(well.state),
    "stiffness": lambda design, well: _stiffness(well.state, "extension"),
    "torsional_stiffness": lambda design, well: _stiffness(well.state, "twist"),
    "sideways_stiffness": lambda design, well: well.state.stiffness.sideways[0],
    "frequency": lambda design, well: well.state.frequencies(1)[0],
    "limit_load": lambda design, well: _limit(well.state),
    "stowed_length": lambda design, well: _stowed_length(well.state),
    "peak_strain": lambda design, well: design.peak_strain(well.state),
}

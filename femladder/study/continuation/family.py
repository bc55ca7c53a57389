"""Models and loadings that depend on one number."""

from dataclasses import dataclass, replace
from typing import Any, Protocol, runtime_checkable

import numpy as np

from femladder._errors import InputError
from femladder.built.equilibrium import SpokedEquilibrium, State
from femladder.model.case import LOAD_FIELDS, Case, is_load, with_fields
from femladder.model.checks import check_number
from femladder.model.loading import CONJUGATES, Loading
from femladder.model.records import field_name, named_fields
from femladder.model.spoked import AnyModel, SpokedLadder
from femladder.study.verbs import minimize, solve


class _Parameter(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def value(self) -> float: ...


@runtime_checkable
class Family(_Parameter, Protocol):
    """What may stand in for a parameter's name. `value` is the one that the present model has."""

    def at(self, value: float) -> Case: ...


@dataclass(frozen=True)
class FieldFamily:
    """One field of the model or of the loading varies."""

    name: str
    value: float
    model: AnyModel
    loading: Loading | None

    def at(self, value: float) -> Case:
        return with_fields((self.model, self.loading), [self.name], [value])


def family_of(parameter: str | Family, model: AnyModel, loading: Loading | None) -> Family:
    if not isinstance(parameter, str):
        if not isinstance(parameter, Family):
            raise InputError(
                f"parameter must name a field, or have .name, .value and .at(value), not {parameter!r:.60}."
            )
        return parameter
    name = field_name(parameter, model, Loading())
    if is_load(name):
        loading = loading or _support_for(name, model)
    value = dict(named_fields(loading if is_load(name) else model))[name]
    if name in ("spokes", "support"):
        raise InputError(f"{name} is no number that can vary smoothly. Solve a model for each one.")
    if value is None:
        raise InputError(f"{name} is None, so it cannot vary. Give it a number to start from.")
    if callable(value):
        raise InputError(
            f"{name} varies along the ladder, so it is no single number. As the parameter, pass an object "
            "with .name, .value and .at(value) -> (model, loading) that says how it changes."
        )
    return FieldFamily(name, float(value), model, loading)


def family_through(state: State, parameter: str | Family) -> Family:
    """The family that `state` belongs to. Naming a load or a displacement puts that one in control."""
    loading = state.loading
    if isinstance(parameter, str) and parameter in LOAD_FIELDS:
        loading = controlled(state, loading, parameter)
    if isinstance(parameter, str) and parameter == "root_angle" and loading and loading.root_angle is None:
        loading = replace(loading, root_angle=float(state.theta(0.0)))
    return family_of(parameter, state.model, loading)


def mounted(state: State, parameter: str | Family) -> State:
    """A built ladder that floats is put on a support to be loaded. Grips straighten a cambered one."""
    if not (isinstance(state, SpokedEquilibrium) and state.loading is None):
        return state
    loading = _support_for(parameter, state.model) if isinstance(parameter, str) else None
    return (
        state
        if loading is None
        else (minimize if state.stable else solve)(state.model, state, loading=loading)
    )


def _support_for(name: str, model: AnyModel) -> Loading | None:
    name = field_name(name, model, Loading())
    free_tip = name.startswith(("tip_force", "root_angle")) and isinstance(model, SpokedLadder)
    return Loading(support="cantilever" if free_tip else None) if is_load(name) else None


@runtime_checkable
class Plane(_Parameter, Protocol):
    """Models and loadings that depend on two numbers. `name` and `value` are the second one's."""

    def at(self, first: float, second: float) -> Case: ...


@dataclass(frozen=True)
class _FieldPlane:
    """A family, with one more field of its cases set."""

    name: str
    value: float
    family: Family
    support: Loading | None

    def at(self, first: float, second: float) -> Case:
        model, loading = self.family.at(first)
        return with_fields((model, loading or self.support), [self.name], [second])


def plane_through(state: State, first: str | Family, value: float, second: str | Plane) -> Plane:
    if not isinstance(second, str):
        if not isinstance(second, Plane):
            raise InputError(
                f"second must name a field, or have .name, .value and .at(first, second), not {second!r:.60}."
            )
        return second
    family = family_through(state, first)
    other = family_of(second, *family.at(value))
    if other.name == family.name:
        raise InputError(f"second must be another parameter than the branch's own, {family.name}.")
    return _FieldPlane(other.name, other.value, family, other.at(other.value)[1])


def pair_of(control: str) -> tuple[str, str]:
    """The displacement and the load, of which `control` is one."""
    return next(pair for pair in CONJUGATES.items() if control in pair)


def controlled(state: State, loading: Loading | None, name: str) -> Loading:
    """`loading` with `name` prescribed at the value that it has in `state`, and its conjugate set free."""
    loading = loading or Loading()
    held, load = pair_of(name)
    if (getattr(loading, held) is not None) == (name == held):
        return loading
    value = getattr(state, name)
    if value is None:
        raise InputError(
            f"{name} needs a straight axis, and this ladder's curves. Make the flanges identical."
        )
    return replace(loading, **{held: None, load: 0.0, name: value})


def one_number(name: str, value: Any) -> float:
    value = check_number(name, value)
    if np.ndim(value):
        raise InputError(f"{name} must be one number, not an array.")
    return float(value)


def one_state(state: Any) -> State:
    if not isinstance(state, State) or np.ndim(state.energy) or not state.converged:
        raise InputError(f"state must be one converged Equilibrium, as from minimize, not {state!r:.60}.")
    return state

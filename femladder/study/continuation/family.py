"""Models and loadings that depend on one number."""

from dataclasses import dataclass, replace
from typing import Any, Protocol, runtime_checkable

import numpy as np

from femladder._errors import InputError
from femladder.model.case import LOAD_FIELDS, Case, with_fields
from femladder.model.checks import check_number
from femladder.model.ladder import Model
from femladder.model.loading import CONJUGATES, Loading
from femladder.model.records import field_name, named_fields
from femladder.solver.equilibrium import Equilibrium


@runtime_checkable
class Family(Protocol):
    """What may stand in for a parameter's name. `value` is the one that the present model has."""

    @property
    def name(self) -> str: ...

    @property
    def value(self) -> float: ...

    def at(self, value: float) -> Case: ...


@dataclass(frozen=True)
class FieldFamily:
    """One field of the model or of the loading varies."""

    name: str
    value: float
    model: Model
    loading: Loading | None

    def at(self, value: float) -> Case:
        return with_fields((self.model, self.loading), [self.name], [value])


def family_of(parameter: str | Family, model: Model, loading: Loading | None) -> Family:
    if not isinstance(parameter, str):
        if not isinstance(parameter, Family):
            raise InputError(
                f"parameter must name a field, or have .name, .value and .at(value), not {parameter!r:.60}."
            )
        return parameter
    name = field_name(parameter, model, Loading())
    if name in LOAD_FIELDS:
        loading = loading or Loading()
    value = dict(named_fields(loading if name in LOAD_FIELDS else model))[name]
    if value is None:
        raise InputError(f"{name} is None, so it cannot vary. Give it a number to start from.")
    if callable(value):
        raise InputError(
            f"{name} varies along the ladder, so it is no single number. As the parameter, pass an object "
            "with .name, .value and .at(value) -> (model, loading) that says how it changes."
        )
    return FieldFamily(name, float(value), model, loading)


def family_through(state: Equilibrium, parameter: str | Family) -> Family:
    """The family that `state` belongs to. Naming a load or a displacement puts that one in control."""
    loading = state.loading
    if isinstance(parameter, str) and parameter in LOAD_FIELDS:
        loading = controlled(state, loading, parameter)
    return family_of(parameter, state.model, loading)


def controlled(state: Equilibrium, loading: Loading | None, name: str) -> Loading:
    """`loading` with `name` prescribed at the value that it has in `state`, and its conjugate set free."""
    loading = loading or Loading()
    held, load = next(pair for pair in CONJUGATES.items() if name in pair)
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


def one_state(state: Any) -> Equilibrium:
    if not isinstance(state, Equilibrium) or np.ndim(state.energy) or not state.converged:
        raise InputError(f"state must be one converged Equilibrium, as from minimize, not {state!r:.60}.")
    return state

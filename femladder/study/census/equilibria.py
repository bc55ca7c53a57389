"""`equilibria`, and the census that it returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from femladder._errors import InputError
from femladder._notebook import ShownInNotebooks
from femladder._words import counted, printable
from femladder.built.equilibrium import State
from femladder.built.task import Task as BuiltTask
from femladder.model.loading import Loading
from femladder.model.spoked import AnyModel, SpokedLadder
from femladder.solver.task import Task
from femladder.study.census.built.collection import BuiltCollection
from femladder.study.census.built.groups import grouped
from femladder.study.census.built.search import Search
from femladder.study.census.ideal import search as ideal
from femladder.study.census.ideal.collection import IdealCollection


@dataclass(frozen=True, eq=False, repr=False)
class Census(Sequence[State], ShownInNotebooks):
    """Equilibria by increasing energy. `reason` says why they are believed `complete`, or why not."""

    model: AnyModel
    loading: Loading | None
    states: tuple[State, ...]
    complete: bool
    reason: str

    @property
    def stable(self) -> tuple[State, ...]:
        return tuple(state for state in self.states if state.stable)

    @cached_property
    def groups(self) -> tuple[tuple[State, ...], ...]:
        """The states, with those together that differ only in where a kink is pinned or how a bay buckled."""
        if isinstance(self.model, SpokedLadder):
            return grouped(self.states)
        return tuple((state,) for state in self.states)

    @cached_property
    def _transitions(self) -> tuple[Any, ...]:
        """Its `barriers`, kept so that a picture of the census has only to read them."""
        from femladder.study.barriers import barriers  # which imports this module

        return barriers(self)

    def __len__(self) -> int:
        return len(self.states)

    def __getitem__(self, index: Any) -> Any:
        return self.states[index]

    def __repr__(self) -> str:
        return f"<Census: {self._summary()}>"

    def _summary(self) -> str:
        count = f"{counted(len(self), 'equilibrium', 'equilibria')}, {len(self.stable)} stable"
        return (
            f"{count}, complete"
            if self.complete
            else f"{count}, perhaps incomplete: {printable(self.reason)}"
        )


def equilibria(model: AnyModel, *, loading: Loading | None = None) -> Census:
    """Every equilibrium, stable or not, by increasing energy.

    Unloaded, each comes once, with θ(L/2) in (−π, π]. Loaded, only those free of contact come. Where the
    search cannot be exhaustive it returns what it finds, with `complete` false and the `reason`.
    That of a `SpokedLadder` never is: it seeks the stable states and the saddles between them.
    """
    found = collection_for(model, loading)
    found.task.require_slack()
    if isinstance(found, IdealCollection):
        complete, reason = ideal.fill(found)
    else:
        complete, reason = False, Search(found).run()
    states = tuple(sorted(found.states, key=lambda state: state.energy))
    return Census(model, loading, states, complete, reason)


def collection_for(model: AnyModel, loading: Loading | None) -> IdealCollection | BuiltCollection:
    """An empty one."""
    task = (BuiltTask if isinstance(model, SpokedLadder) else Task).of(model, loading)  # type: ignore[arg-type]
    if task.is_traced:
        raise InputError("equilibria cannot run under jit, vmap or grad. Use solve with a mesh there.")
    return BuiltCollection(task) if isinstance(task, BuiltTask) else IdealCollection(task)


def has_sure_index(state: State, census: Census) -> bool:
    """The Hessian cannot give a marginal state's Morse index, but the seeds of a complete census did."""
    return census.complete or state.stability != "marginal"

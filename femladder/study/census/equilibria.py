"""Every equilibrium of a model: seeds from the phase plane or from shooting, polished by finite elements."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from femladder._errors import InputError
from femladder._notebook import ShownInNotebooks
from femladder._words import counted, printable
from femladder.model.ladder import Model
from femladder.model.loading import Loading, is_held
from femladder.solver.equilibrium import Equilibrium
from femladder.solver.task import Task
from femladder.study.census.collection import Collection
from femladder.study.census.many_guesses import add_constrained_states, add_minima
from femladder.study.census.seeds import Seeds, seeds_of


@dataclass(frozen=True, eq=False, repr=False)
class Census(Sequence[Equilibrium], ShownInNotebooks):
    """Equilibria by increasing energy. `reason` says why they are believed `complete`, or why not."""

    model: Model
    loading: Loading | None
    states: tuple[Equilibrium, ...]
    complete: bool
    reason: str

    @property
    def stable(self) -> tuple[Equilibrium, ...]:
        return tuple(state for state in self.states if state.stable)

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


def equilibria(model: Model, *, loading: Loading | None = None) -> Census:
    """Every equilibrium, stable or not, by increasing energy.

    Unloaded, each comes once, with θ(L/2) in (−π, π]. Loaded, only those free of contact come. Where the
    search cannot be exhaustive it returns what it finds, with `complete` false and the `reason`.
    """
    task = Task.of(model, loading)
    if task.is_traced:
        raise InputError("equilibria cannot run under jit, vmap or grad. Use solve with a mesh there.")
    task.require_slack()
    found = Collection(task)
    if is_held(loading):
        add_constrained_states(found)
        complete, reason = (
            False,
            "a held extension or twist is searched from many guesses, which may miss a state",
        )
    else:
        seeds = seeds_of(task, found.wraps)
        doubt = _polish(seeds, found) or _parity_fault(found)
        if doubt:
            add_minima(found)
        complete, reason = not doubt, doubt or seeds.reason
    states = tuple(sorted(found.states, key=lambda state: state.energy))
    return Census(model, loading, states, complete, reason)


def has_sure_index(state: Equilibrium, census: Census) -> bool:
    """The Hessian cannot give a marginal state's Morse index, but the seeds of a complete census did."""
    return census.complete or state.stability != "marginal"


def _polish(seeds: Seeds, found: Collection) -> str:
    """Turn each seed into a state. Returns the reason, if any, to think that one is missing."""
    lost = sum(not found.add_seed(seed) for seed in seeds.found)
    if not seeds.exhaustive:
        return seeds.reason
    if lost:
        return (
            f"{lost} of the {len(seeds.found)} equilibria that were traced are too nearly neutral, "
            "or too close to another, for the finite elements to settle on them"
        )
    return ""


def _parity_fault(found: Collection) -> str:
    """Up to whole turns the profiles form a circle, so by Morse theory Σ(−1)^index is 0."""
    if not found.wraps:
        return ""
    total = sum((-1) ** state.morse_index for state in found.states)
    if not total:
        return ""
    return f"Σ(−1)^(Morse index) is {total}, not 0, so a state is missing or a bifurcation is at hand"

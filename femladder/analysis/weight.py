"""The states of a built ladder that would be stable but for its weight."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from femladder._errors import ConvergenceError
from femladder.analysis.traits import is_usable
from femladder.model.case import Case
from femladder.model.loading import Loading
from femladder.model.spoked import SpokedLadder
from femladder.study.census.built.groups import grouped, look_alike
from femladder.study.census.built.search import stable_states
from femladder.study.continuation.follow import follow
from femladder.study.verbs import solve

_MOST_FOLLOWED = 3  # of one group


class Loss(NamedTuple):
    """`share` is that of the weight at which the state gives way, or None if it could not be followed."""

    state: Any
    share: float | None


@dataclass(frozen=True)
class _Weight:
    model: SpokedLadder
    loading: Loading
    name: str = "weight"
    value: float = 0.0

    def at(self, value: float) -> Case:
        return self.model, replace(self.loading, gravity=tuple(value * g for g in self.loading.gravity))


def losses(model: SpokedLadder, loading: Loading | None) -> list[Loss]:
    """As the weight comes on, with the other loads in place."""
    if loading is None or not np.any(loading.gravity):
        return []
    weight = _Weight(model, loading)
    weightless = [state for state in stable_states(*weight.at(0.0)) if is_usable(state)]
    doubtful = [state for state in weightless if not _clearly_holds(state, loading)]
    found = (_loss(state, weight) for group in grouped(doubtful) for state in group[:_MOST_FOLLOWED])
    return [loss for loss in found if loss is not None]


def _clearly_holds(state: Any, loading: Loading) -> bool:
    with suppress(ConvergenceError):
        loaded = solve(state.model, state, loading=loading)
        return bool(loaded.stable) and loaded.kind == state.kind and look_alike(state, loaded)
    return False


def _loss(state: Any, weight: _Weight) -> Loss | None:
    with suppress(ConvergenceError):
        branch = follow(state, weight, 1.0)
        if branch.events:
            return Loss(state, branch.events[0].value)
        if branch.ending == "reached":
            return None
    return Loss(state, None)

"""What an engineer asks of one stable state of a built ladder. Each figure is solved for when first read."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from femladder._errors import ConvergenceError
from femladder.model.loading import Loading, is_loaded
from femladder.study.continuation.limit_load import limit_load
from femladder.study.verbs import minimize

MODES = 3
_MODEST_FACTOR = 5.0
_NONE = (0.0, 0.0, 0.0)


class Figures(NamedTuple):
    """Some of a `Service`'s figures, already solved for. `failed` names those that could not be."""

    unloaded: Any = None
    sag: float | None = None
    stiffness: Any = None
    frequencies: np.ndarray | None = None
    limit: Any = None
    clearance: float | None = None
    failed: tuple[str, ...] = ()


class Service:
    """All in the model's units. A figure whose solve fails raises `ConvergenceError`."""

    def __init__(self, state: Any) -> None:
        self.state, self._loading = state, state.loading or Loading()

    def figures(self, names: list[str]) -> Figures:
        found = {}
        for name in names:
            with suppress(ConvergenceError):
                found[name] = getattr(self, name)
        return Figures(**found, failed=tuple(name for name in names if name not in found))

    @cached_property
    def unloaded(self) -> Any:
        """The state on the same support with every load off, or None if it carries none."""
        support = Loading(support=self._loading.support, root_angle=self._loading.root_angle)
        if not is_loaded(replace(self._loading, root_angle=None)):
            return None
        return self.weightless if not is_loaded(self._axial_only(root_angle=None)) else self._under(support)

    @cached_property
    def sag(self) -> float | None:
        """The furthest that weight and tip force move a spoke's midpoint. None without them."""
        if not np.any([self._loading.gravity, self._loading.tip_force]):
            return None
        now, before = (s.flanges(s.spoke_positions).midline for s in (self.state, self.weightless))
        return float(np.linalg.norm(now - before, axis=1).max())

    @cached_property
    def stiffness(self) -> Any:
        return self.state.stiffness

    @cached_property
    def frequencies(self) -> np.ndarray:
        return self.state.frequencies(MODES)

    @property
    def clearance(self) -> float:
        return self.state.clearance

    @cached_property
    def limit(self) -> Any:
        """Where the dead loads, grown together, end the state. None if it carries none."""
        if not has_dead_load(self._loading):
            return None
        with suppress(ConvergenceError):
            return limit_load(self.state)
        # The branch was lost far beyond any real load, but a smaller margin can still be vouched for.
        return limit_load(self.state, up_to=_MODEST_FACTOR)

    @cached_property
    def weightless(self) -> Any:
        return self._under(self._axial_only())

    def _axial_only(self, **changes: Any) -> Loading:
        return replace(self._loading, gravity=_NONE, tip_force=_NONE, **changes)

    def _under(self, loading: Loading) -> Any:
        return minimize(self.state.model, self.state, loading=loading)


def has_dead_load(loading: Loading | None) -> bool:
    return loading is not None and is_loaded(replace(loading, extension=None, twist=None, root_angle=None))

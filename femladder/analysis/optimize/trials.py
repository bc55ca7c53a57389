"""Trying one design: its stable states, by descents or from those of a design nearby."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from femladder._errors import ConvergenceError, InputError
from femladder.analysis.measures import Figure, Well, measure, wells_of
from femladder.analysis.optimize.space import Picks, Space
from femladder.analysis.tolerance.results import Yield
from femladder.analysis.tolerance.study import estimate_yield
from femladder.analysis.traits import is_pass, is_usable
from femladder.design.reader import Design
from femladder.study.verbs import minimize, solve

YIELD: Figure = ("yield", None)
_TOLERANCE = 1e-6  # in θ. The error of an energy is its square


@dataclass(frozen=True, eq=False)
class Trial:
    """A design, or None if no such part can be, with the stable states that were found in it."""

    picks: Picks
    place: np.ndarray
    design: Design | None
    wells: Mapping[str, Well]
    has_saddles: bool = False
    figures: dict[Figure, float] = field(default_factory=dict)  # those that have been read


@dataclass(eq=False)
class Bench:
    """Where designs are tried, and the work is counted. `kinds` are the states that must be stable."""

    space: Space
    kinds: tuple[str, ...]
    seed: int
    samples: int  # for a yield
    is_wary: bool = False  # whether every design gets a census
    work: Counter[str] = field(default_factory=Counter)
    yields: dict[tuple[Design, int], Yield] = field(default_factory=dict)
    refusal: InputError | None = None  # why the last design that could not be made was refused

    def holds(self, trial: Trial) -> bool:
        return not self.missing(trial)

    def missing(self, trial: Trial) -> list[str]:
        return [kind for kind in self.kinds if kind not in trial.wells]

    def figure(self, trial: Trial, figure: Figure) -> float:
        """In SI units, and NaN if it cannot be found."""
        if trial.design is None:
            return np.nan
        if figure not in trial.figures:
            if figure == YIELD:  # samples that could not be decided count as failures
                trial.figures[figure] = self.sampled(trial.design).passed / self.samples
            else:
                trial.figures[figure] = measure(trial.design, trial.wells, figure)
        return trial.figures[figure]

    def sampled(self, design: Design) -> Yield:
        if (design, self.samples) not in self.yields:
            self.yields[design, self.samples] = estimate_yield(design, self.samples, self.seed)
        return self.yields[design, self.samples]

    def surveyed(self, picks: Picks, place: np.ndarray, hints: Iterable[Trial] = ()) -> Trial:
        """With whatever states the descents reach, and no saddles."""
        design = self.design(picks, place)
        wells: dict[str, Well] = {}
        for kind in self.kinds if design else ():
            known = [hint.wells[kind].state for hint in hints if kind in hint.wells]
            for guess in (*known[:1], kind):
                if kind not in wells and is_usable(state := self.solved(minimize, design, guess)):
                    wells.setdefault(state.kind, Well(state))
        return Trial(picks, place, design, wells)

    def counted(self, trial: Trial) -> Trial:
        """With the states and saddles of a census."""
        self.work["censuses"] += 1
        try:
            wells = wells_of(trial.design) if trial.design else {}
        except ConvergenceError:
            wells = {}
        wells = {kind: _lowest_first(*well) for kind, well in wells.items()}
        return Trial(trial.picks, trial.place, trial.design, wells, has_saddles=True)

    def followed(self, near: Trial, place: np.ndarray, halvings: int = 2) -> Trial:
        """With the states of `near` carried over. A saddle that shorter steps lose too calls for a census."""
        design, states = self.design(near.picks, place), {}
        trial = Trial(near.picks, place, design, {})
        if design is None or self.is_wary:
            return self.counted(trial) if design else trial
        for kind in self.kinds:
            found = (self.solved(verb, design, near.wells[kind].state) for verb in (solve, minimize))
            states[kind] = next((state for state in found if is_usable(state) and state.kind == kind), None)
            if states[kind] is None:
                return trial
        carried, wells = cache(lambda saddle: self.solved(solve, design, saddle)), {}
        for kind, state in states.items():
            if all(_leads_out(carried(saddle), state) for saddle in near.wells[kind].saddles):
                wells[kind] = _lowest_first(state, map(carried, near.wells[kind].saddles))
            elif halvings and self.holds(half := self.followed(near, (near.place + place) / 2, halvings - 1)):
                return self.followed(half, place, halvings - 1)
            else:
                return self.counted(trial)
        return Trial(near.picks, place, design, wells, near.has_saddles)

    def design(self, picks: Picks, place: np.ndarray) -> Design | None:
        self.work["designs"] += 1
        try:
            return self.space.design(picks, place)
        except InputError as error:
            self.refusal = error
            return None

    def solved(self, verb: Callable, design: Any, guess: Any) -> Any:
        self.work["solves"] += 1
        try:
            state = verb(design.model, guess, loading=design.loading, tol=_TOLERANCE)
        except ConvergenceError:
            return None
        except InputError as error:  # such as an extension that this ladder cannot reach
            self.refusal = error
            return None
        self.work["states"] += 1
        return state


def _leads_out(saddle: Any, state: Any) -> bool:
    return is_pass(saddle) and not saddle.contact and bool(saddle.potential > state.potential)


def _lowest_first(state: Any, saddles: Iterable[Any]) -> Well:
    return Well(state, tuple(sorted(saddles, key=lambda saddle: saddle.potential)))

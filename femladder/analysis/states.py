"""One analysis of a design. The terminal's tables, the JSON and the report are all made from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from femladder.analysis.service import Figures, Service
from femladder.analysis.traits import has_frequencies, is_usable
from femladder.analysis.weight import Loss, losses
from femladder.built.equilibrium import State
from femladder.design.reader import Design
from femladder.model.spoked import SpokedLadder
from femladder.solver.equilibrium import Equilibrium
from femladder.study.barriers import Transition
from femladder.study.census.built.starts import ideal_states
from femladder.study.census.equilibria import Census, equilibria
from femladder.study.crosscheck import CrossCheck, cross_check
from femladder.study.shape import shape


@dataclass(frozen=True, eq=False)
class Entry:
    """A state under the number that the commands know it by, with the easiest way out of it.

    The states of its `group` are numbered one after another. Only a built ladder has the last two fields.
    """

    number: int
    state: State
    group: tuple[State, ...]
    check: CrossCheck
    barrier: Transition | None
    ideal: State | None
    figures: Figures

    @property
    def holds(self) -> bool:
        """Whether the state is stable, or may be."""
        return self.state.stability != "unstable"

    @property
    def is_usable(self) -> bool:
        return is_usable(self.state)

    @property
    def is_remote(self) -> bool:
        """Unstable and past contact, so that no real ladder comes near it."""
        return not self.holds and self.state.contact

    @cached_property
    def span(self) -> float:
        return shape(self.state, 2).span

    @property
    def ideal_span(self) -> float | None:
        return shape(self.ideal, 2).span if self.ideal else None


@dataclass(frozen=True)
class Analysis:
    """`losses` are the states that would be stable but for their weight."""

    design: Design
    census: Census
    entries: tuple[Entry, ...]
    transitions: tuple[Transition, ...]
    losses: tuple[Loss, ...] = ()

    @staticmethod
    def of(design: Design, all_frequencies: bool = False) -> "Analysis":
        """A group's first state stands for it in service, but each can have its own frequencies."""
        census = equilibria(design.model, loading=design.loading)
        transitions, ideal, lost, wanted = census._transitions, [], [], []
        modes = ["frequencies"] * has_frequencies(design)
        if isinstance(design.model, SpokedLadder):
            ideal = ideal_states(design.ideal.model, design.ideal.loading)
            lost = losses(design.model, design.loading)
            wanted = ["unloaded", "sag", "stiffness", "limit", "clearance", *modes]
        entries: list[Entry] = []
        for group in listed_groups(census):
            for state in group:
                names = wanted if state is group[0] else modes * all_frequencies
                figures = Service(state).figures(names * is_usable(state))
                known = cross_check(state), _easiest(transitions, state), _most_alike(ideal, state)
                entries.append(Entry(len(entries) + 1, state, group, *known, figures))
        return Analysis(design, census, tuple(entries), transitions, tuple(lost))

    def number_of(self, state: State) -> int | None:
        return next((entry.number for entry in self.entries if entry.state is state), None)

    @property
    def is_built(self) -> bool:
        return isinstance(self.design.model, SpokedLadder)

    @property
    def leaders(self) -> list[Entry]:
        """The first of each group."""
        return [entry for entry in self.entries if entry.state is entry.group[0]]

    @property
    def conflicts(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.check.agrees is False]


def _most_alike(ideal: Sequence[State], state: Any) -> State | None:
    """Of its kind or close to it; a minimum before a saddle, if the state is one."""

    def distance(other: State) -> float:
        return abs(other.theta(state.spoke_positions) - state.spoke_angles).mean()

    alike = [other for other in ideal if other.kind == state.kind or distance(other) < 0.3]
    return min(alike, key=lambda other: distance(other) + 0.3 * (other.stable != state.stable), default=None)


def _easiest(transitions: tuple[Transition, ...], state: State) -> Transition | None:
    """Of ways out that are equally high to within rounding, one that is free of contact."""
    ways = [transition for transition in transitions if transition.start is state]
    lowest = [way for way in ways if way.height <= ways[0].height * (1 + 1e-9) + 1e-13 * abs(state.energy)]
    return min(lowest, key=lambda way: (way.contact, -mean_theta(way.end)), default=None)


def mean_theta(state: State) -> float:
    return float(state.theta(state.model.length * (np.arange(64) + 0.5) / 64).mean())


def lowest_eigenvalues(state: State, count: int = 1) -> np.ndarray:
    """Fewer than `count` if a built ladder has so few spokes that are free to turn."""
    if isinstance(state, Equilibrium):
        return state.spectrum(count)
    held = (getattr(state.loading, name, None) for name in ("extension", "twist", "root_angle"))
    free = state.model.spoke_count - sum(value is not None for value in held)
    return state.spectrum(min(count, free)) if free > 0 else np.empty(0)


def is_compressed(state: State) -> bool:
    """With its axis held straight, as only an ideal ladder's is."""
    # The force that holds an extension is zero at rest only to within rounding.
    rounding = 1e-9 * abs(state.energy) / state.model.length
    return isinstance(state, Equilibrium) and (state.force or 0.0) < -rounding


def listed_groups(census: Census) -> list[tuple[State, ...]]:
    """Stable states first, then by energy. Of two mirror images the left-handed one leads, run after run."""

    def rank(state: State) -> tuple:
        energy = float(f"{state.energy:.{9 if isinstance(state, Equilibrium) else 7}e}")
        lean = (-round(mean_theta(state), 6), float(state.theta(0.0)))
        return state.stability == "unstable", state.contact, not state.stable, energy, lean

    return sorted((tuple(sorted(group, key=rank)) for group in census.groups), key=lambda g: rank(g[0]))


def in_listed_order(census: Census) -> list[State]:
    return [state for group in listed_groups(census) for state in group]

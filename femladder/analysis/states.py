"""One analysis of a design. The terminal's tables, the JSON and the report are all made from it."""

from dataclasses import dataclass

import numpy as np

from femladder.design.reader import Design
from femladder.solver.equilibrium import Equilibrium
from femladder.study.barriers import Transition, barriers
from femladder.study.census.equilibria import Census, equilibria
from femladder.study.crosscheck import CrossCheck, cross_check
from femladder.study.shape import shape


@dataclass(frozen=True)
class Entry:
    """A state under the number that the commands know it by, with the easiest way out of it."""

    number: int
    state: Equilibrium
    check: CrossCheck
    barrier: Transition | None

    @property
    def holds(self) -> bool:
        """Whether the state is stable, or may be."""
        return self.state.stability != "unstable"

    @property
    def is_remote(self) -> bool:
        """Unstable and past contact, so that no real ladder comes near it."""
        return not self.holds and self.state.contact

    @property
    def span(self) -> float:
        return shape(self.state, 2).span


@dataclass(frozen=True)
class Analysis:
    design: Design
    census: Census
    entries: tuple[Entry, ...]
    transitions: tuple[Transition, ...]

    @staticmethod
    def of(design: Design) -> "Analysis":
        census = equilibria(design.model, loading=design.loading)
        transitions = barriers(census)
        entries = tuple(
            Entry(number, state, cross_check(state), _easiest(transitions, state))
            for number, state in enumerate(in_listed_order(census), start=1)
        )
        return Analysis(design, census, entries, transitions)

    def number_of(self, state: Equilibrium) -> int | None:
        return next((entry.number for entry in self.entries if entry.state is state), None)

    @property
    def conflicts(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.check.agrees is False]


def _easiest(transitions: tuple[Transition, ...], state: Equilibrium) -> Transition | None:
    """Of ways out that are equally high to within rounding, one that is free of contact."""
    ways = [transition for transition in transitions if transition.start is state]
    lowest = [way for way in ways if way.height <= ways[0].height * (1 + 1e-9) + 1e-13 * abs(state.energy)]
    return min(lowest, key=lambda way: (way.contact, -mean_theta(way.end)), default=None)


def mean_theta(state: Equilibrium) -> float:
    return float(state.theta(state.model.length * (np.arange(64) + 0.5) / 64).mean())


def is_compressed(state: Equilibrium) -> bool:
    # The force that holds an extension is zero at rest only to within rounding.
    return (state.force or 0.0) < -1e-9 * abs(state.energy) / state.model.length


def in_listed_order(census: Census) -> list[Equilibrium]:
    """Stable states first, then by energy. Of two mirror images the left-handed one leads, run after run."""

    def rank(state: Equilibrium) -> tuple:
        energy = float(f"{state.energy:.9e}")
        lean = (-round(mean_theta(state), 6), float(state.theta(0.0)))
        return state.stability == "unstable", state.contact, not state.stable, energy, lean

    return sorted(census, key=rank)

"""One analysis of a design. The terminal's tables, the JSON and the report are all made from it."""

from dataclasses import dataclass

import numpy as np

from femladder.analysis.words import counted, listed, spoken
from femladder.design.reader import Design
from femladder.solver.equilibrium import Equilibrium
from femladder.study.barriers import Transition, barriers
from femladder.study.census.equilibria import Census, equilibria
from femladder.study.crosscheck import CrossCheck, cross_check
from femladder.study.shape import shape

COMPRESSED = "The ladder is in compression with its axis held straight: sideways buckling is not judged."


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

    @property
    def verdict(self) -> str:
        """Such as "3 stable states: left helix, perversion, right helix". Contact does not count."""
        free = sorted((state for state in self.census if not state.contact), key=mean_theta, reverse=True)
        stable, marginal = (
            [spoken(state.kind) for state in free if state.stability == verdict]
            for verdict in ("stable", "marginal")
        )
        sentence = "No stable state that is free of contact"
        if stable:
            sentence = f"{counted(len(stable), 'stable state')}: {', '.join(stable)}"
        return f"{sentence}; {len(marginal)} marginal: {', '.join(marginal)}" if marginal else sentence

    @property
    def notes(self) -> list[str]:
        """What the verdict must not be read without."""
        notes = []
        if coiled := [entry for entry in self.entries if entry.state.stable and entry.state.contact]:
            notes.append(
                f"{_which(coiled)} stable but not counted: the flanges touch, and the model ignores contact."
            )
        if marginal := [entry for entry in self.entries if entry.state.stability == "marginal"]:
            notes.append("A marginal state has a lowest eigenvalue within its own error of zero.")
        for verdict in ("stable", "unstable"):
            if settled := [entry for entry in marginal if entry.check.predicted == verdict]:
                notes.append(f"{_which(settled)} marginal by the Hessian, and {verdict} by the theory.")
        if any(is_compressed(state) for state in self.census):
            notes.append(COMPRESSED)
        if not self.census.complete:
            notes.append(f"The census may be incomplete: {self.census.reason}.")
        return notes

    @property
    def agreement(self) -> str:
        """The cross-checks in a sentence."""
        checks = [entry.check for entry in self.entries]
        if checks and all(check.predicted == "not_applicable" for check in checks):
            return f"Cross-check: the index theorem does not apply, since {checks[0].reason}."
        agree, disagree, undecided = (sum(c.agrees is x for c in checks) for x in (True, False, None))
        rest = f", disagrees on {disagree}" * bool(disagree) + f", leaves {undecided} open" * bool(undecided)
        return f"Cross-check: the theory confirms {agree} of {counted(len(checks), 'state')}{rest}."


def _which(entries: list[Entry]) -> str:
    numbers = listed(str(entry.number) for entry in entries)
    return f"State {numbers} is" if len(entries) == 1 else f"States {numbers} are"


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

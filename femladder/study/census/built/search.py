"""The stable states of a built ladder and the saddles between them, the likeliest first."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from femladder._words import counted
from femladder.built.equilibrium import SpokedEquilibrium
from femladder.built.task import Task
from femladder.model.loading import Loading
from femladder.model.spoked import SpokedLadder
from femladder.study.census.built.collection import BuiltCollection, inner_form
from femladder.study.census.built.groups import grouped
from femladder.study.census.built.starts import descend_from_kinks, ideal_states, kink, uniform_angles

_NEAR = 0.3  # radians: a start this close to an earlier one, or to its end, would only end there again
_MOST_BUCKLES = 6  # negative modes of one state that are tried both ways


def stable_states(model: SpokedLadder, loading: Loading | None = None) -> list[SpokedEquilibrium]:
    """The minima of a census, without the cost of its saddles."""
    task = Task.of(model, loading)
    task.require_slack()
    return Search(BuiltCollection(task)).find_minima()


class Search:
    def __init__(self, found: BuiltCollection) -> None:
        self.found, self._ideal = found, ideal_states(found.task.model.model, found.task.loading)
        self._joined: set[frozenset] = set()
        self._tried: set[frozenset] = set()
        self._images: list[np.ndarray] = []
        self._ends: list[tuple[np.ndarray, SpokedEquilibrium | None]] = []
        self._unwalked: list[SpokedEquilibrium] = []

    @property
    def _minima(self) -> list[SpokedEquilibrium]:
        return [state for state in self.found.states if state.stability != "unstable"]

    def find_minima(self) -> list[SpokedEquilibrium]:
        """Those that the census's starts lead down to, with no search for saddles."""
        self._descend_from_ideal_states()
        self._descend_from_angles_and_kinks()
        return self._minima

    def run(self) -> str:
        """Returns why the census may be incomplete."""
        self._descend_from_ideal_states()
        for state in self._ideal:
            if state.morse_index == 1 and not state.contact:
                self._keep_saddle(self.found.find(state.theta))
        with self.found.solves.saving(0.4):
            self._descend_from_angles_and_kinks()
        self._walk_down_saddles()
        self._join_neighbours()
        self._buckle_other_ways()
        self._walk_down_saddles()
        self._join_neighbours()
        solves = self.found.solves
        reason = "a built ladder is searched from many starts, which may miss a state"
        if solves.unresolved:
            reason += f", and {counted(solves.unresolved, 'solve')} failed as the mesh was refined"
        return reason + ", and the search stopped at its limit of work" * solves.ran_out

    def _descend_from_ideal_states(self) -> None:
        for state in self._ideal:
            if state.morse_index == 0 and not (state.contact and not self.found.wraps):
                self._descend(state.theta(self.found.stations))

    def _descend_from_angles_and_kinks(self) -> None:
        for angles in uniform_angles(self.found):
            self._descend(angles)
        descend_from_kinks(self.found, self._descend)

    def _descend(self, angles: np.ndarray) -> SpokedEquilibrium | None:
        """The listed minimum that these angles at the spokes lead down to."""
        for earlier, end in self._ends:
            if abs(earlier - angles).max() < _NEAR:
                return end
        state = self.found.find(self._through(angles), descend=True)
        end = state and self.found.add(state)
        self._ends += [(angles, end), *([(state.spoke_angles, end)] if state else [])]
        return end

    def _through(self, angles: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        return lambda position: np.interp(position, self.found.stations, angles)

    def _keep_saddle(self, state: SpokedEquilibrium | None) -> None:
        if state is not None and state.morse_index <= 1 and not state.contact:
            is_new = state not in self.found.states and self.found.add(state) is state
            self._unwalked += [state] * (is_new and state.stability == "unstable")

    def _walk_down_saddles(self) -> None:
        """Either way may end on a minimum that no start has led to."""
        while self._unwalked:
            saddle = self._unwalked.pop(0)
            feet = (self.found.walk_down(saddle, side) for side in (-1, 1))
            self._joined.add(frozenset(self.found.add(foot.state) for foot in feet if foot))
            self._mirror(saddle.spoke_angles)

    def _mirror(self, angles: np.ndarray) -> None:
        """Most ladders are symmetric or nearly so, and mirror images should not get different barriers."""
        for image in (-angles[::-1], *[-angles] * (not self.found.task.ideal.scales.warp)):
            known = (*self._images, *(state.spoke_angles for state in self.found.states))
            if all(abs(image - other).max() > _NEAR / 3 for other in known):
                self._images.append(image)
                self._keep_saddle(self.found.find(self._through(image)))

    def _buckle_other_ways(self) -> None:
        """If a state is unstable with its bays unbuckled, each way for it to fall is another form."""
        for first, *_ in grouped([state for state in self._minima if not state.contact]):
            flat = self.found.find_unbuckled(first)
            if flat is not None and flat.stability == "unstable":
                if flat.morse_index == 1:
                    self._keep_saddle(flat)
                    continue
                for mode in range(min(flat.morse_index, _MOST_BUCKLES)):
                    for foot in filter(None, (self.found.fall(flat, side, mode) for side in (-1, 1))):
                        self.found.add(foot.state)

    def _join_neighbours(self) -> None:
        """Look for a saddle between each two minima that have no third between them."""
        while pairs := [
            pair for pair in self._neighbours() if frozenset(pair) not in self._tried | self._joined
        ]:
            for pair in pairs:
                self._tried.add(frozenset(pair))
                for state in self._attempts(*pair):
                    self._keep_saddle(state)
                    self._walk_down_saddles()
                    if frozenset(pair) in self._joined:
                        break

    def _attempts(self, first: SpokedEquilibrium, second: SpokedEquilibrium) -> Iterator[Any]:
        found, start, gap = self.found, first.spoke_angles, second.spoke_angles - first.spoke_angles
        if frozenset((first, second)) in self._joined:
            return
        if abs(gap).max() < _NEAR:
            yield found.find_between(first, second)
            return
        for share in (0.5, 0.25, 0.75):
            yield found.find(self._through(start + share * gap))
        # On a long ladder no blend is near: the pass is a kink that has just come in at an end.
        for centre in found.stations[[0, -1]]:
            yield found.find(self._through(kink(found, np.copysign(1, found.task.ideal.scales.warp), centre)))

    def _neighbours(self) -> list[tuple[SpokedEquilibrium, SpokedEquilibrium]]:
        """Those of the lowest states first, and of those the nearest."""
        states = [state for state in self.found.states if state.stable and not state.contact]
        if not self.found.solves.can_go_on() or len(states) < 2:
            return []
        forms = np.array([np.append(state.spoke_angles, inner_form(state) / 10) for state in states])
        apart = np.array([abs(forms - form).sum(axis=1) for form in forms])
        detour = np.array([np.maximum(row, apart).min(axis=1) for row in apart])
        pairs = np.argwhere(np.triu(detour > 0.99 * apart, 1)).tolist()
        pairs.sort(key=lambda pair: (min(states[i].potential for i in pair), apart[tuple(pair)]))
        return [(states[i], states[j]) for i, j in pairs]

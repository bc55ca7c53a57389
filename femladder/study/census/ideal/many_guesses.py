"""Searches from a spread of guesses, for models whose equilibria cannot all be traced."""

from functools import partial
from itertools import product

import numpy as np

from femladder.solver.equilibrium import Equilibrium
from femladder.solver.guesses import named_profile
from femladder.study.census.ideal.collection import IdealCollection

_MOST_ELEMENTS = 64  # on a finer mesh, hundreds of guesses would take too long


def add_minima(found: IdealCollection) -> None:
    """Descend from the named guesses, and from the same shapes half a turn further on."""

    def shape(name: str, offset: float, position: np.ndarray) -> np.ndarray:
        return named_profile(name, found.task.scales, position) + offset

    guesses = [(name, 0.0) for name in ("left_helix", "right_helix")]
    guesses += product(("perversion", "straight"), (0.0, np.pi))
    for name, offset in guesses:
        _add_once(found, found.find(partial(shape, name, offset), descend=True))


def add_constrained_states(found: IdealCollection) -> None:
    """Solve and descend from waves of many heights, means and wavelengths."""
    add_minima(found)
    if len(found.nodes) - 1 > _MOST_ELEMENTS:
        return
    length = found.task.birod.length

    def wave(mean: float, height: float, halves: int, position: np.ndarray) -> np.ndarray:
        return mean + height * np.cos(halves * np.pi * position / length)

    waves = [(0.0, 0), *product((-2.0, -1.2, -0.4, 0.4, 1.2, 2.0), (1, 2, 3, 4))]
    for mean, (height, halves) in product((0.0, -0.7, 0.7, -1.5, 1.5, -2.4, 2.4), waves):
        if abs(mean) + abs(height) < np.pi:
            guess = partial(wave, mean, height, halves)
            _add_once(found, found.find(guess))
            if halves < 3:
                _add_once(found, found.find(guess, descend=True))


def _add_once(found: IdealCollection, state: Equilibrium | None) -> None:
    """A neutral state stops wherever its guess left it, so one stands for all that look like it."""
    if state is not None and not (state.error > 1e-3 and any(_alike(state, old) for old in found.states)):
        found.add(state)


def _alike(first: Equilibrium, second: Equilibrium) -> bool:
    rises = [np.diff(state.theta(state.nodes[[0, -1]]))[0] for state in (first, second)]
    return bool(
        first.kind == second.kind
        and np.isclose(first.energy, second.energy, rtol=1e-9, atol=1e-14)
        and abs(rises[0] - rises[1]) < 0.1
    )

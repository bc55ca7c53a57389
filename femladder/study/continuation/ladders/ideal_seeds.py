"""The ideal ladder's states from which `windows` sets out.

A long ladder has hundreds of equilibria, nearly all of them trains of kinks deep in contact. One of those
says as much as all, so the rest are not solved.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import pairwise

import numpy as np

from femladder._errors import ConvergenceError
from femladder.model.loading import is_held
from femladder.solver.equilibrium import Equilibrium
from femladder.solver.main_loop import search
from femladder.solver.refinement import DEGREE
from femladder.solver.task import Task
from femladder.study.census.ideal.collection import IdealCollection
from femladder.study.census.ideal.many_guesses import add_constrained_states, add_minima
from femladder.study.census.ideal.polish import Seed, polish
from femladder.study.census.ideal.seeds import seeds_of
from femladder.theory.reduction import NotReducible, reduced_form

WOUND = 1.95 * np.pi  # a saddle in contact whose θ spans more leads only to other states in contact
_MOST_SHOT = 24  # e-foldings; shooting takes minutes from about twice as many
_KINK_PLACES = (0.1, 0.3, 0.5, 0.7, 0.9)  # shares of the length


def low_states(task: Task, tolerance: float) -> list[Equilibrium]:
    """Those of Morse index 0 or 1 in which θ spans less than a turn, and the least wound of other minima."""
    task.require_slack()
    found = IdealCollection(task)
    traced: list[Equilibrium] = []
    if is_held(task.loading):
        add_constrained_states(found)
    elif _is_slow_to_shoot(task) or not _trace(found, tolerance, traced):
        add_minima(found)
        for guess in list(_kinks(found)):
            if (state := found.find(guess, descend=True)) is not None:
                found.add(state)
    return [*traced, *(state for state in found.states if state.morse_index <= 1)]


def _is_slow_to_shoot(task: Task) -> bool:
    try:
        reduced_form(task.model, task.loading)
    except NotReducible:
        return bool(task.scales.well_curvature**0.5 * task.scales.length > _MOST_SHOT)
    return False


def _trace(found: IdealCollection, tolerance: float, states: list[Equilibrium]) -> bool:
    """Add the states of the census's seeds that matter, and say whether none of those can be missing."""
    seeds, ends = seeds_of(found.task, found.wraps), found.stations[[0, len(found.stations) // 2, -1]]
    low = [(np.ptp(seed.theta(ends)), seed) for seed in seeds.found if seed.allows(0) or seed.allows(1)]
    complete = seeds.exhaustive
    for span, seed in sorted(low, key=lambda pair: pair[0]):
        if span > WOUND and seed.is_odd:
            continue
        state = _solved(found, seed, tolerance)
        if span < 2 * np.pi:
            complete &= state is not None
            if state and state.morse_index <= 1 and not (seed.is_odd and state.stability == "marginal"):
                states.append(state)
        elif state and state._second_variation.lowest > 1e8 * state._second_variation.rounding:
            states.append(state)  # the first that is stiff enough to be followed
            break
    return complete


def _solved(found: IdealCollection, seed: Seed, tolerance: float) -> Equilibrium | None:
    """Unlike a census, this need not place a freely sliding kink, nor sign its eigenvalue."""
    task, nodes = found.task, found.nodes
    turns = np.round(seed.theta(nodes[-1:] / 2)[0] / (2 * np.pi)) * found.wraps
    lowered = seed._replace(theta=lambda position: seed.theta(position) - 2 * np.pi * turns)
    with suppress(ConvergenceError):
        start, controls = task.start(lowered.theta, nodes, DEGREE), task.controls(descend=False)
        solution = task.run(task.problem(nodes, DEGREE), start, controls._replace(iterations=8.0))
        if solution.assessment.roughness.max() > tolerance and solution.outcome.converged:
            nodes, solution = search(task, nodes, solution.outcome.unknowns, controls, tolerance)
        state = task.equilibrium(nodes, solution)
        if state.converged and abs(state.theta(nodes) - lowered.theta(nodes)).max() < 1e-2:
            return state
    return polish(task, found.nodes, lowered)[0] if np.ptp(seed.theta(nodes)) < 2 * np.pi else None


def _kinks(found: IdealCollection) -> Iterator[partial]:
    """Guesses that pass from one well to the next, in the sense of the warp."""
    scales = found.task.scales
    middles = [state.theta(scales.length * np.array([0.4, 0.6])) for state in found.states]
    wells = sorted({round(middle.mean(), 1) for middle in middles if np.ptp(middle) < 0.3})

    def kink(first: float, last: float, place: float, position: np.ndarray) -> np.ndarray:
        rise = np.tanh(scales.well_curvature**0.5 * (position - place * scales.length) / 2)
        return (first + last) / 2 + (last - first) / 2 * np.copysign(1, scales.warp) * rise

    for first, last in pairwise([*wells, *(well + 2 * np.pi for well in wells[:1])]):
        yield from (partial(kink, first, last, place) for place in _KINK_PLACES)

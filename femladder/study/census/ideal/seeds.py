"""Accurate approximations to every equilibrium under dead loads, by the method that suits the model."""

from typing import NamedTuple

import numpy as np

from femladder.model.loading import is_loaded
from femladder.solver.task import Task
from femladder.study.census.ideal.polish import Seed
from femladder.theory.phase_plane import trajectories
from femladder.theory.reduction import NotReducible, ReducedForm, reduced_form

# The work grows as the square of the length, and past these only the minima are worth the wait.
_MOST_REDUCED_LENGTH = 40  # √|ε|·L
_MOST_E_FOLDINGS = 2500  # more than any unloaded ladder within that and the limits on input
_MOST_SEEDS = 4000
_CONTINUUM = "the energy does not depend on θ, so the equilibria form a continuum"
_TOO_LONG = "the ladder is too long for a full search, so only minima were sought"


class Seeds(NamedTuple):
    found: list[Seed]
    reason: str  # why they are exhaustive, or why not
    exhaustive: bool = False


def seeds_of(task: Task, periodic: bool) -> Seeds:
    try:
        seeds = _from_phase_plane(task, reduced_form(task.model, task.loading))
    except NotReducible:
        seeds = _from_shooting(task, periodic)
    if is_loaded(task.loading):
        along = np.linspace(0, task.birod.length, 129)
        seeds = seeds._replace(found=[s for s in seeds.found if abs(s.theta(along)).max() < np.pi + 1e-3])
    if len(seeds.found) > _MOST_SEEDS:
        return Seeds([], f"there are over {_MOST_SEEDS} equilibria, so only minima were sought")
    return seeds


def _from_phase_plane(task: Task, form: ReducedForm) -> Seeds:
    if form.potential.is_flat:
        return Seeds([], _CONTINUUM)
    if task.scales.reduced_length > _MOST_REDUCED_LENGTH or form.rate * form.length > _MOST_E_FOLDINGS:
        return Seeds([], _TOO_LONG)
    traced, resolved = trajectories(form)
    seeds = [Seed(theta, index % 2 == 1, index, error) for theta, index, error in traced]
    if not resolved:
        return Seeds(seeds, "the ladder is within rounding of a bifurcation")
    return Seeds(seeds, "every orbit of the phase plane was searched", exhaustive=True)


def _from_shooting(task: Task, periodic: bool) -> Seeds:
    from femladder.study.census.ideal.shooting.search import shoot

    seeds, doubt = shoot(task, periodic)
    return Seeds(seeds, doubt or "shooting resolved every starting angle", exhaustive=not doubt)

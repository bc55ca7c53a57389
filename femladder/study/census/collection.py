"""The distinct equilibria of one task, gathered from many solves."""

import numpy as np

from femladder._errors import ConvergenceError
from femladder.model.loading import is_loaded
from femladder.solver.equilibrium import Equilibrium
from femladder.solver.guesses import Guess
from femladder.solver.main_loop import search
from femladder.solver.refinement import DEGREE, elements_needed, first_nodes
from femladder.solver.task import Task
from femladder.study.census.extra_energy_probes import is_periodic
from femladder.study.census.polish import Seed, polish
from femladder.theory.phase_plane import Shape

_SEAM = np.pi + 1e-7  # a state centred on ±π is listed at +π, whichever way it was rounded
_SAME = 1e-3  # two profiles further apart than this are two states, whatever their errors


class Collection:
    """`wraps` says whether a whole turn of θ leaves the problem unchanged, so that it gives no new state."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.states: list[Equilibrium] = []
        self.nodes = _shared_nodes(task)
        self.wraps = not is_loaded(task.loading) and is_periodic(task)
        # No kink fits between two of these.
        self.stations = np.linspace(0, task.birod.length, 2 * len(self.nodes) - 1)
        self._profiles: list[np.ndarray] = []
        self._firsts = np.empty(0)

    def find(self, guess: Guess, descend: bool = False) -> Equilibrium | None:
        """The state that `solve` or `minimize` reaches, if any."""
        start = self.task.start(guess, self.nodes, DEGREE)
        try:
            return self.task.equilibrium(*search(self.task, self.nodes, start, self.task.controls(descend)))
        except ConvergenceError:
            return None

    def add_seed(self, seed: Seed) -> bool:
        """Polish a seed. Returns whether it was accounted for by a state of its own."""
        shift = self._shift(seed.theta(self.stations))
        state, is_sure = polish(self.task, self.nodes, seed._replace(theta=_lowered(seed.theta, shift)))
        if state is not None and not is_sure:
            self.add(state)
        return state is not None and is_sure and self._keep(state, state.theta(self.stations))

    def add(self, state: Equilibrium) -> bool:
        """Keep the state if it belongs in the census. Returns false if it was there already."""
        profile = state.theta(self.stations)
        if shift := self._shift(profile):
            turned = self.find(_lowered(state.theta, shift))
            if turned is None:
                return False
            state, profile = turned, turned.theta(self.stations)
        return self._keep(state, profile)

    def _keep(self, state: Equilibrium, profile: np.ndarray) -> bool:
        if self._is_outside(state, profile):
            return True
        # A long ladder has thousands of states, so their first ends are compared before the rest.
        alike = np.flatnonzero(abs(np.sin((self._firsts - profile[0]) / 2)) < _SAME)
        if any(self._is_twin(state, profile, number) for number in alike.tolist()):
            return False
        self.states.append(state)
        self._profiles.append(profile)
        self._firsts = np.append(self._firsts, profile[0])
        return True

    def _is_twin(self, state: Equilibrium, profile: np.ndarray, number: int) -> bool:
        other, gap = self.states[number], self._profiles[number] - profile
        if self.wraps:
            gap -= 2 * np.pi * np.round(_middle(gap) / (2 * np.pi))
        tolerance = min(max(10 * (other.error + state.error), 1e-7), _SAME)
        return bool(abs(gap).max() < tolerance) and self._bends_alike(state, other)

    def _bends_alike(self, first: Equilibrium, second: Equilibrium) -> bool:
        """θ decides 𝒰 and the stretches, unless an `extra_energy` gives them several wells."""
        if self.task.formulation.is_plain:
            return True
        one, other = (
            np.array([s.bending(self.stations), *s.stretch(self.stations)]) for s in (first, second)
        )
        return bool(abs(one - other).mean() < 1e-3)

    def _shift(self, profile: np.ndarray) -> float:
        return 2 * np.pi * _turns(profile) if self.wraps else 0.0

    def _is_outside(self, state: Equilibrium, profile: np.ndarray) -> bool:
        return state.contact if is_loaded(self.task.loading) else not self.wraps and _turns(profile) != 0


def _shared_nodes(task: Task) -> np.ndarray:
    """The hundreds of states of a long ladder repay compiling a mesh that fits it more closely."""
    nodes = first_nodes(task)
    if task.graded or not task.formulation.is_plain or len(nodes) < 1024:
        return nodes
    return task.nodes(256 * int(np.ceil(1.5 * elements_needed(task, task.scales.warp) / 256)))


def _lowered(shape: Shape, shift: float) -> Shape:
    return lambda position: shape(position) - shift


def _middle(profile: np.ndarray) -> float:
    return float(profile[len(profile) // 2])


def _turns(profile: np.ndarray) -> float:
    return float(np.ceil((_middle(profile) - _SEAM) / (2 * np.pi)))

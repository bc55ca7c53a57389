"""The equilibria of an ideal ladder, solved on one mesh that all of them share."""

import numpy as np

from femladder._errors import ConvergenceError
from femladder.model.loading import is_held, is_loaded
from femladder.solver.equilibrium import Equilibrium
from femladder.solver.guesses import Guess
from femladder.solver.main_loop import search
from femladder.solver.refinement import DEGREE, begin, elements_needed, first_nodes
from femladder.solver.task import Task
from femladder.study.census.collection import Collection, Foot, lowered
from femladder.study.census.ideal.extra_energy_probes import is_periodic
from femladder.study.census.ideal.polish import Seed, polish

_KICK, _STRIDE = 0.02, 0.1  # radians


class IdealCollection(Collection):
    def __init__(self, task: Task) -> None:
        self.nodes = _shared_nodes(task)
        # No kink fits between two of these.
        stations = np.linspace(0, task.birod.length, 2 * len(self.nodes) - 1)
        super().__init__(task, stations, wraps=not is_loaded(task.loading) and is_periodic(task))

    def find(self, guess: Guess, descend: bool = False) -> Equilibrium | None:
        start = self.task.start(guess, self.nodes, DEGREE)
        try:
            return self.task.equilibrium(*search(self.task, self.nodes, start, self.task.controls(descend)))
        except ConvergenceError:
            return None

    def add_seed(self, seed: Seed) -> bool:
        """Polish a seed. Returns whether it was accounted for by a state of its own."""
        shift = self.shift(seed.theta(self.stations))
        state, is_sure = polish(self.task, self.nodes, seed._replace(theta=lowered(seed.theta, shift)))
        if state is None:
            return False
        listed = self.add(state, turn=not is_sure)
        return is_sure and (listed is None or listed is state)

    def walk_down(self, saddle: Equilibrium, side: int) -> Foot:
        push = side * _KICK / abs(saddle.mode(0, self.stations)).max()
        controls = self.task.controls(descend=True)._replace(radius=_STRIDE)
        nodes, start = begin(self.task, lambda at: saddle.theta(at) + push * saddle.mode(0, at))
        start = start._replace(multipliers=saddle._unknowns.multipliers)
        nodes, solution = search(self.task, nodes, start, controls)
        state = self.task.equilibrium(nodes, solution)
        # Only a constraint lets the true path swing further than its ends; otherwise that is overshoot.
        swings = is_held(self.task.loading) and bool(solution.outcome.reach >= np.pi)
        return Foot(state, state.contact or swings)

    def is_alike_within(self, first: Equilibrium, second: Equilibrium) -> bool:
        """θ decides 𝒰 and the stretches, unless an `extra_energy` gives them several wells."""
        if self.task.formulation.is_plain:
            return True
        one, other = (
            np.array([s.bending(self.stations), *s.stretch(self.stations)]) for s in (first, second)
        )
        return bool(abs(one - other).mean() < 1e-3)


def _shared_nodes(task: Task) -> np.ndarray:
    """The hundreds of states of a long ladder repay compiling a mesh that fits it more closely."""
    nodes = first_nodes(task)
    if task.graded or not task.formulation.is_plain or len(nodes) < 1024:
        return nodes
    return task.nodes(256 * int(np.ceil(1.5 * elements_needed(task, task.scales.warp) / 256)))

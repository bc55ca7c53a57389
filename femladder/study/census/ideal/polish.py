"""From a seed to the finite-element state that it stands for, with a Morse index that is certain."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from femladder._errors import ConvergenceError
from femladder.fem.fields import sup_bound
from femladder.fem.newton import Controls
from femladder.fem.problem import Unknowns
from femladder.solver.equilibrium import Equilibrium
from femladder.solver.main_loop import search
from femladder.solver.refinement import DEGREE
from femladder.solver.task import DEFAULT_TOLERANCE, Task
from femladder.study.census.ideal.tether import TetheredTask
from femladder.theory.phase_plane import Shape

_DRIFT = 1e-2  # a state further than this from its seed is another state
_FEW_STEPS = 8.0  # an accurate seed needs three or four
_STRENGTHS = (1e-7, 7e-7)  # the second serves if the first all but cancels a negative eigenvalue


class Seed(NamedTuple):
    """An approximate equilibrium, with its Morse index and its error in θ where they are known."""

    theta: Shape
    is_odd: bool  # of the Morse index
    morse_index: int | None = None
    error: float = np.inf

    def allows(self, index: int) -> bool:
        return index % 2 == self.is_odd and self.morse_index in (None, index)


def polish(task: Task, nodes: np.ndarray, seed: Seed) -> tuple[Equilibrium | None, bool]:
    """The state reached, if any, and whether it is beyond doubt the seed's."""
    attempts = _Attempts(task, nodes, seed, task.start(seed.theta, nodes, DEGREE))
    if seed.error < _DRIFT:
        # Most states need no tether, and then check the seed independently.
        state = attempts.quick()
        if state is not None and state.error <= DEFAULT_TOLERANCE and attempts.matches(state):
            return state, True
        if (state := attempts.tethered()) is not None:
            return state, True
    state = attempts.thorough()
    return state, state is not None and state.error < _DRIFT and attempts.matches(state)


class _Attempts(NamedTuple):
    task: Task
    nodes: np.ndarray
    seed: Seed
    start: Unknowns

    def thorough(self) -> Equilibrium | None:
        return self._reach(self.task, self.task.controls(descend=False))

    def quick(self) -> Equilibrium | None:
        """A few steps, and a finer mesh only if the mesh explains the error: else it would chase rounding."""
        controls = self.task.controls(descend=False)._replace(iterations=_FEW_STEPS)
        solution = self.task.run(self.task.problem(self.nodes, DEGREE), self.start, controls)
        if not solution.outcome.converged:
            return None
        if DEFAULT_TOLERANCE < solution.assessment.error < 10 * solution.assessment.roughness.max():
            return self.thorough()
        return self.task.equilibrium(self.nodes, solution)

    def tethered(self) -> Equilibrium | None:
        """The seed places the kinks, and signs the eigenvalues that are too small for the Hessian."""
        controls = self.task.controls(descend=False)._replace(accuracy=1e-10, iterations=2 * _FEW_STEPS)
        for strength in _STRENGTHS:
            state = self._reach(TetheredTask.around(self.task, self.seed.theta, strength), controls)
            if state is None:
                continue
            # A seed that is no equilibrium would stretch the spring.
            error = state.error + self._distance(state) + self.seed.error
            indices = [index for index in _possible_indices(state) if self.seed.allows(index)]
            if error < min(100 * self.seed.error, _DRIFT) and len(indices) == 1:
                return replace(state, morse_index=indices[0], error=error)
        return None

    def matches(self, state: Equilibrium) -> bool:
        return self._distance(state) < _DRIFT and self.seed.allows(state.morse_index)

    def _reach(self, task: Task, controls: Controls) -> Equilibrium | None:
        try:
            return self.task.equilibrium(*search(task, self.nodes, self.start, controls))
        except ConvergenceError:
            return None

    def _distance(self, state: Equilibrium) -> float:
        seen = (
            self.start
            if len(state.nodes) == len(self.nodes)
            else self.task.start(self.seed.theta, state.nodes, DEGREE)
        )
        return float(sup_bound(state._unknowns.field - seen.field))


def _possible_indices(state: Equilibrium) -> list[int]:
    """The Morse indices that fit every eigenvalue whose sign the Hessian does know."""
    variation = state._second_variation
    blur = _STRENGTHS[0] * variation.rounding / np.finfo(float).eps
    fewest, most = (variation.count_below(side * blur, state.nodes) for side in (-1, 1))
    return [k for k in range(fewest, most + 1) if state.stability != ("stable" if k else "unstable")]

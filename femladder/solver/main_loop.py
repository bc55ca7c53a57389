"""The loop of every solve: discretize, iterate, judge, and go round again on a finer mesh or off a saddle."""

import math

import jax
import numpy as np

from femladder._errors import ConvergenceError
from femladder.fem.fields import sup_bound
from femladder.fem.newton import Controls
from femladder.fem.problem import Unknowns
from femladder.solver.kernels import Solution
from femladder.solver.refinement import Refinement, first_nodes, transfer
from femladder.solver.sampling import sees
from femladder.solver.task import DEFAULT_TOLERANCE, Task

_KICK = 0.05  # radians along the negative mode
_MAX_SADDLES = 60
_RETREATS = [1e-3, 1e-2, 0.1, 0.5, 0.5, 0.9, 0.9]  # shares of the way back from beyond a wall


def search(
    task: Task,
    nodes: np.ndarray,
    start: Unknowns,
    controls: Controls,
    tolerance: float = DEFAULT_TOLERANCE,
    refine: bool = True,
) -> tuple[np.ndarray, Solution]:
    """The equilibrium near `start` or, if the controls descend, a local minimum; and the nodes it is on."""
    refinement, saddles, reach = Refinement(task, tolerance), [], 0.0
    inside, retreats = start, iter(_RETREATS[:0])
    while True:
        problem = task.problem(nodes, len(start.field) - 1)  # discretize
        solution = task.run(problem, start, controls)  # iterate and judge, in one kernel
        outcome, judged, energy = solution

        # A finer mesh, or a push off a saddle, may have put the start where the energy is not finite.
        if not math.isfinite(energy) and (share := next(retreats, 0.0)):
            start = jax.tree.map(lambda far, near: far + share * (near - far), start, inside)
            continue

        if outcome.converged and not math.isfinite(judged.error):
            raise _failure(solution, controls)
        if refine and (finer := refinement.next_nodes(nodes, solution)) is not None:
            reached = outcome.unknowns if outcome.converged else start
            start, inside = (transfer(task, unknowns, nodes, finer) for unknowns in (reached, inside))
            nodes, retreats = finer, iter(_RETREATS)
            continue
        if not outcome.converged:
            raise _failure(solution, controls)
        if not refine:
            solution = _with_unseen_errors(task, nodes, solution)
        if not controls.descend:
            return nodes, solution

        # Only an eigenvalue that is negative beyond its error counts, so the mesh alone moves nothing.
        reach = max(reach, outcome.reach)
        if judged.lowest.value >= -solution.assessment.eigenvalue_error:
            return nodes, solution._replace(outcome=outcome._replace(reach=reach))
        saddles.append(energy)
        start, inside, retreats = _kicked(solution, saddles), outcome.unknowns, iter(_RETREATS)
        refinement = Refinement(task, tolerance)


def _failure(solution: Solution, controls: Controls) -> ConvergenceError:
    if not math.isfinite(solution.energy):
        return ConvergenceError(
            "the energy is not finite at the guess. Start inside the walls of extra_energy."
        )
    remedy = "" if controls.descend else ", or use minimize, which needs no close guess"
    return ConvergenceError(
        "no equilibrium was reached from this guess. Start nearer to one, "
        f"such as the state of a similar ladder{remedy}."
    )


def _kicked(solution: Solution, saddles: list[float]) -> Unknowns:
    """The unknowns moved along the lowest mode, towards larger θ. `saddles` are the energies met so far."""
    if len(saddles) >= _MAX_SADDLES:
        raise ConvergenceError(
            "the descent keeps ending on a saddle. Check that the energy has a lower bound."
        )
    # Back on the same saddle: the push was too weak to be told from rounding.
    returns = sum(abs(energy - solution.energy) < 1e-12 * abs(energy) for energy in saddles[:-1])
    distance = min(_KICK * 2**returns, 0.5)
    unknowns, mode = solution.outcome.unknowns, solution.assessment.lowest.mode.field
    if solution.assessment.local_negatives:
        return unknowns._replace(local=unknowns.local + distance)
    side = mode[0, 0] if len(unknowns.multipliers) else mode[0].sum()
    return unknowns._replace(field=unknowns.field + np.copysign(distance, side) / sup_bound(mode) * mode)


def _with_unseen_errors(task: Task, nodes: np.ndarray, solution: Solution) -> Solution:
    """If a user's mesh misses a feature of the model, its errors come from one that does not."""
    unknowns, judged = solution.outcome.unknowns, solution.assessment
    if not judged.quadrature_doubt and sees(task, nodes, len(unknowns.field) - 1):
        return solution
    finer = first_nodes(task)
    try:
        finer, (outcome, better, _) = search(
            task, finer, transfer(task, unknowns, nodes, finer), task.controls(descend=False)
        )
        seen = transfer(task, unknowns, nodes, finer).field
        error = sup_bound(outcome.unknowns.field - seen) + better.error
        eigenvalue_error = 2 * abs(better.lowest.value - judged.lowest.value) + better.eigenvalue_error
    except ConvergenceError:
        error, eigenvalue_error = 1.0, np.inf
    measured = judged._replace(
        error=max(judged.mesh_error if judged.quadrature_doubt else judged.error, error),
        eigenvalue_error=max(judged.eigenvalue_error - judged.quadrature_doubt, eigenvalue_error),
    )
    return solution._replace(assessment=measured)

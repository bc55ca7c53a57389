"""One solve of a built ladder: discretize, iterate, judge, and go round until the answer can be trusted."""

from typing import Any, NamedTuple

import numpy as np

from femladder._arrays import Array, is_traced, namespace
from femladder._errors import ConvergenceError, InputError
from femladder.built.algebra.blas_threads import one_blas_thread
from femladder.built.equilibrium import SpokedEquilibrium
from femladder.built.estimate import ENRICHMENT, Assessment, assess, crease_doubt
from femladder.built.guesses import carried, from_angles, softened
from femladder.built.layout import Layout
from femladder.built.linearization import Linearization
from femladder.built.meshing import finer_layout, first_layout, given_layout, sees
from femladder.built.newton import Controls, iterate, step_length
from femladder.built.softness import Softest, nearest_zero, softest_modes
from femladder.built.task import Problem, Task
from femladder.fem.mesh import Mesh
from femladder.solver.guesses import guessed_profile
from femladder.solver.kinds import VERDICTS
from femladder.solver.task import DEFAULT_TOLERANCE

_UNSTABLE, _MARGINAL = VERDICTS.index("unstable"), VERDICTS.index("marginal")
_KICK = 0.05  # radians along a negative mode
_SHARPENINGS = 3
_PATIENCE = 5  # refinements
_USELESS = 0.2  # radians of error
_MOST_ROUNDS = 60


class Iterate(NamedTuple):
    """Unknowns, with the layout and the problem that they belong to."""

    layout: Layout
    problem: Problem
    vector: Array


class Solution(NamedTuple):
    found: Iterate
    assessment: Assessment
    reach: Array = 0.0  # the largest |θ| on the way
    steps: int = 0


def controls_for(task: Task, descend: bool, tolerance: float = DEFAULT_TOLERANCE) -> Controls:
    # Downhill, a perversion may have to pass every spoke.
    iterations = min(300 + 20 * task.model.spoke_count, 3000) if descend else 60
    return Controls(descend, min(tolerance, 1e-6) / 2.5, iterations)


def begin(task: Task, guess: Any, mesh: Mesh | None = None) -> Iterate:
    """The first layout, and the guess on it. An earlier built state keeps the shape of its bays."""
    if isinstance(guess, str):
        return task.once((guess, mesh), lambda: _begin(task, guess, mesh))
    return _begin(task, guess, mesh)


def _begin(task: Task, guess: Any, mesh: Mesh | None) -> Iterate:
    layout = first_layout(task) if mesh is None else given_layout(task, mesh)
    problem = task.problem(layout)
    if isinstance(guess, SpokedEquilibrium):
        if np.ndim(guess.energy):
            raise InputError("guess must be one state, not a batch of them.")
        if _is_near(guess, layout, problem):
            return Iterate(layout, problem, carried(*guess._arrays(), layout, problem))
        guess = guess.as_guess(task.model.length)
    angles = guessed_profile(guess, softened(task.ideal.scales, layout, problem))(task.model.spoke_positions)
    if not is_traced(angles) and not np.isfinite(angles).all():
        raise InputError("guess must be finite everywhere from 0 to L; remove the NaN or infinity.")
    return Iterate(layout, problem, from_angles(layout, problem, angles))


def _is_near(state: SpokedEquilibrium, layout: Layout, problem: Problem) -> bool:
    """Whether the state's bays are a better start than the ideal ladder's, and can be carried over."""
    old = state._layout
    if is_traced(state):
        return old.places == layout.places
    if len(old.spokes) != len(layout.spokes) or not state.converged:
        return False
    bays = problem.nodes[layout.spokes]
    return is_traced(bays) or np.allclose(np.diff(bays), np.diff(state.spoke_positions), rtol=0.15)


@one_blas_thread()
def search(
    task: Task, start: Iterate, controls: Controls, tolerance: float = DEFAULT_TOLERANCE, refine: bool = True
) -> Solution:
    """The equilibrium near `start`, or the minimum below it."""
    found, softest, settled = start, None, False
    reach, steps, sharpenings = 0.0, 0, 0
    rough: list[Solution] = []
    tight = controls._replace(accuracy=controls.accuracy / 1e4)
    for _ in range(_MOST_ROUNDS):
        if softest is None:
            outcome = iterate(*found, controls if refine and not sharpenings else tight, settled)
            found, softest = found._replace(vector=outcome.vector), outcome.softest
            reach, steps = max(reach, outcome.reach), steps + int(outcome.steps)
        judged = judge(task, found, softest) if outcome.converged else None
        if judged is None or not np.isfinite(judged.error):
            remedy = "" if controls.descend else ", or use minimize, which needs no close guess"
            raise ConvergenceError(
                "no equilibrium was reached from this guess. Start nearer to one, such as the state of a "
                f"similar ladder or of a smaller load{remedy}."
            )
        last, softest = found.layout, None
        falls = controls.descend and judged.verdict == _UNSTABLE
        if falls and Linearization(*found).factor().negatives:  # else only a richer space has the way down
            found = kicked(found, _KICK)
        elif refine and (falls or not is_resolved(judged, tolerance)):
            rough.append(Solution(found, judged, reach, steps))
            if _is_stuck(rough):
                return _best_of(rough, controls.descend)
            found = refined(task, found, judged.roughness)
            if found.layout.degree > last.degree and judged.mesh_error + judged.roughness.max() < 1e-4:
                found, softest = found._replace(vector=judged.enriched), judged.softest
        elif refine and sharpenings < _SHARPENINGS and _is_blurred(judged, found.problem, tolerance):
            # At first by iterating further, since the last step's eigenvalues lag the state by that step.
            found, sharpenings = refined(task, found) if sharpenings else found, sharpenings + 1
        else:
            return Solution(found, judged, reach, steps)
        settled = found.layout.places == last.places
    raise ConvergenceError("the descent keeps ending on a saddle. Start from another guess.")


def _is_stuck(rough: list[Solution]) -> bool:
    """A strongly twisted ribbon creases: its curvature jumps, and no polynomial follows that."""
    errors = [solution.assessment.mesh_error for solution in rough]
    return len(errors) > _PATIENCE and min(errors[-_PATIENCE:]) > min(errors[:-_PATIENCE]) / 30


def _best_of(rough: list[Solution], descend: bool) -> Solution:
    """Its error covers the spread of the last few, since a richer step cannot see a crease move."""
    recent = rough[-_PATIENCE:]
    usable = [each for each in recent if not (descend and each.assessment.verdict == _UNSTABLE)] or recent
    best = min(usable, key=lambda solution: solution.assessment.error)
    angles = np.array([each.found.layout.theta(each.found.vector) for each in recent])
    error = max(best.assessment.error, 2 * np.ptp(angles, axis=0).max())
    if error > _USELESS or (descend and best.assessment.verdict == _UNSTABLE):
        place = best.found.problem.nodes[best.assessment.roughness.argmax()]
        doubt = f"θ in doubt by {error:.1g}" if error > _USELESS else "its stability in doubt"
        raise ConvergenceError(
            f"a flange creases near R = {place:.3g}, which leaves {doubt}. Lower the load, or add spokes."
        )
    return best._replace(assessment=best.assessment._replace(error=error), steps=rough[-1].steps)


@one_blas_thread()
def judge(task: Task, found: Iterate, softest: Softest | None = None) -> Assessment:
    richer = task.problem(found.layout.with_degree(found.layout.degree + ENRICHMENT))
    try:
        return assess(found.layout, richer, found.vector, softest or nearest_zero(Linearization(*found)))
    except np.linalg.LinAlgError:
        raise ConvergenceError(
            "the state is exactly singular, so it has no verdict. Change a number slightly."
        ) from None


def is_resolved(judged: Assessment, tolerance: float) -> bool:
    """Whether the error is within `tolerance`, or as near to it as rounding allows."""
    return bool(judged.mesh_error <= max(tolerance, 10 * judged.drift) or judged.roughness.max() < 1e-11)


def _is_blurred(judged: Assessment, problem: Problem, tolerance: float) -> bool:
    """Whether more work could settle a marginal verdict, a soft mode, or an error that is not the mesh's."""
    blur = judged.eigenvalue_mesh_error
    if judged.mesh_error > max(tolerance, 10 * judged.drift):
        return True
    share = 0 if judged.verdict == _MARGINAL else 0.1
    return bool(blur > max(100 * problem.rounding, share * abs(judged.softest.values[0])))


def refined(task: Task, found: Iterate, roughness: Array | None = None) -> Iterate:
    """On a finer layout. With new nodes the multipliers are lost, and `iterate` or `settle` finds them."""
    layout = finer_layout(found.layout, roughness)
    problem = task.problem(layout)
    return Iterate(layout, problem, carried(*found, layout, problem))


def settle(start: Iterate) -> Iterate:
    """With the bays in balance, and θ at the spokes as it was."""
    outcome = iterate(*start, Controls(descend=False, accuracy=1e-10, iterations=30, release=False))
    return start._replace(vector=outcome.vector)


def kicked(found: Iterate, distance: float, number: int = 0) -> Iterate:
    """Moved along one of its lowest modes over all motions, towards larger θ if `distance` is positive."""
    layout, mode = found.layout, softest_modes(Linearization(*found), number + 1)[1][:, number]
    moving = mode * layout.reach
    side = layout.theta(mode).sum() + 1e-3 * moving[np.argmax(abs(moving) > 0.7 * abs(moving).max())]
    step = np.copysign(distance, distance * side) / step_length(layout, mode) * mode
    return found._replace(vector=found.vector + step * layout.in_state)


def with_sampling_error(task: Task, solution: Solution) -> Solution:
    """If a user's mesh misses a feature of the model, its errors come from a layout that does not."""
    found, judged = solution.found, solution.assessment
    if sees(task, found.layout):
        return solution
    layout = first_layout(task)
    problem = task.problem(layout)
    try:
        better = search(
            task, Iterate(layout, problem, carried(*found, layout, problem)), controls_for(task, False)
        )
    except ConvergenceError:
        return solution._replace(assessment=judged._replace(error=1.0, verdict=_MARGINAL))
    gap = abs(layout.theta(better.found.vector) - found.layout.theta(found.vector)).max()
    change = 2 * abs(better.assessment.softest.values[0] - judged.softest.values[0])
    doubted = judged._replace(
        error=max(judged.error, gap + better.assessment.error),
        eigenvalue_error=max(judged.eigenvalue_error, change),
        verdict=judged.verdict if judged.verdict == better.assessment.verdict else _MARGINAL,
    )
    return solution._replace(assessment=doubted)


def state_of(
    task: Task, solution: Solution, converged: Array = True, mesh: Mesh | None = None
) -> SpokedEquilibrium:
    (layout, problem, vector), judged = solution.found, solution.assessment
    number, whole = (lambda value: value,) * 2 if is_traced(vector, judged) else (float, int)
    return SpokedEquilibrium(
        model=task.model,
        loading=task.loading,
        mesh=mesh or Mesh(int(np.diff(layout.spokes).max()), layout.degree),
        nodes=problem.nodes,
        energy=number(judged.energy),
        potential=number(judged.potential),
        morse_index=whole(judged.morse_index),
        eigenvalue_error=number(judged.eigenvalue_error),
        error=number(namespace(judged.error).maximum(judged.error, crease_doubt(judged.roughness))),
        converged=converged,
        _verdict=whole(judged.verdict),
        _layout=layout,
        _problem=problem,
        _vector=vector,
    )

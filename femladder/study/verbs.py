"""`minimize` and `solve`: check the input, then hand it to the main loop of its model."""

import warnings
from typing import Any

import jax
import numpy as np

from femladder._arrays import is_traced
from femladder._errors import InputError, unknown_name
from femladder._jax_settings import own_settings, require_float64
from femladder.fem.compiled import call
from femladder.fem.mesh import Mesh
from femladder.model.case import check_case
from femladder.model.checks import check_number
from femladder.model.loading import Loading
from femladder.model.records import has_only_numbers
from femladder.model.spoked import AnyModel, SpokedLadder
from femladder.solver.guesses import Guess
from femladder.solver.main_loop import search
from femladder.solver.refinement import begin
from femladder.solver.task import DEFAULT_TOLERANCE, Task

_METHODS = ("newton", "lbfgs")


def minimize(
    model: AnyModel,
    guess: Guess,
    *,
    loading: Loading | None = None,
    mesh: Mesh | None = None,
    tol: float = DEFAULT_TOLERANCE,
    method: str = "newton",
) -> Any:
    """The local minimum of the energy that a descent from `guess` reaches.

    A guess is "left_helix", "right_helix", "perversion", "straight", a number, values of θ at equally
    spaced points, a function of R, or an earlier state. Without a `mesh`, one is refined until the error
    in θ is below `tol`. With `method="lbfgs"` jaxopt descends and Newton's method finishes.
    """
    if method not in _METHODS:
        raise unknown_name("method", method, _METHODS)
    return _find(model, guess, loading, mesh, tol, method)


def solve(
    model: AnyModel,
    guess: Guess,
    *,
    loading: Loading | None = None,
    mesh: Mesh | None = None,
    tol: float = DEFAULT_TOLERANCE,
) -> Any:
    """The equilibrium near `guess`, stable or not. The arguments are those of `minimize`.

    With a `mesh` it works under `jit`, `vmap` and `grad`. Nothing can be raised there, so a design that
    fails has `converged` false and NaN for its results.
    """
    return _find(model, guess, loading, mesh, tol, None)


def _find(
    model: AnyModel, guess: Guess, loading: Loading | None, mesh: Mesh | None, tol: float, descent: str | None
) -> Any:
    if mesh is not None and not isinstance(mesh, Mesh):
        raise InputError(f"mesh must be a Mesh(elements, degree) or None, not {mesh!r:.60}.")
    tol, has_float64 = check_number("tol", tol, positive=True), jax.enable_x64.value
    check_case(model, loading)
    # Entering our own settings takes a tenth of a solve, and plain numbers meet JAX only inside `call`.
    plain = Task.known(model, loading) or (has_only_numbers(model) and has_only_numbers(loading))
    on_host = plain and type(guess) in (str, float, int, np.ndarray) and not isinstance(model, SpokedLadder)
    if on_host:
        return _find_ideal(model, guess, loading, mesh, tol, descent, has_float64)
    with own_settings():
        find: Any = _find_built if isinstance(model, SpokedLadder) else _find_ideal
        return find(model, guess, loading, mesh, tol, descent, has_float64)


def _find_ideal(
    model: Any,
    guess: Guess,
    loading: Loading | None,
    mesh: Mesh | None,
    tol: float,
    descent: str | None,
    has_float64: bool,
) -> Any:
    if hasattr(guess, "as_guess"):
        guess = guess.as_guess(model.length)
    task = Task.of(model, loading)
    task.require_slack()
    controls = task.controls(descent is not None, tol)
    if task.is_traced or is_traced(guess):
        _require_traceable(mesh, descent, has_float64)
    nodes, start = begin(task, guess, mesh)
    if task.is_traced or is_traced(start.field):
        from femladder.solver.traced import traced_solve

        _require_traceable(mesh, descent, has_float64)  # a function as the guess may close over a tracer
        return traced_solve(task, nodes, start, controls)
    if descent == "lbfgs":
        from femladder.solver.lbfgs import descend

        start = call(descend, task.formulation, task.problem(nodes, len(start.field) - 1), start)
    return task.equilibrium(*search(task, nodes, start, controls, tol, refine=mesh is None))


def _find_built(
    model: SpokedLadder,
    guess: Guess,
    loading: Loading | None,
    mesh: Mesh | None,
    tol: float,
    descent: str | None,
    has_float64: bool,
) -> Any:
    from femladder.built import solve as built

    if descent == "lbfgs":
        raise InputError(
            "method must be newton for a SpokedLadder, since L-BFGS cannot keep its bays closed."
        )
    task = built.Task.of(model, loading)
    task.require_slack()
    controls = built.controls_for(task, descent is not None, tol)
    if task.is_traced or is_traced(guess):
        _require_traceable(mesh, descent, has_float64)
    start = built.begin(task, guess, mesh)
    if is_traced(start):
        from femladder.built.traced import traced_search

        _require_traceable(mesh, descent, has_float64)
        return built.state_of(task, *traced_search(task, start, controls), mesh)
    solution = built.search(task, start, controls, tol, refine=mesh is None)
    state = built.state_of(task, solution if mesh is None else built.with_sampling_error(task, solution))
    creased = state.error > max(tol, solution.assessment.error)
    if mesh is None and (creased or not built.is_resolved(solution.assessment, tol)):
        warnings.warn(
            f"a flange creases, so θ is good only to {state.error:.0e}, not to tol. "
            "Add spokes or lower the load; a larger tol accepts it.",
            stacklevel=4,
        )
    return state


def _require_traceable(mesh: Mesh | None, descent: str | None, has_float64: bool) -> None:
    if descent is not None:
        raise InputError(
            "minimize cannot run under jit, vmap or grad. Use solve with a mesh, and its result as the guess."
        )
    if mesh is None:
        raise InputError("mesh is needed under jit, vmap or grad; pass one such as mesh=Mesh(16, 8).")
    require_float64(has_float64)

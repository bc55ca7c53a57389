"""A finite-element state against the theory, which shares none of its numerics."""

from dataclasses import dataclass, field

import numpy as np

from femladder._arrays import Array
from femladder.built.equilibrium import State
from femladder.model.spoked import SpokedLadder
from femladder.study.shape import require_single
from femladder.theory.closed_form import closed_form_error
from femladder.theory.index import Crossing, predict
from femladder.theory.jacobi_equation import jacobi_index
from femladder.theory.reduction import NotReducible, ReducedForm, reduced_form

_TRUST = 10  # the true error in θ is at most this many times `error`
_THEORY_ERROR = 1e-9  # in θ


@dataclass(frozen=True)
class CrossCheck:
    """What the theory says of a state, and whether the solver says the same.

    `predicted` is the index theorem's verdict: `stable`, `unstable`, `inconclusive` or `not_applicable`.
    `jacobi_index` is the Morse index from the Jacobi equation. `agrees` is false if anything conflicts,
    true if nothing does and the solver's verdict was confirmed, and otherwise None. `reason` says why.
    """

    predicted: str
    reason: str
    agrees: bool | None = None
    index_j: int | None = None
    jacobi_index: int | None = None
    closed_form_error: float | None = None
    crossings: tuple[Crossing, ...] = field(default=(), repr=False)


def cross_check(state: State) -> CrossCheck:
    """Compare a state with the index theorem, the Jacobi equation and the closed forms."""
    require_single(state)
    try:
        form = form_of(state)
    except NotReducible as obstacle:
        return CrossCheck("not_applicable", str(obstacle))
    return check_against(form, state)


def form_of(state: State) -> ReducedForm:
    if isinstance(state.model, SpokedLadder):
        raise NotReducible(
            "a built ladder's flanges are free between the spokes, so its energy is no function of θ alone"
        )
    return reduced_form(state.model, state.loading)


def tolerance_for(error: Array) -> Array:
    """How far θ may be from the theory's, if the solver gives this as its error."""
    return _TRUST * error + _THEORY_ERROR


def check_against(form: ReducedForm, state: State, closed_forms: bool = True) -> CrossCheck:
    """`cross_check` with the reduced form at hand, which the states of a census share."""
    tolerance = tolerance_for(float(state.error))
    prediction = predict(form, state.theta, _margin_at_ends(state, tolerance))
    count = jacobi_index(form, state.theta, tolerance, float(state.eigenvalue_error))
    distance = closed_form_error(form, state.theta, prediction.constant) if closed_forms else None

    decided = state.stability != "marginal"
    conflicts = _imbalances(form, state, tolerance)
    if distance is not None and not distance <= tolerance:
        conflicts.append(
            f"θ is {distance:.1e} from the closed form, but its error is given as {state.error:.0e}"
        )
    if decided and prediction.verdict not in ("inconclusive", state.stability):
        conflicts.append(f"the Hessian says {state.stability}, but {prediction.reason}")
    if decided and count is not None and (count != state.morse_index or (count == 0) != state.stable):
        conflicts.append(
            f"the Hessian says {state.stability} with Morse index {state.morse_index}, "
            f"but the Jacobi equation counts {count}"
        )
    confirmed = decided and (prediction.verdict != "inconclusive" or count is not None)

    reason = prediction.reason
    if prediction.verdict == "inconclusive" and count is not None:
        reason += f"; the Jacobi equation gives Morse index {count}"
    return CrossCheck(
        predicted=prediction.verdict,
        reason="; ".join(conflicts) or reason,
        agrees=False if conflicts else True if confirmed else None,
        index_j=prediction.index_j,
        jacobi_index=count,
        closed_form_error=distance,
        crossings=prediction.crossings,
    )


def _margin_at_ends(state: State, tolerance: float) -> float:
    """J depends on where the ends lie. A long perversion can slide, but that hardly moves them."""
    if state.stability != "marginal" or tolerance < 1e-4:
        return tolerance
    mode = abs(state.mode(0, np.asarray(state.nodes)))
    return 1e-4 + tolerance * float(max(mode[0], mode[-1]) / mode.max())


def _imbalances(form: ReducedForm, state: State, tolerance: float) -> list[str]:
    """The ways in which the state is no equilibrium of this form, beyond what its error allows."""
    along = np.linspace(0, form.length, 102)
    theta, slope = state.theta(along), state.slope(along)
    # Markov's inequality bounds the slope of a polynomial error by its size.
    slope_tolerance = tolerance * (2 * (state.mesh.degree + 2) ** 2 / np.diff(state.nodes).min() + form.rate)
    miss = abs(slope[[0, -1]] - form.end_slope).max()
    allowed = (
        form.stiffness * (abs(slope).max() + slope_tolerance) * slope_tolerance
        + form.potential.bound(1) * tolerance
    )
    faults = []
    if not miss <= slope_tolerance:
        faults.append(f"θ' misses its value at a free end by {miss:.1e}")
    if not np.ptp(form.first_integral(theta, slope)) <= 2 * allowed:
        faults.append("½ p θ'² + V is not constant along the state")
    # A uniform θ passes both tests above wherever it lies, but V' must change sign between free ends.
    if not abs(form.potential(theta, 1)).min() <= form.potential.bound(2) * (tolerance + np.ptp(theta)):
        faults.append("V' pushes the whole state one way")
    return faults

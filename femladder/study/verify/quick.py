"""The quick check: the verdicts of a map's batched descents, against the index theorem in arrays."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from femladder._arrays import Array
from femladder._errors import ConvergenceError
from femladder.fem import fields
from femladder.fem.basis import shape_slopes, shape_values
from femladder.model.case import Case
from femladder.model.ladder import Ladder
from femladder.solver.kinds import VERDICTS, verdict_code
from femladder.study.crosscheck import check_against, tolerance_for
from femladder.study.maps.plan import Plan
from femladder.study.verbs import solve
from femladder.study.verify.ladders import FIELDS, ladder_of, random_table
from femladder.study.verify.tally import Offence, Verification
from femladder.theory.many_ladders import ManyLadders
from femladder.theory.reduction import reduced_form

BLOCK = 4096  # ladders, drawn from a generator of their own so that any worker can draw them
_MARGINAL = VERDICTS.index("marginal")
_SAMPLES = 8  # in an element
_LARGEST_ERROR = 1e-3  # in θ; a state that is known less well is solved again


def check_block(seed: int, span: slice) -> Verification:
    table = random_table(np.random.default_rng([seed, span.start]), BLOCK)[: span.stop - span.start]
    length, bending, torsion, precurvature, warp, _, stretch = table.T
    rate = 2 * np.sqrt(abs(bending - torsion) + bending * abs(1 - precurvature))
    elements = np.where(length * np.maximum(rate / 1.6, abs(warp) / 2) <= 8, 8, 32)
    found = Verification(ladders=len(table))
    for size in (8, 32):
        for names, among in ((FIELDS[:-1], np.isnan(stretch)), (FIELDS, ~np.isnan(stretch))):
            plan = Plan(_case, names, size, blind=False, wraps=True, fingerprint="random ladders")
            rows = table[among & (elements == size)]
            for first in range(0, len(rows), plan.chunk_size):
                found += _check_chunk(plan, rows[first : first + plan.chunk_size])
    return found


def _case(values: Sequence[Array]) -> Case:
    return Ladder(*values), None


def _check_chunk(plan: Plan, rows: np.ndarray) -> Verification:
    ends, field = plan.coarse(rows[:, : len(plan.names)])
    theory = ManyLadders(*rows.T[:, :, None, None])
    width, size = theory.length / plan.elements, field.shape[-2]
    theta, slope = _sampled(field, shape_values), _sampled(field, shape_slopes) / width
    known = (ends.converged == 1) & (ends.error < _LARGEST_ERROR)
    margin = tolerance_for(np.where(known, ends.error, 1))[..., None]
    ours = np.where(known, verdict_code(ends.eigenvalue, ends.eigenvalue_error), _MARGINAL)
    with np.errstate(invalid="ignore"):
        theirs = theory.stability(theta, margin) + _MARGINAL
        # Markov's inequality bounds the slope of a polynomial error by its size.
        balanced = theory.is_balanced(theta, slope, margin, margin * 2 * (size + 1) ** 2 / width)
    decided = (ours != _MARGINAL) & (theirs != _MARGINAL)
    wrong = (known & ~balanced) | (decided & (ours != theirs))

    found = Verification(agree=int((decided & ~wrong).sum()))
    for place in map(tuple, np.argwhere(wrong | ~decided)):
        ladder, verdict = ladder_of(rows[place[0]]), VERDICTS[ours[place]]
        if wrong[place]:
            truth = VERDICTS[theirs[place]] if balanced[place] else "that it is no equilibrium"
            reason = f"energy {ends.energy[place]:.8g}: the Hessian says {verdict}, but the theory {truth}"
            found += Verification(disagree=1, offences=(Offence(ladder, reason),))
        else:
            nodes = np.linspace(0, ladder.length, plan.elements + 1)
            found += _look_closer(ladder, partial(fields.value, field[place], nodes), verdict)
    return found


def _sampled(field: np.ndarray, basis: Array) -> np.ndarray:
    """At equally spaced points from end to end."""
    each = field.swapaxes(-1, -2) @ basis(field.shape[-2], np.linspace(0, 1, _SAMPLES + 1))
    return np.concatenate([each[..., :-1].reshape(*each.shape[:-2], -1), each[..., -1, -1:]], axis=-1)


def _look_closer(ladder: Ladder, theta: Array, verdict: str) -> Verification:
    """Where either side could not tell: refine the state, and bring in the Jacobi equation."""
    try:
        state = solve(ladder, theta)
    except ConvergenceError as error:
        return Verification(incomplete=(Offence(ladder, str(error).partition(".")[0]),))
    if {verdict, state.stability} == {"stable", "unstable"}:
        reason = f"energy {state.energy:.8g}: {verdict} on a coarse mesh, but {state.stability} on a fine one"
        return Verification(disagree=1, offences=(Offence(ladder, reason),))
    return Verification.of(state, check_against(reduced_form(ladder), state, closed_forms=False))

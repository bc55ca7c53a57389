"""The compiled step of continuation: correct onto the branch, then read the eigenvalues nearest zero."""

from femladder.fem.arclength import Corrected, Hints, Normal, Pencil, Watch, correct, watch
from femladder.solver.formulation import Formulation


def correct_and_watch(
    formulation: Formulation, pencil: Pencil, start: Corrected, normal: Normal, hints: Hints
) -> tuple[Corrected, Watch]:
    """A start that is marked converged stays put, and its `negatives` choose the eigenvalues."""
    corrected = correct(formulation, pencil, start, normal)
    return corrected, watch(formulation, pencil, corrected, corrected.negatives - 1, hints)

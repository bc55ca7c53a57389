"""The eigenvalues nearest zero of a built ladder, over all its motions, kept up to date along a branch."""

from collections.abc import Iterator

import numpy as np

from femladder.built.algebra.spectrum import generic_columns
from femladder.built.linearization import Solver
from femladder.built.softness import Softest, orthonormal, soften

_PROBES = 6  # sideways buckling comes in pairs, and bays buckle in crowds
_ITERATIONS = 8
_SETTLED = 1e-3


def fresh_probes(weights: np.ndarray, old: np.ndarray | None = None) -> np.ndarray:
    """Orthonormal columns near `old`, but with some of every mode: one of another symmetry may be coming."""
    columns = generic_columns(len(weights), _PROBES)
    if old is not None:
        columns = old + 0.02 * columns / np.sqrt(weights @ columns**2)
    return orthonormal(columns, weights)


def iterated(solver: Solver, weights: np.ndarray, softest: Softest) -> tuple[Softest, np.ndarray]:
    """After inverse iterations that settle the nearest two, and how far each value moved in the last."""
    for _ in range(_ITERATIONS):
        before = softest.values
        softest = soften(softest.modes, solver.solve(weights[:, None] * softest.modes), weights)
        change = abs(softest.values[:, None] - before).min(axis=1)
        if (change < 1e-2 * _SETTLED * abs(softest.values))[:2].all():
            break
    return softest, change


def numbered(values: np.ndarray, change: np.ndarray, negatives: int) -> Iterator[tuple[int, int]]:
    """The number of each settled eigenvalue, with its column."""
    below = above = 0
    for column, value in enumerate(values):
        number = negatives + above if value > 0 else negatives - 1 - below
        if number < 0 or (column and not change[column] < _SETTLED * abs(value)):
            return
        below, above = below + int(value <= 0), above + int(value > 0)
        yield number, column


def stiffnesses(solver: Solver, weights: np.ndarray, modes: np.ndarray) -> np.ndarray:
    """Along each of these modes. Of a nearby state's, it is that state's eigenvalue to first order."""
    pushes = weights[:, None] * modes
    return np.diag(np.linalg.inv(pushes.T @ solver.solve(pushes)))

"""Solving with the Hessian, and counting its negative eigenvalues, in time linear in the mesh.

The bubbles go first, element by element; then the nodes, in one sweep; then the multipliers.
By Sylvester's law of inertia the negative pivots number the negative eigenvalues.
"""

from collections.abc import Sequence

import jax.numpy as jnp
from jax import lax

from femladder._arrays import Array
from femladder.fem.assembly import System, Vector
from femladder.fem.bubbles import PIVOT_FLOOR, away_from_zero, condense
from femladder.fem.runtime import kept

# A ladder can be singular along a mode that a constraint forbids. Eliminating it before the multipliers
# would then cancel every digit, so constrained systems are shifted by this many rounding levels.
CONSTRAINED_SHIFT = 1e4


def solve(
    system: System, loads: Sequence[Vector], widths: Array, rounding: Array
) -> tuple[list[Vector], Array]:
    """The response to each load, and the number of negative directions that keep the constraints.

    `rounding` is the size of an eigenvalue that cannot be told from zero.
    """
    if system.border:
        system = system.shifted(CONSTRAINED_SHIFT * rounding, widths)
    ends = condense(system, kept(jnp.stack(kept([load.field for load in (*loads, *system.border)]), axis=1)))
    left, rise, node_negatives = _sweep(ends.matrix, ends.loads, 1e-3 * rounding * widths[0])
    responses = kept(ends.expand(*kept((left, rise))))
    fields = [responses[:, i] for i in range(responses.shape[1])]
    negatives = ends.negatives.sum(axis=0) + node_negatives
    if not system.border:
        return [Vector(field, loads[0].multipliers) for field in fields], negatives
    vectors, border_negatives = _eliminate_multipliers(system.border, loads, fields)
    return vectors, negatives + border_negatives - len(system.border)


def _sweep(matrix: Sequence[Array], loads: Sequence[Array], last_floor: Array) -> tuple[Array, Array, Array]:
    """Solve the tridiagonal system that is left, as a discrete Riccati equation.

    Going left, `tail` is the stiffness that all the elements passed offer at the present node. It stays
    of the size of the eigenvalues, so it keeps the digits that a plain LDLᵀ would cancel.
    """

    def absorb(carry: tuple[Array, Array, Array], entries: tuple[Array, ...]) -> tuple[tuple, tuple]:
        tail, pull, negatives = carry
        shift, cross, bend, left_load, rise_load = entries
        pivot = bend + tail
        inverse = 1 / away_from_zero(pivot, PIVOT_FLOOR * abs(bend))
        new_tail = (shift * bend - cross**2 + tail * (shift + bend - 2 * cross)) * inverse
        new_pull = left_load + ((bend - cross) * pull - (cross + tail) * rise_load) * inverse
        rise_rule = ((rise_load + pull) * inverse, (cross + tail) * inverse)
        return (new_tail, new_pull, negatives + (pivot < 0)), rise_rule

    def advance(left: Array, rise_rule: tuple[Array, Array]) -> tuple[Array, tuple[Array, Array]]:
        rise = rise_rule[0] - rise_rule[1] * left
        return left + rise, (left, rise)

    entries = (*matrix, loads[0].swapaxes(0, 1), loads[1].swapaxes(0, 1))
    free_end = (jnp.zeros_like(last_floor), jnp.zeros_like(entries[3][0]), jnp.zeros_like(last_floor, int))
    (tail, pull, negatives), rise_rules = lax.scan(absorb, free_end, entries, reverse=True)
    _, (left, rise) = lax.scan(advance, pull / away_from_zero(tail, last_floor), rise_rules)
    return left.swapaxes(0, 1), rise.swapaxes(0, 1), negatives + (tail < 0)


def _eliminate_multipliers(
    border: list[Vector], loads: Sequence[Vector], fields: list[Array]
) -> tuple[list[Vector], Array]:
    """Finish with the small dense system in the multipliers. `fields` answer the loads, then the border."""
    answers, reactions = fields[: len(loads)], jnp.stack(fields[len(loads) :])
    columns = jnp.stack([column.field for column in border])
    schur = jnp.stack([column.multipliers for column in border]) - (columns[:, None] * reactions).sum((2, 3))
    values, axes = _symmetric_eigen(schur)
    # Dependent constraints give a zero here, which is read as the limit of an ever stiffer spring.
    floor = 1e-15 * abs(values).max(axis=0) + 1e-100
    values = jnp.where(values > floor, values, jnp.minimum(values, -floor))
    vectors = []
    for load, answer in zip(loads, answers, strict=True):
        unmet = load.multipliers - (columns * answer).sum((1, 2))
        multipliers = (axes * ((axes * unmet[:, None]).sum(0) / values)).sum(1)
        vectors.append(Vector(answer - (multipliers[:, None, None] * reactions).sum(0), multipliers))
    return vectors, (values < 0).sum(axis=0)


def _symmetric_eigen(matrix: Array) -> tuple[Array, Array]:
    """Eigenvalues and column eigenvectors of a 1×1 or 2×2 matrix, without a call to LAPACK."""
    if len(matrix) == 1:
        return matrix[0], jnp.ones_like(matrix)
    (a, b), (_, d) = matrix
    angle = jnp.arctan2(2 * b, a - d) / 2
    cos, sin = jnp.cos(angle), jnp.sin(angle)
    values = [a * cos**2 + 2 * b * cos * sin + d * sin**2, a * sin**2 - 2 * b * cos * sin + d * cos**2]
    return jnp.stack(values), jnp.array([[cos, -sin], [sin, cos]])

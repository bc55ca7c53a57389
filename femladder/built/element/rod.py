"""One flange between two nodes: a Kirchhoff rod whose frame is a polynomial turn from that at its left end.

The rod's position is no unknown. It is the integral of α d₃, and the force in the rod is the multiplier that
ties that integral to the nodes. Weight enters by parts, so all that the rod contributes is a pointwise
density.
"""

from typing import NamedTuple

import numpy as np

from femladder._arrays import Array, namespace
from femladder.built.algebra.dense import eye
from femladder.built.element.basis import element
from femladder.built.element.density import Material, differentiate
from femladder.built.element.rotations import CONJUGATE, MATRIX, compose
from femladder.built.element.tape import Jet, Product, Square, Tape, bilinear

_AT_ONCE = 16  # segments, so that the work stays in the processor's cache


def _quaternions(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Of (1, turn, turn', turn'') with itself: q = (1 − |turn|²/16, turn/2), q' and q''."""
    (one, turn, rate, _), (other, *jet) = np.split(a, [1, 4, 7]), np.split(b, [1, 4, 7])
    scalars = (one * other - turn @ jet[0] / 16, -turn @ jet[1] / 8, -(turn @ jet[2] + rate @ jet[1]) / 8)
    return np.hstack([part for pair in zip(scalars, one * jet / 2, strict=True) for part in pair])


def _products(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Of (q, q', q'') with itself: the first six `Invariants`, and the tangent times the norm."""
    q, (same, rate, change) = a[:4], b.reshape(3, 4)
    spin, spin_rate = (2 * compose(q * CONJUGATE, each) for each in (rate, change))
    return np.hstack([q @ same, spin[1:], spin[0], spin_rate[3], MATRIX[2::3] @ same @ q])


_QUATERNIONS = Square(bilinear(_quaternions, 10, 10))
_PRODUCTS = Square(bilinear(_products, 12, 12))
# Of (1, force) with those products: all the invariants but the bimoment.
_INVARIANTS = Product(bilinear(lambda f, p: np.hstack([f[0] * p[:6], f[1:] @ p[6:], 0]), 4, 9))
# Each picks entries from the 16 variables, and leaves its first row for the 1.
_TURN, _GRAVITY, _FORCE = (np.pad(np.eye(16)[a:b], ((1, 0), (0, 0))) for a, b in ((0, 9), (9, 12), (12, 15)))
_BIMOMENT = np.outer(np.eye(8)[7], np.eye(16)[15])


def invariants(tape: Tape, variables: Array, mass_beyond: Array) -> tuple[Jet, Jet]:
    """The density's `Invariants` at each point, and the quaternion that they are made of."""
    turn = Jet(variables @ _TURN.T + eye(1, 10), _TURN)
    select = _FORCE + mass_beyond[:, None, None] * _GRAVITY
    force = Jet((select @ variables[..., None])[..., 0] + eye(1, 4), select)
    quaternion = tape.square(_QUATERNIONS, turn)
    found = tape.product(_INVARIANTS, force, tape.square(_PRODUCTS, quaternion))
    return Jet(found.value + variables @ _BIMOMENT.T, found.jacobian + _BIMOMENT, found.place), quaternion


class Rods(NamedTuple):
    """Each rod's part of the problem, with (segments, 2) as the leading axes."""

    stored: Array
    gradient: Array
    hessian: Array
    edgewise: Array  # the strain at the Gauss points
    edgewise_jacobian: Array


def differentiate_rods(unknowns: Array, table: Array, edgewise: Array) -> Rods:
    """`table` holds a `Material`, and `edgewise` the predicted strain at the Gauss points."""
    xp, (segments, _, degree) = namespace(unknowns, table), edgewise.shape
    if xp is np and segments > _AT_ONCE:
        pieces = (slice(first, first + _AT_ONCE) for first in range(0, segments, _AT_ONCE))
        parts = [differentiate_rods(unknowns[piece], table[:, piece], edgewise[piece]) for piece in pieces]
        return Rods(*map(np.concatenate, zip(*parts, strict=True)))
    spread, shape = element(degree).variables, (segments, 2, degree + 2)
    flat, table = spread.reshape(-1, spread.shape[-1]), table.reshape(len(table), -1)
    tape = Tape()
    variables = (unknowns.reshape(2 * segments, -1) @ flat.T).reshape(-1, 16)
    found = invariants(tape, variables, Material(*table).mass_beyond)[0]
    predicted = (edgewise @ eye(degree, degree + 2, 1)).reshape(1, -1)
    at = differentiate(xp.concatenate([found.value.T, table, predicted]))

    def by_variables(gradient: Array) -> Array:
        return xp.matmul(gradient[:, None], found.jacobian)

    hessian = xp.matmul(found.jacobian.swapaxes(-1, -2), at.hessian) @ found.jacobian
    hessian = (hessian + tape.hessian([(at.gradient, found)])).reshape(*shape, 16, 16)
    gradient = by_variables(at.gradient + at.lag[:, None] * at.edgewise_gradient)
    return Rods(
        stored=at.stored.reshape(shape).sum(axis=-1),
        gradient=gradient.reshape(segments, 2, -1) @ flat,
        hessian=xp.matmul(flat.T, (hessian @ spread).reshape(segments, 2, *flat.shape)),
        edgewise=at.edgewise.reshape(shape)[..., 1:-1],
        edgewise_jacobian=(by_variables(at.edgewise_gradient).reshape(*shape, 1, 16) @ spread)[:, :, 1:-1, 0],
    )

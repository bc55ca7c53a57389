"""A rod's unknowns, the polynomials that they multiply, and the points at which the rod is read."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legder, leggauss, legint, legvander

from femladder._arrays import Array, namespace

# A rod's unknowns are gravity in its left frame, the force at its right end, the bimoments that tie its end
# twists to the nodes', the turn to its right end, and then three for each bubble.
GRAVITY, FORCE, BIMOMENTS, TURN, OUTER = slice(0, 3), slice(3, 6), slice(6, 8), slice(8, 11), 11
# The variables at a point are the turn and its two derivatives, the force there, and the bimoment.
SHAPE_VARIABLES, AT_A_POINT = 9, 13


class Element(NamedTuple):
    """Tables of the reference element. Its points are the Gauss points, with the two ends around them."""

    points: np.ndarray
    weights: np.ndarray
    shapes: np.ndarray  # from the turn and the bubbles to the first variables: (variables, points, unknowns)
    pairs: np.ndarray  # the products of two shape functions' derivatives: (orders × points, functions)
    to_legendre: np.ndarray  # from the values at the Gauss points
    remainder: np.ndarray  # from those values to their integral from each point to the right end

    @property
    def ends(self) -> np.ndarray:
        """1 at the left end, −1 at the right, 0 between."""
        return 1.0 * (self.points == 0) - (self.points == 1)

    def interpolation(self, s: np.ndarray) -> np.ndarray:
        """From the values at the Gauss points to those at `s`."""
        return legvander(2 * s - 1, len(self.to_legendre) - 1) @ self.to_legendre

    def integration(self, s: np.ndarray) -> np.ndarray:
        """From the values at the Gauss points to their integral from 0 to `s`."""
        return legvander(2 * s - 1, len(self.to_legendre)) @ legint(self.to_legendre, lbnd=-1, scl=0.5)


@cache
def _series(degree: int, order: int) -> np.ndarray:
    shapes = legint(np.diag(np.sqrt(2 * np.arange(degree) + 1)), lbnd=-1, scl=0.5)
    return legder(shapes, order, scl=2)


def shape_functions(degree: int, s: np.ndarray, order: int = 0) -> np.ndarray:
    """A derivative of s and of the bubbles, whose slopes are orthonormal, as (points, degree)."""
    series = _series(degree, order)
    return legvander(2 * s - 1, len(series) - 1) @ series


@cache
def element(degree: int) -> Element:
    """As many Gauss points as the turn has slopes: with more, the stiff edgewise bending would lock."""
    roots, weights = leggauss(degree)
    points = np.concatenate([[0], (roots + 1) / 2, [1]])
    to_legendre = (np.arange(degree) + 0.5)[:, None] * legvander(roots, degree - 1).T * weights
    functions = np.array([shape_functions(degree, points, order) for order in range(3)])
    shapes = np.einsum("opa,ij->oipaj", functions, np.eye(3)).reshape(SHAPE_VARIABLES, len(points), -1)
    pairs = np.einsum("opa,qpb->oqpab", functions, functions).reshape(-1, degree**2)
    table = Element(points, np.pad(weights / 2, 1), shapes, pairs, to_legendre, np.empty(0))
    return table._replace(remainder=weights / 2 - table.integration(points))


def variables_of(unknowns: Array, mass_beyond: Array) -> Array:
    """At the points of rods with these unknowns, as (variables, segments, 2, points)."""
    reference, rods = element(mass_beyond.shape[-1] - 2), unknowns.reshape(-1, unknowns.shape[-1])
    loads = rods.T[..., None]
    force = loads[FORCE] + mass_beyond.reshape(len(rods), -1) * loads[GRAVITY]
    bimoment = rods[None, :, BIMOMENTS] @ np.array([1 - reference.points, reference.points])
    shape = rods[:, TURN.start :] @ reference.shapes.swapaxes(1, 2)
    return namespace(rods, force).concatenate([shape, force, bimoment]).reshape(-1, *mass_beyond.shape)


@cache
def resampling(degree: int, other: int) -> np.ndarray:
    """From the values at one degree's Gauss points to those at all the points of another."""
    return element(degree).interpolation(element(other).points)

"""A rod's unknowns, the polynomials that they multiply, and the points at which the rod is read."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legder, leggauss, legint, legvander

# A rod's unknowns are the turn to its right end (3), gravity in its left frame (3), the force at its right
# end (3), the bimoments that tie its end twists to the nodes' (2), and then three for each bubble.
OUTER = 11


class Element(NamedTuple):
    """Tables of the reference element. Its points are the Gauss points, with the two ends around them."""

    points: np.ndarray
    weights: np.ndarray
    variables: np.ndarray  # `variables_at` those points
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


def variables_at(degree: int, s: np.ndarray) -> np.ndarray:
    """The turn and its two derivatives, gravity, the force and the bimoment, as (points, 16, unknowns)."""
    table = np.zeros((len(s), 16, OUTER + 3 * (degree - 1)))
    for order in range(3):
        spread = np.kron(shape_functions(degree, s, order)[:, None], np.eye(3))
        table[:, 3 * order : 3 * order + 3, :3] = spread[..., :3]
        table[:, 3 * order : 3 * order + 3, OUTER:] = spread[..., 3:]
    table[:, 9:15, 3:9] = np.eye(6)
    table[:, 15, 9], table[:, 15, 10] = 1 - s, s
    return table


@cache
def element(degree: int) -> Element:
    """As many Gauss points as the turn has slopes: with more, the stiff edgewise bending would lock."""
    roots, weights = leggauss(degree)
    points = np.concatenate([[0], (roots + 1) / 2, [1]])
    to_legendre = (np.arange(degree) + 0.5)[:, None] * legvander(roots, degree - 1).T * weights
    table = Element(points, np.pad(weights / 2, 1), variables_at(degree, points), to_legendre, np.empty(0))
    return table._replace(remainder=weights / 2 - table.integration(points))


@cache
def resampling(degree: int, other: int) -> np.ndarray:
    """From the values at one degree's Gauss points to those at all the points of another."""
    return element(degree).interpolation(element(other).points)

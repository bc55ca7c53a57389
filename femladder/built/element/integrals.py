"""From derivatives at a rod's points to those by its unknowns."""

from functools import cache

import numpy as np

from femladder._arrays import Array, namespace
from femladder.built.element.basis import AT_A_POINT, SHAPE_VARIABLES, TURN, element

# Which row of a packed triangle holds the second derivative by each two variables.
_TRIANGLE = np.zeros((AT_A_POINT, AT_A_POINT), dtype=int)
_TRIANGLE[np.tril_indices(AT_A_POINT)] = range(AT_A_POINT * (AT_A_POINT + 1) // 2)
_TRIANGLE = np.maximum(_TRIANGLE, _TRIANGLE.T)
_OF_SHAPE = _TRIANGLE[:SHAPE_VARIABLES, :SHAPE_VARIABLES].reshape(3, 3, 3, 3)  # by order and component, twice
_BY_COMPONENTS = _OF_SHAPE.transpose(1, 3, 0, 2).ravel()
# The unknowns before the turn are loads. Each enters one of the force's three variables or the bimoment.
_ENTERS = np.array([0, 1, 2, 0, 1, 2, 3, 3])
_ROWS = np.append(_ENTERS, 4)  # the gradient rides along as one more row
_OWN_FACTOR = _ENTERS * len(_ROWS) + np.arange(len(_ENTERS))


def integrate(first: Array, second: Array, mass_beyond: Array) -> tuple[Array, Array]:
    """Each rod's gradient and Hessian. The pointwise derivatives are (rows, rods, points)."""
    xp, rows = namespace(first, second, mass_beyond), _load_rows(first, second, mass_beyond)
    gradient, of_loads = rows[:, -1], rows[:, :-1]
    of_shape = xp.concatenate([of_loads[..., TURN.start :].mT, _by_shape_twice(second)], axis=-1)
    return gradient, xp.concatenate([of_loads, of_shape], axis=1)


def _by_shape_twice(second: Array) -> Array:
    """All three components have the same shape functions, so one small product serves each pair of them."""
    _, count, points = second.shape
    degree, entries = points - 2, second.take(_BY_COMPONENTS, 0).reshape(9, 9, count, points)
    blocks = entries.transpose(2, 0, 1, 3).reshape(count, 9, -1) @ element(degree).pairs
    return blocks.reshape(count, 3, 3, degree, degree).transpose(0, 3, 1, 4, 2).reshape(count, 3 * degree, -1)


def _load_rows(first: Array, second: Array, mass_beyond: Array) -> Array:
    """The Hessian's row for each load, and then the gradient."""
    xp, (count, points) = namespace(first, second, mass_beyond), mass_beyond.shape
    (of_gravity, of_others), shapes = _load_factors(points - 2), element(points - 2).shapes
    factors = of_gravity * mass_beyond[:, None] + of_others
    rows = xp.concatenate([second.take(_TRIANGLE[SHAPE_VARIABLES:], 0), first[None]]).transpose(2, 0, 1, 3)
    rows = rows.take(_ROWS, 1) * factors[:, :, None]
    by_shape = rows.reshape(count, len(_ROWS), -1)[..., : SHAPE_VARIABLES * points]
    by_loads = rows[:, :, SHAPE_VARIABLES:].reshape(count, -1, points) @ factors.mT
    by_loads = by_loads.reshape(count, len(_ROWS), -1).take(_OWN_FACTOR, 2)
    return xp.concatenate([by_loads, by_shape @ shapes.reshape(-1, shapes.shape[-1])], axis=-1)


@cache
def _load_factors(degree: int) -> tuple[np.ndarray, np.ndarray]:
    """With what each of those rows enters at each point: times the mass beyond it, and alone."""
    s = element(degree).points
    alone = np.array([*[0 * s] * 3, *[1 + 0 * s] * 3, 1 - s, s, 1 + 0 * s])
    return 1.0 * (np.arange(len(alone)) < 3)[:, None], alone

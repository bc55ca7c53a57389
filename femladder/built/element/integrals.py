"""From derivatives at a rod's points to those by its unknowns."""

from functools import cache

import numpy as np

from femladder._arrays import Array, namespace
from femladder.built.element.basis import AT_A_POINT, SHAPE_VARIABLES, TURN, element
from femladder.fem.runtime import in_order, picked

# Which row of a packed triangle holds the second derivative by each two variables.
_TRIANGLE = np.zeros((AT_A_POINT, AT_A_POINT), dtype=int)
_TRIANGLE[np.tril_indices(AT_A_POINT)] = range(AT_A_POINT * (AT_A_POINT + 1) // 2)
_TRIANGLE = np.maximum(_TRIANGLE, _TRIANGLE.T)
_OF_SHAPE = _TRIANGLE[:SHAPE_VARIABLES, :SHAPE_VARIABLES].reshape(3, 3, 3, 3)  # by order and component, twice
_BY_COMPONENTS = _OF_SHAPE.transpose(1, 3, 0, 2)[np.tril_indices(3)].ravel()
# The unknowns before the turn are loads. Each enters one of the force's three variables or the bimoment.
_ENTERS = SHAPE_VARIABLES + np.array([0, 1, 2, 0, 1, 2, 3, 3])
# The gradient follows the triangle, and rides along as one more row.
_ROWS = np.vstack([_TRIANGLE[_ENTERS], _TRIANGLE.max() + 1 + np.arange(AT_A_POINT)])


def integrate(first: Array, second: Array, mass_beyond: Array) -> tuple[Array, Array]:
    """Each rod's gradient and Hessian. The pointwise derivatives are (rows, rods, points)."""
    xp, rows = namespace(first, second, mass_beyond), _load_rows(first, second, mass_beyond)
    gradient, of_loads = rows[:, -1], rows[:, :-1]
    of_shape = xp.concatenate([of_loads[..., TURN.start :].mT, _by_shape_twice(second)], axis=-1)
    return gradient, xp.concatenate([of_loads, of_shape], axis=1)


def _by_shape_twice(second: Array) -> Array:
    """All three components have the same shape functions, so one small product serves each pair of them."""
    _, count, points = second.shape
    degree, entries = points - 2, picked(second, _BY_COMPONENTS, 0).reshape(6, 9, count, points)
    blocks = _rod_by_rod(entries).reshape(6 * count, -1) @ element(degree).pairs
    return picked(blocks.reshape(count, -1), _from_blocks(degree), 1)


@cache
def _from_blocks(degree: int) -> np.ndarray:
    """Which entry of those products is that of each two unknowns."""
    function, component = np.divmod(np.arange(3 * degree), 3)
    places = (_TRIANGLE[np.ix_(component, component)] * degree + function[:, None]) * degree + function
    return np.where(component[:, None] >= component, places, places.T)


def _load_rows(first: Array, second: Array, mass_beyond: Array) -> Array:
    """The Hessian's row for each load, and then the gradient."""
    xp, (count, points) = namespace(first, second, mass_beyond), mass_beyond.shape
    (of_gravity, of_others), shapes = _load_factors(points - 2), element(points - 2).shapes
    factors, both = of_gravity[:, None] * mass_beyond + of_others[:, None], xp.concatenate([second, first])
    by_shape, by_loads = (
        picked(both, rows, 0) * factors[:, None] for rows in (_ROWS[:, :SHAPE_VARIABLES], _ROWS[:, _ENTERS])
    )
    by_shape = _rod_by_rod(by_shape).reshape(count, len(_ROWS), -1) @ shapes.reshape(-1, shapes.shape[-1])
    return xp.concatenate([xp.vecdot(by_loads, factors[:-1]).transpose(2, 0, 1), by_shape], axis=-1)


def _rod_by_rod(entries: Array) -> Array:
    return in_order(entries.transpose(2, 0, 1, 3))


@cache
def _load_factors(degree: int) -> tuple[np.ndarray, np.ndarray]:
    """With what each of those rows enters at each point: times the mass beyond it, and alone."""
    s = element(degree).points
    alone = np.array([*[0 * s] * 3, *[1 + 0 * s] * 3, 1 - s, s, 1 + 0 * s])
    return 1.0 * (np.arange(len(alone)) < 3)[:, None], alone

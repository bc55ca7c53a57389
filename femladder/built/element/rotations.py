"""Rotations as quaternions along the last axis, with no formula that is singular at zero.

A `turn` is four times the modified Rodrigues vector: the rotation vector for small angles, rational in the
quaternion, and regular up to a whole turn.
"""

import numpy as np

from femladder._arrays import Array, namespace
from femladder.built.algebra.dense import eye

CONJUGATE = np.array([1.0, -1, -1, -1])


def _hamilton(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.hstack([a[0] * b[0] - a[1:] @ b[1:], a[0] * b[1:] + b[0] * a[1:] + np.cross(a[1:], b[1:])])


PRODUCT = np.array([[_hamilton(a, b) for b in np.eye(4)] for a in np.eye(4)]).transpose(2, 0, 1).copy()
# Of a unit quaternion with itself: its rotation matrix, row by row.
MATRIX = np.einsum("akl,kij,l->ajil", PRODUCT[1:], PRODUCT[:, :, 1:], CONJUGATE).reshape(9, 4, 4)
_TIMES = PRODUCT.swapaxes(0, 1).reshape(4, 16)  # from a quaternion to the matrix that multiplies by it
_CROSS = PRODUCT[1:, 1:, 1:]
_SKEW = _CROSS.swapaxes(0, 1).reshape(3, 9)


def _apply(tensor: np.ndarray, left: Array, right: Array) -> Array:
    pairs = left[..., :, None] * right[..., None, :]
    return pairs.reshape(*pairs.shape[:-2], tensor[0].size) @ tensor.reshape(len(tensor), -1).T


def compose(first: Array, second: Array) -> Array:
    return _apply(PRODUCT, first, second)


def cross(first: Array, second: Array) -> Array:
    return _apply(_CROSS, first, second)


def cross_matrix(vector: Array) -> Array:
    return (vector @ _SKEW).reshape(*vector.shape, 3)


def matrix_of(rotation: Array) -> Array:
    return _apply(MATRIX, rotation, rotation).reshape(*rotation.shape[:-1], 3, 3)


def rotate(rotation: Array, vector: Array) -> Array:
    return (matrix_of(rotation) @ vector[..., None])[..., 0]


def about(axis: int, angle: Array) -> Array:
    """The rotation by each angle about a coordinate axis."""
    xp = namespace(angle)
    half = xp.asarray(angle)[..., None] / 2
    return xp.cos(half) * eye(4)[0] + xp.sin(half) * eye(4)[axis + 1]


def from_turn(turn: Array) -> Array:
    square = (turn**2).sum(axis=-1, keepdims=True) / 16
    return namespace(turn).concatenate([1 - square, turn / 2], axis=-1) / (1 + square)


def to_turn(rotation: Array) -> Array:
    return 4 * rotation[..., 1:] / (1 + rotation[..., :1])


def running_product(steps: Array) -> Array:
    """Along the first axis, by doubling: a dozen array operations in place of a loop over the steps."""
    xp, span, matrices = namespace(steps), 1, (steps @ _TIMES).reshape(-1, 4, 4)
    while span < len(steps):
        matrices = xp.concatenate([matrices[:span], matrices[:-span] @ matrices[span:]])
        span *= 2
    return matrices[..., 0]

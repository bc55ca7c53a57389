"""Naming a state by the shape of θ."""

import numpy as np

from femladder._arrays import Array, namespace

KINDS = ("straight", "left_helix", "right_helix", "perversion", "multiple_perversion", "coiled")
VERDICTS = ("unstable", "marginal", "stable")
CONTACT = np.pi - 1e-9  # a state that sits at π may come out just below it


def kind_code(theta: Array, error: Array, contact: Array) -> Array:
    """The index into KINDS, from samples of θ along the last axis."""
    xp = namespace(theta, error, contact)
    negligible = xp.clip(10 * xp.asarray(error), 1e-9, 1e-4)[..., None]
    left, right = theta > negligible, theta < -negligible

    def precedes(first: Array, second: Array) -> Array:
        return ~(first & (xp.cumsum(second, axis=-1) > 0)).any(axis=-1)

    one_change = precedes(left, right) | precedes(right, left)
    has_left, has_right = left.any(axis=-1), right.any(axis=-1)
    return xp.where(contact, 5, xp.where(one_change, has_left + 2 * has_right, 4))


def verdict_code(eigenvalue: Array, error: Array) -> Array:
    """The index into VERDICTS. A NaN is marginal."""
    return 1 + 1 * (eigenvalue > error) - 1 * (eigenvalue < -error)


def names(table: tuple[str, ...], code: Array) -> Array:
    """One name, or an array of them for a batch."""
    return table[int(code)] if type(code) is int or np.ndim(code) == 0 else np.array(table)[np.asarray(code)]

"""The last spoke: what a grip holds of it, and what the loads work through."""

from typing import NamedTuple

import numpy as np

from femladder._arrays import Array, namespace
from femladder.built.element.joints import SPIN_ROTATION
from femladder.built.element.rotations import MATRIX, matrix_of
from femladder.built.element.tape import Jet, Product, Square, Tape

_SPOKE, _TIMES = Square(MATRIX[::3]), Product(np.ones((1, 1, 1)))
_SPIN = Jet(np.eye(1, 4), np.pad(np.eye(3, 6), ((1, 0), (0, 0))))


class Tip(NamedTuple):
    """Its position (3), the rise of its spoke along z, and the twist about z, by a change of its pose."""

    value: Array
    jacobian: Array
    hessian: Array  # of their sum, weighted by the loads


def twist_along(spine: Array) -> Array:
    """How far the spine's x axis has turned about z by its last node, whole turns included."""
    xp, axis = namespace(spine), matrix_of(spine)[..., 0]
    x, y = axis[:, 0], axis[:, 1]
    return xp.arctan2(x[:-1] * y[1:] - y[:-1] * x[1:], x[:-1] * x[1:] + y[:-1] * y[1:]).sum()


def differentiate_tip(spine: Array, position: Array, loads: Array) -> Tip:
    xp, tape, axes = namespace(spine, position, loads), Tape(), matrix_of(spine[-1])
    spoke = tape.square(_SPOKE, tape.square(SPIN_ROTATION, _SPIN))
    rise = tape.linear((spoke, axes[None, 2:]))
    # The spoke's shadow on the plane, across and along its present direction. It has none if it lies along z.
    x, y = axes[0, 0], axes[1, 0]
    across, ahead = (
        tape.linear((spoke, row[None, None]))
        for row in (x * axes[1] - y * axes[0], x * axes[0] + y * axes[1])
    )
    twist = tape.product(_TIMES, across, tape.power(ahead, -1, 1e-30))
    return Tip(
        value=xp.hstack([position, axes[2, 0], twist_along(spine)]),
        jacobian=xp.vstack([axes @ np.eye(3, 6, 3), rise.jacobian[0], twist.jacobian[0]]),
        hessian=tape.hessian([(loads[None, 3:4], rise), (loads[None, 4:], twist)])[0],
    )

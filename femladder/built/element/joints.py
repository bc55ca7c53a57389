"""Where the two flanges are at a node, and so what a segment's two nodes ask of the rods between them.

A spine of frames runs midway between the flanges. At a spoke its x axis is the spoke and its z axis bisects
the tangents. A `joint` holds the eight numbers that place the flanges about the spine: θ, two tilts and three
offsets between the flanges, and the twist of each. At a spoke the tilts and offsets are held at zero; a joint
that gives would set them free, with an energy.
"""

import numpy as np

from femladder._arrays import Array, namespace
from femladder.built.element.rotations import CONJUGATE, MATRIX, PRODUCT, about, compose, from_turn, matrix_of
from femladder.built.element.tape import Jet, Product, Square, Tape, bilinear

SIDES = np.array([-1.0, 1.0])
# A segment's variables: a change of the left node's pose (spin and shift), its joint, the motion to the right
# node (turn and advance), and that node's joint.
_SPIN, _SHIFT, _JOINT, _TURN, _ADVANCE, _NEXT_JOINT, VARIABLES = 0, 3, 6, 14, 17, 20, 28

_RELATIVE = PRODUCT * CONJUGATE[:, None]
_BACK = bilinear(lambda matrix, vector: vector @ matrix.reshape(3, 3), 9, 3)
_COMPOSE, _COMPOSE_BACK, _ROTATE_BACK = map(Product, (PRODUCT, _RELATIVE, _BACK))
_ROTATE = Product(bilinear(lambda matrix, vector: matrix.reshape(3, 3) @ vector, 9, 3))
_SCALE, _TO_TURN, _DEPTH = map(Product, (np.eye(4)[..., None], 4 * np.eye(4)[1:, :, None], -np.eye(3)[None]))
_NORM, _TWICE, _MATRIX = map(Square, (np.eye(4)[None], PRODUCT, MATRIX))
# To second order, which is all that a change of pose needs: (1 − |spin|²/8, spin/2).
SPIN_ROTATION = Square(
    bilinear(lambda a, b: np.hstack([a[0] * b[0] - a[1:] @ b[1:] / 8, a[0] * b[1:] / 2]), 4, 4)
)


def _pick(
    size: int, rows: range, first: int, factor: Array = 1.0, constant: Array = 0.0
) -> tuple[Array, Array]:
    """An affine function of the variables for each flange: those from `first` on, put in `rows`."""
    matrix = np.zeros((2, size, VARIABLES))
    matrix[:, rows, range(first, first + len(rows))] = np.reshape(factor, (-1, 1))
    return matrix, np.broadcast_to(np.reshape(constant, (-1, 1)) * np.eye(1, size), (2, size))


# The twists that the nodes want of each rod, with the signs that the bimoments multiply.
_TWISTS = np.eye(VARIABLES)[[[_JOINT + 6 + side, _NEXT_JOINT + 6 + side] for side in (0, 1)]] * SIDES[:, None]
_PICKS = {
    "spin": _pick(4, range(1, 4), _SPIN, 1, 1),
    "shift": _pick(3, range(3), _SHIFT),
    "half_turn": _pick(4, range(1, 4), _TURN, 1 / 4, 1),
    "advance": _pick(3, range(3), _ADVANCE),
    "twists": (_TWISTS, np.zeros((2, 2))),
    **{
        f"{prefix}{name}": pick
        for prefix, first in (("", _JOINT), ("next_", _NEXT_JOINT))
        for name, pick in {
            "angle": _pick(1, range(1), first, SIDES / 4),
            "tilt": _pick(4, range(2, 4), first + 1, SIDES / 4, 1),
            "place": _pick(3, range(3), first + 3, SIDES / 2, SIDES / 2),
        }.items()
    },
}
_ALL_PICKS = np.concatenate([matrix for matrix, _ in _PICKS.values()], axis=1).reshape(-1, VARIABLES).T
_CONSTANTS = np.concatenate([constant for _, constant in _PICKS.values()], axis=1)
_ENDS = np.cumsum([constant.shape[1] for _, constant in _PICKS.values()]).tolist()
_SCALAR, _FIRST_FLANGE = np.eye(1, 4), np.eye(2, 1)


def flanges_at(joints: Array, spoke_angles: Array) -> tuple[Array, Array]:
    """Each flange's frame and place in the spine's frame, as (nodes, 2, …)."""
    xp, joints = namespace(joints, spoke_angles), joints[:, None]
    tilt = _SCALAR + joints[..., 1:3] @ np.eye(2, 4, 2) * SIDES[:, None] / 4
    frame = compose(compose(tilt, about(0, joints[..., 0] * SIDES / 2)), about(2, -spoke_angles))
    place = (joints[..., 3:6] + np.eye(1, 3)) * SIDES[:, None] / 2
    return frame / xp.linalg.norm(frame, axis=-1, keepdims=True), place


class Segments:
    """What is `asked` of each rod, and how the right node's pose changes, with their derivatives.

    A rod is asked for the turn to its right end (3), and is given gravity in its left frame (3). Its chord
    (3) and end twists (2) must match. The last entry is the height that its left end gains against gravity.
    """

    def __init__(self, joints: Array, motions: Array, spoke_angles: Array, gravity: Array | None) -> None:
        """`gravity` is in each segment's left spine frame. None leaves out all that concerns the poses."""
        xp, count = namespace(joints, spoke_angles, gravity), len(motions)
        self._tape = tape = Tape()
        variables = xp.concatenate([np.zeros(motions.shape), joints[:-1], motions, joints[1:]], axis=1)
        values = (variables @ _ALL_PICKS).reshape(count, 2, -1) + _CONSTANTS
        of = {
            name: Jet(values[..., end - len(matrix[0]) : end], matrix)
            for (name, (matrix, _)), end in zip(_PICKS.items(), _ENDS, strict=True)
        }
        # The quaternions that the cosine and the sine of a flange's angle multiply.
        upright = about(2, -spoke_angles)
        tipped = upright @ PRODUCT[:, 1].T

        def unit(rotation: Jet) -> Jet:
            return tape.product(_SCALE, rotation, tape.power(tape.square(_NORM, rotation), -0.5))

        def frame(tilt: Jet, angle: Jet, nodes: slice) -> Jet:
            cos, sin, first, second = xp.cos(angle.value), xp.sin(angle.value), upright[nodes], tipped[nodes]
            turned = cos * first + sin * second
            return tape.product(
                _COMPOSE, tilt, tape.function(angle, turned, cos * second - sin * first, -turned)
            )

        left = unit(frame(of["tilt"], of["angle"], slice(-1)))
        right = frame(of["next_tilt"], of["next_angle"], slice(1, None))
        motion = unit(tape.square(_TWICE, of["half_turn"]))
        across = unit(tape.product(_COMPOSE_BACK, left, tape.product(_COMPOSE, motion, right)))
        turn = tape.product(_TO_TURN, across, tape.power(tape.linear((across, _SCALAR)), -1, 1))
        axes, reach = (
            tape.square(_MATRIX, left),
            tape.product(_ROTATE, tape.square(_MATRIX, motion), of["next_place"]),
        )
        chord = Jet(
            reach.value + of["advance"].value - of["place"].value,
            reach.jacobian + (of["advance"].jacobian - of["place"].jacobian),
            reach.place,
        )
        nothing = Jet(np.zeros((count, 2, 3)), np.zeros((count, 2, 3, VARIABLES)))
        weight, height = nothing, Jet(nothing.value[..., :1], nothing.jacobian[:, :, :1])
        self._next_pose = [nothing, nothing]
        if gravity is not None:
            spin = tape.square(SPIN_ROTATION, of["spin"])
            spun = tape.square(_MATRIX, spin)
            down = tape.linear((spun, _ROTATE_BACK.by_left(gravity)[:, None]))
            weight = tape.product(_ROTATE_BACK, axes, down)
            depth = tape.product(_DEPTH, down, of["place"])
            height = tape.linear((depth, _SCALAR[:, :1]), (of["shift"], -gravity[:, None, None]))
            present = from_turn(motions[:, None, :3])
            undo, back = _COMPOSE_BACK.by_right(present), matrix_of(present).swapaxes(-1, -2)
            # The change is zero here, so to second order its turn is twice its quaternion's vector part.
            self._next_pose = [
                tape.linear((tape.product(_COMPOSE, spin, motion), 2 * undo[:, :, 1:])),
                tape.linear((tape.product(_ROTATE, spun, of["advance"]), back), (of["shift"], back)),
            ]
        twists = Jet(of["twists"].value, _TWISTS + nothing.jacobian[:, :, :1])
        self._asked = [turn, weight, tape.product(_ROTATE_BACK, axes, chord), twists, height]
        self.left_frame, self.left_place = left, of["place"]
        self.asked = xp.concatenate([jet.value for jet in self._asked], axis=-1)
        self.asked_jacobian = xp.concatenate([jet.jacobian for jet in self._asked], axis=-2)
        self.pose_jacobian = xp.concatenate([jet.jacobian[:, 0] for jet in self._next_pose], axis=-2)

    def hessian(self, asked_weights: Array, pose_weights: Array) -> Array:
        """Of the weighted sum of all that is asked and of the change of pose."""
        pose_weights = pose_weights[:, None] * _FIRST_FLANGE
        weights = [asked_weights[..., a:b] for a, b in ((0, 3), (3, 6), (6, 9), (9, 11), (11, 12))]
        weights += [pose_weights[..., :3], pose_weights[..., 3:]]
        return self._tape.hessian(list(zip(weights, self._asked + self._next_pose, strict=True))).sum(axis=1)

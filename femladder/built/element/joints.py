"""Where the two flanges are at a node, and so what a segment's two nodes ask of the rods between them.

A spine of frames runs midway between the flanges. At a spoke its x axis is the spoke and its z axis bisects
the tangents. A `joint` holds the eight numbers that place the flanges about the spine: θ, two tilts and three
offsets between the flanges, and the twist of each. At a spoke the tilts and offsets are held at zero; a joint
that gives would set them free, with an energy.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import lax

from femladder._arrays import Array, namespace
from femladder.built.element.components import Components, conjugate, cross, dot, product, rotated
from femladder.built.element.rotations import about, compose
from femladder.fem.runtime import kept

SIDES = np.array([-1.0, 1.0])
# A segment's variables are a change of the left node's pose (spin and shift), its joint, the motion to the
# right node (turn and advance), and that node's joint. `ask` is linear in the lengths among them.
VARIABLES = 28
ANGLES, LENGTHS = np.r_[0:3, 6:9, 14:17, 20:23], np.r_[3:6, 9:12, 17:20, 23:26]
TWISTS = np.array([[12, 26], [13, 27]])  # of each flange, at its two ends


def flanges_at(joints: Array, spoke_angles: Array) -> tuple[Array, Array]:
    """Each flange's frame and place in the spine's frame, as (nodes, 2, …)."""
    xp, joints = namespace(joints, spoke_angles), joints[:, None]
    tilt = np.eye(1, 4) + joints[..., 1:3] @ np.eye(2, 4, 2) * SIDES[:, None] / 4
    frame = compose(compose(tilt, about(0, joints[..., 0] * SIDES / 2)), about(2, -spoke_angles))
    return frame / xp.linalg.norm(frame, axis=-1, keepdims=True), places_at(joints[:, 0])


def places_at(joints: Array) -> Array:
    return (joints[:, None, 3:6] + np.eye(1, 3)) * SIDES[:, None] / 2


class Setting(NamedTuple):
    """What `ask` reads besides the variables."""

    side: Array
    spoke_angles: Components  # at the two ends
    gravity: Components | None  # in the left node's spine frame. None leaves out all that concerns the poses
    turn: Components  # the present one, which fixes the right node's frame


class Asked(NamedTuple):
    """What a segment's nodes ask of one rod, in its left frame, and how the right node's pose changes."""

    turn: Components  # to its right end
    chord: Components
    gravity: Components = ()
    height: Components = ()  # that its left end gains against gravity: one number
    next_pose: Components = ()
    frame: Components = ()  # at its left end, in the spine's


ASKED_TURN, CHORD, ASKED_GRAVITY, HEIGHT = slice(0, 3), slice(3, 6), slice(6, 9), 9  # its entries in a row
NEXT_POSE, FRAME, ASKED = slice(10, 16), slice(16, 20), 20


def ask(angles: Components, lengths: Components, setting: Setting) -> Asked:
    spin, joint, turn, next_joint = (angles[k : k + 3] for k in range(0, 12, 3))
    shift, offsets, advance, next_offsets = (lengths[k : k + 3] for k in range(0, 12, 3))
    side, (first, last) = setting.side, setting.spoke_angles
    left, right, motion = _frame(joint, side, first), _frame(next_joint, side, last), _from_turn(turn)
    place, next_place = (
        [(x + 1) * side / 2, y * side / 2, z * side / 2] for x, y, z in (offsets, next_offsets)
    )
    back = conjugate(left)
    across, reach = (
        product(back, product(motion, right)),
        zip(rotated(motion, next_place), advance, place, strict=True),
    )
    asked = Asked(
        turn=[entry * (4 / (1 + across[0])) for entry in across[1:]],
        chord=rotated(back, kept([far + ahead - near for far, ahead, near in reach])),
    )
    if setting.gravity is None:
        return asked

    undo, down = conjugate(_from_turn(setting.turn)), spun(setting.gravity, [-entry for entry in spin])
    moved = kept([ahead + aside for ahead, aside in zip(spun(advance, spin), shift, strict=True)])
    # The change of pose is zero here, so to second order its turn is twice its quaternion's vector part.
    change = product(undo, product([1 - dot(spin, spin) / 8, *(entry / 2 for entry in spin)], motion))
    return asked._replace(
        gravity=rotated(back, down),
        height=[-dot(down, place) - dot(setting.gravity, shift)],
        next_pose=[*(2 * entry for entry in change[1:]), *rotated(undo, moved)],
        frame=left,
    )


def spun(vector: Components, spin: Components) -> Components:
    """To second order, which is all that a change of pose needs."""
    once = cross(spin, vector)
    return kept([v + a + b / 2 for v, a, b in zip(vector, once, cross(spin, once), strict=True)])


def _frame(joint: Components, side: Array, spoke_angle: Array) -> Components:
    """As in `flanges_at`."""
    angle, first, second = (entry * side / 4 for entry in joint)
    scale, cos, sin = lax.rsqrt(1 + first**2 + second**2), jnp.cos(angle), jnp.sin(angle)
    upright, leaning = kept([jnp.cos(spoke_angle / 2), jnp.sin(spoke_angle / 2)])
    turned = kept([cos * upright, sin * upright, sin * leaning, -cos * leaning])
    scale, first, second = kept([scale, scale * first, scale * second])
    return product([scale, 0.0, first, second], turned)


def _from_turn(turn: Components) -> Components:
    scale = 1 / (1 + dot(turn, turn) / 16)
    return kept([2 * scale - 1, *(entry * scale / 2 for entry in turn)])

"""Where a segment's variables and its rods' unknowns lie among those of its stage."""

from functools import cache
from typing import NamedTuple

import numpy as np

from femladder.built.algebra.stage import POSE, Stage
from femladder.built.element.basis import BIMOMENTS, FORCE, GRAVITY, OUTER, TURN
from femladder.built.element.joints import ANGLES, LENGTHS, SIDES, TWISTS

# A rod's outer unknowns: those that its segment gives it, and its own multipliers.
GIVEN, OWN = np.eye(OUTER)[:, np.r_[GRAVITY, TURN]], np.eye(OUTER)[:, np.r_[FORCE, BIMOMENTS]]


class Placing(NamedTuple):
    """Each matrix has the stage's unknowns along its last axis."""

    variables: np.ndarray  # of the segment
    varied: np.ndarray  # those by which the kernel differentiates
    halved: np.ndarray  # with the angles halved: the kernel's curvature and its transpose both hold theirs
    multipliers: np.ndarray  # (2, 5, size)
    own: np.ndarray  # those, among each rod's outer unknowns
    twist_ties: np.ndarray  # half the Hessian of the bimoments times the twists that the nodes want


@cache
def placing(stage: Stage) -> Placing:
    variables = np.vstack([stage.left.T, stage.link.T[:POSE], stage.right.T[POSE:]])
    varied, multipliers = variables[np.r_[ANGLES, LENGTHS]], stage.link.T[POSE:].reshape(2, 5, -1)
    twist_ties = multipliers[:, 3:].swapaxes(-1, -2) @ (variables[TWISTS] * SIDES[:, None])
    halved = varied * np.repeat([0.5, 1], len(ANGLES))[:, None]
    return Placing(variables, varied, halved, multipliers, OWN @ multipliers, twist_ties.sum(axis=0))

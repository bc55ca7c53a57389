"""Where a segment's variables and its rods' unknowns lie among those of its stage."""

from functools import cache
from typing import NamedTuple

import numpy as np

from femladder.built.algebra.stage import POSE, Stage
from femladder.built.element.basis import BIMOMENTS, FORCE, GRAVITY, OUTER, TURN
from femladder.built.element.joints import ANGLES, ASKED, ASKED_GRAVITY, ASKED_TURN, LENGTHS, SIDES, TWISTS

# A rod's outer unknowns: those among what its segment asks of it, and its own multipliers.
GIVEN = np.eye(OUTER)[:, np.r_[TURN, GRAVITY]] @ np.eye(ASKED)[np.r_[ASKED_TURN, ASKED_GRAVITY]]
OWN = np.eye(OUTER)[:, np.r_[FORCE, BIMOMENTS]]


class Placing(NamedTuple):
    """Each matrix has the stage's unknowns along its last axis."""

    variables: np.ndarray  # of the segment
    varied: np.ndarray  # those by which the kernel differentiates
    halved: np.ndarray  # with the angles halved: the kernel's curvature and its transpose both hold theirs
    forces: np.ndarray  # in its two rods
    own: np.ndarray  # those and the bimoments, among each rod's outer unknowns
    twist_ties: np.ndarray  # the Hessian of the bimoments times the twists that the nodes want


@cache
def placing(stage: Stage) -> Placing:
    variables = np.vstack([stage.left.T, stage.link.T[:POSE], stage.right.T[POSE:]])
    varied, multipliers = variables[np.r_[ANGLES, LENGTHS]], stage.link.T[POSE:].reshape(2, 5, -1)
    twist_ties = multipliers[:, 3:].swapaxes(-1, -2) @ (variables[TWISTS] * SIDES[:, None])
    halved = varied * np.repeat([0.5, 1], len(ANGLES))[:, None]
    forces = multipliers[:, :3].reshape(6, -1)
    return Placing(
        variables, varied, halved, forces, OWN @ multipliers, (twist_ties + twist_ties.mT).sum(axis=0)
    )

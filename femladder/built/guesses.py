"""Unknowns to start from: out of θ at the spokes, or out of a state on another layout."""

import numpy as np

from femladder._arrays import Array, choose, namespace
from femladder.built.algebra.dense import eye
from femladder.built.algebra.stage import LINK, NODE, POSE
from femladder.built.element.basis import element, shape_functions
from femladder.built.element.joints import SIDES, flanges_at
from femladder.built.element.rotations import CONJUGATE, about, compose, cross, rotate, to_turn
from femladder.built.flanges import Flanges
from femladder.built.layout import THETA, Layout
from femladder.built.task import Problem
from femladder.model.scales import Scales


def softened(scales: Scales, layout: Layout, problem: Problem) -> Scales:
    """The ideal ladder whose kinks and end layers are about as short as this one's, for a named guess.

    Between spokes h apart a flange bends edgewise by twisting, which makes θ' cheaper by 1 + h²/12Γ. A ribbon
    resists that twist more than Γ alone does.
    """
    bay, square = scales.length / (len(layout.spokes) - 1), (problem.material.width**2).mean()
    torsion = scales.torsion_ratio + square * (3 * scales.bending_ratio / bay**2 + 1 / 45)
    factor = 1 + bay**2 / (12 * torsion)
    # Where the warp turns a short ladder through half a turn, the bays have little twist left to give.
    warp = abs(scales.warp)
    factor = choose(
        (warp * scales.length < 3.6) & (warp**2 > 1.5 * factor * abs(scales.epsilon)), 1.0, factor
    )
    return scales._replace(
        bending_ratio=factor * scales.bending_ratio, torsion_ratio=factor * scales.torsion_ratio
    )


def from_angles(layout: Layout, problem: Problem, at_spokes: Array) -> Array:
    """Each segment as the ideal ladder would have it at its mean θ, with the flanges relaxed edgewise."""
    xp, rods, places = namespace(problem, at_spokes), problem.material, np.array(layout.places)
    theta = xp.interp(places, places[layout.spokes], at_spokes)
    half, (minus, plus) = (theta[1:] + theta[:-1]) / 4, rods.own_length.mean(axis=-1).T
    stiffness = rods.edgewise / rods.own_length
    bend = (rods.edgewise * rods.relaxed_edgewise).sum(axis=(1, 2)) / stiffness.sum(axis=(1, 2))
    cos, sin = xp.cos(half), xp.sin(half)
    spin = xp.stack([bend, (minus - plus) * cos, -(minus + plus) * sin], axis=-1)
    speed = xp.stack([0 * bend, (minus - plus) * sin, (minus + plus) * cos], axis=-1) / 2
    angle = xp.sqrt((spin**2).sum(axis=-1, keepdims=True) + 1e-8)
    swerve = cross(spin, speed)
    advance = (
        speed
        + (1 - xp.cos(angle)) / angle**2 * swerve
        + (angle - xp.sin(angle)) / angle**3 * cross(spin, swerve)
    )
    turn = 4 * xp.tan(xp.minimum(angle, 5) / 4) / angle * spin
    blank = layout.blank()[1]
    link = xp.hstack([turn, advance]) @ eye(POSE, LINK)
    return blank._replace(node=theta[:, None] * eye(NODE)[THETA], link=link).flat()


def carried(old: Layout, old_problem: Problem, vector: Array, layout: Layout, problem: Problem) -> Array:
    """The same shape on another layout with as many spokes. New nodes lose the multipliers."""
    if old.places == layout.places:
        vector = old.at_degree(vector, layout.degree)
    else:
        vector = _refitted(Flanges(old, old_problem, vector), vector, layout)
    unknowns, keep = layout.split(vector), layout.free.copy()
    keep[THETA] = 1
    # What one support applied as a load, another may apply as a reaction.
    return unknowns._replace(border=unknowns.border + old_problem.loads - problem.loads).flat() * keep


def _refitted(flanges: Flanges, vector: np.ndarray, layout: Layout) -> np.ndarray:
    old, (moved, unknowns) = flanges.layout, layout.blank()
    before, places = old.split(vector), np.array(layout.places)
    columns = (flanges.problem.nodes, before.joints[:, 0], *flanges.problem.spoke_angles.T)
    nodes, unknowns.joints[:, 0], *angles = (np.interp(places, old.places, column) for column in columns)
    frames, points = flanges.poses(nodes)
    spine, centre = _spine(unknowns.joints, frames, points, np.transpose(angles))
    back = spine[:-1] * CONJUGATE
    unknowns.motions[:] = np.hstack(
        [to_turn(compose(back, spine[1:])), rotate(back, np.diff(centre, axis=0))]
    )
    # The bubbles take up what a straight line between the end turns leaves.
    s = element(layout.degree).points[1:-1]
    inside = flanges.poses((nodes[:-1, None] + np.diff(nodes)[:, None] * s).ravel())[0]
    turns = to_turn(
        compose(frames[:-1, :, None] * CONJUGATE, inside.reshape(-1, len(s), 2, 4).swapaxes(1, 2))
    )
    last = to_turn(compose(frames[:-1] * CONJUGATE, frames[1:]))
    fit = np.linalg.pinv(shape_functions(layout.degree, s)[:, 1:])
    unknowns.inner[:] = (fit @ (turns - s[:, None] * last[:, :, None])).reshape(unknowns.inner.shape)
    unknowns.node[0, 0], unknowns.border[:] = before.node[0, 0], before.border
    return moved


def _spine(joints: np.ndarray, frames: np.ndarray, points: np.ndarray, spoke_angles: np.ndarray) -> tuple:
    """The spine's rotations and positions between two flanges. It fills in `joints`, whose θ must be near."""
    minus, plus = compose(frames, about(2, spoke_angles)).swapaxes(0, 1)
    between = compose(minus * CONJUGATE, plus)
    ahead = np.angle((between[:, 0] + 1j * between[:, 1]) * np.exp(-0.5j * joints[:, 0]))
    joints[:, 0] += 2 * ahead
    joints[:, 1:3] = 4 * between[:, 2:] / (1 + np.hypot(between[:, :1], between[:, 1:2]))
    spine = compose(frames[:, 0], flanges_at(joints, spoke_angles)[0][:, 0] * CONJUGATE)
    joints[:, 3:6] = rotate(spine * CONJUGATE, SIDES @ points) - eye(3)[0]
    return spine, points.mean(axis=1)

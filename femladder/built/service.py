"""What an engineer asks of a state at rest: its stiffness, its reactions and the loads on its spokes."""

from typing import NamedTuple

import numpy as np

from femladder._arrays import Array, namespace
from femladder.built.algebra.stage import POSE
from femladder.built.element.basis import FORCE, GRAVITY, TURN
from femladder.built.element.joints import CHORD
from femladder.built.element.rotations import cross, from_turn, matrix_of, rotate
from femladder.built.element.tip import twist_along
from femladder.built.flanges import Flanges
from femladder.built.layout import EXTENSION, TWIST, Layout
from femladder.built.linearization import Linearization, spine_of


class Stiffness(NamedTuple):
    """Load per movement at the tip, with its other movements as free as the support leaves them."""

    axial: Array
    sideways: Array  # the two principal ones; infinite in grips
    torsional: Array


class Wrench(NamedTuple):
    force: Array
    moment: Array


class Reactions(NamedTuple):
    """Each moment is about its spoke's midpoint. A free tip has none."""

    root: Wrench
    tip: Wrench


class SpokeLoads(NamedTuple):
    """What each flange applies to its pin, as (spokes, 2, 3) with minus first, and each spoke's tension."""

    force: np.ndarray
    moment: np.ndarray
    tension: np.ndarray


def axial_measures(layout: Layout, vector: Array) -> tuple[Array, Array]:
    """What a grip measures, in the order of `Unknowns.border`, and whether the ladder has that axis."""
    xp, (rotations, positions) = namespace(vector), spine_of(layout.split(vector))
    axes = matrix_of(rotations)
    value = xp.hstack([positions[-1], axes[-1, 2, 0], twist_along(axes)])
    off_axis = abs(value[np.array([0, 1, 3])]).max()
    return value, (layout.support is not None) | (off_axis < 1e-7 * (1 + abs(value[EXTENSION])))


def _tip_flexibility(linear: Linearization, released: int | None = None) -> Array:
    """Each of the tip's measures per unit of each load."""
    layout, measures = linear.layout, linear.tip.jacobian
    free, (picks, unknowns) = layout.free.copy(), layout.blank()
    if released is not None:
        layout.split(free).border[released] = 0
    unknowns.node[-1, :POSE] = 1
    pushes = (np.arange(layout.size)[:, None] == np.flatnonzero(picks)) @ measures.T
    return pushes.T @ linear.factor(free=free).solve(pushes)


def compliance(linear: Linearization) -> Array:
    free = 1 - linear.layout.split(linear.layout.free).border[:3]
    return _tip_flexibility(linear)[:3, :3] * np.outer(free, free)


def stiffness(linear: Linearization) -> Stiffness:
    held, flexibility = linear.layout.held, _tip_flexibility(linear)
    xp = namespace(flexibility)
    along, about = (
        (_tip_flexibility(linear, entry) if is_held else flexibility)[entry, entry]
        for entry, is_held in zip((EXTENSION, TWIST), held, strict=False)
    )
    across = xp.linalg.eigvalsh(flexibility[:2, :2])[::-1] * (linear.layout.support != "grips")

    def inverse(value: Array) -> Array:
        rigid = abs(value) <= 1e-13 * abs(flexibility).max()
        return xp.where(rigid, np.inf, 1 / xp.where(rigid, 1.0, value))[()]

    return Stiffness(inverse(along), inverse(across), inverse(about))


def reactions(linear: Linearization) -> Reactions:
    rotations = linear.spine[0]
    root = rotate(rotations[0], linear.gradient.node[0, :POSE].reshape(2, 3))
    tip = rotate(rotations[-1], (linear.unknowns.border @ linear.tip.jacobian).reshape(2, 3))
    return Reactions(Wrench(root[1], root[0]), Wrench(tip[1], tip[0]))


def spoke_loads(linear: Linearization, flanges: Flanges) -> SpokeLoads:
    gradient, rods, masses = (
        linear.rods.gradient,
        linear.rod_unknowns,
        linear.problem.material.mass_beyond[..., :1],
    )
    turn, gravity, force = rods[..., TURN], rods[..., GRAVITY], rods[..., FORCE]
    # The gradient by the end's turn is the moment there, seen halfway between the rod's two end frames.
    square = (turn**2).sum(axis=-1, keepdims=True) / 16
    halfway = from_turn(turn) + np.eye(4)[0]
    moment = (1 + square) * rotate(
        halfway / np.linalg.norm(halfway, axis=-1, keepdims=True), gradient[..., TURN]
    )
    root_moment = (
        moment + cross(linear.rods.asked[..., CHORD], force) - cross(gradient[..., GRAVITY], gravity)
    )

    def on_pins(at_left: np.ndarray, at_right: np.ndarray) -> np.ndarray:
        left, right = (rotate(flanges.frames[:-1], vector) for vector in (at_left, at_right))
        return (np.pad(left, ((0, 1), (0, 0), (0, 0))) - np.pad(right, ((1, 0), (0, 0), (0, 0))))[
            linear.layout.spokes
        ]

    forces = on_pins(force + masses * gravity, force)
    spokes = np.diff(flanges.points[linear.layout.spokes], axis=1)
    return SpokeLoads(
        forces, on_pins(root_moment, moment), (np.diff(forces, axis=1) * spokes).sum(axis=(1, 2)) / 2
    )

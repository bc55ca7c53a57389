"""The built ladder's equations and their derivatives at one state."""

from functools import cached_property

import numpy as np

from femladder._arrays import Array, namespace
from femladder.built.algebra.chain import Factors
from femladder.built.algebra.dense import eye
from femladder.built.algebra.stage import NODE, POSE, System
from femladder.built.element.basis import GRAVITY, OUTER, TURN
from femladder.built.element.joints import ANGLES, ASKED, ASKED_GRAVITY, CHORD, HEIGHT, NEXT_POSE, VARIABLES
from femladder.built.element.rotations import about, from_turn, matrix_of, rotate, running_product
from femladder.built.element.segments import Rods, differentiate
from femladder.built.element.tip import Tip, differentiate_tip
from femladder.built.layout import THETA, TWIST, Layout, Unknowns
from femladder.built.placing import GIVEN, OWN, placing
from femladder.built.task import Problem

# Where a rod's multipliers and its mass, and half the wrench, stand beside what is asked of it.
_FORCE, _MASS = np.eye(5, 3) @ np.eye(ASKED)[CHORD], np.eye(ASKED)[HEIGHT]
_WRENCH = np.eye(ASKED)[NEXT_POSE] / 2


def spine_of(unknowns: Unknowns) -> tuple[Array, Array]:
    """Each node's rotation and position."""
    xp, motions = namespace(*unknowns), unknowns.motions
    rotations = running_product(xp.concatenate([about(0, unknowns.node[:1, 0]), from_turn(motions[:, :3])]))
    return rotations, xp.cumsum(
        xp.concatenate([np.zeros((1, 3)), rotate(rotations[:-1], motions[:, 3:])]), axis=0
    )


class Linearization:
    """`residual` is minus the gradient, so that solving for it gives Newton's step."""

    def __init__(self, layout: Layout, problem: Problem, vector: Array, posed: bool = False) -> None:
        """Where a floating ladder's nodes are does not matter, and is left out unless it is to be `posed`."""
        self.layout, self.problem, self.unknowns = layout, problem, layout.split(vector)
        xp, here, count = namespace(problem, vector), self.unknowns, layout.segments
        self._vector, self._at, joints = vector, placing(layout.stage), here.joints
        if layout.held[2]:
            first = np.eye(1, joints.size).reshape(joints.shape)
            joints = joints + (problem.root_angle - joints[0, 0]) * first
        self.gravity = problem.gravity @ self.axes if layout.support else np.zeros((count + 1, 3))
        variables = [np.zeros((count, POSE)), joints[:-1], here.motions, joints[1:], self.gravity[:-1]]
        self._variables, angles = xp.concatenate(variables, axis=1), problem.spoke_angles[..., None]
        multipliers = here.link[:, POSE:].reshape(count, 2, 5)
        self._weights = multipliers @ _FORCE
        if layout.support:
            self._weights = (
                self._weights + problem.material.mass_beyond[..., :1] * _MASS + here.wrench[:, None] @ _WRENCH
            )
        setting = [self._variables[:, None].repeat(2, axis=1), angles[:-1], angles[1:], self._weights]
        self._own = xp.concatenate([multipliers @ OWN.T, here.inner], axis=-1)
        table = problem.table.transpose(1, 2, 3, 0)
        rods = Rods(xp.concatenate(setting, axis=-1), self._own, table, here.edgewise)
        self.rods = differentiate(posed or layout.support is not None, rods)
        self.asked_jacobian = self.rods.asked_jacobian @ self._at.varied
        self.transfers = self.asked_jacobian[:, 0, NEXT_POSE]
        self.to_rods = GIVEN @ self.asked_jacobian + self._at.own

    @property
    def rod_unknowns(self) -> Array:
        return self._own + self.rods.asked @ GIVEN.T @ eye(OUTER, self._own.shape[-1])

    @cached_property
    def spine(self) -> tuple[Array, Array]:
        return spine_of(self.unknowns)

    @cached_property
    def axes(self) -> Array:
        return matrix_of(self.spine[0])

    @cached_property
    def tip(self) -> Tip:
        return differentiate_tip(self.axes, self.spine[1][-1], self.problem.loads + self.unknowns.border)

    @cached_property
    def node_masses(self) -> Array:
        return (
            self.problem.spoke_masses
            + self.problem.tip_mass * np.eye(1, len(self.gravity), self.layout.segments)[0]
        )

    @cached_property
    def gradient(self) -> Unknowns:
        """Of the Lagrangian. Where an unknown is held, it is the reaction."""
        xp, here, rods, at = namespace(self.problem, self._vector), self.unknowns, self.rods, self._at
        stage, outer = self.layout.stage, rods.gradient[..., :OUTER]
        on_rods = outer[:, :, None] @ self.to_rods + self._weights[:, :, None] @ self.asked_jacobian
        on_stages = on_rods.sum(axis=(1, 2))
        on_stages += rods.asked[..., CHORD].reshape(-1, 6) @ at.forces
        on_stages += (
            self._variables[:, :VARIABLES] @ at.variables + here.link @ stage.link.T
        ) @ at.twist_ties
        on_tip = np.zeros(stage.size)
        if self.layout.support:
            by_pose = (self.problem.loads + here.border) @ self.tip.jacobian
            on_tip = stage.border @ (self.problem.targets - self.tip.value) - stage.left[:, :POSE] @ by_pose
        node, link, _, border = stage.gather(on_stages[..., None], None, on_tip[: stage.handed, None])
        node = node[..., 0]
        if self.layout.support:
            pulls = xp.concatenate([np.zeros((1, POSE)), here.wrench]) @ eye(POSE, NODE)
            node = node - pulls - self.node_masses[:, None] * self.gravity @ eye(3, NODE, 3)
        behind = here.edgewise - rods.edgewise
        return Unknowns(node, link[..., 0], rods.gradient[..., OUTER:], border[:, 0], 0 * here.wrench, behind)

    @cached_property
    def residual(self) -> Array:
        residual = -self.gradient.flat() * self.layout.free
        if self.layout.held[2]:
            residual += (self.problem.root_angle - self._vector[THETA]) * np.eye(1, len(residual), THETA)[0]
        return residual

    @cached_property
    def system(self) -> System:
        """The Hessian of the Lagrangian."""
        hessian, to_rods, stage, at = self.rods.hessian, self.to_rods, self.layout.stage, self._at
        chords = self.asked_jacobian[:, :, CHORD].reshape(-1, 6, stage.size)
        curvature = at.halved.T @ self.rods.curvature.sum(axis=1) @ at.varied[: len(ANGLES)]
        ties = at.forces.T @ chords + curvature
        pushed = hessian[..., :OUTER] @ to_rods
        outer = pushed[:, :, :OUTER].reshape(-1, 2 * OUTER, stage.size)
        stages = to_rods.reshape(outer.shape).mT @ outer + ties + ties.mT + at.twist_ties
        tip = np.zeros((stage.handed, stage.handed))
        if self.layout.support:
            pose = eye(POSE, stage.handed)
            held = stage.border[: stage.handed] @ self.tip.jacobian @ pose
            tip = -(pose.T @ self.tip.hessian @ pose + held + held.T)
        return System(stage, stages, hessian[..., OUTER:, OUTER:], pushed[:, :, OUTER:], tip)

    @property
    def energy(self) -> Array:
        """With the work of closing what gaps are left, which makes it exact to second order in them."""
        here, gaps = self.unknowns, self.gradient
        return self.rods.stored.sum() + (here.link * gaps.link)[:, POSE:].sum() + here.border @ gaps.border

    @property
    def potential(self) -> Array:
        """The energy less the work of the dead loads."""
        if not self.layout.support:
            return self.energy
        problem, masses = self.problem, self.problem.material.mass_beyond[..., 0]
        depths = self.spine[1] @ problem.gravity
        # A rod's gradient by gravity is minus the first moment of its mass about its left end.
        within = (self.rods.gradient[..., GRAVITY] * self.rods.asked[..., ASKED_GRAVITY]).sum()
        weight = within + (masses * (self.rods.asked[..., HEIGHT] - depths[:-1, None])).sum()
        work = problem.loads[:3] @ self.tip.value[:3] + problem.loads[TWIST] * self.tip.value[TWIST]
        return self.energy + weight - self.node_masses @ depths - work

    def factor(self, diagonal: Array | None = None, free: Array | None = None) -> "Solver":
        """The Hessian with `diagonal` added to it, in the unknowns that are `free`."""
        split = self.layout.split
        system = self.system if diagonal is None else self.system.plus_diagonal(split(diagonal).parts)
        return Solver(
            self, Factors(system, self.transfers, split(self.layout.free if free is None else free).parts)
        )


class Solver:
    def __init__(self, linear: Linearization, factors: Factors) -> None:
        self._linear, self._factors = linear, factors

    @property
    def negatives(self) -> Array:
        return self._factors.negatives

    def solve(self, loads: Array) -> Array:
        """The response to each column of `loads`. Times `layout.in_state`, it can be added to a state."""
        linear, layout = self._linear, self._linear.layout
        given = layout.split(loads)
        (node, link, inner, border), stages, wrench = self._factors.solve(given.parts)
        in_rods = namespace(node).concatenate([linear.to_rods[:, :, TURN] @ stages[:, None], inner], axis=2)
        edgewise = given.edgewise + linear.rods.edgewise_jacobian @ in_rods
        responses = Unknowns(node, link, inner, border, wrench, edgewise).flat()
        return responses + loads[THETA] * np.eye(len(loads), 1, -THETA) if layout.held[2] else responses

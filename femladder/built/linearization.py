"""The built ladder's equations and their derivatives at one state."""

from functools import cached_property

import numpy as np

from femladder._arrays import Array, namespace
from femladder.built.algebra.chain import BORDER, HANDED, LINK, NODE, POSE, STAGE, Factors, System, gather
from femladder.built.algebra.dense import eye
from femladder.built.element.basis import OUTER
from femladder.built.element.joints import Segments
from femladder.built.element.rod import differentiate_rods
from femladder.built.element.rotations import about, from_turn, matrix_of, rotate, running_product
from femladder.built.element.tip import Tip, differentiate_tip
from femladder.built.layout import THETA, TWIST, Layout, Unknowns
from femladder.built.task import Problem

# A segment's variables, and the five multipliers of each of its rods, among those of its stage.
TO_STAGE = np.eye(STAGE)[np.r_[:NODE, HANDED : HANDED + POSE, HANDED + LINK : STAGE]]
_MULTIPLIERS = np.eye(STAGE)[HANDED + POSE : HANDED + LINK].reshape(2, 5, STAGE)
# A rod's outer unknowns: those that its segment gives it, and its own multipliers.
_GIVEN, _OWN = np.eye(OUTER, 6) @ np.eye(6, OUTER + 1), np.eye(OUTER, 5, -6) @ _MULTIPLIERS


def spine_of(unknowns: Unknowns) -> tuple[Array, Array]:
    """Each node's rotation and position."""
    xp, motions = namespace(*unknowns), unknowns.motions
    rotations = running_product(xp.vstack([about(0, unknowns.node[0, 0]), from_turn(motions[:, :3])]))
    return rotations, xp.cumsum(xp.vstack([np.zeros(3), rotate(rotations[:-1], motions[:, 3:])]), axis=0)


class Linearization:
    """`residual` is minus the gradient, so that solving for it gives Newton's step."""

    def __init__(self, layout: Layout, problem: Problem, vector: Array, posed: bool = False) -> None:
        """Where a floating ladder's nodes are does not matter, and is left out unless it is to be `posed`."""
        self.layout, self.problem, self.unknowns = layout, problem, layout.split(vector)
        xp, here, count = namespace(problem, vector), self.unknowns, layout.segments
        self._vector, joints = vector, here.joints
        if layout.held[2]:
            first = np.eye(1, joints.size).reshape(joints.shape)
            joints = joints + (problem.root_angle - joints[0, 0]) * first
        self.gravity = (
            problem.gravity @ matrix_of(self.spine[0]) if layout.support else np.zeros((count + 1, 3))
        )
        gravity = self.gravity[:-1] if posed or layout.support else None
        self.segments = Segments(joints, here.motions, problem.spoke_angles, gravity)
        asked, multipliers = self.segments.asked, here.link[:, POSE:].reshape(count, 2, 5)
        self.rod_unknowns = xp.concatenate([asked[..., :6], multipliers, here.inner], axis=-1)
        self.rods = differentiate_rods(self.rod_unknowns, problem.table, here.edgewise)
        # Each thing that is asked of a rod enters the Lagrangian with one of these.
        masses = problem.material.mass_beyond[..., :1]
        self._weights = xp.concatenate([self.rods.gradient[..., :6], multipliers, masses], axis=-1)
        self.asked_jacobian = self.segments.asked_jacobian @ TO_STAGE
        self.transfers = self.segments.pose_jacobian @ TO_STAGE
        self.to_rods = _GIVEN @ self.asked_jacobian + _OWN

    @cached_property
    def spine(self) -> tuple[Array, Array]:
        return spine_of(self.unknowns)

    @cached_property
    def tip(self) -> Tip:
        rotations, positions = self.spine
        return differentiate_tip(rotations, positions[-1], self.problem.loads + self.unknowns.border)

    @cached_property
    def node_masses(self) -> Array:
        return (
            self.problem.spoke_masses
            + self.problem.tip_mass * np.eye(1, len(self.gravity), self.layout.segments)[0]
        )

    @cached_property
    def gradient(self) -> Unknowns:
        """Of the Lagrangian. Where an unknown is held, it is the reaction."""
        xp, here, rods = namespace(self.problem, self._vector), self.unknowns, self.rods
        unmet = (rods.gradient[..., 6:OUTER] + self.segments.asked[..., 6:OUTER]).reshape(-1, 10)
        on_stages = (
            (self._weights[..., None, :] @ self.asked_jacobian).sum(axis=(1, 2))
            + (here.wrench[:, None] @ self.transfers)[:, 0]
            + unmet @ _MULTIPLIERS.reshape(10, STAGE)
        )
        on_tip = np.zeros(HANDED)
        if self.layout.support:
            by_pose = (self.problem.loads + here.border) @ self.tip.jacobian
            on_tip = xp.hstack([-by_pose, np.zeros(NODE - POSE), self.problem.targets - self.tip.value])
        node, link, _, border = gather(on_stages[..., None], None, on_tip[:, None])
        pulls = xp.vstack([np.zeros(POSE), here.wrench]) @ eye(POSE, NODE)
        weights = self.node_masses[:, None] * self.gravity @ eye(3, NODE, 3)
        behind = here.edgewise - rods.edgewise
        inner = rods.gradient[..., OUTER:]
        return Unknowns(
            node[..., 0] - pulls - weights, link[..., 0], inner, border[:, 0], 0 * here.wrench, behind
        )

    @cached_property
    def residual(self) -> Array:
        residual = -self.gradient.flat() * self.layout.free
        if self.layout.held[2]:
            residual += (self.problem.root_angle - self._vector[THETA]) * np.eye(1, len(residual), THETA)[0]
        return residual

    @cached_property
    def system(self) -> System:
        """The Hessian of the Lagrangian."""
        hessian, to_rods = self.rods.hessian, self.to_rods
        curvature = self.segments.hessian(self._weights, self.unknowns.wrench)
        ties = _MULTIPLIERS.reshape(10, STAGE).T @ self.asked_jacobian[:, :, 6:OUTER].reshape(-1, 10, STAGE)
        outer = (hessian[..., :OUTER, :OUTER] @ to_rods).reshape(-1, 2 * OUTER, STAGE)
        stages = to_rods.reshape(outer.shape).swapaxes(-1, -2) @ outer + TO_STAGE.T @ curvature @ TO_STAGE
        tip = np.zeros((HANDED, HANDED))
        if self.layout.support:
            pose = eye(POSE, HANDED)
            held = eye(HANDED, BORDER, -NODE) @ self.tip.jacobian @ pose
            tip = -(pose.T @ self.tip.hessian @ pose + held + held.T)
        coupling = hessian[..., OUTER:, :OUTER] @ to_rods
        return System(stages + ties + ties.swapaxes(-1, -2), hessian[..., OUTER:, OUTER:], coupling, tip)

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
        within = (self.rods.gradient[..., 3:6] * self.rod_unknowns[..., 3:6]).sum()
        weight = within + (masses * (self.segments.asked[..., -1] - depths[:-1, None])).sum()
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
        (node, link, inner, border), wrench = self._factors.solve(given.parts)
        xp = namespace(node)
        stage = xp.concatenate([node[:-1], 0 * link[:, :BORDER], link, node[1:, POSE:]], axis=1)
        in_rods = xp.concatenate([linear.to_rods @ stage[:, None], inner], axis=2)
        edgewise = given.edgewise + linear.rods.edgewise_jacobian @ in_rods
        responses = Unknowns(node, link, inner, border, wrench, edgewise).flat()
        return responses + loads[THETA] * np.eye(len(loads), 1, -THETA) if layout.held[2] else responses

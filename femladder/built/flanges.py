"""A built ladder's two flanges in space, read at any R."""

from functools import cached_property

import numpy as np

from femladder._arrays import Array
from femladder.built.algebra.stage import POSE
from femladder.built.element.basis import element, shape_functions, variables_of
from femladder.built.element.density import Material, invariants, strains
from femladder.built.element.joints import flanges_at
from femladder.built.element.rotations import CONJUGATE, compose, from_turn, matrix_of, rotate, to_turn
from femladder.built.layout import Layout
from femladder.built.linearization import spine_of
from femladder.built.task import Problem
from femladder.model.shape import Shape

_UNTURNED = np.eye(4)[0]


class Flanges:
    """Results have R as their first axis, and the two flanges as their second."""

    def __init__(
        self,
        layout: Layout,
        problem: Problem,
        vector: np.ndarray,
        turned: np.ndarray = _UNTURNED,
        shifted: Array = 0.0,
    ) -> None:
        """The whole ladder may be `turned` about its first spoke's midpoint, and `shifted`."""
        self.problem, self._degree, unknowns = problem, layout.degree, layout.split(vector)
        self.layout = layout
        spine, centre = spine_of(unknowns)
        spine, centre = compose(turned, spine), rotate(turned, centre) + shifted
        frames, places = flanges_at(unknowns.joints, problem.spoke_angles)
        self.frames = compose(spine[:, None], frames)
        self.points = centre[:, None] + rotate(spine[:, None], places)
        back = self.frames[:-1] * CONJUGATE
        last = to_turn(compose(back, self.frames[1:]))
        self._turns = np.concatenate([last, unknowns.inner], axis=-1).reshape(len(last), 2, -1, 3)
        multipliers = unknowns.link[:, POSE:].reshape(-1, 2, 5)
        self._rods = np.concatenate(
            [rotate(back, problem.gravity), multipliers, last, unknowns.inner], axis=-1
        )

    @cached_property
    def _at_gauss_points(self) -> tuple[np.ndarray, np.ndarray]:
        """(Δ₁, Δ₂, Δ₃, α − 1), and the rod's velocity along the element in its left frame."""
        rods = Material(*self.problem.table[..., 1:-1])
        variables = variables_of(self._rods, self.problem.material.mass_beyond)[..., 1:-1]
        strain, stretch = strains(invariants(variables), rods)
        tangent = matrix_of(from_turn(np.moveaxis(variables[:3], 0, -1)))[..., 2]
        return np.stack([*strain, stretch - 1], axis=-1), (stretch * rods.own_length)[..., None] * tangent

    def locate(self, position: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The segment that holds each R, and the place within it."""
        nodes = self.problem.nodes
        index = np.searchsorted(nodes[1:-1], position, side="right")
        return index, (position - nodes[index]) / (nodes[index + 1] - nodes[index])

    def poses(self, position: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The quaternions of the material frames, and the points of the centrelines."""
        index, s = self.locate(position)
        turn = (shape_functions(self._degree, s)[:, None, None] @ self._turns[index])[:, :, 0]
        reach = (element(self._degree).integration(s)[:, None, None] @ self._at_gauss_points[1][index])[
            :, :, 0
        ]
        return compose(self.frames[index], from_turn(turn)), self.points[index] + rotate(
            self.frames[index], reach
        )

    def strains(self, position: np.ndarray) -> np.ndarray:
        return self._between_points(self._at_gauss_points[0], position)

    def sizes(self, position: np.ndarray) -> np.ndarray:
        """The widths and the thicknesses."""
        rods = self.problem.material
        sizes = np.stack([rods.width, rods.thickness], axis=-1)[:, :, 1:-1]
        return np.moveaxis(self._between_points(sizes, position), -1, 0)

    def _between_points(self, values: np.ndarray, position: np.ndarray) -> np.ndarray:
        index, s = self.locate(position)
        return (element(self._degree).interpolation(s)[:, None, None] @ values[index])[:, :, 0]

    def shape(self, position: np.ndarray) -> Shape:
        frames, points = self.poses(position)
        axes = matrix_of(frames).swapaxes(-1, -2)
        return Shape(
            position, points[:, 0], points[:, 1], axes[:, 0], axes[:, 1], self.points[self.layout.spokes]
        )

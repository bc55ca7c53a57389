"""Where the nodes lie and which unknowns there are: all of a discrete problem that is not a number."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import NamedTuple

import jax
import numpy as np

from femladder._arrays import Array, namespace
from femladder.built.algebra.dense import eye
from femladder.built.algebra.stage import BORDER, LINK, NODE, POSE, Parts, Stage
from femladder.built.element.basis import resampling

THETA = POSE  # its column in `Unknowns.node`
EXTENSION, TWIST = 2, 4  # their entries in `Unknowns.border`


class Unknowns(NamedTuple):
    """A state, a step or a load. Columns, if any, are along a last axis.

    A state is held in relative terms, so states may be added and interpolated. Of the poses only the first
    node's spin about x counts in one, for the pivot of a grip. In a response they are each node's movement.
    """

    node: Array  # (segments + 1, 14): the pose (spin, shift), then the joint
    link: Array  # (segments, 16): the turn and advance to the next node; each rod's force and bimoments
    inner: Array  # (segments, 2, 3 (degree − 1)): each rod's bubbles
    border: Array  # what a grip applies to the tip: a force, a moment that keeps it square, and a torque
    wrench: Array  # (segments, 6): the multipliers that tie each later node's pose to the motions
    edgewise: Array  # (segments, 2, degree): the edgewise strain that the last step predicted

    @property
    def joints(self) -> Array:
        return self.node[:, POSE:]

    @property
    def motions(self) -> Array:
        return self.link[:, :POSE]

    @property
    def parts(self) -> Parts:
        return Parts(*self[:4])

    def flat(self) -> Array:
        columns = self.border.shape[1:]
        return namespace(*self).concatenate([part.reshape(-1, *columns) for part in self])


@jax.tree_util.register_static
@dataclass(frozen=True)
class Layout:
    places: tuple[float, ...]  # of the nodes, counted in bays: spoke k is at k
    degree: int
    ribbon: bool
    support: str | None
    held: tuple[bool, bool, bool]  # extension, twist and root angle

    def __getstate__(self) -> dict:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @property
    def segments(self) -> int:
        return len(self.places) - 1

    @cached_property
    def spokes(self) -> np.ndarray:
        """Which nodes they are."""
        return np.flatnonzero(np.array(self.places) % 1 == 0)

    @cached_property
    def _shapes(self) -> list[tuple[int, int, tuple[int, ...]]]:
        n, degree = self.segments, self.degree
        shapes = [(n + 1, NODE), (n, LINK), (n, 2, 3 * (degree - 1)), (BORDER,), (n, POSE), (n, 2, degree)]
        ends = list(accumulate(map(math.prod, shapes)))
        return list(zip([0, *ends], ends, shapes, strict=False))

    @property
    def size(self) -> int:
        return self._shapes[-1][1]

    def split(self, vector: Array) -> Unknowns:
        """Views of a flat vector, or of columns of them."""
        columns = vector.shape[1:]
        return Unknowns._make([vector[a:b].reshape(shape + columns) for a, b, shape in self._shapes])

    def blank(self) -> tuple[np.ndarray, Unknowns]:
        """A vector of zeros, and the views through which to fill it."""
        vector = np.zeros(self.size)
        return vector, self.split(vector)

    def theta(self, vector: Array) -> Array:
        """θ at the spokes."""
        return vector[self.spokes * NODE + THETA]

    @cached_property
    def free(self) -> np.ndarray:
        """1 for each unknown that is solved for, 0 for each that is held."""
        free = np.ones(self.size)
        node, link, _, border, *_ = self.split(free)
        node[self.spokes, THETA + 1 : THETA + 6] = 0
        node[:, THETA + 6 :] = link[:, [9, 10, 14, 15]] = self.ribbon
        grips, (extension, twist, root_angle) = self.support == "grips", self.held
        node[0, : THETA + 1] = [grips, 0, 0, 0, 0, 0, not root_angle]
        border[:] = [grips, grips, extension, grips, twist]
        return free

    @cached_property
    def stage(self) -> Stage:
        return Stage.of(self.split(self.free).parts)

    @cached_property
    def free_in_bays(self) -> np.ndarray:
        """The same with θ held at the spokes, and so with no extension or twist to hold."""
        free = self.free.copy()
        self.split(free).node[self.spokes, THETA] = self.split(free).border[[EXTENSION, TWIST]] = 0
        return free

    @cached_property
    def in_state(self) -> np.ndarray:
        """0 for the poses that a state does not hold, and otherwise 1."""
        kept = np.ones(self.size)
        self.split(kept).node[:, :POSE] = 0
        kept[0] = 1
        return kept

    @cached_property
    def reach(self) -> np.ndarray:
        """About how many radians a unit of each unknown moves the flanges; 0 for the multipliers."""
        reach, (node, link, inner, *_) = self.blank()
        node[:, THETA : THETA + 6] = link[:, :POSE] = node[0, 0] = 1
        inner[:] = 0.4
        return reach

    @cached_property
    def multipliers(self) -> np.ndarray:
        return (self.reach == 0) * self.in_state

    def with_degree(self, degree: int) -> "Layout":
        return layout_of(self.places, degree, self.ribbon, self.support, self.held)

    def at_degree(self, vector: Array, degree: int) -> Array:
        """A vector, or columns of them, on the same nodes at another degree."""
        unknowns, columns = self.split(vector.reshape(self.size, -1)), vector.shape[1:]
        inner = eye(3 * (degree - 1), 3 * (self.degree - 1)) @ unknowns.inner
        edgewise = resampling(self.degree, degree)[1:-1] @ unknowns.edgewise
        return unknowns._replace(inner=inner, edgewise=edgewise).flat().reshape(-1, *columns)


layout_of = lru_cache(maxsize=16)(Layout)  # equal layouts share their masks

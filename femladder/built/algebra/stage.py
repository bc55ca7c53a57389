"""The unknowns of one segment of a chain, and matrices that are sums over such stages."""

from functools import cache
from typing import NamedTuple

import numpy as np

from femladder._arrays import Array, namespace
from femladder.built.algebra.dense import eye

POSE, NODE, BORDER, LINK = 6, 14, 5, 16


class Parts(NamedTuple):
    """Loads or responses. Any columns are along a last axis."""

    node: Array  # (segments + 1, NODE): the pose, then the joint
    link: Array  # (segments, LINK): the motion, and the multipliers of its rods
    inner: Array  # (segments, 2, any): each rod's own
    border: Array  # (BORDER,): the multipliers of the tip


class Stage:
    """It is `handed` its left node and the border. Its own unknowns are its link and its right node's joint.

    Those that are held all along the chain are left out. Each matrix here puts one part in its places.
    """

    def __init__(self, node: tuple[bool, ...], link: tuple[bool, ...], border: tuple[bool, ...]) -> None:
        present = np.array([*node, *border, *link, *[False] * POSE, *node[POSE:]])
        self.handed, self.size = sum(node) + sum(border), int(present.sum())
        places = np.eye(len(present))[present]
        self.left, self.border, self.link, self.right = (
            part.copy() for part in np.split(places, np.cumsum([NODE, BORDER, LINK]), axis=1)
        )
        # Besides its right node's pose, it hands on that node's joint and the border.
        self.passed_on = (self.left @ self.right.T + self.border @ self.border.T)[: self.handed]

    @staticmethod
    def of(free: Parts) -> "Stage":
        return _stage(
            *(tuple(map(bool, np.atleast_2d(part).max(axis=0))) for part in (*free[:2], free.border))
        )

    def collect(self, columns: Parts) -> tuple[Array, Array]:
        """The entries of every stage, and those that the last one hands to the tip."""
        handed = self.left @ columns.node + self.border @ columns.border
        return handed[:-1] + self.link @ columns.link + self.right @ columns.node[1:], handed[
            -1, : self.handed
        ]

    def gather(self, on_stages: Array, on_inner: Array, on_tip: Array) -> Parts:
        """The transpose of that: the loads that act on each stage and on the tip, summed for each unknown."""
        xp, from_left = namespace(on_stages, on_tip), self.right.T @ on_stages
        handed = xp.concatenate([on_stages[:, : self.handed], on_tip[None]])
        node = self.left[: self.handed].T @ handed + xp.concatenate([0 * from_left[:1], from_left])
        return Parts(
            node, self.link.T @ on_stages, on_inner, self.border[: self.handed].T @ handed.sum(axis=0)
        )


_stage = cache(Stage)


class System(NamedTuple):
    stage: Stage
    stages: Array  # (segments, size, size)
    inner: Array  # (segments, 2, any, any)
    coupling: Array  # (segments, 2, any, size)
    tip: Array  # (handed, handed)

    def plus(self, factor: Array, other: "System") -> "System":
        return System(self.stage, *(a + factor * b for a, b in zip(self[1:], other[1:], strict=True)))

    def plus_diagonal(self, diagonal: Parts) -> "System":
        stage = self.stage
        nodes, links = diagonal.node @ stage.left.T, diagonal.link @ stage.link.T
        return self._replace(
            stages=self.stages + (nodes[:-1] + links)[..., None] * eye(stage.size),
            inner=self.inner + diagonal.inner[..., None] * eye(self.inner.shape[-1]),
            tip=self.tip + nodes[-1, : stage.handed] * eye(stage.handed),
        )

    def times(self, columns: Parts) -> Parts:
        (stages, tip), inner = self.stage.collect(columns), columns.inner
        on_stages = self.stages @ stages + (self.coupling.swapaxes(-1, -2) @ inner).sum(axis=1)
        return self.stage.gather(
            on_stages, self.inner @ inner + self.coupling @ stages[:, None], self.tip @ tip
        )

"""A strip as 20-node bricks, and the strain that they have where they are placed."""

from itertools import product

import numpy as np

from femladder.calculix.solid import Curve, Strip

ACROSS = 4  # bricks across the width

# CalculiX's order of a brick's nodes and integration points, here along (d₁, d₂, d₃).
_CORNERS = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
_SIDES = [(0, -1), (1, 0), (0, 1), (-1, 0)]
_RINGS = ((_CORNERS, -1), (_CORNERS, 1), (_SIDES, -1), (_SIDES, 1), (_CORNERS, 0))
_NODES = np.array([(*place, level) for ring, level in _RINGS for place in ring])
_POINTS = np.array(list(product((-1, 1), repeat=3)))[:, ::-1] / np.sqrt(3)
_POWERS = np.array([powers for powers in product(range(3), repeat=3) if powers.count(2) < 2])


def _shape_slopes() -> np.ndarray:
    """The derivatives of the shape functions, as (points, directions, nodes)."""
    monomials = (_POINTS[:, None] ** _POWERS).prod(axis=-1)
    slopes = monomials[:, None] * _POWERS.T / _POINTS[..., None]
    return slopes @ np.linalg.inv((_NODES[:, None] ** _POWERS).prod(axis=-1))


class Bricks:
    """The mesh of one strip, with its nodes numbered from `first`.

    `lattice[layer, across, station]` is a node's number, or 0 in the middle of a face or a brick.
    `cells` is (slices, ACROSS, layers, 20).
    """

    def __init__(self, strip: Strip, first: int) -> None:
        self.strip, self.first = strip, first
        shape = (2 * len(strip.layers) + 1, 2 * ACROSS + 1, len(strip.width))
        self._is_node = (np.indices(shape) % 2).sum(axis=0).T < 2
        self.lattice = np.where(self._is_node, first - 1 + self._is_node.cumsum().reshape(shape[::-1]), 0).T
        middles = 1 + 2 * np.indices([size // 2 for size in shape]).T
        self.cells = self.lattice[tuple(np.moveaxis(middles[..., None, :] + _NODES, -1, 0))]
        self.points = self._laid_on(strip.placed)

    def _laid_on(self, curve: Curve) -> np.ndarray:
        faces = np.cumsum([-0.5, *(layer.share for layer in self.strip.layers)])
        levels = np.interp(np.arange(2 * len(faces) - 1) / 2, np.arange(len(faces)), faces)
        d1, d2, d3 = np.moveaxis(curve.frames, 1, 0)
        lengths = np.append(0, np.linalg.norm(np.diff(curve.points, axis=0), axis=1).cumsum())
        twist = (np.gradient(d1, lengths, axis=0, edge_order=2) * d2).sum(axis=1, keepdims=True)
        across = np.outer(self.strip.width, np.linspace(-0.5, 0.5, 2 * ACROSS + 1))[..., None]
        middle = curve.points[:, None] + across * d2[:, None]
        # The section of a twisted strip warps, so that the thickness stays square to the surface.
        through = self.strip.thickness[:, None, None] * (d1[:, None] + across * (twist * d3)[:, None])
        return (middle[:, :, None] + levels[:, None] * through[:, :, None])[self._is_node]

    def strain(self) -> np.ndarray:
        """Half the metric less the relaxed one, in the global axes, as (bricks, points, 3, 3).

        Both metrics come from the same interpolation, so that its error cancels.
        """
        nodes, slopes = self.cells.reshape(-1, 1, 20) - self.first, _shape_slopes()
        placed, relaxed = (
            slopes @ points[nodes] for points in (self.points, self._laid_on(self.strip.relaxed))
        )
        back = np.linalg.solve(placed, relaxed)
        return (np.eye(3) - back @ back.swapaxes(-1, -2)) / 2

    def fibre_axes(self) -> np.ndarray:
        """Each brick's directions along and across its fibres, as (bricks, 2, 3)."""
        nodes = self.points[self.cells - self.first]
        _, across, along = np.moveaxis(_shape_slopes().mean(axis=0) @ nodes, -2, 0)
        # The edge of a tapered strip slants, and its fibres do not: they stay square to the width.
        across = _unit(across)
        along = _unit(along - (along * across).sum(axis=-1, keepdims=True) * across)
        angles = np.array([layer.angle for layer in self.strip.layers])[:, None]
        cos, sin = np.cos(angles), np.sin(angles)
        return np.stack([cos * along - sin * across, sin * along + cos * across], axis=-2).reshape(-1, 2, 3)


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)

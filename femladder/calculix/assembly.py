"""The two meshes, the spokes, and the linear equations that hinge them together.

A hinge keeps the averages of a flange's two faces on the spoke's line. An average is linear in the nodes'
positions, so the hinge is exact however far the ladder turns.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import qr

from femladder.calculix.bricks import ACROSS, Bricks
from femladder.calculix.solid import Solid

Equation = list[tuple[int, int, float]]  # node, direction from 1 to 3, factor; the first is eliminated

ROOT = 1  # a node whose x and y are the sum and the difference of the flanges' turns about the first spoke


class Spoke(NamedTuple):
    """Its nodes. The first two take supports and loads: `vector` moves as `plus` does relative to `minus`.

    The others follow them and take the masses, which CalculiX cannot have on a node that is partly held.
    """

    middle: int
    vector: int
    minus: int
    centre: int
    plus: int


class Section(NamedTuple):
    """The nodes on a flange's two faces at a spoke, and the weights that average their positions."""

    nodes: np.ndarray
    centre: np.ndarray
    axis: np.ndarray  # gives e₁, along the spoke
    lever: np.ndarray  # gives e₂, which turns with the flange about the spoke


class Assembly:
    def __init__(self, solid: Solid) -> None:
        self.solid = solid
        numbers = ROOT + 1 + np.arange(5 * len(solid.spokes)).reshape(-1, 5)
        self.spokes = [Spoke(*nodes) for nodes in numbers.tolist()]
        minus = Bricks(solid.strips[0], self.spokes[-1].plus + 1)
        self.meshes = (minus, Bricks(solid.strips[1], minus.first + len(minus.points)))
        self.bricks = sum(mesh.cells.size // 20 for mesh in self.meshes)
        self.sections = [[_section(mesh, station) for mesh in self.meshes] for station in solid.spokes]
        start, end = (strip.placed.points[solid.spokes] for strip in solid.strips)
        self.spoke_vectors = end - start
        self.spoke_length = float(np.linalg.norm(self.spoke_vectors[0]))
        middle = (start + end) / 2
        on_spokes = np.stack([middle, middle, start, middle, end], axis=1).reshape(-1, 3)
        # Row n is node n. There is no node 0, and ROOT is at the origin.
        self.points = np.concatenate([np.zeros((2, 3)), on_spokes, *(mesh.points for mesh in self.meshes)])

    def equations(self) -> Iterator[Equation]:
        for spoke, sections in zip(self.spokes, self.sections, strict=True):
            yield from ([(spoke.centre, way, 1.0), (spoke.middle, way, -1.0)] for way in (1, 2, 3))
            rows = []
            for section, end, offset in zip(sections, (spoke.minus, spoke.plus), (-0.5, 0.5), strict=True):
                for direction in (1, 2, 3):
                    on_spoke = [(spoke.middle, direction, -1.0), (spoke.vector, direction, -offset)]
                    along = [(spoke.vector, direction, -1 / self.spoke_length)]
                    yield [(end, direction, 1.0), *on_spoke]
                    rows.append(_terms(section.nodes, direction, section.centre) + on_spoke)
                    rows.append(_terms(section.nodes, direction, section.axis) + along)
            if spoke is self.spokes[0]:
                rows += self._root_turns()
            yield from _solved(rows, self.meshes[0].first)
        yield from self.held_twist()

    def twisting(self) -> np.ndarray:
        """How fast the last spoke turns about z as its vector moves."""
        x, y, _ = self.spoke_vectors[-1]
        return np.array([-y, x, 0.0]) / (x * x + y * y)

    def held_twist(self) -> list[Equation]:
        if "twist" not in self.solid.loads.held:
            return []
        rates = self.twisting()
        return [
            [(self.spokes[-1].vector, int(axis) + 1, rates[axis]) for axis in np.argsort(-abs(rates[:2]))]
        ]

    def _root_turns(self) -> list[Equation]:
        minus, plus = (
            [
                term
                for direction, part in enumerate(strip.placed.frames[0, 2], 1)
                for term in _terms(section.nodes, direction, part * section.lever)
            ]
            for strip, section in zip(self.solid.strips, self.sections[0], strict=True)
        )
        backward = [(node, direction, -factor) for node, direction, factor in minus]
        return [[*minus, *plus, (ROOT, 1, -1.0)], [*backward, *plus, (ROOT, 2, -1.0)]]

    def angles(self, points: np.ndarray) -> np.ndarray:
        """θ at each spoke, within a turn, when the nodes are at `points`."""
        found = []
        for spoke, sections in zip(self.spokes, self.sections, strict=True):
            axis = points[spoke.plus] - points[spoke.minus]
            axis /= np.linalg.norm(axis)
            minus, plus = (np.cross(axis, section.lever @ points[section.nodes]) for section in sections)
            found.append(np.arctan2(np.cross(minus, plus) @ axis, minus @ plus))
        return np.array(found)


def _section(mesh: Bricks, station: int) -> Section:
    strip = mesh.strip
    simpson = np.array([1, *[4, 2] * (ACROSS - 1), 4, 1]) / (6 * ACROSS)
    moment = 12 * simpson * np.linspace(-0.5, 0.5, len(simpson)) / strip.width[station]
    through = np.concatenate([-simpson, simpson]) / strip.thickness[station]
    across = np.tile(moment, 2) / 2
    cos, sin = np.cos(strip.spoke_angle[station]), np.sin(strip.spoke_angle[station])
    nodes = mesh.lattice[[0, -1], :, station].ravel()
    return Section(nodes, np.tile(simpson, 2) / 2, cos * through + sin * across, cos * across - sin * through)


def _terms(nodes: np.ndarray, direction: int, weights: np.ndarray) -> Equation:
    return [(int(node), direction, float(weight)) for node, weight in zip(nodes, weights, strict=True)]


def _solved(rows: list[Equation], first_on_flanges: int) -> Iterator[Equation]:
    """The same conditions, each solved for a movement of a flange's node that no other one holds."""
    unknowns = sorted({term[:2] for row in rows for term in row})
    columns = {unknown: column for column, unknown in enumerate(unknowns)}
    matrix = np.zeros((len(rows), len(unknowns)))
    for line, row in zip(matrix, rows, strict=True):
        for node, direction, factor in row:
            line[columns[node, direction]] = factor
    eligible = np.array([node >= first_on_flanges for node, _ in unknowns])
    pivots = qr(matrix * eligible, mode="r", pivoting=True)[1][: len(rows)]
    for pivot, line in zip(pivots, np.linalg.solve(matrix[:, pivots], matrix), strict=True):
        others = [column for column in np.flatnonzero(abs(line) > 1e-13) if column != pivot]
        yield [(*unknowns[column], float(line[column])) for column in (pivot, *others)]

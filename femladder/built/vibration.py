"""Natural frequencies: the Hessian against the mass of the flanges, the spokes and the tip."""

from typing import NamedTuple

import numpy as np

from femladder._errors import ConvergenceError, InputError
from femladder.built.algebra.chain import NODE, POSE, Factors, Parts, System
from femladder.built.algebra.spectrum import Pencil, Unresolved, lowest
from femladder.built.element.basis import OUTER, element, resampling
from femladder.built.element.density import Material
from femladder.built.element.joints import VARIABLES
from femladder.built.element.rod import invariants
from femladder.built.element.rotations import (
    CONJUGATE,
    CROSS,
    PRODUCT,
    about,
    compose,
    from_turn,
    matrix_of,
    rotate,
)
from femladder.built.element.tape import Tape
from femladder.built.estimate import ENRICHMENT
from femladder.built.flanges import Flanges
from femladder.built.layout import Layout
from femladder.built.linearization import TO_STAGE, Linearization
from femladder.built.task import Problem
from femladder.model.shape import Shape

_MOST_DEGREE = 45
_AT_ONCE = 16  # segments


class Vibration(NamedTuple):
    frequencies: np.ndarray
    modes: Parts  # as columns
    linear: Linearization

    def displaced(self, number: int, amplitude: float, positions: np.ndarray) -> Shape:
        """The mode is scaled until it moves some point of a flange by about `amplitude`."""
        layout, problem, here = self.linear.layout, self.linear.problem, self.linear.unknowns
        node, link, inner, _ = (part[..., number] for part in self.modes)
        blank = layout.blank()[1]
        mode = blank._replace(node=node, link=link, inner=inner[..., : blank.inner.shape[-1]]).flat()
        root = about(0, here.node[0, 0])

        def moved(size: float) -> Shape:
            vector = here.flat() + size * mode * (layout.in_state * (np.arange(layout.size) > 0))
            placed = compose(root, compose(from_turn(size * node[0, :3]), root * CONJUGATE))
            return Flanges(layout, problem, vector, placed, rotate(root, size * node[0, 3:POSE])).shape(
                positions
            )

        nudge = 1e-6 / abs(mode * (layout.reach + 1 - layout.in_state)).max()
        before, after = moved(0.0), moved(nudge)
        travel = max(
            np.linalg.norm(b - a, axis=-1).max()
            for a, b in ((before.minus, after.minus), (before.plus, after.plus))
        )
        # A mode that mostly twists the strips would turn them over and over.
        return moved(amplitude * nudge / max(travel, 2e-7))


def vibration_of(layout: Layout, problem: Problem, vector: np.ndarray, count: int) -> Vibration:
    """The degree rises until one that is higher still finds the last frequency where it was."""
    if not problem.mass > 0:
        raise InputError("frequencies need a mass: set flange_mass, spoke_mass or tip_mass above 0.")
    rigid = 0 if layout.support else POSE
    dynamics = _Dynamics(Linearization(layout, problem, vector, posed=True))
    while dynamics.linear.layout.degree < _MOST_DEGREE:
        richer, pencil = dynamics.enriched(), dynamics.pencil()
        try:
            values, modes = lowest(
                pencil, rigid + count, -pencil.scale if rigid else 0.0, judge=richer.pencil()
            )
        except Unresolved:
            dynamics = richer
            continue
        if len(values) < rigid + count:
            raise InputError(
                f"these masses have only {len(values) - rigid} frequencies; give the flanges a mass."
            )
        return Vibration(np.sqrt(values[rigid:].clip(0)), dynamics.split(modes[:, rigid:]), dynamics.linear)
    raise ConvergenceError(f"frequency {count} is not resolved. Ask for fewer, or solve with a finer mesh.")


class _Dynamics:
    """Each rod gains a stretch at each Gauss point, since only at rest does its tension decide that."""

    def __init__(self, linear: Linearization) -> None:
        self.linear, layout, rods = linear, linear.layout, linear.problem.material
        stages, inner, coupling, tip = linear.system
        grown = ((0, 0), (0, 0), (0, layout.degree))
        springs = np.where(rods.give > 0, 2 * rods.stretch * rods.measure, 1.0)[..., 1:-1]
        springs = np.pad(springs, ((0, 0), (0, 0), (inner.shape[-1], 0)))
        inner = np.pad(inner, (*grown, grown[-1])) + springs[..., None] * np.eye(springs.shape[-1])
        self.stiffness = System(stages, inner, np.pad(coupling, (*grown, (0, 0))), tip)
        self.mass = _mass(linear)
        self.free = layout.split(layout.free.copy()).parts
        if not layout.support:
            self.free.node[0, :POSE] = 1
        self._shapes = [*(part.shape for part in self.free[:2]), springs.shape, self.free.border.shape]
        self._ends = np.cumsum([np.prod(shape) for shape in self._shapes])

    def split(self, columns: np.ndarray) -> Parts:
        pieces = np.split(columns, self._ends[:-1])
        return Parts(
            *(
                piece.reshape(*shape, columns.shape[1])
                for piece, shape in zip(pieces, self._shapes, strict=True)
            )
        )

    def _flat(self, parts: Parts) -> np.ndarray:
        return np.concatenate(
            [part.reshape(np.prod(shape), -1) for part, shape in zip(parts, self._shapes, strict=True)]
        )

    def pencil(self) -> Pencil:
        dynamics, problem = self, self.linear.problem

        class Shifted(Factors):
            def solve(self, loads: np.ndarray) -> np.ndarray:  # type: ignore[override]
                return dynamics._flat(super().solve(dynamics.split(loads))[0])

        length = problem.nodes[-1]
        scale = problem.stiffness / (problem.mass * length * (1 + length**2))
        return Pencil(
            factor=lambda shift: Shifted(
                self.stiffness.plus(-shift, self.mass), self.linear.transfers, self.free
            ),
            mass=lambda columns: (
                self._flat(self.mass.times(self.split(columns))) if columns.size else columns
            ),
            size=int(self._ends[-1]),
            scale=scale,
            rounding=1e-10 * scale,
        )

    def enriched(self) -> "_Dynamics":
        layout, problem, unknowns = self.linear.layout, self.linear.problem, self.linear.unknowns
        rich = layout.with_degree(layout.degree + ENRICHMENT)
        reference = element(rich.degree)
        rods = Material(*problem.table[..., 1:-1] @ resampling(layout.degree, rich.degree).T)
        rods = rods._replace(measure=rods.own_length * reference.weights, end=0 * rods.end + reference.ends)
        vector = layout.at_degree(unknowns.flat(), rich.degree)
        return _Dynamics(Linearization(rich, problem._replace(table=np.array(rods)), vector, posed=True))


def _mass(linear: Linearization) -> System:
    """Twice the kinetic energy."""
    count = linear.layout.segments
    pieces = [_rod_masses(linear, slice(first, first + _AT_ONCE)) for first in range(0, count, _AT_ONCE)]
    stages, inner, coupling = map(np.concatenate, zip(*pieces, strict=True))
    # A spoke is a thin bar along x.
    spokes, nodes = linear.problem.spoke_masses[:, None], np.eye(NODE)
    diagonal = linear.node_masses[:, None] * nodes[3:POSE].sum(axis=0) + spokes / 12 * nodes[1:3].sum(axis=0)
    flanges = System(stages, inner, coupling, 0 * linear.system.tip)
    return flanges.plus_diagonal(Parts(diagonal, 0 * linear.unknowns.link, 0 * inner[..., 0], None))


def _cross_matrix(vector: np.ndarray) -> np.ndarray:
    return np.tensordot(vector, CROSS, (-1, 1))


def _rod_masses(linear: Linearization, piece: slice) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    degree, unknowns = linear.layout.degree, linear.rod_unknowns[piece]
    reference, rods = element(degree), Material(*linear.problem.table[:, piece, :, 1:-1])
    spread, shape = reference.variables[1:-1], rods.mass.shape
    variables = np.tensordot(unknowns, spread, (-1, -1))
    found, quaternion = invariants(Tape(), variables.reshape(-1, 16), rods.mass_beyond.ravel())
    norm, tension = found.value[:, :1], found.value[:, 6:7] / found.value[:, :1]
    pulling = (found.jacobian[:, 6] - tension * found.jacobian[:, 0]) / norm
    by_conjugate = np.tensordot(quaternion.value[:, :4] * CONJUGATE / norm, 2 * PRODUCT[1:], (-1, 2))
    axes = matrix_of(from_turn(variables[..., :3]))
    stretch, tangent = (1 + rods.give * tension.reshape(shape))[..., None], axes[..., 2]

    # Each velocity is in the rod's left frame. First by the rod's own unknowns, with its left end held.
    spin = (by_conjugate @ quaternion.jacobian[:, :4]).reshape(*shape, 3, 16) @ spread
    lengthening = rods.give[..., None, None] * (pulling.reshape(*shape, 1, 16) @ spread)
    rate = tangent[..., None] * lengthening - _cross_matrix(stretch * tangent) @ spin
    extra = (tangent * (rods.give > 0)[..., None])[..., None] * np.eye(degree)[:, None]
    integral = reference.weights[1:-1] - reference.remainder[1:-1]
    rate = rods.own_length[..., None, None] * np.concatenate([rate, extra], axis=-1)
    travel = (integral @ rate.reshape(*shape, -1)).reshape(rate.shape)
    sweep = -_cross_matrix(axes[..., 1]) @ np.pad(spin, ((0, 0),) * 4 + ((0, degree),))

    # Then by the spin and the shift of its left end.
    reach = integral @ (rods.own_length[..., None] * stretch * tangent)
    unit = np.broadcast_to(np.eye(3), (*shape, 3, 3))
    travel = np.concatenate([-_cross_matrix(reach), unit, travel], axis=-1)
    sweep = np.concatenate([-_cross_matrix(axes[..., 1]), 0 * unit, sweep], axis=-1)
    velocity = np.concatenate([travel, sweep * (rods.width / 12**0.5)[..., None, None]], axis=-2)
    velocity = (velocity * np.sqrt(abs(rods.mass) * rods.measure)[..., None, None]).reshape(
        *shape[:2], 6 * degree, -1
    )
    mass, outer = velocity.swapaxes(-1, -2) @ velocity, POSE + OUTER
    to_outer = np.concatenate([_left_end(linear, piece), linear.to_rods[piece]], axis=-2)
    stages = (to_outer.swapaxes(-1, -2) @ mass[..., :outer, :outer] @ to_outer).sum(axis=1)
    return stages, mass[..., outer:, outer:], mass[..., outer:, :outer] @ to_outer


def _left_end(linear: Linearization, piece: slice) -> np.ndarray:
    """The spin and shift of each rod's left end, in its own frame, by its stage's unknowns."""
    frame, place = linear.segments.left_frame, linear.segments.left_place
    back, pose = matrix_of(frame.value[piece]).swapaxes(-1, -2), np.eye(POSE, VARIABLES)
    own_spin = np.tensordot(frame.value[piece] * CONJUGATE, 2 * PRODUCT[1:], (-1, 1)) @ frame.jacobian[piece]
    shift = pose[3:] - _cross_matrix(place.value[piece]) @ pose[:3] + place.jacobian
    return np.concatenate([back @ pose[:3] + own_spin, back @ shift], axis=-2) @ TO_STAGE

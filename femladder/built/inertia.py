"""The mass matrix of a built ladder: its flanges, its spokes and its tip."""

import numpy as np

from femladder.built.algebra.dense import eye
from femladder.built.algebra.stage import NODE, POSE, Parts, System
from femladder.built.element.basis import FORCE, GRAVITY, OUTER, TURN, element, variables_of
from femladder.built.element.density import Material
from femladder.built.element.joints import FRAME, SIDES, places_at
from femladder.built.element.rotations import CONJUGATE, PRODUCT, cross_matrix, from_turn, matrix_of
from femladder.built.linearization import Linearization
from femladder.built.placing import placing

_AT_ONCE = 16  # segments
_SPIN = 2 * (PRODUCT[1:] * CONJUGATE[:, None]).swapaxes(0, 1).reshape(4, -1)  # from q and δq: 2 q̄ δq


def mass_matrix(linear: Linearization) -> System:
    """Twice the kinetic energy. Each rod's inner unknowns are followed by a stretch at each Gauss point."""
    unknowns, to_outer = linear.rod_unknowns, np.concatenate([_left_end(linear), linear.to_rods], axis=-2)
    pieces = (slice(first, first + _AT_ONCE) for first in range(0, len(unknowns), _AT_ONCE))
    parts = [_flanges(unknowns[piece], linear.problem.table[:, piece], to_outer[piece]) for piece in pieces]
    stages, inner, coupling = map(np.concatenate, zip(*parts, strict=True))
    # A spoke is a thin bar along x.
    spokes, nodes = linear.problem.spoke_masses[:, None], eye(NODE)
    diagonal = linear.node_masses[:, None] * nodes[3:POSE].sum(axis=0) + spokes / 12 * nodes[1:3].sum(axis=0)
    flanges = System(linear.layout.stage, stages, inner, coupling, 0 * linear.system.tip)
    return flanges.plus_diagonal(Parts(diagonal, 0 * linear.unknowns.link, 0 * inner[..., 0], None))


def _flanges(unknowns: np.ndarray, table: np.ndarray, to_outer: np.ndarray) -> tuple[np.ndarray, ...]:
    rods = Material(*table[..., 1:-1])
    (segments, _, degree), own = rods.mass.shape, slice(POSE, POSE + unknowns.shape[-1])
    reference, variables = element(degree), variables_of(unknowns, Material(*table).mass_beyond)
    variables = variables[..., 1:-1].transpose(1, 2, 3, 0)
    rotation, force = from_turn(variables[..., :3]), variables[..., None, 9:12]
    axes, by_turn = matrix_of(rotation), reference.shapes[:3, 1:-1].swapaxes(0, 1)
    tangent, give = axes[..., 2:], rods.give[..., None, None]
    stretch, swing = 1 + give * (force @ tangent), -cross_matrix(axes[..., 2])

    # Each velocity is in the rod's left frame. The turn's rate is a spin, seen halfway to the turned frame.
    spin = matrix_of(rotation + eye(4)[0]) / 4 @ by_turn
    spins = np.zeros((segments, 2, degree, 3, own.stop + degree))
    spins[..., :3], spins[..., own][..., TURN.start :] = eye(3), spin
    rate = swing @ spins
    pulling = force @ rate[..., own]
    rate *= stretch
    if give.any():
        pulling[..., FORCE] = tangent.swapaxes(-1, -2)
        pulling[..., GRAVITY] = pulling[..., FORCE] * rods.mass_beyond[..., None, None]
        rate[..., own] += tangent * (give * pulling)
        rate[..., own.stop :] = tangent * (give > 0) * eye(degree)[:, None]
    integral = (reference.weights[1:-1] - reference.remainder[1:-1]) * rods.own_length[..., None, :]
    travel = (integral @ rate.reshape(segments, 2, degree, -1)).reshape(rate.shape)
    travel[..., 3:POSE] = eye(3)
    # A strip's width turns with it about the other two axes.
    sweep = (axes[..., ::2].swapaxes(-1, -2) * (rods.width / 12**0.5)[..., None, None]) @ spins
    roots = np.sqrt(abs(rods.mass) * rods.measure)[..., None, None]
    velocity = (roots * np.concatenate([travel, sweep], axis=-2)).reshape(segments, 2, 5 * degree, -1)
    mass, outer = velocity.swapaxes(-1, -2) @ velocity, POSE + OUTER
    on_outer = (mass[..., :outer, :outer] @ to_outer).reshape(segments, 2 * outer, -1)
    stages = to_outer.reshape(on_outer.shape).swapaxes(-1, -2) @ on_outer
    return stages, mass[..., outer:, outer:], mass[..., outer:, :outer] @ to_outer


def _left_end(linear: Linearization) -> np.ndarray:
    """The spin and shift of each rod's left end, in its own frame, by its stage's unknowns."""
    frame, place = linear.rods.asked[..., FRAME], places_at(linear.unknowns.joints[:-1])
    back = matrix_of(frame).swapaxes(-1, -2)
    own_spin = (frame @ _SPIN).reshape(-1, 2, 3, 4) @ linear.asked_jacobian[:, :, FRAME]
    spin, shift, _, offsets = placing(linear.layout.stage).variables[:12].reshape(4, 3, -1)
    shift = shift - cross_matrix(place) @ spin + SIDES[:, None, None] / 2 * offsets
    return np.concatenate([back @ spin + own_spin, back @ shift], axis=-2)

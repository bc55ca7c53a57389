"""Every equilibrium of a graded or otherwise irreducible model, by adaptive shooting.

Trajectories part exponentially, so starting angles are added until neighbours stay close along the whole
ladder. The moment at the far end is then a resolved function of the angle, and its roots are the equilibria.
"""

from functools import partial

import numpy as np

from femladder.fem.fields import local_value
from femladder.model.loading import is_loaded
from femladder.solver.refinement import first_nodes
from femladder.solver.task import Task
from femladder.study.census.ideal.extra_energy_probes import angles_needed, is_convex
from femladder.study.census.ideal.polish import Seed
from femladder.study.census.ideal.shooting.fan import Fan, Pairs
from femladder.study.census.ideal.shooting.flow import BATCH, MOMENT, THETA, Flow, roughness
from femladder.theory.roots import bracketed, may_hide_roots

_MOST_E_FOLDINGS = 300  # along the ladder
_CLOSE = 0.2  # radians between neighbouring trajectories
_NOISY = 5e-2  # a pair is not split once this share of its gap may be rounding
_SENSITIVE = 1e-6  # the share of rounding past which collocation's larger error would matter
_SMOOTH, _SMOOTHEST = 1e-5, 3e-8  # an element's highest term: the error at the nodes is about its square
_PLACED = 1e-6  # a root's error, as a share of its pair
_MOST_ELEMENTS = 1024
_MOST_CROSSINGS = 8_000_000  # trajectories times elements
_MOST_ROOT_PASSES = 12
_FIRST_ANGLES = (BATCH, 4 * BATCH, 16 * BATCH, 64 * BATCH)
_SEAM = 0.0123  # keeps the ends of the range off the symmetric states


def shoot(task: Task, periodic: bool) -> tuple[list[Seed], str]:
    """The seeds, and the reason, if any, to doubt that they are all."""
    scales, nodes = task.scales, first_nodes(task)
    if scales.well_curvature**0.5 * scales.length > _MOST_E_FOLDINGS or len(nodes) > _MOST_ELEMENTS + 1:
        return [], "the ladder is too long or too finely graded for shooting, so only minima were sought"
    doubts, count = [], angles_needed(task, _FIRST_ANGLES)
    if count is None:
        count = BATCH
        doubts.append("extra_energy changes too abruptly with θ for shooting to resolve")
    if periodic:
        angles, bound = np.linspace(-np.pi, np.pi, count) + _SEAM, np.inf
    elif is_loaded(task.loading):
        angles, bound = np.linspace(-np.pi - _SEAM, np.pi + _SEAM, count), np.pi + 2 * _CLOSE
    else:
        bound = 4 * np.pi + abs(scales.warp) * scales.length
        angles = np.linspace(-bound, bound, 4 * count) + _SEAM
        doubts.append(f"extra_energy is not periodic in θ, and only |θ| below {bound:.3g} was searched")

    nodes, smooth = _resolving_nodes(task, nodes, angles, bound, _SMOOTH)
    fan = _launch(task, nodes, angles, bound)
    if abs(fan.end_moments).max() < 1e-13 * (scales.bending_ratio * scales.length + abs(scales.warp)):
        return [], "every starting angle gives an equilibrium, so they form a continuum"
    shortfall, to_rounding = _resolve(fan), False
    if fan.pairs.noise.max() > _SENSITIVE and len(fan.order) * len(nodes) < _MOST_CROSSINGS / 2:
        # The mesh could pin kinks this soft. With room for a finer one, they are placed again to rounding.
        nodes, to_rounding = _resolving_nodes(task, nodes, angles, bound, _SMOOTHEST)
        if to_rounding:
            fan = _launch(task, nodes, angles, bound)
            shortfall = _resolve(fan)
        # Where a derivative of the energy has a corner, the error is not the square of the roughness.
        smooth &= to_rounding or task.formulation.is_plain
    if not (fan.flow.convex and is_convex(task, fan.flow.nodes)):
        doubts.append("the energy is not convex in θ', the bending and the stretches")
    if not smooth or (periodic and np.isnan(fan.end_moments).any()):
        doubts.append("the equilibrium equations could not be integrated accurately from every angle")
    return _roots(fan, to_rounding), doubts[0] if doubts else shortfall


def _launch(task: Task, nodes: np.ndarray, angles: np.ndarray, bound: float) -> Fan:
    """From the better end: towards shallower wells, trajectories break free and spin to no purpose."""
    fans = (Fan(Flow(task, nodes, bound, sense), angles, _MOST_CROSSINGS // len(nodes)) for sense in (1, -1))
    return min(fans, key=lambda fan: fan.pairs.gap.sum())


def _resolve(fan: Fan) -> str:
    """Add trajectories until each pair is close and holds at most one root. Returns why not, if it fails."""

    def wanted() -> np.ndarray:
        return np.clip(np.ceil(_gaps(fan.pairs) / _CLOSE), 1, 4).astype(int)

    def doubtful() -> np.ndarray:
        moments = fan.end_moments
        return may_hide_roots(fan.pairs.width, moments[:, None], 1e-12 * np.nanmax(abs(moments), initial=0))

    while fan.split(np.where(fan.pairs.noise < _NOISY, wanted(), 1)):
        pass
    if ((wanted() > 2) & (fan.pairs.noise >= _NOISY)).any():
        return "some kinks slide so freely that shooting cannot place them"
    if (wanted() > 2).any():
        return "the ladder has too many equilibria for shooting to resolve"
    for _ in range(_MOST_ROOT_PASSES):
        if not fan.split(np.where(doubtful() & (fan.pairs.noise < _NOISY), 4, 1)):
            break
    if doubtful().any():
        return "the ladder is too sensitive to its starting angle for shooting to resolve"
    return ""


def _gaps(pairs: Pairs) -> np.ndarray:
    """How far the trajectories between two neighbours may stray.

    Two neighbours can be close by chance, either side of a fold. The pairs beside them then still part fast.
    """
    rates = np.pad(pairs.gap / pairs.width, 1, mode="edge")
    return np.maximum(pairs.gap, np.maximum(rates[:-2], rates[2:]) * pairs.width / 2)


def _roots(fan: Fan, to_rounding: bool) -> list[Seed]:
    before, after = fan.end_moments[:-1], fan.end_moments[1:]
    sound = np.isfinite(before + after) & (fan.pairs.gap < 2 * _CLOSE) & (fan.pairs.noise < 1)
    pairs = np.flatnonzero(sound & ((before > 0) != (after > 0)))
    if not len(pairs):
        return []
    shares = bracketed(
        lambda share: fan.between(pairs, share)[:, -1, MOMENT],
        (np.zeros(len(pairs)), np.ones(len(pairs))),
        (before[pairs], after[pairs]),
        _PLACED,
    )
    profiles = fan.flow.profiles(fan.between(pairs, shares))
    # By Sturm's theory the moment falls with the angle exactly where the Morse index is odd.
    odd = fan.flow.sense * before[pairs] > 0
    errors = np.where(to_rounding, (fan.pairs.noise * fan.pairs.gap)[pairs] + _PLACED, np.inf)
    return [
        Seed(partial(local_value, theta, fan.flow.nodes), is_odd, error=error)
        for theta, is_odd, error in zip(profiles, odd.tolist(), errors.tolist(), strict=True)
    ]


def _resolving_nodes(
    task: Task, nodes: np.ndarray, angles: np.ndarray, bound: float, tolerance: float
) -> tuple[np.ndarray, bool]:
    """Halve the elements on which a trajectory is rough or fails, and say whether none is left."""
    for _ in range(20):
        flow = Flow(task, nodes, bound)
        paths = flow.launch(angles)
        theta, within = flow.profiles(paths), abs(paths[:, :-1, THETA]) < bound - 2 * _CLOSE
        rough = (roughness(theta) > tolerance) | (np.isnan(theta[:, 0]) & within).any(axis=0)
        if not rough.any() or len(nodes) + rough.sum() > _MOST_ELEMENTS + 1:
            break
        nodes = np.union1d(nodes, (nodes[:-1] + nodes[1:])[rough] / 2)
    return nodes, not rough.any()

"""The softest motions of a built ladder, whatever they are: of the spokes, within a bay, or sideways."""

from typing import NamedTuple

import numpy as np

from femladder._arrays import Array, namespace
from femladder.built.algebra.chain import NODE, POSE
from femladder.built.algebra.spectrum import Pencil, generic_columns, lowest
from femladder.built.layout import THETA, Layout, Unknowns
from femladder.built.linearization import Linearization
from femladder.built.task import Problem

_PROBES = 3  # a ladder buckles sideways in two directions at nearly the same load


def _halves_beside(nodes: Array) -> Array:
    xp, halves = namespace(nodes), (nodes[1:] - nodes[:-1]) / 2
    return xp.append(halves, 0) + xp.append(0, halves)


def theta_metric(layout: Layout, problem: Problem) -> Array:
    """The diagonal of Σ mₖ δθₖ², where mₖ is half the length of the bays beside spoke k."""
    lengths, marks = _halves_beside(problem.nodes[layout.spokes]), layout.blank()
    marks[1].node[layout.spokes, THETA] = 1
    return marks[0] * layout.free * lengths[np.maximum(np.cumsum(marks[0]).astype(int) - 1, 0)]


def metric(layout: Layout, problem: Problem) -> Array:
    """That, with about ∫ (rotation)² dR of every other motion, so that any singularity shows."""
    blank, widths = layout.blank()[1], (problem.nodes[1:] - problem.nodes[:-1])[:, None]
    tilts = np.zeros(NODE)
    tilts[THETA + 1 : THETA + 3] = 0.25
    tilts[:2] = layout.support is not None
    bubbles = np.repeat(np.arange(2, layout.degree + 1), 3) ** -2.0 / 4
    others = Unknowns(
        node=_halves_beside(problem.nodes)[:, None] * tilts,
        link=widths * (np.arange(blank.link.shape[1]) < POSE // 2) / 12,
        inner=blank.inner + widths[..., None] * bubbles,
        border=blank.border,
        wrench=blank.wrench,
        edgewise=blank.edgewise,
    )
    return theta_metric(layout, problem) + others.flat() * layout.free


def softest_modes(linear: Linearization, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The lowest eigenvalues over all motions, and their modes. The negative ones number the Morse index."""
    return lowest(_pencil(linear, metric(linear.layout, linear.problem)), count)


def theta_modes(linear: Linearization, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The same for θ at the spokes, with everything else relaxed."""
    layout, free = linear.layout, linear.layout.free.copy()
    layout.split(free).node[layout.spokes, THETA] = 0
    pencil = _pencil(linear, theta_metric(layout, linear.problem))
    return lowest(pencil._replace(hidden=int(linear.factor(free=free).negatives)), count)


def traced_theta_eigenvalues(linear: Linearization) -> Array:
    """All of them, from the dense flexibility of the spokes, which JAX can differentiate."""
    layout, weights = linear.layout, theta_metric(linear.layout, linear.problem)
    xp, rows = (
        namespace(linear.problem, *linear.unknowns),
        (layout.spokes * NODE + THETA)[int(layout.held[2]) :],
    )
    pushes = xp.sqrt(weights[rows]) * (np.arange(layout.size)[:, None] == rows)
    return xp.sort(1 / xp.linalg.eigvalsh(pushes.T @ linear.factor().solve(pushes)))


def _pencil(linear: Linearization, weights: np.ndarray) -> Pencil:
    return Pencil(
        factor=lambda shift: linear.factor(-shift * weights),
        mass=lambda columns: weights[:, None] * columns,
        size=len(weights),
        scale=linear.problem.stiffness,
        rounding=linear.problem.rounding,
    )


def first_probes(weights: Array) -> Array:
    return _orthonormal(generic_columns(len(weights), _PROBES), weights)


def _orthonormal(columns: Array, weights: Array) -> Array:
    xp = namespace(columns, weights)
    triangle = xp.linalg.qr(columns * xp.sqrt(weights)[:, None], mode="r")
    return columns @ xp.linalg.inv(triangle)


class Softest(NamedTuple):
    """Estimates of the eigenvalues nearest the shift, the nearest first, and their modes."""

    values: Array
    modes: Array
    probes: Array  # what they were estimated from


def soften(probes: Array, responses: Array, weights: Array) -> Softest:
    """One inverse iteration, from the responses to `weights` times the orthonormal `probes`."""
    xp = namespace(probes, responses, weights)
    flexibility = (probes * weights[:, None]).T @ responses
    inverses, mixes = xp.linalg.eigh((flexibility + flexibility.T) / 2)
    order = xp.argsort(-abs(inverses))
    return Softest(1 / inverses[order], _orthonormal(responses @ mixes[:, order], weights), probes)


def nearest_zero(linear: Linearization) -> Softest:
    """For a state that comes from no Newton iteration, along which these would have been found."""
    weights, solver = metric(linear.layout, linear.problem), linear.factor()
    modes = first_probes(weights)
    for _ in range(4):
        softest = soften(modes, solver.solve(weights[:, None] * modes), weights)
        modes = softest.modes
    return softest

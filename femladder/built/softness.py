"""The softest motions of a built ladder, whatever they are: of the spokes, within a bay, or sideways."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from femladder._arrays import Array, namespace
from femladder.built.algebra.spectrum import Pencil, generic_columns, lowest
from femladder.built.algebra.stage import NODE, POSE
from femladder.built.layout import THETA, Layout
from femladder.built.linearization import Linearization
from femladder.built.task import Problem

_PROBES = 3  # a ladder buckles sideways in two directions at nearly the same load


def _halves_beside(nodes: Array) -> Array:
    ends = namespace(nodes).concatenate([nodes[:1], nodes, nodes[-1:]])
    return (ends[2:] - ends[:-2]) / 2


@lru_cache(maxsize=16)
def _shares(layout: Layout) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each unknown weighs a share of the length at a spoke, a node or a segment: which, and that share."""
    spokes, nodes = len(layout.spokes), np.arange(layout.segments + 1)
    (which, its), (shares, share), (angles, angle) = (layout.blank() for _ in range(3))
    its.node[:] = spokes + nodes[:, None]
    its.link[:] = its.inner[:, 0, :1] = spokes + len(nodes) + nodes[:-1, None]
    its.inner[:] = its.inner[:, :1, :1].copy()
    its.node[layout.spokes, THETA], angle.node[layout.spokes, THETA] = np.arange(spokes), 1
    share.node[:, :2], share.node[:, THETA + 1 : THETA + 3] = layout.support is not None, 1 / 4
    share.link[:, : POSE // 2] = 1 / 12
    share.inner[:] = np.repeat(np.arange(2, layout.degree + 1), 3) ** -2.0 / 4
    return which.astype(int), angles * layout.free, (angles + shares) * layout.free


def _lengths(layout: Layout, nodes: Array) -> Array:
    lengths = [_halves_beside(nodes[layout.spokes]), _halves_beside(nodes), nodes[1:] - nodes[:-1]]
    return namespace(nodes).concatenate(lengths)[_shares(layout)[0]]


def theta_metric(layout: Layout, problem: Problem) -> Array:
    """The diagonal of Σ mₖ δθₖ², where mₖ is half the length of the bays beside spoke k."""
    return _lengths(layout, problem.nodes) * _shares(layout)[1]


def metric(layout: Layout, problem: Problem) -> Array:
    """That, with about ∫ (rotation)² dR of every other motion, so that any singularity shows."""
    return _lengths(layout, problem.nodes) * _shares(layout)[2]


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
    return orthonormal(generic_columns(len(weights), _PROBES), weights)


def orthonormal(columns: Array, weights: Array) -> Array:
    """By modified Gram-Schmidt, which for so few is quicker than LAPACK."""
    done: list[tuple[Array, Array]] = []
    for column in columns.T:
        for other, weighted in done:
            column = column - weighted.dot(column) * other
        weighted = weights * column
        scale = weighted.dot(column) ** -0.5
        done.append((column * scale, weighted * scale))
    return namespace(columns, weights).array([column for column, _ in done]).T


class Softest(NamedTuple):
    """Estimates of the eigenvalues nearest the shift, the nearest first, and their modes."""

    values: Array
    modes: Array
    probes: Array  # what they were estimated from


def soften(probes: Array, responses: Array, weights: Array) -> Softest:
    """One inverse iteration, from the responses to `weights` times the orthonormal `probes`."""
    xp = namespace(probes, responses, weights)
    inverses, mixes = xp.linalg.eigh((probes.T * weights) @ responses)
    order = (-abs(inverses)).argsort()
    return Softest(1 / inverses[order], orthonormal((mixes.T[order] @ responses.T).T, weights), probes)


def nearest_zero(linear: Linearization) -> Softest:
    """For a state that comes from no Newton iteration, along which these would have been found."""
    weights, solver = metric(linear.layout, linear.problem), linear.factor()
    modes = first_probes(weights)
    for _ in range(4):
        softest = soften(modes, solver.solve(weights[:, None] * modes), weights)
        modes = softest.modes
    return softest

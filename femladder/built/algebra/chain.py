"""A symmetric system along a chain of segments, eliminated from the free end by a Riccati sweep.

Each segment's unknowns are relative to its left node, and the stiffness of all that lies beyond is carried in
that node's own frame. So a rigid motion costs exactly nothing however long the chain is, and a straight
inextensible ladder, which cannot bend in its plane at all, is no special case.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import jax
import numpy as np

from femladder._arrays import Array, is_traced, namespace
from femladder.built.algebra.dense import count_negatives, eye, inverse, solve

POSE, NODE, BORDER, LINK = 6, 14, 5, 16
# A stage is one segment. What it is handed is its left node and the multipliers of the tip. Its own unknowns
# are its link (the motion, and the multipliers of its rods) and the joint of its right node.
HANDED = NODE + BORDER
STAGE = HANDED + LINK + NODE - POSE


class Parts(NamedTuple):
    """Loads or responses. Any columns are along a last axis."""

    node: Array  # (segments + 1, NODE): the pose, then the joint
    link: Array  # (segments, LINK)
    inner: Array  # (segments, 2, any): each rod's own
    border: Array  # (BORDER,)


class System(NamedTuple):
    stages: Array  # (segments, STAGE, STAGE)
    inner: Array  # (segments, 2, any, any)
    coupling: Array  # (segments, 2, any, STAGE)
    tip: Array  # (HANDED, HANDED)

    def plus(self, factor: Array, other: "System") -> "System":
        return System(*(mine + factor * theirs for mine, theirs in zip(self, other, strict=True)))

    def plus_diagonal(self, diagonal: Parts) -> "System":
        xp = namespace(diagonal)
        nodes, links = diagonal.node @ eye(NODE, STAGE), diagonal.link @ eye(LINK, STAGE, HANDED)
        return self._replace(
            stages=self.stages + (nodes[:-1] + links)[..., None] * eye(STAGE),
            inner=self.inner + diagonal.inner[..., None] * eye(self.inner.shape[-1]),
            tip=self.tip + xp.diag(nodes[-1, :HANDED]),
        )

    def times(self, columns: Parts) -> Parts:
        node, link, inner, border = columns
        stage = np.concatenate([node[:-1], border + 0 * link[:, :BORDER], link, node[1:, POSE:]], axis=1)
        on_stage = self.stages @ stage + (self.coupling.swapaxes(-1, -2) @ inner).sum(axis=1)
        on_tip = self.tip @ np.concatenate([node[-1], border])
        return gather(on_stage, self.inner @ inner + self.coupling @ stage[:, None], on_tip)


def gather(on_stages: Array, on_inner: Array, on_tip: Array) -> Parts:
    """The columns of loads that act on each stage and on the tip, summed for each unknown."""
    xp = namespace(on_stages, on_tip)
    from_left = eye(NODE, NODE - POSE, -POSE) @ on_stages[:, HANDED + LINK :]
    node = xp.concatenate([on_stages[:, :NODE], on_tip[None, :NODE]])
    return Parts(
        node + xp.concatenate([0 * node[:1], from_left]),
        on_stages[:, HANDED : HANDED + LINK],
        on_inner,
        on_stages[:, NODE:HANDED].sum(axis=0) + on_tip[NODE:],
    )


def _scan(step: Callable, carry: Array, rows: tuple, reverse: bool = False) -> tuple[Array, Any]:
    """`lax.scan`, which on the host is a plain loop, so that no length of chain is compiled."""
    if is_traced(carry, rows):
        return jax.lax.scan(step, carry, rows, reverse=reverse)
    order, results = -1 if reverse else 1, []
    for row in zip(*(column[::order] for column in rows), strict=True):
        carry, result = step(carry, row)
        results.append(result)
    return carry, tuple(np.array(column[::order]) for column in zip(*results, strict=True))


def _recur(matrices: Array, offsets: Array, first: Array, reverse: bool = False) -> tuple[Array, Array]:
    """x ↦ matrix x + offset along the chain: the last x, and the one that enters each step."""
    last, (entering,) = _scan(lambda x, row: (row[0] @ x + row[1], (x,)), first, (matrices, offsets), reverse)
    return last, entering


def _held(free: Array) -> tuple[Array, Array]:
    """The factor and the term that make each held unknown's row and column those of the identity."""
    return free[..., None] * free[..., None, :], (1 - free)[..., None] * eye(free.shape[-1])


class Factors:
    """`system` with all but the `free` unknowns held at zero. `transfers` give each right node's pose."""

    def __init__(self, system: System, transfers: Array, free: Parts) -> None:
        xp, own = namespace(system, transfers, free), STAGE - HANDED
        self._inner = system.inner
        self._inner_inverse = inverse(system.inner)
        self._inner_gain = self._inner_inverse @ system.coupling
        stages = system.stages - (system.coupling.swapaxes(-1, -2) @ self._inner_gain).sum(axis=1)
        onward = eye(HANDED, POSE) @ transfers + _PASSED_ON
        own_free = xp.hstack([free.link, free.node[1:, POSE:]])

        def absorb(tail: Array, row: tuple) -> tuple[Array, tuple]:
            stage, onward, keep, unit, loose = row
            whole = stage + onward.T @ tail @ onward
            pivot, reach = whole[HANDED:, HANDED:] * keep + unit, whole[HANDED:, :HANDED] * loose
            solved = solve(pivot, xp.concatenate([reach, _IDENTITY * loose], axis=1))
            ahead = whole[:HANDED, :HANDED] - reach.T @ solved[:, :HANDED]
            return (ahead + ahead.T) / 2, (pivot, solved, tail[:POSE])

        rows = (stages, onward, *_held(own_free), own_free[..., None])
        whole, (self._pivots, solved, self._tails) = _scan(absorb, system.tip, rows, reverse=True)
        self._gain, self._inverse, self._onward = (
            solved[..., :HANDED],
            solved[..., -own:],
            onward[..., HANDED:],
        )
        self._closed = onward[..., :HANDED] - self._onward @ self._gain
        # A straight inextensible ladder meets some of a grip's conditions of itself. Read as ever stiffer
        # springs, those then carry no load.
        compliance = abs(xp.diag(whole)[NODE:]).max()
        keep, unit = _held(xp.hstack([free.node[0], free.border]))
        self._root = (whole - 1e-13 * compliance * np.diag(np.arange(HANDED) >= NODE)) * keep + unit
        self._root_inverse = inverse(self._root) * keep
        self._multipliers = free.link[:, POSE:].sum() + free.border.sum()

    @cached_property
    def negatives(self) -> Array:
        """The negative directions that keep the constraints, by Sylvester's law of inertia."""
        blocks = count_negatives(self._inner, seldom=True) + count_negatives(self._pivots)
        return blocks + count_negatives(self._root) - self._multipliers.astype(int)

    def solve(self, loads: Parts) -> tuple[Parts, Array]:
        """The responses, and the change in the force and moment that each node but the first passes on."""
        xp, transposed = namespace(loads, self._root), lambda matrices: matrices.swapaxes(-1, -2)
        passed = (transposed(self._inner_gain) @ loads.inner).sum(axis=1)
        handed = eye(HANDED, NODE) @ loads.node
        own = eye(STAGE - HANDED, LINK) @ loads.link - passed[:, HANDED:]
        offsets = handed[:-1] - passed[:, :HANDED] - transposed(self._gain) @ own
        at_tip = handed[-1] + eye(HANDED, BORDER, -NODE) @ loads.border
        at_root, beyond = _recur(transposed(self._closed), offsets, at_tip, reverse=True)
        alone = self._inverse @ (own + transposed(self._onward) @ beyond)
        last, moved = _recur(self._closed, self._onward @ alone, self._root_inverse @ at_root)
        stage = xp.concatenate([moved, alone - self._gain @ moved], axis=1)
        every = xp.concatenate([moved, last[None]])
        inner = self._inner_inverse @ loads.inner - self._inner_gain @ stage[:, None]
        responses = Parts(every[:, :NODE], stage[:, HANDED : HANDED + LINK], inner, last[NODE:])
        return responses, self._tails @ every[1:] - beyond[:, :POSE]


_IDENTITY = np.eye(STAGE - HANDED)
# Besides its right node's pose, a stage hands on that node's joint and the multipliers of the tip.
_PASSED_ON = np.zeros((HANDED, STAGE))
_PASSED_ON[POSE:NODE, HANDED + LINK :] = np.eye(NODE - POSE)
_PASSED_ON[NODE:, NODE:HANDED] = np.eye(BORDER)

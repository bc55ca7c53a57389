"""A symmetric system along a chain of segments, eliminated from the free end by a Riccati sweep.

Each segment's unknowns are relative to its left node, and the stiffness of all that lies beyond is carried in
that node's own frame. So a rigid motion costs exactly nothing however long the chain is, and a straight
inextensible ladder, which cannot bend in its plane at all, is no special case.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import jax
import numpy as np

from femladder._arrays import Array, is_traced, namespace
from femladder.built.algebra.dense import count_negatives, eye, inverse, solve
from femladder.built.algebra.stage import POSE, Parts, System


def _scan(step: Callable, carry: Array, rows: tuple, reverse: bool = False) -> tuple[Array, Any]:
    """`lax.scan`, which on the host is a plain loop, so that no length of chain is compiled."""
    if is_traced(carry, *rows):
        return jax.lax.scan(step, carry, rows, reverse=reverse)
    order, results = slice(None, None, -1 if reverse else 1), []
    for row in zip(*[column[order] for column in rows], strict=True):
        carry, result = step(carry, row)
        results.append(result)
    return carry, [np.array(column) for column in zip(*results[order], strict=True)]


def _recur(matrices: Array, offsets: Array, first: Array, reverse: bool = False) -> tuple[Array, Array]:
    """x ↦ matrix x + offset along the chain: the last x, and the one that enters each step."""
    if is_traced(matrices, offsets, first):
        return jax.lax.scan(
            lambda x, row: (row[0] @ x + row[1], x), first, (matrices, offsets), reverse=reverse
        )
    order = slice(None, None, -1 if reverse else 1)
    values = np.concatenate([first[None], offsets[order]])
    for matrix, entering, leaving in zip(matrices[order], values, values[1:], strict=False):
        leaving += matrix.dot(entering)
    return values[-1], values[:-1][order]


def _held(free: Array) -> tuple[Array, Array]:
    """The factor and the term that make each held unknown's row and column those of the identity."""
    return free[..., None] * free[..., None, :], (1 - free)[..., None] * eye(free.shape[-1])


class Factors:
    """`system` with all but the `free` unknowns held at zero. `transfers` give each right node's pose."""

    def __init__(self, system: System, transfers: Array, free: Parts) -> None:
        xp, count, stage = (
            namespace(system.stages, system.tip, transfers, *free),
            len(transfers),
            system.stage,
        )
        self._stage, self._inner, self._free, handed = stage, system.inner, free, stage.handed
        self._inner_inverse = inverse(system.inner, mostly_definite=True)
        self._inner_gain = (self._inner_inverse @ system.coupling).reshape(count, -1, stage.size)
        stages = (
            system.stages - system.coupling.reshape(count, -1, stage.size).swapaxes(-1, -2) @ self._inner_gain
        )
        onward, loose = (
            eye(handed, POSE) @ transfers + stage.passed_on,
            eye(stage.size - handed)[None].repeat(count, 0),
        )
        own_free = free.link @ stage.link[handed:].T + free.node[1:] @ stage.right[handed:].T
        if xp is not np or not own_free.all():
            keep, unit = _held(xp.concatenate([np.ones((count, handed)), own_free], axis=1))
            stages, onward, loose = stages * keep + unit, onward * keep[:, :1], loose * own_free[:, None]

        def absorb(tail: Array, row: tuple) -> tuple[Array, tuple]:
            matrix, onward, identity = row
            whole = matrix + onward.T.dot(tail.dot(onward))
            pivot, reach = whole[handed:, handed:], whole[handed:, :handed]
            solved = solve(pivot, xp.concatenate([reach, identity], axis=1))
            ahead = whole[:handed, :handed] - reach.T @ solved[:, :handed]
            return (ahead + ahead.T) / 2, (pivot, solved, tail[:POSE])

        whole, (self._pivots, solved, self._tails) = _scan(
            absorb, system.tip, (stages, onward, loose), reverse=True
        )
        self._gain, self._inverse, self._onward = (
            solved[..., :handed],
            solved[..., handed:],
            onward[..., handed:],
        )
        self._closed = onward[..., :handed] - self._onward @ self._gain
        # A straight inextensible ladder meets some of a grip's conditions of itself. Read as ever stiffer
        # springs, those then carry no load.
        border = stage.border[:handed]
        springs = 1e-13 * abs(whole.diagonal() @ border).max() * border @ border.T
        keep, unit = _held(stage.left[:handed] @ free.node[0] + border @ free.border)
        self._root = (whole - springs) * keep + unit
        self._root_inverse = inverse(self._root) * keep

    @cached_property
    def negatives(self) -> Array:
        """The negative directions that keep the constraints, by Sylvester's law of inertia."""
        blocks = count_negatives(self._inner, mostly_definite=True) + count_negatives(self._pivots)
        multipliers = self._free.link[:, POSE:].sum() + self._free.border.sum()
        return blocks + count_negatives(self._root) - multipliers.astype(int)

    def solve(self, loads: Parts) -> tuple[Parts, Array, Array]:
        """The responses; the same by stages; and the change in the wrench on each node but the first."""
        xp, stage, handed = namespace(loads, self._root), self._stage, self._stage.handed
        at_nodes = stage.left @ loads.node
        passed = self._inner_gain.mT @ loads.inner.reshape(*self._inner_gain.shape[:2], -1)
        pushed = at_nodes[:-1] + stage.link @ loads.link - passed
        own, at_tip = pushed[:, handed:], (at_nodes[-1] + stage.border @ loads.border)[:handed]
        at_root, beyond = _recur(
            self._closed.mT, pushed[:, :handed] - self._gain.mT @ own, at_tip, reverse=True
        )
        alone = self._inverse @ (own + self._onward.mT @ beyond)
        last, moved = _recur(self._closed, self._onward @ alone, self._root_inverse @ at_root)
        stages = xp.concatenate([moved, alone - self._gain @ moved], axis=1)
        every = xp.concatenate([moved, last[None]])
        inner = self._inner_inverse @ loads.inner - (self._inner_gain @ stages).reshape(loads.inner.shape)
        responses = Parts(
            stage.left[:handed].T @ every, stage.link.T @ stages, inner, stage.border[:handed].T @ last
        )
        return responses, stages, self._tails @ every[1:] - beyond[:, :POSE]

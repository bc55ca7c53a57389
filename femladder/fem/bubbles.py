"""Eliminating the bubbles of every element, which leaves its left value and its rise."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import jax.numpy as jnp
from jax import lax

from femladder._arrays import Array
from femladder.fem.assembly import System
from femladder.fem.lanes import aligned
from femladder.fem.runtime import JOINS_LOOPS, kept

# An indefinite matrix can give a zero pivot without being singular. Raising it to this share of its
# diagonal entry keeps its sign and moves the solution by about as much.
PIVOT_FLOOR = 1e-10
_MOST_WRITTEN_OUT = 15  # shape functions
_FEWEST_LANES = 8


class Condensed(NamedTuple):
    matrix: Sequence[Array]  # the entries left-left, rise-left and rise-rise
    loads: Sequence[Array]  # on the left value and on the rise, each (loads, elements)
    negatives: Array  # in each element
    expand: Callable[[Array, Array], Array]  # from their responses to (size, loads, elements)


def away_from_zero(pivot: Array, floor: Array) -> Array:
    return jnp.where(pivot < 0, jnp.minimum(pivot, -floor), jnp.maximum(pivot, floor))


def condense(system: System, loads: Array) -> Condensed:
    """`loads` is (size, loads, elements).

    A loop compiles quickly, which is what one design needs. Written out, the same pivots cost a fifth of the
    arithmetic, which is what a batch needs.
    """
    is_batch = loads.ndim > 3 and loads.shape[-1] >= _FEWEST_LANES
    eliminate = _written_out if is_batch and len(loads) <= _MOST_WRITTEN_OUT else _in_a_loop
    return eliminate(system, loads, PIVOT_FLOOR * abs(system.row(1)[1]))


def _in_a_loop(system: System, loads: Array, floor: Array) -> Condensed:
    """Gauss-Jordan, on the whole matrix."""
    size = len(loads)
    rows = aligned(jnp.arange(size), loads.ndim)

    def eliminate(step: Array, carry: tuple[Array, Array]) -> tuple[Array, Array]:
        matrix, negatives = carry
        k = size - 1 - step
        row = lax.dynamic_index_in_dim(matrix, k, 0, keepdims=False, allow_negative_indices=False)
        column = lax.dynamic_index_in_dim(matrix, k, 1, keepdims=False, allow_negative_indices=False)
        pivot = lax.dynamic_index_in_dim(row, k, 0, keepdims=False, allow_negative_indices=False)
        row = row / away_from_zero(pivot, floor)
        return kept(jnp.where(rows == k, row, matrix - column[:, None] * row)), negatives + (pivot < 0)

    start = jnp.concatenate(kept([system.square(), loads]), axis=1), jnp.zeros(floor.shape, int)
    unroll = not JOINS_LOOPS and size <= _MOST_WRITTEN_OUT  # else each step starts seven operations
    done, negatives = lax.fori_loop(0, size - 2, eliminate, start, unroll=unroll)

    def expand(left: Array, rise: Array) -> Array:
        bubbles = done[2:, size:] - done[2:, :1] * left - done[2:, 1:2] * rise
        return jnp.concatenate([left[None], rise[None], kept(bubbles)])

    return Condensed((done[0, 0], done[1, 0], done[1, 1]), done[:2, size:], negatives, expand)


class _Row(NamedTuple):
    """A row of LDLᵀ up to the diagonal, and its loads, both divided by its pivot."""

    ratios: Array
    loads: Array
    pivot: Array


def _written_out(system: System, loads: Array, floor: Array) -> Condensed:
    """Each row is written once, from the finished rows below it."""
    finished: list[_Row] = []

    def reduced(k: int) -> tuple[Array, Array, Array]:
        row, load = system.row(k), loads[k]
        row, pivot = row[:k], row[k]
        for below in finished:
            factor = below.ratios[k] * below.pivot
            row, load = row - factor * below.ratios[:k], load - factor * below.loads
            pivot = pivot - factor * below.ratios[k]
        return row, load, pivot

    for k in range(len(loads) - 1, 1, -1):
        row, load, pivot = reduced(k)
        pivot = kept(away_from_zero(pivot, floor))
        finished.append(_Row(kept(row / pivot), kept(load / pivot), pivot))

    def expand(left: Array, rise: Array) -> Array:
        known = [left, rise]
        for row in reversed(finished):
            response = row.loads
            for j, earlier in enumerate(known):
                response = response - row.ratios[j] * earlier
            known.append(kept(response))
        return jnp.stack(known)

    (_, left_load, shift), (cross, rise_load, bend) = reduced(0), reduced(1)
    negatives = sum((row.pivot < 0 for row in finished), jnp.zeros(floor.shape, int))
    return Condensed((shift, cross[0], bend), (left_load, rise_load), negatives, expand)

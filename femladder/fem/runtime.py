"""What suits XLA's CPU runtime, which can spend more on starting a small operation than on running it.

From JAX 0.12 it turns a whole loop into one piece of machine code, unless the loop calls a library, as every
matrix product does. Before, it starts each operation by itself. Nothing here changes a result.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial, reduce
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jax.experimental.layout import Layout, with_layout_constraint

from femladder._arrays import Array, is_traced
from femladder.fem.one_thread import on_one_thread

JOINS_LOOPS = jax.__version_info__ >= (0, 12)
MOST_POINTS = 4000  # in an array whose sums XLA does not hand to a library too
_TERMS = 16  # of a sum that the compiler will still write out
_OF_TWO: dict[Callable, Callable] = {jnp.sum: jnp.add, jnp.max: jnp.maximum}
_TRANSPOSABLE = ContextVar("transposable", default=False)
_IN_ONE_LOOP = ContextVar("in_one_loop", default=False)  # whose loops are joined on every release


def kept(arrays: Any) -> Any:
    """The same arrays, written to memory once. XLA would rather compute them anew wherever they are read."""
    if not is_traced(arrays):
        return arrays
    if JOINS_LOOPS:
        return jax.tree.map(lax.optimization_barrier, arrays)
    # Older releases drop that barrier before it has had any effect, but fuse nothing across this.
    return jax.tree.map(in_order, arrays)


def in_order(array: Array) -> Array:
    """With its last axis contiguous. XLA would put off a transposition, to do it with a division an entry."""
    return with_layout_constraint(array, Layout(tuple(range(array.ndim)))) if is_traced(array) else array


def picked(array: Array, places: np.ndarray, axis: int) -> Array:
    """`take`, of places that are known to exist."""
    if not is_traced(array):
        return array.take(places, axis)
    index = (*[slice(None)] * axis, places)
    return in_order(kept(array).at[index].get(mode="promise_in_bounds", wrap_negative_indices=False))


def are_few(elements: int) -> bool:
    """Whether one design has too few elements for the compiler to make vectors of a brief loop over them."""
    return elements < _TERMS


def _is_brief(array: Array, axes: int) -> bool:
    """Whether it is of one small design, in a kernel of ours. Each run allocates three buffers for every sum
    that is not written out, and there that takes longer than the sum.
    """
    return _IN_ONE_LOOP.get() and array.ndim == axes and array.shape[-1] <= _TERMS


def folded(operation: Callable, array: Array, axes: int) -> Array:
    """The `jnp.sum` or `jnp.max` over the first `axes`, of which the last runs over the elements."""
    if array.ndim > axes > 1:  # there are lanes; in two stages, the first is in vector instructions
        return operation(kept(operation(array, 0)), 0)
    written_out = _is_brief(array, axes) or (array.ndim == axes and are_few(array.shape[-1]))
    if len(array) > _TERMS or not written_out:
        return operation(array, tuple(range(axes)))
    for _ in range(axes):
        array = kept(reduce(_OF_TWO[operation], list(array)))
    return array


def along_elements(step: Callable, first: Array, rows: Any, reverse: bool = False) -> tuple[Array, Array]:
    """The last value of `step`, and the one that enters each row. With lanes, `first` has two axes."""
    # Older releases start five operations in each turn of such a loop just to keep its books.
    is_joined = JOINS_LOOPS or _IN_ONE_LOOP.get()
    unroll = not is_joined and first.ndim > 1 and are_few(len(jax.tree.leaves(rows)[0]))

    def turn(value: Array, row: Any) -> tuple[Array, Array]:
        return kept(step(value, row)) if unroll else step(value, row), value

    return lax.scan(turn, first, rows, reverse=reverse, unroll=unroll)


def rows_of(tree: Any) -> Array:
    """The leaves' rows, one under another. Each is written in place, in turn, which keeps to one thread."""
    leaves = [leaf.reshape(-1, leaf.shape[-1]) for leaf in jax.tree.leaves(tree)]
    rows, first = jnp.zeros((sum(map(len, leaves)), leaves[0].shape[-1])), 0
    for leaf in leaves:
        rows, first = kept(lax.dynamic_update_slice(rows, leaf, (first, 0))), first + len(leaf)
    return rows


@contextmanager
def _switched_on(switch: ContextVar) -> Iterator[None]:
    token = switch.set(True)
    try:
        yield
    finally:
        switch.reset(token)


def transposable() -> Any:
    """For a derivative rule, which reverse mode runs backwards. It cannot do so with `_short_sums`."""
    return _switched_on(_TRANSPOSABLE)


def contract(tables: Sequence[np.ndarray], arrays: Sequence[Array]) -> Array:
    """Sum each table times its array over their first axes, which are equally long, and add the results."""
    if not is_traced(*arrays):
        return np.tensordot(np.vstack(tables), np.concatenate(arrays), (0, 0))
    small = arrays[0].size <= MOST_POINTS and len(arrays[0]) <= _TERMS
    if not small or _TRANSPOSABLE.get():
        return _product(tables, arrays)
    summed = jax.custom_jvp(partial(_short_sums, tables))
    summed.defjvp(lambda primals, tangents: (summed(*primals), _product(tables, *tangents)))
    return summed(list(arrays))


def _product(tables: Sequence[np.ndarray], arrays: Sequence[Array]) -> Array:
    return lax.dot_general(np.vstack(tables), jnp.concatenate(kept(arrays)), (((0,), (0,)), ((), ())))


def _short_sums(tables: Sequence[np.ndarray], arrays: Sequence[Array]) -> Array:
    first, *others = (
        table.reshape(table.shape + (1,) * (array.ndim - 1)) * array[:, None]
        for table, array in zip(tables, kept(arrays), strict=True)
    )
    terms = sum(others, first)
    if _is_brief(arrays[0], 2):
        return kept(reduce(lax.add, [lax.index_in_dim(terms, k, keepdims=False) for k in range(len(terms))]))
    return kept(terms.sum(axis=0)) if terms.size <= MOST_POINTS else summed(terms)


@jax.custom_jvp
def summed(array: Array) -> Array:
    """Over the first axis. A sum that XLA recognized as one would be handed to a library."""
    return kept(lax.reduce(array, 0.0, _add, (0,)))


summed.defjvps(lambda change, _, __: change.sum(axis=0))


def _add(first: Array, second: Array) -> Array:
    return first - (-second)


def in_one_loop(function: Callable) -> Callable:
    """`function` as the body of a loop that runs once.

    What is left outside is then so little that the runtime keeps to the calling thread, and waking another
    takes longer than a solve. From JAX 0.12 the body may also become one piece of machine code.
    """
    traced_once = jax.jit(_switched_on(_IN_ONE_LOOP)(function))

    def looped(*arguments: Any) -> Any:
        # A loop that XLA knew to run once would be dissolved, and work that ignores the count moved out.
        def body(count: Array, _: Any) -> Any:
            return traced_once(*lax.optimization_barrier((arguments, count))[0])

        once = 1 + jnp.isnan(jnp.ravel(jax.tree.leaves(arguments)[0])[0])
        blank = jax.tree.map(jnp.zeros_like, jax.eval_shape(traced_once, *arguments))
        with on_one_thread():
            return lax.fori_loop(0, once, body, blank)

    return looped

"""A zero that takes its terms out of a formula. XLA may not do so, since 0 · ∞ is not 0."""

from typing import Any

import jax
import jax.numpy as jnp

from femladder._arrays import Array


@jax.tree_util.register_static
class _Zero:
    def __mul__(self, other: Array) -> "_Zero":
        return self

    def __add__(self, other: Array) -> Array:
        return other

    def __sub__(self, other: Array) -> Array:
        return other if other is self else -other

    __rmul__, __radd__, __rsub__ = __mul__, __add__, __add__


ZERO: Array = _Zero()


def filled(tree: Any, like: Array) -> Any:
    """With an array in the place of each `ZERO`."""
    return jax.tree.map(lambda x: jnp.zeros_like(like) if x is ZERO else x, tree, is_leaf=lambda x: x is ZERO)

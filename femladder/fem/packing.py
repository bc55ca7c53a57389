"""A pytree as one flat vector. Compiled code pays for every separate buffer that it is handed."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import jax
import jax.numpy as jnp

from femladder._arrays import Array
from femladder.fem.runtime import kept


class Layout:
    """Where each leaf lies in the vector."""

    def __init__(self, structure: Any, shapes: Sequence[tuple[int, ...]]) -> None:
        *starts, self.size = accumulate(map(math.prod, shapes), initial=0)
        self._structure = structure
        self._places = [
            slice(start, start + math.prod(shape)) if shape else start
            for start, shape in zip(starts, shapes, strict=True)
        ]
        self._matrices = [(number, shape) for number, shape in enumerate(shapes) if len(shape) > 1]

    def unpack(self, flat: Array) -> Any:
        leaves = list(map(flat.__getitem__, self._places))
        for number, shape in self._matrices:
            leaves[number] = leaves[number].reshape(shape)
        return self._structure.unflatten(leaves)


def pack(tree: Any) -> tuple[Array, Layout]:
    """Inside a kernel. Counts and flags become float64 too."""
    leaves, structure = jax.tree.flatten(tree)
    pieces = [jnp.ravel(leaf).astype(float) for leaf in leaves]
    # Pieces that are in memory already are joined by plain copying.
    flat = jnp.concatenate(kept(pieces) if min(piece.size for piece in pieces) > 100 else pieces)
    return flat, Layout(structure, [jnp.shape(leaf) for leaf in leaves])

"""A pytree as one flat vector. Compiled code pays for every separate buffer that it is handed."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from femladder._arrays import Array
from femladder.fem.runtime import kept


class Layout(NamedTuple):
    """Where each leaf lies in the vector."""

    structure: Any
    places: list[tuple[int, int, tuple[int, ...]]]

    @staticmethod
    def of(structure: Any, shapes: Any) -> "Layout":
        ends = np.cumsum([0, *(np.prod(shape, dtype=int) for shape in shapes)]).tolist()
        return Layout(structure, list(zip(ends, ends[1:], shapes, strict=False)))

    @property
    def size(self) -> int:
        return self.places[-1][1]

    def unpack(self, flat: Array) -> Any:
        leaves = [
            flat[start:end].reshape(shape) if shape else flat[start] for start, end, shape in self.places
        ]
        return self.structure.unflatten(leaves)


def pack(tree: Any) -> tuple[Array, Layout]:
    """Inside a kernel. Counts and flags become float64 too."""
    leaves, structure = jax.tree.flatten(tree)
    pieces = [jnp.ravel(leaf).astype(float) for leaf in leaves]
    # Pieces that are in memory already are joined by plain copying.
    flat = jnp.concatenate(kept(pieces) if min(piece.size for piece in pieces) > 100 else pieces)
    return flat, Layout.of(structure, [jnp.shape(leaf) for leaf in leaves])

"""The mesh, and where its nodes go."""

from dataclasses import dataclass

import jax
import numpy as np

from femladder._arrays import Array, namespace
from femladder._errors import InputError

MAX_ELEMENTS = 1_000_000
MAX_DEGREE = 64
_MAX_MATRIX_ENTRIES = 100_000_000  # 0.8 GB for one copy of the element matrices

# Every mesh size is compiled, so there are few: 16 elements of this degree serve nearly all ladders.
DEGREE = 10
SIZES = (16, 64, 256, 1024, 4096, 16384, 65536)


@jax.tree_util.register_static
@dataclass(frozen=True)
class Mesh:
    """`elements` continuous elements of polynomial `degree`: equal, but for nodes at a Profile's corners."""

    elements: int
    degree: int

    def __post_init__(self) -> None:
        for name, limit in (("elements", MAX_ELEMENTS), ("degree", MAX_DEGREE)):
            value = getattr(self, name)
            if (
                isinstance(value, bool)
                or not isinstance(value, int | np.integer)
                or not 1 <= int(value) <= limit
            ):
                raise InputError(f"{name} must be a whole number from 1 to {limit:,}, not {value!r}.")
            object.__setattr__(self, name, int(value))
        most = _MAX_MATRIX_ENTRIES // (self.degree + 3) ** 2
        if self.elements > most:
            raise InputError(f"elements must be at most {most:,} at degree {self.degree}; lower either.")


def size_for(elements: float) -> int:
    return next((size for size in SIZES if size >= elements), SIZES[-1])


def distinct_interior(length: Array, corners: Array) -> Array:
    """Which of the sorted `corners` need a node: those inside the interval, each once."""
    xp = namespace(length, corners)
    gap = 1e-11 * length
    return (corners > gap) & (corners < length - gap) & (xp.diff(corners, prepend=-xp.inf) > gap)


def place_nodes(length: Array, elements: int, corners: Array) -> Array:
    """Nearly equal elements with a node on every corner, or equal ones if there are too few for that."""
    equal = length * (np.arange(elements + 1.0) / elements)
    if not len(corners):
        return equal
    xp = namespace(length, corners)
    wanted = distinct_interior(length, corners)
    rank = xp.cumsum(wanted)
    spare = elements - 1 - rank[-1]
    # Each corner takes the nearest node that leaves one for every other corner.
    offset = xp.clip(xp.round(elements * corners / length) - rank, 0, xp.maximum(spare, 0))
    node = xp.maximum.accumulate(xp.where(wanted, offset, 0)) + rank
    position = xp.maximum.accumulate(xp.where(wanted, corners, 0.0))
    snapped = xp.interp(
        np.arange(elements + 1.0), xp.hstack([0.0, node, elements]), xp.hstack([0.0, position, length])
    )
    return xp.where(spare >= 0, snapped, equal)


def subdivide(nodes: np.ndarray, elements: int, need: np.ndarray) -> np.ndarray:
    """Split the elements into `elements` in all, each in proportion to its `need`. Old nodes stay."""
    extra = np.round(np.cumsum(need) / need.sum() * (elements - len(need)))
    old = np.concatenate([[0], extra + np.arange(1, len(need) + 1)])
    return np.interp(np.arange(elements + 1), old, nodes)

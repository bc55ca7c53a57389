"""One body of code for NumPy on the host and for JAX under a transformation.

Every `jnp` call outside `jit` compiles a kernel of its own, so host code has to stay in NumPy.
"""

from functools import wraps
from typing import Any, TypeAlias, TypeVar

import jax
import jax.numpy as jnp
import numpy as np

Array: TypeAlias = Any  # a float, a NumPy array or a JAX array, traced or not
T = TypeVar("T")

_NEVER_TRACED = {float, int, np.float64, np.bool_, np.ndarray, str, type(None)}


def is_traced(*trees: Any) -> bool:
    """Whether any leaf belongs to a running `jit`, `vmap` or `grad`."""
    for tree in trees:
        if type(tree) in _NEVER_TRACED:
            continue
        if isinstance(tree, tuple | list):
            if not _NEVER_TRACED.issuperset(map(type, tree)) and is_traced(*tree):
                return True
        elif any(isinstance(leaf, jax.core.Tracer) for leaf in jax.tree_util.tree_leaves(tree)):
            return True
    return False


def choose(condition: Array, if_true: Array, if_false: Array) -> Array:
    """`where` for scalars, which on the host stay scalars: arithmetic on 0-d arrays is ten times slower."""
    if isinstance(condition, bool | np.bool_):
        return if_true if condition else if_false
    return jnp.where(condition, if_true, if_false)


def namespace(*trees: Any) -> Any:
    """`jax.numpy` if any leaf is traced, otherwise `numpy`."""
    return jnp if is_traced(*trees) else np


def read_only(array: Array) -> Array:
    """A view that cannot be written to, for an array that a result both keeps and hands out."""
    if not isinstance(array, np.ndarray) or not array.flags.writeable:
        return array
    view = array.view()
    view.flags.writeable = False
    return view


def sealed(cls: type[T]) -> type[T]:
    """Make a frozen dataclass keep its arrays read-only, also in a copy and after pickling."""
    initialize = cls.__init__

    def seal(record: T, fields: dict[str, Any]) -> None:
        vars(record).update({name: read_only(v) for name, v in fields.items() if type(v) is np.ndarray})

    @wraps(initialize)
    def __init__(record: T, *arguments: Any, **named: Any) -> None:
        initialize(record, *arguments, **named)
        seal(record, vars(record))

    def __setstate__(record: T, fields: dict[str, Any]) -> None:
        vars(record).update(fields)
        seal(record, fields)

    cls.__init__, cls.__setstate__ = __init__, __setstate__  # type: ignore[method-assign, assignment, attr-defined]
    return cls

"""Stacks of small dense matrices.

Under JAX they go to LAPACK one at a time. Given a stack, jaxlib shares it among the threads of XLA's pool and
waits for them, and two such calls side by side can leave every thread waiting for good.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.custom_batching import sequential_vmap

from femladder._arrays import Array, is_traced, namespace, read_only


@cache
def eye(rows: int, columns: int | None = None, offset: int = 0) -> np.ndarray:
    """Built once: these pick and place entries in every step, in the same way for NumPy and for JAX."""
    return read_only(np.eye(rows, columns, offset))


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """More gain nothing on matrices this small, and would go on spinning while XLA needs the cores."""
    with _thread_pools().limit(limits=1, user_api="blas"):
        yield


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _one_by_one(function: Callable[[Array], Array], matrices: Array) -> Array:
    mapped: Callable = sequential_vmap(lambda matrix: function(matrix))  # it would trace optional arguments
    for _ in matrices.shape[:-2]:
        mapped = jax.vmap(mapped)
    return mapped(matrices)


@jax.custom_jvp
def _traced_inverse(matrices: Array) -> Array:
    return _one_by_one(jnp.linalg.inv, matrices)


_traced_inverse.defjvps(lambda change, inverted, _: -inverted @ change @ inverted)


def inverse(matrices: Array) -> Array:
    return _traced_inverse(matrices) if is_traced(matrices) else np.linalg.inv(matrices)


def solve(matrix: Array, columns: Array) -> Array:
    if not is_traced(matrix, columns):
        return np.linalg.solve(matrix, columns)
    # An inverse alone loses digits that elimination keeps. One correction wins them back.
    inverted = inverse(matrix)
    first = inverted @ columns
    return first + inverted @ (columns - matrix @ first)


def count_negatives(matrices: Array, seldom: bool = False) -> Array:
    """The negative eigenvalues of all of them together. If `seldom` any, Cholesky is tried first."""
    traced = is_traced(matrices)
    if seldom and not traced:
        with suppress(np.linalg.LinAlgError):
            np.linalg.cholesky(matrices)
            return 0
    for _ in range(2):  # stiffnesses and compliances lie many powers of ten apart
        scale = (abs(matrices).max(axis=-1) + 1e-300) ** -0.5
        matrices = matrices * scale[..., None] * scale[..., None, :]
    eigenvalues = namespace(matrices).linalg.eigvalsh
    return ((_one_by_one(eigenvalues, matrices) if traced else eigenvalues(matrices)) < 0).sum()

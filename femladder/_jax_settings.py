"""The JAX settings that our code needs, whatever the calling program has chosen for its own."""

from collections.abc import Iterator
from contextlib import contextmanager

import jax

from femladder._errors import InputError


@contextmanager
def own_settings() -> Iterator[None]:
    """For this thread, until the block ends. Also a decorator: `@own_settings()`."""
    with (
        jax.enable_x64(True),
        jax.disable_jit(False),
        jax.numpy_rank_promotion("allow"),
        jax.numpy_dtype_promotion("standard"),
        jax.transfer_guard("allow"),
        # A step that fails is an ordinary event, which the solver meets by testing for these.
        jax.debug_nans(False),
        jax.debug_infs(False),
    ):
        yield


def require_float64(is_on: bool | None = None) -> None:
    """Refuse to join a trace that runs in float32, which our own settings cannot reach."""
    if not (jax.enable_x64.value if is_on is None else is_on):
        raise InputError(
            "jit, vmap and grad of a ladder need float64, which has been switched off. "
            "Call the transformed function inside `with jax.enable_x64(True):`."
        )

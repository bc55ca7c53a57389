"""One BLAS thread. More gain nothing on matrices this small, and spin on while XLA needs the cores."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

_SETTING = threading.Lock()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit may be the whole process's, so one that holds already is left to whoever set it."""
    undo = ExitStack()
    with _SETTING:
        if any(library.num_threads != 1 for library in _libraries().lib_controllers):
            undo.enter_context(_libraries().limit(limits=1))
    try:
        yield
    finally:
        with _SETTING:
            undo.close()


@cache
def _libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")

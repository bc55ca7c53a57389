"""This machine's cores as workers."""

import os
import signal
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

from femladder._errors import ConvergenceError
from femladder.fem.compiled import keep_compiled_code, store

_WORTH_PROCESSES = 8  # chunks; a process takes seconds to start


def cores_for(solve: Callable, chunks: int, mostly_python: bool) -> "Threads":
    if chunks == 1:
        return Caller(solve, 1)
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not mostly_python:
        return Threads(solve, count)
    if count > 1 and chunks >= _WORTH_PROCESSES:
        with suppress(Exception):  # what cannot be sent to a process can still be run here
            return Processes(solve, count)
    return Threads(solve, 1)


class Threads:
    """They suffice for compiled code, which runs without the interpreter's lock."""

    def __init__(self, solve: Callable, count: int) -> None:
        self._solve, self.count = solve, count
        self._executor = self._start()

    def _start(self) -> Any:
        return ThreadPoolExecutor(self.count)

    def submit(self, inputs: Any) -> Future:
        return self._executor.submit(self._solve, inputs)

    def result(self, future: Future) -> Any:
        return future.result()

    def check(self) -> None:
        """Nothing can go missing here."""

    def stop(self, busy: bool) -> None:
        self._executor.shutdown(wait=False, cancel_futures=True)


class Caller(Threads):
    """For a lone chunk. A new thread would add a millisecond, and a study may run dozens of small jobs."""

    def submit(self, inputs: Any) -> Future:
        future: Future = Future()
        future.set_result(self._solve(inputs))
        return future


class Processes(Threads):
    """Loky's, which need no `__main__` guard in the user's script, and wait a while for the next job."""

    def _start(self) -> Any:
        import cloudpickle
        from loky import get_reusable_executor

        cloudpickle.dumps(self._solve)
        one_thread = dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"), "1")
        return get_reusable_executor(
            self.count, timeout=30, initializer=_prepare, initargs=(store._directory,), env=one_thread
        )

    def result(self, future: Future) -> Any:
        try:
            return future.result()
        except BrokenExecutor as error:
            raise ConvergenceError("a worker process died, perhaps for lack of memory. Run again.") from error

    def stop(self, busy: bool) -> None:
        if busy:
            self._executor.shutdown(kill_workers=True)


def _prepare(kernels: Path | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C too, and stops its workers
    if kernels is not None:
        keep_compiled_code(kernels)

"""Keeping workers fed: this machine's cores, or those of a Dask cluster."""

import os
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import Any

from femladder.study.batches.cluster import Cluster


def solve_all(
    solve: Callable, due: Iterator[tuple[int, Any]], threads: bool, client: Any, kept: str
) -> Generator[tuple[int, Any], None, None]:
    """Each chunk's number and result as it finishes, with only a few in flight for each worker.

    `kept` ends any complaint about the cluster.
    """
    workers = _Cores(solve, threads) if client is None else Cluster(solve, client, kept)
    running: dict[Future, int] = {}
    try:
        while True:
            for number, inputs in islice(due, max(0, 2 * workers.count - len(running))):
                running[workers.submit(inputs)] = number
            if not running:
                return
            finished = wait(running, timeout=1, return_when=FIRST_COMPLETED).done
            # Those that succeeded come first, so that a failure loses none of them.
            for future in sorted(finished, key=lambda one: one.cancelled() or bool(one.exception())):
                yield running.pop(future), workers.result(future)
            if running:
                workers.check()
    finally:
        workers.stop()


class _Cores:
    """Threads suffice on one machine, since compiled code runs without the interpreter's lock."""

    def __init__(self, solve: Callable, threads: bool) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        self.count = cores if threads else 1
        self._solve, self._executor = solve, ThreadPoolExecutor(self.count)

    def submit(self, inputs: Any) -> Future:
        return self._executor.submit(self._solve, inputs)

    def result(self, future: Future) -> Any:
        return future.result()

    def check(self) -> None:
        """Nothing can go missing here."""

    def stop(self) -> None:
        self._executor.shutdown(wait=False, cancel_futures=True)

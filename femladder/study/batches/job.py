"""A job of many items, and running it chunk by chunk."""

import os
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from femladder.study.batches.checkpoint import Checkpoint, Columns
from femladder.study.batches.cluster import Cluster
from femladder.study.batches.cores import Threads, cores_for

Progress = Callable[[int, int], object]  # told how many items are done, and of how many


@dataclass(frozen=True)
class Job:
    """`solve(inputs(span))` gives named arrays for the items in that span of `range(total)`.

    `inputs` runs here, in order, as chunks fall due. `solve` runs on a worker, so it has to pickle.
    """

    solve: Callable[[Any], Columns]
    inputs: Callable[[slice], Any]
    total: int
    chunk_size: int
    fingerprint: str = ""  # of all that the results depend on, for a checkpoint to be known by
    mostly_python: bool = False  # then `solve` needs processes; compiled code is served by threads

    def span(self, number: int) -> slice:
        return slice(number * self.chunk_size, min((number + 1) * self.chunk_size, self.total))


def chunks_of(
    job: Job,
    client: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Iterator[tuple[slice, Columns]]:
    """Each chunk's span and result, in any order: first those in the folder `checkpoint`, then the rest."""
    waiting, done = set(range(-(-job.total // job.chunk_size))), 0
    store = None if checkpoint is None else Checkpoint(checkpoint, job.fingerprint)
    report = progress or (lambda done, total: None)
    for number, columns in store.finished() if store else ():
        if number in waiting:
            waiting.remove(number)
            done += (span := job.span(number)).stop - span.start
            yield span, columns
    report(done, job.total)
    due = ((number, job.inputs(job.span(number))) for number in sorted(waiting))
    kept = f" The finished chunks are kept in {checkpoint}, and the same call resumes." if store else ""
    workers = (
        cores_for(job.solve, len(waiting), job.mostly_python)
        if client is None
        else Cluster(job.solve, client, kept)
    )
    with closing(_solved(due, workers)) as solved:
        for number, columns in solved:
            if store:
                store.write(number, columns)
            done += (span := job.span(number)).stop - span.start
            yield span, columns
            report(done, job.total)


def gather(
    job: Job,
    client: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Columns:
    """The whole result, for a job whose arrays have one entry for each item along their last axis."""
    whole: Columns = {}
    for span, columns in chunks_of(job, client, checkpoint, progress):
        for name, part in columns.items():
            if name not in whole:
                whole[name] = np.empty((*part.shape[:-1], job.total), part.dtype)
            whole[name][..., span] = part
    return whole


def _solved(due: Iterator[tuple[int, Any]], workers: Threads | Cluster) -> Generator[tuple, None, None]:
    """Each chunk's number and result as it finishes, with only a few in flight for each worker."""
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
        workers.stop(busy=bool(running))

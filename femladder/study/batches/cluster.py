"""A Dask cluster as workers, and what can go wrong with one."""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from typing import Any

from femladder._errors import InputError
from femladder.study.batches.release import release

PATIENCE = 20  # seconds without a worker
_ANSWER_SECONDS = 60
_CONNECT_SECONDS = 10


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """For a command: a client of the scheduler at that address, or None without one."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'dask[distributed]'.") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {address}: {error}. Give the address of a running Dask scheduler."
        ) from error
    logging.disable(logging.ERROR)  # Dask would bury our one message under tracebacks
    try:
        yield client
    finally:
        with suppress(Exception):  # its scheduler may be gone
            client.close()
        logging.disable(logging.NOTSET)


class Cluster:
    def __init__(self, solve: Callable, client: Any, kept: str) -> None:
        if not hasattr(client, "get_executor"):
            raise InputError(
                f"client must be a dask.distributed.Client or None, not {type(client).__name__}."
            )
        self._solve, self._client, self._kept = solve, client, kept
        self.count, self._checked, self._staffed = 1, -float("inf"), time.monotonic()
        self.check()
        self._executor = client.get_executor(pure=False)

    def submit(self, inputs: Any) -> Future:
        import cloudpickle

        # Defined here, it travels whole, so a worker can answer whichever femladder it has, or none.
        def solve_chunk(ours: tuple, work: bytes) -> Any:
            import pickle
            from importlib import import_module

            try:
                version = import_module("femladder").__version__
                digest = import_module("femladder.study.batches.release").release()[1]
            except ImportError as error:
                raise ImportError(f"has no femladder, or an older one ({error})") from None
            if version != ours[0] or len({digest, ours[1]} - {None}) > 1:
                raise ImportError(f"has femladder {version} (source {digest})")
            solve, inputs = pickle.loads(work)
            return solve(inputs)

        work = cloudpickle.dumps((self._solve, inputs))
        with self._reaching():
            return self._executor.submit(solve_chunk, release(), work)

    def result(self, future: Future) -> Any:
        from distributed import KilledWorker

        try:
            return future.result()
        except CancelledError:
            raise self._lost() from None
        except ImportError as error:
            version, digest = release()
            raise self._fault(
                f"a Dask worker cannot be used: it {error}. Install this femladder, version {version} "
                f"(source {digest}), on every worker."
            ) from None
        except KilledWorker as error:
            raise self._fault("Dask's workers keep dying on one chunk. See their logs and memory.") from error

    def check(self) -> None:
        """Dask itself would wait for ever."""
        if (now := time.monotonic()) < self._checked + 1:
            return
        with self._reaching():
            threads = sum(self._client.nthreads(callback_timeout=_ANSWER_SECONDS).values())
        self.count, self._checked = max(1, threads), now
        # Workers that a cluster has asked for may spend hours in a queue.
        if threads or getattr(self._client.cluster, "plan", None):
            self._staffed = now
        elif now > self._staffed + PATIENCE:
            raise self._fault(
                f"the Dask scheduler has had no workers for {PATIENCE} seconds. "
                f"Start some, as with `dask worker {self._client.scheduler.address}`."
            )

    def stop(self, busy: bool) -> None:
        with suppress(InputError), self._reaching():
            self._executor.shutdown(wait=False)

    @contextmanager
    def _reaching(self) -> Iterator[None]:
        if self._client.status != "running":
            raise self._lost()
        try:
            yield
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise self._lost() from error
            raise

    def _lost(self) -> InputError:
        return self._fault(
            "the Dask scheduler is gone, or has cancelled the work. Restart it, and reconnect."
        )

    def _fault(self, message: str) -> InputError:
        return InputError(message + self._kept)

"""The chunk runner, on a job that costs nothing. Every cluster here is our own, on the loopback."""

import os
import sys
import threading

import numpy as np
import pytest
from distributed import Client, LocalCluster

import femladder as fl
from femladder.study.batches import cluster as cluster_module
from femladder.study.batches.job import Job, chunks_of, gather

SQUARES = (np.arange(103) ** 2).tolist()


def squares(total=103, fingerprint="squares"):
    return Job(lambda items: {"square": items**2}, lambda span: np.r_[span], total, 5, fingerprint)


@pytest.fixture
def client():
    options = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, silence_logs=50, **options) as cluster,
        Client(cluster.scheduler_address, timeout=2, set_as_default=False) as client,
    ):
        client.own = cluster
        yield client


def assert_resumes(folder):
    reports = []
    found = gather(squares(), None, folder, lambda done, total: reports.append(done))
    assert found["square"].tolist() == SQUARES
    assert 0 < reports[0] < reports[-1] == 103


def test_an_interrupted_job_resumes_and_another_job_is_refused(tmp_path):
    def interrupt(done, total):
        if done > 30:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        gather(squares(), None, tmp_path, interrupt)
    (tmp_path / "chunk-000000.npz").write_text("damaged")
    assert_resumes(tmp_path)
    with pytest.raises(fl.InputError, match="different design"):
        gather(squares(fingerprint="cubes"), None, tmp_path)


def test_a_lone_chunk_is_solved_by_the_caller_and_kept(tmp_path):
    threads = []

    def solve(items):
        threads.append(threading.current_thread())
        return {"square": items**2}

    for _ in range(2):
        found = gather(Job(solve, lambda span: np.r_[span], 4, 5, "lone"), None, tmp_path)
        assert found["square"].tolist() == [0, 1, 4, 9]
    assert threads == [threading.current_thread()]


def test_only_a_few_chunks_are_made_ahead():
    made = []
    chunks = chunks_of(Job(dict, lambda span: made.append(span) or {}, 10**5, 1))
    next(chunks)
    chunks.close()
    assert len(made) <= 2 * os.cpu_count()


def test_an_error_in_a_chunk_reaches_the_caller(client):
    job = Job(lambda span: 1 / 0, lambda span: span, 10, 5)
    for workers in (None, client):
        with pytest.raises(ZeroDivisionError):
            gather(job, workers)
    with pytest.raises(fl.InputError, match="client must be"):
        gather(job, "a scheduler")


@pytest.mark.parametrize("other", [("0.0.1", None), (fl.__version__, "edited")])
def test_a_worker_with_another_femladder_is_refused_at_any_time(client, tmp_path, monkeypatch, other):
    def drift_apart(done, total):
        if done:
            monkeypatch.setattr(cluster_module, "release", lambda: other)

    with pytest.raises(fl.InputError, match=f"worker .* has femladder {fl.__version__}.* are kept in"):
        gather(squares(), client, tmp_path, drift_apart)
    assert_resumes(tmp_path)


def test_a_worker_without_femladder_is_refused(client, monkeypatch):
    monkeypatch.setitem(sys.modules, "femladder.study.batches.release", None)
    with pytest.raises(fl.InputError, match="has no femladder"):
        gather(squares(), client)


def test_losing_every_worker_is_an_error_and_loses_no_chunk(client, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster_module, "PATIENCE", 0.5)
    with pytest.raises(fl.InputError, match=r"no workers .* `dask worker tcp://127.0.0.1"):
        gather(squares(), client, tmp_path, lambda done, _: done and client.own.sync(close_worker, client))
    assert_resumes(tmp_path)


async def close_worker(client):
    await client.own.workers[0].close()


def test_a_worker_that_comes_late_is_waited_for(client):
    client.own.scale(0)
    client.own.sync(client.own._correct_state)
    threading.Timer(0.5, client.own.scale, [1]).start()
    assert gather(squares(), client)["square"].tolist() == SQUARES


def test_a_scheduler_that_dies_is_an_error_and_loses_no_chunk(client, tmp_path):
    with pytest.raises(fl.InputError, match=r"scheduler is gone.* are kept in"):
        gather(squares(), client, tmp_path, lambda done, _: done and client.own.close())
    assert_resumes(tmp_path)


@pytest.mark.long
def test_python_gets_processes_unless_it_cannot_be_sent_to_one(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1}, raising=False)

    def workers(solve):
        return set(gather(Job(solve, lambda _: 0, 20, 1, mostly_python=True))["pid"])

    assert os.getpid() not in workers(lambda _: {"pid": np.array([os.getpid()])})
    lock = threading.Lock()
    assert workers(lambda _: lock and {"pid": np.array([os.getpid()])}) == {os.getpid()}
    with pytest.raises(fl.ConvergenceError, match="worker process died"):
        workers(lambda _: os._exit(1))

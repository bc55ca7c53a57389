"""BLAS keeps to one thread while a built ladder is worked on, and the caller gets its own limit back."""

import threading

import pytest
import scipy.linalg  # noqa: F401  (it brings a second BLAS)
from threadpoolctl import threadpool_info

import femladder as fl
from femladder.built import vibration
from femladder.built.algebra.blas_threads import one_blas_thread
from tests.built.ladders import cantilever, straight


def limits():
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


@pytest.fixture(autouse=True)
def the_limit_comes_back():
    if (before := limits()) <= {1}:
        pytest.skip("this BLAS has one thread anyway")
    yield
    assert limits() == before


def test_the_limit_outlasts_an_inner_block_and_is_lifted_after_an_error():
    with pytest.raises(ZeroDivisionError), one_blas_thread():
        with one_blas_thread():
            assert limits() == {1}
        assert limits() == {1}
        raise ZeroDivisionError


def test_threads_that_overlap_leave_no_limit_behind():
    entered, may_leave = threading.Event(), threading.Event()

    @one_blas_thread()
    def other():
        entered.set()
        may_leave.wait()

    thread = threading.Thread(target=other)
    thread.start()
    entered.wait()
    with one_blas_thread():
        during = limits()
        may_leave.set()
        thread.join()
    assert during == {1}


@pytest.mark.long
def test_frequencies_are_found_on_one_thread(monkeypatch):
    seen, mass_matrix = set(), vibration.mass_matrix
    monkeypatch.setattr(vibration, "mass_matrix", lambda *given: seen.update(limits()) or mass_matrix(*given))
    fl.solve(straight(4, 3), "straight", loading=cantilever()).frequencies(1)
    assert seen == {1}

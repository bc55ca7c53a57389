"""Today's code against the first release, which git checks out into a temporary folder."""

import io
import subprocess
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from experiments.benchmarks.measure import Row, duration, require, seconds, sized
from experiments.benchmarks.processes import ROOT, run_python

RELEASE = "fd45162"
_JOBS = str(Path(__file__).with_name("released_jobs.py"))

Timer = Callable[[Path, str], float]  # from the folder that holds the package, and an empty one for kernels


def _against_release(work: str, target: str, timer: Timer, rounds: int, note: str = "") -> Row:
    work = f"{work} against {RELEASE}"
    try:
        command = ["git", "archive", "--format=zip", RELEASE, "femladder"]
        archive = subprocess.run(command, cwd=ROOT, check=True, capture_output=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return Row(work, "skipped", [], target, "needs git, and a clone with that commit")

    def timed(root: Path) -> float:
        with TemporaryDirectory() as cache:
            return timer(root, cache)

    with TemporaryDirectory() as release:
        zipfile.ZipFile(io.BytesIO(archive)).extractall(release)
        run_python("-m", "compileall", "-q", "femladder", cache=release, root=Path(release))
        now, then = np.array([[timed(ROOT), timed(Path(release))] for _ in range(sized(rounds, 1))]).T
    return Row(
        work, "times faster", list(then / now), target, f"{duration(now)} against {duration(then)}{note}"
    )


def _job(*arguments: object) -> Timer:
    return lambda root, cache: float(run_python(_JOBS, *map(str, arguments), cache=cache, root=root))


def _command(*arguments: str, prints: str) -> Timer:
    def timer(root: Path, cache: str) -> float:
        def run() -> None:
            printed = run_python("-m", "femladder", *arguments, cache=cache, root=root)
            require(prints in printed, f"{' '.join(arguments)} does not print {prints!r}")

        return seconds(run)

    return timer


def first_analyze() -> Iterator[Row]:
    yield _first_run("analyze", "tristable", prints="3 stable states")


def first_pull() -> Iterator[Row]:
    yield _first_run("pull", "prototype", prints="Force against extension")


def _first_run(*arguments: str, prints: str) -> Row:
    importing = [seconds(lambda: run_python("-c", "import jax", cache="")) for _ in range(sized(5, 1))]
    work, note = f"the first run of {' '.join(arguments)}", f"; import jax takes {duration(importing)}"
    return _against_release(work, "≥ 1", _command(*arguments, prints=prints), 3, note)


def first_gradient() -> Iterator[Row]:
    yield _against_release("the first gradient, with compiling,", "≥ 1", _job("gradient"), 3)


def map_speed() -> Iterator[Row]:
    rows, columns = sized((316, 317), (32, 317))
    yield _against_release(
        f"a map of {rows * columns:,} points", "≥ 8", _job("stability_map", rows, columns), 3
    )


def census() -> Iterator[Row]:
    yield _against_release("the census of long-perversion", "≥ 1", _job("census"), 3)

"""What has to be measured in whole processes: start-up, and how time and peak memory grow."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from experiments.benchmarks.measure import Row, duration, in_turn, require, seconds, sized

ROOT = Path(__file__).parents[2]
ELEMENTS = (1_000, 10_000, 100_000)
MAP_SHAPES = ((316, 317), (1000, 1000))


def run_python(*arguments: str, cache: str, root: Path = ROOT) -> str:
    # Without bytecode every start would compile the sources, which no installed package does.
    environment = {**os.environ, "FEMLADDER_CACHE_DIR": cache, "PYTHONDONTWRITEBYTECODE": ""}
    environment["PYTHONPATH"] = str(root)
    command = [sys.executable, *arguments]
    return subprocess.run(
        command, env=environment, cwd=root, check=True, capture_output=True, text=True
    ).stdout


def _job(*arguments: object, cache: str) -> dict:
    return json.loads(run_python("-m", "experiments.benchmarks.jobs", *map(str, arguments), cache=cache))


def startup() -> Iterator[Row]:
    yield against_import("tristable", "≤ 2.5")


def against_import(example: str, target: str) -> Row:
    """For an example with three stable states."""
    with TemporaryDirectory() as cache:

        def analyze() -> None:
            printed = run_python("-m", "femladder", "analyze", example, cache=cache)
            require("3 stable states" in printed, f"analyze {example} does not find three stable states")

        first = seconds(analyze)
        mine, theirs = in_turn(analyze, lambda: run_python("-c", "import jax", cache=cache), rounds=9)
    details = f"{duration(mine)} against {duration(theirs)}; the first run took {duration(first)}"
    return Row(
        f"analyze {example} against import jax", "times its time", list(mine / theirs), target, details
    )


def elements() -> Iterator[Row]:
    yield from growth("elements", sized(ELEMENTS, ELEMENTS[:2]), "elements")


def growth(job: str, counts: tuple[int, ...], counted: str) -> Iterator[Row]:
    with TemporaryDirectory() as cache:
        for count in counts:  # compiles, so that the measured runs hold no compiler in memory
            _job(job, count, cache=cache)
        rounds = [[_job(job, count, cache=cache) for count in counts] for _ in range(sized(3, 1))]
    for key, show in (
        ("seconds", duration),
        ("bytes", lambda values: f"{np.median(values) / 2**20:.0f} MiB"),
    ):
        figures = np.array([[run[key] for run in runs] for runs in rounds])
        exponents = np.polyfit(np.log(counts), np.log(figures.T), 1)[0]
        work = f"{'time' if key == 'seconds' else 'memory'}, {counts[0]:,} to {counts[-1]:,} {counted}"
        yield Row(work, "fitted exponent", list(exponents), "≤ 1.15", ", ".join(map(show, figures.T)))


def maps() -> Iterator[Row]:
    with TemporaryDirectory() as cache:
        small, large = sized(MAP_SHAPES, ((16, 317), (160, 317)))
        before, big, after = (_job("map", *shape, cache=cache) for shape in (small, large, small))
    work = f"a map of {large[0] * large[1]:,} points"
    ratios = [big["seconds"] / run["seconds"] for run in (before, after)]
    details = (
        f"{duration(big['seconds'])} against {duration([before['seconds'], after['seconds']])}; "
        f"{big['undecided']} points undecided"
    )
    yield Row(f"{work} against a tenth of them", "times its time", ratios, "≤ 12", details)
    yield Row(work, "GiB at the peak", [big["bytes"] / 2**30], "≤ 2", "the whole process")

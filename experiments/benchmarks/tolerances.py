"""A whole study of tolerances against a map of as many points, and against a tenth of the samples."""

import time
from collections.abc import Iterator
from tempfile import TemporaryDirectory

import numpy as np

import femladder as fl
from experiments.benchmarks.measure import Row, duration, in_turn, require, sized
from experiments.benchmarks.processes import _job
from femladder.design.reader import parse_design

STRIP = """
ladder = { length = "1200 mm", spoke_length = "50 mm" }
[flange]
width = "5 mm"
radius = "50 mm"
warp = "2.2 ± 0.3 1/m"
layup = "[0_3]"
ply = { thickness = "0.11 mm", e1 = "143 GPa", e2 = "10 GPa", g12 = "4.35 GPa", nu12 = 0.3 }
"""
YIELD = 0.89899  # the normal distribution's share of the closed forms' window


def study(samples: int) -> float:
    """The seconds that it takes, with its spreads and its advice."""
    start = time.perf_counter()
    low, high = fl.tolerance(parse_design(STRIP), samples).interval
    require(low < YIELD < high, "the interval misses the true yield")
    return time.perf_counter() - start


def tolerance() -> Iterator[Row]:
    model, samples = parse_design(STRIP).model, sized(10_000, 500)
    axes = {"warp": np.linspace(0.095, 0.125, 100), "length": np.linspace(23.9, 24.1, samples // 100)}
    sides = (lambda: study(samples), lambda: fl.stability_map(model, **axes))
    in_turn(*sides, rounds=1)  # compiles
    ours, maps = in_turn(*sides)
    details = f"{duration(ours)} against {duration(maps)}"
    yield Row(
        "10⁴ samples of tolerances against a map of 10⁴", "times its time", list(ours / maps), "≤ 2", details
    )
    with TemporaryDirectory() as cache:
        large = _job("tolerance", 10 * samples, cache=cache)
    details = f"{duration(large['seconds'])} against {duration(ours)}"
    yield Row("10⁵ samples against 10⁴", "times its time", list(large["seconds"] / ours), "≤ 12", details)
    yield Row("10⁵ samples", "GiB at the peak", [large["bytes"] / 2**30], "≤ 2", "the whole process")

"""Does the optimizer beat the best of many random designs of a built ladder, and with less work?"""

import argparse
import math
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

import femladder as fl
from femladder.analysis.measures import is_missed, measure, wells_of
from femladder.analysis.optimize.space import Space
from femladder.built.linearization import Linearization
from femladder.cli import terminal

DESIGN = Path(__file__).with_name("six-spokes.toml")


def least_barrier(design: fl.Design, work: Counter) -> float:
    """NaN if the design misses the goal. It is dropped at the first fault, and only the rest get a census."""
    kinds, (strain,) = design.goal.stable, design.goal.require
    for kind in sorted(kinds):
        work["solves"] += 1
        try:
            state = fl.minimize(design.model, kind, tol=1e-6)
        except fl.ConvergenceError:
            return math.nan
        if state.kind != kind or not state.stable or is_missed(strain, design.peak_strain(state)):
            return math.nan
    work["censuses"] += 1
    wells = wells_of(design)
    return float(np.min([measure(design, wells, ("barrier", kind)) for kind in kinds]))


def at_random(start: fl.Design, count: int, seed: int) -> dict[str, Any]:
    space, work = Space(start), Counter()
    places = np.random.default_rng(seed).random((count, len(space.ranges)))
    barriers = np.array([least_barrier(space.design((), place), work) for place in places])
    met = barriers[np.isfinite(barriers)]
    search = f"random, of which {len(met):,} meet the goal"
    return _row(search, met.max(initial=0.0), count, work["solves"], work["censuses"])


def optimized(start: fl.Design, seed: int, out: Path | None) -> dict[str, Any]:
    result = fl.optimize(start, seed)
    if out is not None:
        out.write_text(result.design.source, encoding="utf-8")
    work = result.evidence
    return _row("optimize", result.value * result.meets_goal, work.designs, work.solves, work.censuses)


def _row(search: str, barrier: float, designs: int, solves: int, censuses: int) -> dict[str, Any]:
    work = {"designs": designs, "solves": solves, "censuses": censuses}
    return {"search": search, "least barrier (mJ)": round(1000 * float(barrier), 3), **work}


def with_linearizations(search: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    """Every Newton step, verdict and slope takes one, inside a census too, so they measure all the work."""
    count, build = Counter(), Linearization.__init__

    def counted(*arguments: Any, **options: Any) -> None:
        count["linearizations"] += 1
        build(*arguments, **options)

    with mock.patch.object(Linearization, "__init__", counted):
        return search() | count


def main(arguments: Sequence[str] | None = None) -> bool:
    parser = argparse.ArgumentParser(
        prog="python -m experiments.benchmarks.against_random", description=__doc__
    )
    parser.add_argument("--designs", type=int, default=2000, metavar="N", help="default: %(default)s")
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    parser.add_argument("--out", type=Path, metavar="FILE.toml", help="write the optimizer's design")
    options, start = parser.parse_args(arguments), fl.read_design(DESIGN)
    fl.keep_compiled_code()
    ours = with_linearizations(lambda: optimized(start, options.seed, options.out))
    random = with_linearizations(lambda: at_random(start, options.designs, options.seed))
    rows = [{heading: str(cell) for heading, cell in row.items()} for row in (ours, random)]
    terminal.show(terminal.Table(__doc__, rows))
    is_cheaper = all(ours[work] < random[work] for work in ("solves", "linearizations"))
    return ours["least barrier (mJ)"] > random["least barrier (mJ)"] and is_cheaper


if __name__ == "__main__":
    raise SystemExit(not main())

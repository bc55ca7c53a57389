"""Run the benchmarks and print their table. Keep the machine otherwise idle."""

import argparse
import platform

import jax
import numpy as np

from experiments.benchmarks import branch, built, measure, processes, released, solves, tolerances
from experiments.benchmarks.measure import Row

BENCHMARKS = {
    run.__name__: run
    for run in (
        solves.single,
        solves.batch,
        branch.branch,
        processes.startup,
        processes.elements,
        processes.maps,
        built.built_solve,
        built.built_service,
        built.built_spokes,
        built.loaded_spokes,
        built.built_startup,
        built.built_batch,
        released.map_speed,
        released.census,
        released.first_analyze,
        released.first_pull,
        released.first_gradient,
        tolerances.tolerance,
    )
}


def table_line(row: Row) -> str:
    if not row.samples:
        return f"| {row.work} | {row.measure} | | {row.target} | {row.details} |"
    low, median, high = np.percentile(row.samples, [25, 50, 75])
    relation, bound = row.target.split()
    met = median >= float(bound) if relation == "≥" else median <= float(bound)
    target = row.target if met else f"{row.target}, missed"
    return f"| {row.work} | {median:.3g} {row.measure} | {low:.3g} to {high:.3g} | {target} | {row.details} |"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m experiments.benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"default: all of {', '.join(BENCHMARKS)}")
    parser.add_argument("--quick", action="store_true", help="fewer rounds and smaller sizes: a rough look")
    arguments = parser.parse_args()
    names, measure.quick = arguments.names or list(BENCHMARKS), arguments.quick
    for name in set(names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {name!r}; choose from {', '.join(BENCHMARKS)}")
    print(f"Python {platform.python_version()}, JAX {jax.__version__}, {platform.machine()}\n")
    print("| work | median | quartiles | target | details |\n| --- | --- | --- | --- | --- |")
    for name in names:
        for row in BENCHMARKS[name]():
            print(table_line(row), flush=True)


if __name__ == "__main__":
    main()

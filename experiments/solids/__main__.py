"""Run CalculiX on each case that has no kept result, and print the tables of docs/calculix.md."""

import argparse
import sys

import femladder as fl
from experiments.solids.cases import CASES
from experiments.solids.results import kept, run_and_keep
from experiments.solids.tables import tables


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m experiments.solids", description=__doc__)
    parser.add_argument("--again", action="store_true", help="run every case, and replace the kept results")
    again = parser.parse_args().again
    fl.keep_compiled_code()
    for name in CASES:
        if again or name not in kept():
            print(f"running {name}", file=sys.stderr)
            run_and_keep(name)
    print("\n".join(tables()), end="")


if __name__ == "__main__":
    main()

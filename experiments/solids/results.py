"""CalculiX's answers, kept in results.json so that figures and tests need not run it."""

import json
from pathlib import Path

from experiments.solids.cases import CASES
from femladder import ConvergenceError
from femladder.calculix.assembly import Assembly
from femladder.calculix.describe import describe
from femladder.calculix.figures import Figures
from femladder.calculix.run import run

FILE = Path(__file__).with_name("results.json")


def kept() -> dict[str, dict]:
    """The runs whose design is still that of their case."""
    runs = json.loads(FILE.read_text(encoding="utf-8")) if FILE.exists() else {}
    return {
        name: runs[name] for name, case in CASES.items() if runs.get(name, {}).get("design") == case.source
    }


def solid_figures(name: str) -> Figures | None:
    """None if the run failed."""
    figures = kept()[name].get("figures")
    return figures and Figures(**figures)


def run_and_keep(name: str) -> None:
    case = CASES[name]
    design = case.design
    assembly = Assembly(describe(case.state(design), design))
    entry: dict = {"design": case.source, "bricks": assembly.bricks}
    try:
        entry["figures"] = json.loads(json.dumps(run(assembly)._asdict()), parse_float=_rounded)
    except ConvergenceError as error:
        entry["failure"] = str(error)
    runs = kept() | {name: entry}
    lines = [f"{json.dumps(name)}: {json.dumps(runs[name])}" for name in CASES if name in runs]
    FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def _rounded(text: str) -> float:
    return float(f"{float(text):.6g}")

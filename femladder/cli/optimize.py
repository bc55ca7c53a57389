"""`femladder optimize`."""

import os
from pathlib import Path

from femladder._words import printable
from femladder.analysis.optimize.results import Optimization
from femladder.analysis.optimize.study import optimize as search
from femladder.cli import outputs, terminal
from femladder.cli.designs import introduce, open_design
from femladder.view.results import optimum
from femladder.view.text.records import json_text

_DESIGN, _RESULTS, _REPORT = _FILES = ("design.toml", "optimize.json", "report.html")
_CAUTION = "# femladder optimize: "


def optimize(name: str, out: Path | None, seed: int, samples: int | None, as_json: bool) -> bool:
    design = open_design(name)
    is_folder = out is not None and not os.path.isfile(out) and (os.path.isdir(out) or not out.suffix)
    if out is not None and is_folder:
        outputs.check_folder("--out", out, _FILES)
    else:
        is_in_place = out is not None and os.path.isfile(out) and _is_same(out, name)
        outputs.check_file("--out", out, () if is_in_place else (".toml",))
    with terminal.progress("Searching") as report:
        result = search(design, seed, samples=samples, progress=report)
    for warning in result.design.warnings:
        if warning not in design.warnings:
            terminal.warn(f"in the new design: {warning}")
    _tell(result, as_json)
    if out is None:
        terminal.warn("add --out FILE.toml to keep the design, or --out DIR for a report too.", "note")
    elif not result.meets_goal and _is_same(out / _DESIGN if is_folder else out, name):
        terminal.warn(
            f"{name} is left as it was. Give --out another name to keep the nearest design.", "note"
        )
    elif is_folder:
        _write_report(result, samples, out)
    else:
        outputs.write_file(out, _file_text(result))
    return result.meets_goal


def _is_same(path: Path, name: str) -> bool:
    return os.path.realpath(path) == os.path.realpath(name)


def _file_text(result: Optimization) -> str:
    """A design that misses its goal says so in its first line, until a later one meets it."""
    first, _, rest = result.design.source.partition("\n")
    source = rest if first.startswith(_CAUTION) else result.design.source
    return source if result.meets_goal else f"{_CAUTION}{printable(optimum.verdict(result))}\n{source}"


def _tell(result: Optimization, as_json: bool) -> None:
    if as_json:
        terminal.emit_json(optimum.optimization_record(result))
        if not result.meets_goal:
            terminal.warn(optimum.verdict(result), "error")
        return
    introduce(result.design, optimum.goal_facts(result))
    terminal.show(optimum.settings_table(result))
    terminal.show(optimum.readings_table(result))
    terminal.conclude(optimum.notes(result), [optimum.verdict(result)])


def _write_report(result: Optimization, samples: int | None, folder: Path) -> None:
    from femladder.view.page.optimum import report_html

    texts = {
        _DESIGN: _file_text(result),
        _RESULTS: json_text(optimum.optimization_record(result)),
        _REPORT: report_html(result, samples),
    }
    outputs.write_folder(folder, texts)
    outputs.wrote(folder / _DESIGN)
    outputs.wrote(folder / _REPORT)

"""`femladder tolerance`."""

import hashlib
from contextlib import suppress
from pathlib import Path

from femladder._errors import InputError, blaming
from femladder._files import probe
from femladder.analysis.tolerance.region import region_of
from femladder.analysis.tolerance.results import ToleranceStudy
from femladder.analysis.tolerance.runner import Runner
from femladder.analysis.tolerance.study import tolerance as study_tolerances
from femladder.cli import outputs, terminal
from femladder.cli.designs import introduce, open_design
from femladder.design.reading.numbers import split_number
from femladder.fem.compiled.store import cache_folder
from femladder.study.batches.checkpoint import discard
from femladder.study.batches.cluster import connected
from femladder.study.batches.release import release
from femladder.view.results import tolerances
from femladder.view.text.records import json_text

_RESULTS, _REPORT = _FILES = ("tolerance.json", "report.html")


def tolerance(
    name: str,
    samples: int | None,
    seed: int,
    wanted: str | None,
    scheduler: str | None,
    as_json: bool,
    out: Path | None,
) -> bool:
    design = open_design(name)
    wanted_yield = None if wanted is None else _share(wanted)
    if out is not None:
        outputs.check_folder("--out", out, _FILES)
    chunks = _chunk_folder(repr((release()[0], design.source, samples, seed)))
    with outputs.resumable(chunks), connected(scheduler) as client:
        with terminal.progress("Sampling") as report:
            study = study_tolerances(
                design,
                samples,
                seed,
                wanted_yield=wanted_yield,
                client=client,
                checkpoint=chunks,
                progress=report,
            )
        _tell(study, as_json)
        if out is not None:
            with terminal.progress("Mapping the region") as report:
                _write(study, Runner(study._judge, client, chunks, report), out)
    if chunks:
        for stage in chunks.glob("*"):
            discard(stage)
        discard(chunks)
    return True


def _share(written: str) -> float:
    with blaming("--yield"):
        number, sign = split_number(written)
        share = number / 100 if sign == "%" else number
        if sign not in ("", "%") or not 0 < share <= 1:
            raise InputError(f"must be a share such as 0.99 or 99%, not {written!r}.")
    return share


def _chunk_folder(run: str) -> Path | None:
    """Where this run keeps its chunks until it is over; None if nothing can be kept."""
    with suppress(OSError):
        (home := cache_folder() / "tolerance").mkdir(parents=True, exist_ok=True)
        probe(home / "probe")
        return home / hashlib.sha256(run.encode()).hexdigest()[:16]
    return None


def _tell(study: ToleranceStudy, as_json: bool) -> None:
    if as_json:
        terminal.emit_json(tolerances.study_record(study), tolerances.notes(study))
        return
    introduce(study.design, tolerances.study_facts(study))
    for table in (tolerances.failures_table, tolerances.spreads_table, tolerances.allowances_table):
        terminal.show(table(study))
    terminal.conclude(tolerances.notes(study), [tolerances.verdict(study)])


def _write(study: ToleranceStudy, runner: Runner, folder: Path) -> None:
    from femladder.view.page.tolerance import report_html

    texts = {
        _RESULTS: json_text(tolerances.study_record(study)),
        _REPORT: report_html(study, region_of(study, runner)),
    }
    outputs.write_folder(folder, texts)
    outputs.wrote(folder / _REPORT)

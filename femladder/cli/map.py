"""`femladder map`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from femladder._errors import InputError
from femladder._files import atomic_path
from femladder._words import counted
from femladder.cli import outputs, terminal
from femladder.cli.designs import introduce, open_design
from femladder.design.parameters import Parameter, vary_together
from femladder.design.reader import Design
from femladder.model.case import Case
from femladder.model.spoked import SpokedLadder
from femladder.study.batches.checkpoint import discard
from femladder.study.batches.cluster import connected
from femladder.study.maps.chunk import MAPPED_KINDS
from femladder.study.maps.grid import MAX_POINTS, map_cases
from femladder.view.results.maps import UNDECIDED, in_design_terms, regions_of
from femladder.view.text.quantities import figure
from femladder.view.text.records import FORMAT
from femladder.view.text.table import Table


def map_design(name: str, vary: list[str], out: Path, scheduler: str | None, wanted: outputs.Outputs) -> bool:
    design = open_design(name)
    axes = [_axis(design, written) for written in vary]
    parameters = [parameter for parameter, _ in axes]
    case_at = vary_together(parameters)
    grid = {parameter.name: values for parameter, values in axes}
    if wanted.plot and sum(len(values) > 1 for values in grid.values()) not in (1, 2):
        raise InputError("--plot draws 1 or 2 axes of several values. Drop it, or change --vary.")
    outputs.check_file("--out", out, (".nc",))
    chunks = out.with_name(f"{out.name}.chunks")
    with outputs.resumable(chunks), connected(scheduler) as client, terminal.progress("Mapping") as report:
        dataset = in_design_terms(map_cases(case_at, grid, client, chunks, report), design, parameters)
    with atomic_path(out) as scratch:
        dataset.to_netcdf(scratch, engine="scipy")
    outputs.wrote(out)
    discard(chunks)
    model, loading = case_at([values.min() for values in grid.values()])
    is_pressed = loading and (loading.extension is not None or loading.force < 0)
    if is_pressed and not isinstance(model, SpokedLadder):
        terminal.warn(
            "The axis is held straight: under compression, sideways buckling is not judged.", "note"
        )
    _deliver(design, dataset, case_at, wanted)
    return True


def _axis(design: Design, written: str) -> tuple[Parameter, np.ndarray]:
    name, _, span = written.partition("=")
    *ends, count = span.split(":")
    if len(ends) != 2 or not count.strip().isdecimal() or not 1 <= float(count) <= MAX_POINTS:
        raise InputError(
            f"--vary {written:.60}: write NAME=FROM:TO:COUNT, as in warp=0:1:200, "
            f"with a COUNT from 1 to {MAX_POINTS:,}."
        )
    parameter = design.parameter(name.strip())
    first, last = map(parameter.parse, ends)
    if first == last and int(count) > 1:
        raise InputError(f"--vary {parameter.name}: FROM and TO are equal, so give a COUNT of 1.")
    return parameter, np.linspace(first, last, int(count))


def _outline(dataset: Any, case_at: Callable[..., Case]) -> list:
    from femladder.study.continuation.outline import outline

    plane = dataset.squeeze()
    axes = {name: plane[name].values for name in plane.undecided.dims}

    def case_in_plane(values: list[float]) -> Case:
        given = dict(zip(axes, values, strict=True))
        return case_at(
            [given[name] if name in given else float(plane[name]) for name in dataset.undecided.dims]
        )

    with terminal.progress("Following the limits"):
        return outline(case_in_plane, axes, {kind: plane[kind].values for kind in MAPPED_KINDS})


def _deliver(design: Design, dataset: Any, case_at: Callable[..., Case], wanted: outputs.Outputs) -> None:
    codes, regions = regions_of(dataset)
    counts = dict(zip(regions, np.bincount(codes.ravel()).tolist(), strict=True))
    counts.setdefault(UNDECIDED, 0)

    def tell() -> None:
        introduce(design)
        rows = [
            {"stable": region, "points": f"{count:,}", "share (%)": figure(100 * count / codes.size, 3)}
            for region, count in counts.items()
        ]
        terminal.show(Table(f"Map of {counted(codes.size, 'point')}", rows))

    def draw(plot: Any, ax: Any) -> Any:
        from femladder.view.plot.regions import has_exact_limits

        traced = dataset.squeeze().undecided.ndim == 2 and not has_exact_limits(dataset, design.model)
        limits = _outline(dataset, case_at) if traced else ()
        return plot.stability_map(dataset, ax, model=design.model, limits=limits)

    wanted.deliver({"format": FORMAT, "points": codes.size, "regions": counts}, [], tell, draw)

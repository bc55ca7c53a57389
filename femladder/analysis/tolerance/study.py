"""`tolerance`: sample the scatter, judge each sample, and say what the yield depends on."""

import os
from typing import Any

import numpy as np

from femladder._errors import InputError
from femladder.analysis.measures import Figure, figures_of, measure
from femladder.analysis.tolerance.allowances import PASSES, allowances_of, fewest_samples
from femladder.analysis.tolerance.judge import Judge, outcomes_of
from femladder.analysis.tolerance.results import Spread, ToleranceStudy, Yield
from femladder.analysis.tolerance.runner import Runner
from femladder.analysis.tolerance.tracking import FAILED
from femladder.analysis.tolerance.workshop import Workshop
from femladder.analysis.traits import has_frequencies
from femladder.design.reader import Design
from femladder.model.checks import check_number
from femladder.study.batches.job import Progress

DEFAULT_SAMPLES = {"ideal": 4096, "built": 256}


def tolerance(
    design: Design,
    samples: int | None = None,
    seed: int = 0,
    *,
    wanted_yield: float | None = None,
    client: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> ToleranceStudy:
    """The share of ladders, made within the design's tolerances, that meet its goal.

    With no [goal], the states that are stable in the nominal design must stay so. `wanted_yield` is what
    the tolerances are tried against: by default that of [goal.require], or 0.99 if the samples can tell
    it, or 0.9. `client`, `checkpoint` and `progress` are as in `stability_map`.
    """
    samples = checked_samples(design, samples, seed)
    wanted = _checked_yield(design, wanted_yield, samples)
    judge = Judge.of(design)
    deviates = judge.workshop.deviates(samples, seed)
    offsets = judge.workshop.offsets(deviates)

    # The later stages take a share of the samples, so that the whole costs little more than the yield.
    tolerances, is_batched = len(design.scatter.tolerances), judge.mapper is not None
    measured = min(samples, max(32, min(samples // 512, 1024)))
    fewest = 512 if is_batched else max(16, min(64, samples // tolerances))
    tried = min(samples, max(fewest, samples // (2 * PASSES * tolerances)))
    runner = Runner(judge, client, checkpoint, progress, samples + measured + PASSES * tolerances * tried)

    checks = runner.checks(offsets)
    outcomes, faults = outcomes_of(checks), (checks == FAILED).sum(axis=1).tolist()
    failures = sorted(zip(judge.faults, faults, strict=True), key=lambda failure: -failure[1])
    return ToleranceStudy(
        seed,
        Yield.of(outcomes),
        {fault: count for fault, count in failures if count},
        _spreads(runner, offsets[:measured]),
        wanted,
        allowances_of(runner, offsets, outcomes, wanted, tried),
        judge,
        deviates,
        outcomes,
    )


def estimate_yield(design: Design, samples: int | None = None, seed: int = 0) -> Yield:
    """The yield alone. One seed gives the same errors to every design with the same tolerances."""
    samples = checked_samples(design, samples, seed)
    judge = Judge.of(design, saddles=False)
    return Yield.of(Runner(judge).outcomes(judge.workshop.offsets(judge.workshop.deviates(samples, seed))))


def check_run(design: Design, seed: int) -> None:
    if not isinstance(design, Design):
        raise InputError(f"design must be what read_design returns, not {type(design).__name__}.")
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"seed must be a whole number, 0 or more, not {seed!r:.40}.")


def checked_samples(design: Design, samples: int | None, seed: int) -> int:
    check_run(design, seed)
    samples = DEFAULT_SAMPLES["built" if design.part.spokes else "ideal"] if samples is None else samples
    Workshop.of(design).check_count(samples)
    return int(samples)


def _checked_yield(design: Design, wanted: float | None, samples: int) -> float:
    if wanted is None:
        required = [each.low for each in design.goal.require if each.measure == "yield" and each.low > 0]
        return max(required, default=0.99 if samples >= fewest_samples(0.99) else 0.9)
    wanted = check_number("wanted_yield", wanted)
    if np.ndim(wanted) or not 0 < wanted <= 1:
        raise InputError(f"wanted_yield must be one share, above 0 and at most 1, not {wanted}.")
    return float(wanted)


def _spreads(runner: Runner, offsets: np.ndarray) -> tuple[Spread, ...]:
    judge = runner.judge
    design = judge.workshop.design
    usual = ("barrier", "length", "stiffness", *["frequency"] * has_frequencies(design))
    wanted: list[Figure] = [figure for name in usual for figure in figures_of(name, None, judge.wells)]
    wanted = list(dict.fromkeys(wanted + [figure for _, figure in judge.requirements]))
    wells = {kind: well for kind, well in judge.wells.items() if well}
    return tuple(
        Spread.of(*figure, measure(design, wells, figure), values[np.isfinite(values)])
        for figure, values in zip(wanted, runner.figures(wanted, offsets), strict=True)
        if np.isfinite(values).any()
    )

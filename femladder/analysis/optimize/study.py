"""`optimize`: search, round, write the file, and check what was written by a full analysis."""

import math
from dataclasses import replace

from femladder._errors import ConvergenceError, InputError, blaming
from femladder.analysis.measures import Figure, figures_of, is_missed
from femladder.analysis.optimize.climb import Summit
from femladder.analysis.optimize.levels import Aim
from femladder.analysis.optimize.results import Evidence, Miss, Optimization, Reading, Setting
from femladder.analysis.optimize.rewrite import rewritten
from femladder.analysis.optimize.rounding import LOSS, rounded
from femladder.analysis.optimize.search import EFFORTS, Search, improved
from femladder.analysis.optimize.space import Space
from femladder.analysis.optimize.trials import Bench, Trial
from femladder.analysis.tolerance.study import check_run, checked_samples
from femladder.analysis.traits import wanted_kinds
from femladder.design.goal import Range
from femladder.design.reader import Design, parse_design
from femladder.study.batches.job import Progress
from femladder.study.crosscheck import cross_check

_ATTEMPTS = 3


def optimize(
    design: Design, seed: int = 0, *, samples: int | None = None, progress: Progress | None = None
) -> Optimization:
    """The design within [goal.vary] that best meets [goal], or the nearest to it.

    With no states named, those that are stable in `design` must stay so, and with no objective their least
    barrier is raised. `samples` is for a yield, as in `tolerance`.
    """
    check_run(design, seed)
    goal, space = design.goal, Space(design)
    if not goal.vary:
        raise InputError(
            'there is nothing to vary. Add [goal.vary] with a key such as warp = ["1 1/m", "4 1/m"].'
        )
    effort, objective = EFFORTS["built" if design.part.spokes else "ideal"], goal.objective or "barrier"
    measures = {objective, *(each.measure for each in goal.require)}
    if samples is not None and "yield" not in measures:
        raise InputError("samples is for a yield, and the goal has none. Leave it out.")
    full_samples = checked_samples(design, samples, seed) if "yield" in measures else effort.samples
    bench = Bench(space, (), int(seed), samples or effort.samples)
    own = bench.counted(Trial(*space.own(), design, {}))
    bench.kinds = wanted_kinds(design, own.wells)

    aim = Aim(bench, objective, goal.require)
    search = Search(aim, effort, progress or (lambda done, total: None))
    summit = search.run(own)
    if bench.refusal and not bench.work["states"]:
        raise InputError(f"goal.vary gave no design that can be solved: {bench.refusal}")
    rivals = [aim.score(each.trial) for each in search.summits if each.trial.picks == summit.trial.picks]
    agreeing = sum(rival >= (*max(rivals)[:2], max(rivals)[2] - 10 * LOSS) for rival in rivals)
    summit, final = _confirmed(aim, summit, full_samples)
    assert final.design is not None

    evidence = Evidence(
        combinations=len(search.tried),
        of_combinations=len(space.combinations),
        starts=len(rivals),
        agreeing=agreeing,
        is_converged=summit.is_reached,
        yields=len(bench.yields),
        **{name: bench.work[name] for name in ("designs", "solves", "censuses")},
    )
    return Optimization(
        start=design,
        design=final.design,
        seed=int(seed),
        states=bench.kinds,
        objective=objective,
        value=aim.value(final),
        optimum=aim.value(summit.trial),
        settings=_settings(space, summit.trial, final),
        readings=tuple(Reading(*f, bench.figure(own, f), bench.figure(final, f)) for f in _figures(aim)),
        misses=_misses(aim, final),
        sampled=bench.sampled(final.design) if aim.is_sampled else None,
        evidence=evidence,
        _wells=(own.wells, final.wells),
    )


def _confirmed(aim: Aim, summit: Summit, full_samples: int) -> tuple[Summit, Trial]:
    """The optimum, and its rounded design as read back from the file.

    The search follows the states that it knows, and may pass by a new saddle. If the full analysis finds less
    than it did, it goes on from there, and at last with a census of every design.
    """
    bench = aim.bench
    for attempt in range(1, _ATTEMPTS + 1):
        drawn = rounded(aim, summit.trial)
        summit = summit._replace(trial=max(summit.trial, drawn, key=aim.score))  # rounding may gain
        expected, bench.samples = aim.score(drawn), full_samples
        final = _analyzed(bench, replace(drawn, design=_as_written(bench.space, drawn)))
        found = aim.score(final)
        # A yield moves a little with the number of samples, and that is no reason to search again.
        is_as_high = aim.objective == "yield" or found[2] >= expected[2] - LOSS
        is_hopeless = expected[:2] < (len(bench.kinds), 0) or not bench.holds(final) or attempt == _ATTEMPTS
        if is_hopeless or (aim.meets(final) and is_as_high):
            break
        bench.is_wary = attempt == _ATTEMPTS - 1
        summit = improved(aim, bench.counted(drawn))
    return summit, final


def _as_written(space: Space, trial: Trial) -> Design:
    assert trial.design is not None
    with blaming("the best design cannot be written; narrow goal.vary"):
        return parse_design(rewritten(space, trial.picks, trial.design), space.start.name)


def _analyzed(bench: Bench, trial: Trial) -> Trial:
    trial = bench.counted(trial)
    for well in trial.wells.values():
        if (check := cross_check(well.state)).agrees is False:
            raise ConvergenceError(f"the cross-check of the best design failed: {check.reason}.")
    return trial


def _figures(aim: Aim) -> list[Figure]:
    design = aim.bench.space.start
    usual = ["barrier", "length", *["peak_strain"] * bool(design.units), *["mass"] * bool(design.mass)]
    asked = [(aim.objective, None), *((each.measure, each.state) for each in aim.require)]
    wanted = [*asked, *((name, None) for name in usual)]
    return list(dict.fromkeys(figure for each in wanted for figure in figures_of(*each, aim.bench.kinds)))


def _settings(space: Space, optimum: Trial, final: Trial) -> tuple[Setting, ...]:
    best, drawn = (space.values(trial.picks, trial.place) for trial in (optimum, final))
    return tuple(
        Setting(
            key.name,
            space.own_value(key),
            best[key.name],
            drawn[key.name],
            isinstance(key, Range) and drawn[key.name] in (key.low, key.high),
        )
        for key in space.start.goal.vary
    )


def _misses(aim: Aim, trial: Trial) -> tuple[Miss, ...]:
    bench = aim.bench
    if not bench.holds(trial):
        return tuple(map(Miss, bench.missing(trial)))
    return tuple(
        Miss(figure[1], each, value)
        for each in aim.require
        for figure in figures_of(each.measure, each.state, bench.kinds)
        if math.isnan(value := bench.figure(trial, figure)) or is_missed(each, value)
    )

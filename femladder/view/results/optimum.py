"""The result of `optimize` as sentences, tables and a record."""

import math
from typing import Any

import numpy as np

from femladder._words import counted, listed, spoken
from femladder.analysis.measures import Well
from femladder.analysis.optimize.results import Miss, Optimization, Setting
from femladder.design.goal import MEASURES, Choices, Range
from femladder.view.results.goals import amount, goal_line, ideal_note, number, percent, row_for
from femladder.view.text.quantities import figure, heading, with_unit
from femladder.view.text.records import Record, design_record, stamped
from femladder.view.text.table import Table

_NEAR_CONTACT = 0.05  # radians


def verdict(result: Optimization) -> str:
    if result.misses:
        return f"No design was found that meets the goal. In the nearest, {listed(_reasons(result))}."
    if math.isnan(result.value):
        return f"This design meets the goal, but its {spoken(result.objective)} could not be found."
    settings = listed(f"{key.name} = {_as_written(key, each.value)}" for key, each in _keyed(result))
    reached = amount(result.design, result.objective, result.value)
    return f"{_objective(result).capitalize()} {reached}, with {settings}."


def goal_facts(result: Optimization) -> dict[str, str]:
    evidence, require = result.evidence, result.start.goal.require
    aim = f"{MEASURES[result.objective].best} the {_objective(result)}"
    work = [counted(evidence.designs, "design"), counted(evidence.solves, "solve")]
    work += [
        counted(evidence.censuses, "census", "censuses"),
        *[counted(evidence.yields, "yield")] * bool(evidence.yields),
    ]
    return {
        "Goal": goal_line(result.states, aim, *(each.written for each in require)),
        "Search": f"{listed(work)}, with seed {result.seed}",
    }


def settings_table(result: Optimization) -> Table:
    rows = [
        {
            "key": heading(key.name, key.unit.label if isinstance(key, Range) else ""),
            "allowed": _allowed(key),
            "start": _setting(result, key, each.start),
            **({"optimum": _setting(result, key, each.optimum)} if result.meets_goal else {}),
            _new(result): _setting(result, key, each.value),
        }
        for key, each in _keyed(result)
    ]
    return Table("Varied keys", rows)


def readings_table(result: Optimization) -> Table:
    rows = []
    for measure, state, *values in result.readings:
        start, new = (number(result.design, measure, value) for value in values)
        bounds = [
            each.written.split(" ", 1)[1]
            for each in result.start.goal.require
            if each.measure == measure and each.state in (None, state)
        ]
        is_missed = any(
            m.requirement and (m.requirement.measure, m.state) == (measure, state) for m in result.misses
        )
        row = row_for(result.design, measure, state) | {"start": start, _new(result): new}
        required = {"required": ", ".join(bounds) + " (missed)" * is_missed}
        rows += [row | (required if result.start.goal.require else {})] * ({start, new} != {figure(None)})
    return Table("Figures, by a full analysis", rows)


def notes(result: Optimization) -> list[str]:
    found = []
    if lost := [kind for kind in result.states if kind not in result._wells[0]]:
        found.append(f"The starting design has no stable {listed(map(spoken, lost), 'or')}.")
    if touching := [kind for kind in result.states if _all_but_touches(result._wells[1].get(kind))]:
        found.append(f"The flanges are at or near contact in the {listed(map(spoken, touching))}.")
    if result.sampled:
        low, high = map(percent, result.sampled.interval)
        found.append(f"The yield's 95 % interval is {low} to {high} %, from {sum(result.sampled):,} samples.")
    if limited := [each.name for each in result.settings if each.is_at_limit]:
        found.append(f"At an end of the range, so a wider one may do better: {listed(limited)}.")
    measures = {result.objective, *(each.measure for each in result.start.goal.require)}
    if result.meets_goal and measures.isdisjoint({"barrier", "yield"}):
        found.append("The goal lets a state be barely stable. To prevent that, require a barrier or a yield.")
    return [*found, *ideal_note(result.design), _claim(result)]


def _claim(result: Optimization) -> str:
    """No more than the search has shown."""
    evidence, vary = result.evidence, result.start.goal.vary
    is_all = evidence.combinations == evidence.of_combinations
    share = "all" if is_all else f"{evidence.combinations:,} of the"
    choices = f"{share} {evidence.of_combinations:,} combinations of choices"
    if not any(isinstance(key, Range) for key in vary):
        return f"This is the {'best' if result.meets_goal else 'nearest'} of {choices}."
    tried = f" It tried {choices}." * (evidence.of_combinations > 1)
    if not result.meets_goal:
        return f"The search cannot prove that no design meets the goal; another seed looks elsewhere.{tried}"
    if not evidence.is_converged:
        return f"The search stopped at its limit of work. Run it again on this design to go on.{tried}"
    starts = f", reached from {evidence.agreeing} of {counted(evidence.starts, 'start')}" * (
        evidence.starts > 1
    )
    return f"The search found a local optimum{starts}, and a better one may lie elsewhere.{tried}"


def optimization_record(result: Optimization) -> Record:
    """Figures are in SI units, or the model's if the design has none."""
    sampled = result.sampled
    record = {
        "meets_goal": result.meets_goal,
        "verdict": verdict(result),
        "notes": notes(result),
        "stable": result.states,
        "objective": result.objective,
        "value": result.value,
        "optimum": result.optimum,
        "varied": [each._asdict() for each in result.settings],
        "figures": [each._asdict() for each in result.readings],
        "blocked_by": list(dict.fromkeys(map(_blocker, result.misses))),
        **({"yield": sampled.share, "interval": sampled.interval} if sampled else {}),
        "seed": result.seed,
        "search": result.evidence._asdict(),
        "design": design_record(result.design),
        "start": design_record(result.start),
    }
    return stamped(record)


def _all_but_touches(well: Well | None) -> bool:
    if well is None:
        return False
    peak = abs(well.state.theta(np.linspace(0, well.state.model.length, 65))).max()
    return peak > np.pi - _NEAR_CONTACT or getattr(well.state, "clearance", 1.0) <= 0


def _blocker(miss: Miss) -> str:
    return miss.requirement.written if miss.requirement else f"stable {miss.state}"


def _reasons(result: Optimization) -> list[str]:
    """For each requirement, by the state that misses it most."""

    def excess(miss: Miss) -> float:
        if miss.requirement is None or miss.value is None or math.isnan(miss.value):
            return math.inf
        return max(miss.requirement.low - miss.value, miss.value - miss.requirement.high)

    reasons = []
    for state, requirement, value in {_blocker(m): m for m in sorted(result.misses, key=excess)}.values():
        if requirement is None or value is None:
            reasons.append(f"the {spoken(str(state))} is not stable")
            continue
        whose = f"the {spoken(state)}'s" if state else "it"
        found = (
            "could not be found"
            if math.isnan(value)
            else f"is {amount(result.design, requirement.measure, value)}"
        )
        reasons.append(f"{requirement.written} is missed ({whose} {found})")
    return reasons


def _objective(result: Optimization) -> str:
    is_least = MEASURES[result.objective].of_state and len(result.states) > 1
    return "least " * is_least + spoken(result.objective)


def _new(result: Optimization) -> str:
    return "written" if result.meets_goal else "nearest"


def _keyed(result: Optimization) -> list[tuple[Range | Choices, Setting]]:
    return list(zip(result.start.goal.vary, result.settings, strict=True))


def _allowed(key: Range | Choices) -> str:
    if isinstance(key, Range):
        return f"{figure(key.low / key.unit.size)} to {figure(key.high / key.unit.size)}"
    choices = list(map(str, key.written))
    return ", ".join(choices if len(choices) < 6 else [*choices[:3], "…", choices[-1]])


def _as_written(key: Range | Choices, value: Any) -> str:
    if isinstance(key, Choices):
        return str(key.written[key.values.index(value)])
    return with_unit(value / key.unit.size, key.unit.label, 9)


def _setting(result: Optimization, key: Range | Choices, value: Any) -> str:
    if value is None or isinstance(key, Range):
        return figure(None if value is None else value / key.unit.size)  # type: ignore[union-attr]
    if value in key.values:
        return _as_written(key, value)
    if isinstance(value, tuple):
        return f"[{'/'.join(map(figure, value))}]"
    label, size = result.start._drawing.measure(key.paths[0])[1]
    return with_unit(value / size, label) if isinstance(value, float) else str(value)

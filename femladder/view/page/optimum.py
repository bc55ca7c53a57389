"""The report of `femladder optimize`."""

import math

from femladder._words import spoken
from femladder.analysis.optimize.results import Optimization
from femladder.view.page.frame import page
from femladder.view.page.scene import Card, scene
from femladder.view.results import optimum
from femladder.view.results.goals import amount


def report_html(result: Optimization, samples: int | None = None) -> str:
    options = f"--seed {result.seed}" + f" --samples {samples}" * (samples is not None)
    return page(
        "optimum.html",
        result.start,
        f"femladder optimize design.toml {options} --out results",
        result=result,
        say=optimum,
        cards=[_card(result, kind, side) for kind in result.states for side in (0, 1)],
    )


def _card(result: Optimization, kind: str, side: int) -> Card:
    """Of the starting design on side 0, and of the new one on side 1. A missing state has no meshes."""
    design, well = (result.start, result.design)[side], result._wells[side].get(kind)
    title = f"{('Start', 'Optimized' if result.meets_goal else 'Nearest')[side]}: {spoken(kind)}"
    if well is None:
        return Card(title, ["not stable in this design"], {})
    facts = [
        f"{spoken(measure)} {amount(design, measure, values[side])}"
        for measure, state, *values in result.readings
        if state == kind and not math.isnan(values[side])
    ]
    return Card(title, facts, scene(well.state, design))

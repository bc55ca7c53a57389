"""A slice through the region that meets the goal, along the one or two numbers that matter most."""

from typing import NamedTuple

import numpy as np

from femladder.analysis.tolerance.results import ToleranceStudy
from femladder.analysis.tolerance.runner import Runner
from femladder.analysis.tolerance.tracking import FAILED
from femladder.design.scatter import Draw

_REACH = (1.3, 5.0)  # in half bands: the least, and the most that is taken to bring an edge into view
_POINTS = {True: (241, 41), False: (33, 11)}  # along one axis and along each of two, in batches or not


class Region(NamedTuple):
    """`outcomes` has one axis for each draw. Every other number is at the middle of its band."""

    draws: list[Draw]
    deviates: list[np.ndarray]
    outcomes: np.ndarray


def region_of(study: ToleranceStudy, runner: Runner) -> Region:
    workshop, draws = study._judge.workshop, _telling(study)
    factors = {allowance.tolerance.name: allowance.factor for allowance in study.allowances}
    reaches = (
        np.clip(1.3 * factors[study.design.scatter.tolerances[draw.tolerance].name], *_REACH)
        for draw in draws
    )
    points = _POINTS[study._judge.mapper is not None][len(draws) - 1]
    along = [np.linspace(-reach, reach, points) for reach in reaches]
    grids = np.meshgrid(*along, indexing="ij")
    deviates = np.zeros((grids[0].size, workshop.columns))
    for draw, grid in zip(draws, grids, strict=True):
        deviates[:, draw.column] = grid.ravel()
    runner.total = len(deviates)
    return Region(draws, along, runner.outcomes(workshop.offsets(deviates)).reshape(grids[0].shape))


def _telling(study: ToleranceStudy) -> list[Draw]:
    """Those whose errors are largest in the failures or, with too few of these, of the top tolerances."""
    tolerances, failures = study.design.scatter.tolerances, study._deviates[study._outcomes == FAILED]
    ranks = {tolerances.index(allowance.tolerance): rank for rank, allowance in enumerate(study.allowances)}
    draws = list({draw.column: draw for draw in reversed(study._judge.workshop.draws)}.values())[::-1]
    if len(failures) < 10:
        firsts = {draw.tolerance: draw for draw in reversed(draws)}.values()
        return sorted(draws, key=lambda draw: (draw not in firsts, ranks[draw.tolerance]))[:2]
    sizes = (failures**2).mean(axis=0) + failures.mean(axis=0) ** 2
    return sorted(draws, key=lambda draw: -sizes[draw.column])[:2]

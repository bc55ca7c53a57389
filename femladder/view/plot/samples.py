"""The pictures of a study of tolerances."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from femladder.analysis.tolerance.region import Region
from femladder.analysis.tolerance.results import ToleranceStudy
from femladder.analysis.tolerance.tracking import FAILED, PASSED, UNDECIDED
from femladder.design.scatter import Draw
from femladder.view import palette
from femladder.view.plot.style import legend, literal, styled
from femladder.view.text.quantities import heading

_MOST_DOTS = 2000
_OUTCOMES = {
    PASSED: ("passes", palette.BLUE),
    FAILED: ("fails", palette.VERMILION),
    UNDECIDED: ("undecided", palette.GREY),
}
_REGION = "#d5efe6"


def samples_over_region(study: ToleranceStudy, region: Region, ax: Axes) -> Axes:
    labels = [_label(study, draw) for draw in region.draws]
    ax = styled(ax, labels[0], labels[1] if len(labels) == 2 else "samples")
    grid = [_values(study, *axis) for axis in zip(region.draws, region.deviates, strict=True)]
    drawn = [_values(study, draw, study._deviates[:, draw.column]) for draw in region.draws]
    nominal = [draw.nominal / _size(study, draw) for draw in region.draws]
    inside, outcomes = region.outcomes == PASSED, study._outcomes
    occurring = {code: look for code, look in _OUTCOMES.items() if (outcomes == code).any()}
    if len(grid) == 1:
        ax.fill_between(
            grid[0], 0, inside, step="mid", color=_REGION, lw=0, transform=ax.get_xaxis_transform()
        )
        names, colours = zip(*occurring.values(), strict=True)
        groups = [drawn[0][outcomes == code] for code in occurring]
        ax.hist(
            groups,
            np.linspace(grid[0][0], grid[0][-1], 61).tolist(),
            stacked=True,
            color=colours,
            label=names,
        )
        ax.axvline(nominal[0], color=palette.INK, linewidth=1, label="nominal")
    else:
        ax.pcolormesh(
            *grid,
            inside.T,
            cmap=ListedColormap(["white", _REGION]),
            vmin=0,
            vmax=1,
            zorder=0,
            rasterized=True,
        )
        for code, (name, colour) in occurring.items():
            shown = np.flatnonzero(outcomes[:_MOST_DOTS] == code)
            ax.plot(drawn[0][shown], drawn[1][shown], ".", color=colour, markersize=3.5, label=name)
        ax.plot(*nominal, "+", color=palette.INK, markersize=12, markeredgewidth=2, label="nominal")
        ax.set_ylim(*grid[1][[0, -1]])
    ax.set_xlim(*grid[0][[0, -1]])
    ax.fill_between([], [], color=_REGION, label="meets the goal")
    legend(ax, columns=5)
    return ax


def ranked_tolerances(study: ToleranceStudy, ax: Axes) -> Axes:
    """The yield that each tolerance costs or, where none costs any, how much of its room each one uses."""
    names = [f"{each.tolerance.name} {each.tolerance.shown()}" for each in study.allowances]
    if study.share < study.wanted_yield:
        label = "yield gained if it were exact (percentage points)"
        sizes = [
            100 * (each.yield_if_exact - study.counts.passed / study.samples) for each in study.allowances
        ]
    else:
        label = f"% of the widest tolerance for a yield of {100 * study.wanted_yield:g} %; no bar under 10"
        sizes = [100 / max(each.factor, 1) for each in study.allowances]
    ax = styled(ax, label, "")
    ax.barh(list(map(literal, names)), sizes, color=palette.BLUE, height=0.6)
    ax.set_ylim(len(names) - 0.5, -0.5)
    ax.grid(False, axis="y")
    return ax


def _size(study: ToleranceStudy, draw: Draw) -> float:
    return study.design.scatter.tolerances[draw.tolerance].unit.size


def _values(study: ToleranceStudy, draw: Draw, deviates: np.ndarray) -> np.ndarray:
    return (draw.nominal + draw.offset(deviates)) / _size(study, draw)


def _label(study: ToleranceStudy, draw: Draw) -> str:
    scatter = study.design.scatter
    name = draw.path.removeprefix("minus.") if scatter.matched else draw.path
    return literal(heading(name, scatter.tolerances[draw.tolerance].unit.label))

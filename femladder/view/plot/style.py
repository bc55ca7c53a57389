"""What every plot has in common. It is all set on the axes, so Matplotlib's own settings stay as they are."""

import os
from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MultipleLocator, ScalarFormatter
from numpy import pi

from femladder._errors import InputError
from femladder._files import atomic_path
from femladder._words import printable, spoken
from femladder.built.equilibrium import State
from femladder.design.reader import Design
from femladder.study.shape import require_single
from femladder.view import palette
from femladder.view.text.quantities import DIMENSIONS, heading, unit_of

SIZE = (6.8, 4.2)
DASHES = {"stable": "-", "marginal": ":", "unstable": "--"}
_PARAMETER_DIMENSIONS = DIMENSIONS | {"length": "length", "warp": "curvature", "camber": "curvature"}


def new_axes(size: tuple[float, float] = SIZE) -> Axes:
    """Axes on a figure that pyplot does not know of, for files."""
    return Figure(figsize=size, layout="constrained").add_subplot()


def given_or_new(ax: Axes | None, projection: str | None = None) -> Any:
    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(figsize=SIZE, layout="constrained").add_subplot(projection=projection)
    if not isinstance(ax, Axes):
        raise InputError(f"ax must be one Matplotlib Axes or None, not {type(ax).__name__}.")
    return ax


def styled(ax: Axes | None, x_label: str, y_label: str) -> Axes:
    axes = given_or_new(ax)
    axes.set(xlabel=x_label, ylabel=y_label, axisbelow=True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(palette.GREY)
    axes.tick_params(color=palette.GREY)
    for axis in (axes.xaxis, axes.yaxis):
        if isinstance(formatter := axis.get_major_formatter(), ScalarFormatter):
            formatter.set_useOffset(False)
            formatter.set_scientific(False)  # either would hide a correction under the legend
    axes.grid(color=palette.FAINT, linewidth=0.6)
    return axes


def label(name: str, design: Design | None, dimension: str) -> str:
    return heading(name, unit_of(design, dimension))


def parameter_label(name: str, unit: str) -> str:
    """A parameter with no unit of its own is in the model's."""
    dimension = _PARAMETER_DIMENSIONS.get(name)
    return literal(heading(name, unit or (unit_of(None, dimension) if dimension else "")))


def literal(text: str) -> str:
    """It may come from a file, and Matplotlib reads $ as markup."""
    return printable(text).replace("$", r"\$")


def legend(ax: Axes, columns: int = 3) -> None:
    """Above the axes, where it covers no data, with each label once. A title goes above it."""
    handles, labels = ax.get_legend_handles_labels()
    entries = dict(sorted(zip(labels, handles, strict=True), key=lambda entry: _is_mark(entry[1])))
    if not entries:
        return
    options = {"frameon": False, "fontsize": "small", "borderaxespad": 0.2, "columnspacing": 1.4}
    ax.legend(entries.values(), entries, loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, **options)
    ax.set_title(ax.get_title(), pad=14 + 13 * -(-len(entries) // columns))


def _is_mark(handle: Any) -> bool:
    """Black marks come after the coloured lines."""
    return isinstance(handle, Line2D) and handle.get_color() == palette.INK


def angle_ticks(axis: Any) -> None:
    """Multiples of π/2, where the axis is long enough to hold a few."""
    low, high = axis.get_view_interval()
    if not 3 < high - low < 16:
        return

    def name(angle: float, _: int) -> str:
        halves = round(2 * angle / pi)
        count, ending = (abs(halves), "π/2") if halves % 2 else (abs(halves) // 2, "π")
        return f"{'−' * (halves < 0)}{count if count > 1 else ''}{ending}" if halves else "0"

    axis.set_major_locator(MultipleLocator(pi / 2))
    axis.set_major_formatter(FuncFormatter(name))


def line_of(state: State) -> dict[str, Any]:
    """A colour for the kind, and dashes unless the state is stable."""
    name = spoken(state.kind) if state.stability == "stable" else f"{state.stability} {spoken(state.kind)}"
    return {"color": palette.KINDS[state.kind], "linestyle": DASHES[state.stability], "label": name}


def several(states: State | Iterable[State]) -> list[State]:
    found = list(states) if isinstance(states, Iterable) else [states]
    if not found:
        raise InputError("states is empty; give at least one state to plot.")
    for state in found:
        require_single(state)
    return found


def save(ax: Axes, path: str | os.PathLike[str]) -> None:
    with atomic_path(path) as scratch:
        ax.get_figure().savefig(scratch, dpi=160)  # type: ignore[union-attr]

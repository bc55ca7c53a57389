"""The stable states and the saddles between them, by energy."""

import numpy as np
from matplotlib.axes import Axes

from femladder._errors import InputError
from femladder.analysis.service import has_dead_load
from femladder.analysis.states import mean_theta
from femladder.built.equilibrium import State
from femladder.design.reader import Design
from femladder.model.loading import is_loaded
from femladder.study.census.equilibria import Census
from femladder.view import palette
from femladder.view.plot import style
from femladder.view.text.quantities import in_units

_EASE = np.linspace(0, 1, 30)


def energies(census: Census, ax: Axes | None = None, *, design: Design | None = None) -> Axes:
    """Minima and index-1 saddles against their mean θ. A line joins each saddle to its two minima.

    The lines show only what is joined to what. Under a dead load, the load's work is counted.
    """
    if not isinstance(census, Census):
        raise InputError(f"census must be the result of equilibria(model), not {type(census).__name__}.")
    transitions = census._transitions
    name = "energy less the load's work" if has_dead_load(census.loading) else "energy"
    ax = style.styled(ax, "mean θ (rad)", style.label(name, design, "energy"))

    def place(state: State) -> tuple[float, float]:
        return mean_theta(state), in_units(design, "energy", state.potential)

    for transition in transitions:
        (x, y), (top_x, top_y) = place(transition.start), place(transition.saddle)
        # Past contact lies the same state, a turn away.
        if transition.contact and not is_loaded(census.loading):
            x += 2 * np.pi * round((top_x - x) / (2 * np.pi))
            ax.plot(x, y, "o", color=palette.KINDS[transition.start.kind], markersize=9, mfc="white")
        rise = (1 - np.cos(np.pi * _EASE)) / 2
        dashes = ":" if transition.contact else "-"
        ax.plot(x + (top_x - x) * _EASE, y + (top_y - y) * rise, dashes, color=palette.GREY, lw=1, zorder=1)
    for state in census:
        if state.stability != "unstable":
            line = style.line_of(state)
            ax.plot(*place(state), "o", color=line["color"], label=line["label"], markersize=9)
    for saddle in dict.fromkeys(transition.saddle for transition in transitions):
        ax.plot(*place(saddle), "^", color=palette.INK, markerfacecolor="white", label="saddle")
    # A lone state, or mirror images, must not stretch rounding errors across an axis.
    (left, right), (low, high) = ax.get_xlim(), ax.get_ylim()
    if right - left < 1:
        ax.set_xlim(left - 0.5, right + 0.5)
    if high - low < 1e-10 * abs(high):
        ax.set_ylim(low - abs(high) / 20, high + abs(high) / 20)
    style.angle_ticks(ax.xaxis)
    style.legend(ax, columns=5)
    return ax

"""Branches of equilibria: bifurcation diagrams and load curves."""

from collections.abc import Callable, Iterable
from itertools import groupby, pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from femladder._errors import InputError
from femladder._words import spoken
from femladder.built.equilibrium import State
from femladder.design.reader import Design
from femladder.study.continuation.branch import Branch
from femladder.study.continuation.pull import LoadCurve
from femladder.view import palette
from femladder.view.plot import style
from femladder.view.results.branches import is_past_contact
from femladder.view.text.quantities import DIMENSIONS, in_units

_PAST_CONTACT = "#a6a6a6"
_EVENT_MARKERS = {"fold": "o", "branch_point": "s", "contact": "x"}


def bifurcation(
    branches: Branch | Iterable[Branch],
    ax: Axes | None = None,
    *,
    measure: Callable[[State], float] | None = None,
    unit: str = "",
) -> Axes:
    """θ at R = L/3, or any `measure` of a state, against the parameter, whose values are in `unit`.

    A branch is solid where it is stable and dashed where it is not, and its events are marked.
    """
    chosen = list(branches) if isinstance(branches, Iterable) else [branches]
    if not chosen or not all(isinstance(branch, Branch) for branch in chosen):
        raise InputError("branches must be one or more results of follow.")
    name = "θ at R = L/3 (rad)" if measure is None else getattr(measure, "__name__", "").strip("<>")
    ax = style.styled(
        ax, style.parameter_label(chosen[0].parameter, unit), "measure" if name in ("", "lambda") else name
    )
    for branch in chosen:
        heights = [(measure or _off_centre)(state) for state in branch.states]
        _draw(ax, branch, branch.values, np.array(heights))
    if measure is None:
        if not any(branch.states[0].contact for branch in chosen):
            # Past contact θ may wind on and on.
            ax.set_ylim(*np.clip(ax.get_ylim(), -1.6 * np.pi, 1.6 * np.pi))
        style.angle_ticks(ax.yaxis)
    style.legend(ax)
    return ax


def load_curve(curve: LoadCurve, ax: Axes | None = None, *, design: Design | None = None) -> Axes:
    """Force against extension, or torque against twist, with a ring where the ladder snaps."""
    if not isinstance(curve, LoadCurve):
        raise InputError(f"curve must be a result of pull, not {type(curve).__name__}.")
    ax = style.styled(ax, *(style.label(name, design, DIMENSIONS[name]) for name in curve.names))
    x, y = (
        in_units(design, DIMENSIONS[name], values)
        for name, values in zip(curve.names, (curve.displacements, curve.loads), strict=True)
    )
    _draw(ax, curve.branch, x, y)
    for snap in curve.snaps:
        ax.plot(x[snap.position], y[snap.position], "o", color=palette.INK, mfc="none", ms=14, label="snap")
    ax.locator_params("x", nbins=5)  # a stiff ladder's extensions need many digits
    style.legend(ax, columns=4)
    return ax


def _off_centre(state: State) -> float:
    """At an end a long perversion looks like a helix, and at the centre symmetry hides the folds."""
    return float(state.theta(state.model.length / 3))


def _draw(ax: Axes, branch: Branch, x: np.ndarray, y: np.ndarray) -> None:
    marked = {event.position for event in branch.events}
    looks = [(state.kind, state.stability) for state in branch.states]
    line: dict[str, Any]
    mark: dict[str, Any]

    def look(step: tuple[int, int]) -> tuple[str, str]:
        """A state at an event is on the edge between two looks, so the step's other end decides."""
        first, last = step
        return looks[first if last in marked else last]

    for (kind, stability), run in groupby(pairwise(range(len(x))), look):
        steps = list(run)
        span = slice(steps[0][0], steps[-1][1] + 1)
        if kind == "coiled":
            line = {"color": _PAST_CONTACT, "linewidth": 1.0, "label": f"{stability}, past contact"}
        elif stability == "stable":
            line = {
                "color": palette.KINDS[kind],
                "linewidth": 2.2,
                "label": f"stable {spoken(kind)}",
                "zorder": 3,
            }
        else:
            line = {"color": palette.GREY, "linewidth": 1.2, "label": stability}
        if stability == "marginal" and len(steps) < 4:  # only the approach to an event, too short to see
            del line["label"]
        ax.plot(x[span], y[span], style.DASHES[stability], **line)
    for event in branch.events:
        mark = {
            "color": palette.INK,
            "mfc": "none",
            "markersize": 6,
            "zorder": 4,
            "label": spoken(event.kind),
        }
        if is_past_contact(branch, event):
            mark |= {"color": _PAST_CONTACT, "markersize": 4, "label": None}
        ax.plot(x[event.position], y[event.position], _EVENT_MARKERS[event.kind], **mark)

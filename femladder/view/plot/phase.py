"""The index theorem in pictures: the potential and the phase plane, with the crossings that make up J."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from femladder._errors import InputError
from femladder.built.equilibrium import State
from femladder.solver.equilibrium import Equilibrium
from femladder.study.crosscheck import CrossCheck, check_against, form_of
from femladder.study.shape import require_single
from femladder.theory.reduction import NotReducible, ReducedForm
from femladder.view import palette
from femladder.view.plot import style
from femladder.view.plot.along import positions


def potential(state: State, ax: Axes | None = None) -> Axes:
    """V(θ), the part of it that the state covers, and the extrema that it meets there."""
    require_single(state)
    try:
        form = form_of(state)
    except NotReducible as obstacle:
        raise InputError(f"state has no potential V(θ), since {obstacle}. Plot its phase_plane.") from None
    ax = style.styled(ax, "θ (rad)", "V (EI/2a²)")
    theta, check = state.theta(positions(state)), check_against(form, state)
    around, covered = _angles(theta), np.linspace(theta.min(), theta.max(), 400)
    line = style.line_of(state) | {"label": _with_index(state, check)}
    ax.plot(around, form.potential(around), color=palette.GREY, linewidth=1)
    _trace(ax, covered, form.potential(covered), line)
    angles = np.array([crossing.theta for crossing in check.crossings])
    _mark_crossings(ax, check, form.potential(angles))
    for angle, count in Counter(angles.round(6)).items():
        if count > 1:
            ax.annotate(f"×{count}", (angle, form.potential(angle)), (9, -3), textcoords="offset points")
    return _finished(ax)


def phase_plane(states: State | Iterable[State], ax: Axes | None = None) -> Axes:
    """θ' against θ for states of one ladder, over its orbits where the index theorem applies."""
    chosen = style.several(states)
    ax = style.styled(ax, "θ (rad)", "θ' (rad per spoke length)")
    try:
        form = form_of(chosen[0])
    except NotReducible:
        form = None
    paths = [_path(state) for state in chosen]
    for state, path in zip(chosen, paths, strict=True):
        line = style.line_of(state)
        if form is not None:
            check = check_against(form, state)
            line["label"] = _with_index(state, check)
            _mark_crossings(ax, check, np.array([crossing.slope for crossing in check.crossings]))
        _trace(ax, *path, line)
    if form is not None:
        _orbits(ax, form, *np.concatenate(paths, axis=1))
    return _finished(ax)


def _path(state: State) -> tuple[np.ndarray, np.ndarray]:
    """A built ladder has one θ' for each bay, which stands at the bay's middle."""
    at = positions(state)
    at = at if isinstance(state, Equilibrium) else np.concatenate([at[:1], (at[1:] + at[:-1]) / 2, at[-1:]])
    return state.theta(at), state.slope(at)


def _with_index(state: State, check: CrossCheck) -> str:
    name = style.line_of(state)["label"]
    return name if check.index_j is None else f"{name}, J = {check.index_j}".replace("-", "−")


def _angles(theta: np.ndarray) -> np.ndarray:
    return np.linspace(min(theta.min() - 0.2, -np.pi), max(theta.max() + 0.2, np.pi), 500)


def _trace(ax: Axes, x: np.ndarray, y: np.ndarray, line: dict) -> None:
    """The dots are the ladder's ends, and all that shows of a uniform state."""
    fill = line["color"] if line["linestyle"] == style.DASHES["stable"] else "white"
    ax.plot(
        x,
        y,
        **line,
        linewidth=2,
        marker="o",
        markersize=6,
        mfc=fill,
        markevery=[0, len(x) - 1],
        clip_on=False,
    )


def _mark_crossings(ax: Axes, check: CrossCheck, heights: np.ndarray) -> None:
    for crossing, height in zip(check.crossings, heights, strict=True):
        marker, fill, name = (
            ("^", palette.INK, "maximum of V: −1")
            if crossing.is_maximum
            else ("v", "white", "minimum of V: +1")
        )
        ax.plot(crossing.theta, height, marker, color=palette.INK, mfc=fill, zorder=4, label=name)


def _orbits(ax: Axes, form: ReducedForm, theta: np.ndarray, slope: np.ndarray) -> None:
    angles = _angles(theta)
    heights = form.potential(angles)
    # How far the potential can change θ' from its value at the ends.
    swing = np.sqrt(form.end_slope**2 + 2 * np.ptp(heights) / form.stiffness) - abs(form.end_slope)
    low, high = min(slope.min(), form.end_slope - swing), max(slope.max(), form.end_slope + swing)
    ax.axhline(form.end_slope, color=palette.INK, linewidth=0.8, linestyle=":", label="θ' at a free end")
    if swing > 1e-12 * max(abs(low), abs(high)):
        slopes = np.linspace(1.08 * low - 0.08 * high, 1.08 * high - 0.08 * low, 200)
        levels = form.first_integral(angles, slopes[:, None])
        lines: dict[str, Any] = {"colors": "#c8c8c8", "linestyles": "solid", "zorder": 1}
        ax.contour(angles, slopes, levels, levels=12, linewidths=0.6, **lines)
        if levels.min() < heights.max() < levels.max():
            ax.contour(angles, slopes, levels, levels=[heights.max()], linewidths=1.4, **lines)
    ax.grid(False)


def _finished(ax: Axes) -> Axes:
    ax.margins(x=0)
    style.angle_ticks(ax.xaxis)
    style.legend(ax)
    return ax

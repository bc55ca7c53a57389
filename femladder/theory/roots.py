"""Roots of many functions at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

Function = Callable[[np.ndarray], np.ndarray]

_MOST_ADDED = 2_000  # more are needed only where the function is mostly rounding
_MOST_PASSES = 12
_QUARTERS = np.array([0.25, 0.5, 0.75])


def bracketed(
    function: Function,
    ends: tuple[np.ndarray, np.ndarray],
    values: tuple[np.ndarray, np.ndarray] | None = None,
    tolerance: float | np.ndarray = 1e-14,
) -> np.ndarray:
    """For each entry, a root between its two `ends`, by false position with Anderson and Björck's weights."""
    kept, last = ends
    at_kept, at_last = values or (function(kept), function(last))
    moving = np.ones(np.shape(at_last), dtype=bool)
    for _ in range(100):
        with np.errstate(all="ignore"):
            share = at_last / (at_last - at_kept)
        step = np.where(moving & (share >= 0) & (share <= 1), share * (kept - last), 0)
        new = last + step
        moving = abs(step) > tolerance
        if not moving.any():
            break
        at_new = function(new)
        crossed = (at_new > 0) != (at_last > 0)
        with np.errstate(all="ignore"):
            weight = 1 - at_new / at_last
        kept = np.where(crossed, last, kept)
        at_kept = np.where(crossed, at_last, at_kept * np.where(weight > 0.1, weight, 0.5))
        last, at_last = new, at_new
    return new


class Roots(NamedTuple):
    positions: np.ndarray
    columns: np.ndarray  # which function vanishes at each
    slopes: np.ndarray  # of that function there, roughly
    resolved: bool  # false if a pair of roots may still hide between two samples


def all_roots(function: Function, grid: np.ndarray, noise: float, values: np.ndarray | None = None) -> Roots:
    """Every root of each column of `function(grid)`.

    An interval is split until the curvature seen beside it leaves room for no root or for exactly one,
    so the close pairs near a fold are found. A bend smaller than `noise` is put down to rounding.
    """
    values = function(grid) if values is None else values
    most = len(grid) + _MOST_ADDED
    for _ in range(_MOST_PASSES):
        doubtful = np.flatnonzero(may_hide_roots(np.diff(grid), values, noise))
        if not len(doubtful) or len(grid) + 3 * len(doubtful) > most:
            break
        added = (grid[doubtful, None] + np.diff(grid)[doubtful, None] * _QUARTERS).ravel()
        grid, order = np.unique(np.concatenate([grid, added]), return_index=True)
        values = np.concatenate([values, function(added)])[order]
    rows, columns = np.nonzero((values[:-1] > 0) != (values[1:] > 0))
    if not len(rows):
        return Roots(np.empty(0), columns, np.empty(0), not len(doubtful))
    before, after, widths = values[rows, columns], values[rows + 1, columns], np.diff(grid)[rows]
    positions = bracketed(
        lambda at: function(at)[np.arange(len(at)), columns],
        (grid[rows], grid[rows + 1]),
        (before, after),
        1e-9 * widths + 2 * np.spacing(abs(grid[rows])),
    )
    return Roots(positions, columns, (after - before) / widths, not len(doubtful))


def may_hide_roots(widths: np.ndarray, values: np.ndarray, noise: float) -> np.ndarray:
    """Whether the curvature beside each interval leaves room for more roots than its ends show."""
    widths, rises = widths[:, None], np.diff(values, axis=0)
    curvature = 2 * abs(np.diff(rises / widths, axis=0)) / (widths[:-1] + widths[1:])
    curvature = np.concatenate([curvature[:1], curvature, curvature[-1:]])
    # Eight times the sag of a parabola of that curvature.
    bend = np.maximum(curvature[:-1], curvature[1:]) * widths**2
    crosses = (values[:-1] > 0) != (values[1:] > 0)
    room = np.where(crosses, abs(rises) / 2, 2 * np.minimum(abs(values[:-1]), abs(values[1:])))
    return (bend > np.maximum(room, noise)).any(axis=1)

"""Leaving a fold or a branch point, where Newton's method has no direction of its own."""

from contextlib import suppress

import numpy as np

from femladder.study.continuation.tracing.curve import Curve, OffCurve
from femladder.study.continuation.tracing.point import Point

_DISTANCES = (3e-3, 2e-2, 0.1, 2e-4)


def side_starts(curve: Curve, crossing: Point) -> list[Point]:
    """A point on each half of the branch that crosses this one; the half with the larger θ(0) is first.

    The two tangents span a plane that holds the null mode. Correcting at a fixed distance from the old
    tangent cannot fall back onto the old branch.
    """
    grid, tangent = crossing.grid, crossing.tangent
    mode, *others = _modes(curve, crossing)
    # Arriving along the mode itself, the way out is along the parameter.
    for candidate, aside in (
        (mode, 0.0),
        curve.along_parameter(crossing),
        *((other, 0.0) for other in others),
    ):
        across = candidate - grid.dot(candidate, tangent) * tangent
        apart = grid.norm(across) > 0.02 * grid.norm(candidate)
        if apart and (starts := _halves(curve, crossing, across, aside)):
            return sorted(starts, key=lambda start: -start.grid.theta(start.vector)[0])
    return []


def ways_out(curve: Curve, singular: Point) -> list[Point]:
    """A point on each half of a branch through `singular`: one that the parameter passes along, if any."""
    through = _halves(curve, singular, *curve.along_parameter(singular))
    if len(through) == 2:
        return through
    return next(filter(None, (_halves(curve, singular, mode) for mode in _modes(curve, singular))), through)


def _modes(curve: Curve, point: Point) -> list[np.ndarray]:
    """The null mode, and blends with the next: both ends of a long ladder give way at once."""
    first, second = (point.modes[number] for number in curve.nearest_modes(point)[:2])
    return [first, second, first + second, first - second]


def _halves(
    curve: Curve, point: Point, direction: np.ndarray, aside: np.ndarray | float = 0.0
) -> list[Point]:
    unit = direction / point.grid.norm(direction)
    return [half for sign in (1, -1) if (half := _leave(curve, point, sign * unit, aside)) is not None]


def _leave(curve: Curve, crossing: Point, direction: np.ndarray, aside: np.ndarray | float) -> Point | None:
    for distance in _DISTANCES:
        with suppress(OffCurve):
            guess = crossing.vector + distance * (direction + aside)
            start = curve.correct(crossing.grid, guess, direction, crossing)
            grid, chord = start.grid, start.gap(crossing)
            aligned = grid.dot(chord, start.tangent) > 0.98 * grid.norm(chord)
            if aligned and not start.blurred and grid.norm(chord) < 0.3:
                return start
    return None

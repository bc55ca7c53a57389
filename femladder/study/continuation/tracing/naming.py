"""The kind of a point, and gauges that change sign wherever the kind does."""

from collections.abc import Callable
from functools import partial

import numpy as np

from femladder.solver.kinds import KINDS, kind_code, names
from femladder.study.continuation.tracing.curve import Curve
from femladder.study.continuation.tracing.gauges import THETA_NOISE, Gauge, room
from femladder.study.continuation.tracing.point import Point, Reading


def kind_of(curve: Curve, point: Point) -> str:
    theta, turns = _centred(curve, point)
    theta = np.where(abs(theta) > curve.overshoot * abs(theta).max(), theta, 0.0)
    return names(KINDS, kind_code(theta, 0.0, room(point, turns).value <= THETA_NOISE))


def kind_gauges(curve: Curve) -> list[Gauge]:
    """Positive where θ is free of contact and has a left-handed part, a right-handed one, two zeros."""
    return [partial(_read, curve, measure) for measure in (_left_handed, _right_handed, _two_zeros)]


def _centred(curve: Curve, point: Point) -> tuple[np.ndarray, int]:
    """Samples of θ, and the whole turns taken off them: a branch may drift round to a state it began near."""
    theta = point.grid.theta(point.vector)
    middle = (theta.max() + theta.min()) / (4 * np.pi)
    turns = curve.period * round(middle / curve.period) if curve.period else 0
    return theta - 2 * np.pi * turns, turns


def _read(curve: Curve, measure: Callable[[np.ndarray], tuple[int, int]], point: Point) -> Reading:
    theta, turns = _centred(curve, point)
    sample, sign = measure(theta)
    value, left = float(sign * theta[sample] - curve.overshoot * abs(theta).max()), room(point, turns)
    if abs(value) < left.value:
        rate = sign * point.grid.theta(point.tangent)[sample] + curve.overshoot * left.rate
        near = theta[max(sample - 1, 0) : sample + 2]
        # On a slope, the sample that decides changes all the time, and its rate says nothing.
        on_slope = len(near) == 3 and near.min() < theta[sample] < near.max()
        return Reading(value, 0.0 if on_slope else float(rate), THETA_NOISE)
    # Near contact the room that is left takes over, so that nothing jumps when a turn is taken off.
    return Reading(-left.value, -left.rate, left.noise) if value < 0 < left.value else left


# Each measure gives the sample of θ that decides, and the sign with which it counts.
def _left_handed(theta: np.ndarray) -> tuple[int, int]:
    return int(theta.argmax()), 1


def _right_handed(theta: np.ndarray) -> tuple[int, int]:
    return int(theta.argmin()), -1


def _two_zeros(theta: np.ndarray) -> tuple[int, int]:
    """The weakest of the three samples that best alternate in sign."""
    options = []
    for sign in (1, -1):
        signed = sign * theta
        flanks = np.minimum(np.maximum.accumulate(signed), np.maximum.accumulate(signed[::-1])[::-1])
        middle = int(np.minimum(flanks, -signed).argmax())
        options.append(
            min(
                (-signed[middle], middle, -sign),
                (flanks[middle], int((signed == flanks[middle]).argmax()), sign),
            )
        )
    return max(options)[1:]

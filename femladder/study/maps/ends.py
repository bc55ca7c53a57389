"""Where descents end, and how far their kinds and verdicts can be relied on."""

from typing import NamedTuple

import numpy as np

from femladder._arrays import Array
from femladder.solver.kinds import CONTACT, kind_code


class End(NamedTuple):
    """One descent's, or arrays of them as (points, starts)."""

    converged: Array
    energy: Array
    eigenvalue: Array
    eigenvalue_error: Array
    error: Array


def classify(end: End, theta: np.ndarray, wraps: bool, sampling_error: float = 0.0) -> tuple[Array, Array]:
    """The kind, and whether it and the verdict both stand clear of their errors.

    An extreme of θ that lies between samples may be `sampling_error` beyond them.
    """
    with np.errstate(invalid="ignore"):
        if wraps:
            middle = theta[..., theta.shape[-1] // 2, None]
            theta = theta - 2 * np.pi * np.round(middle / (2 * np.pi))
        size, margin = abs(theta), 4 * end.error + 1e-9
        peak, least = size.max(axis=-1), size.min(axis=-1)
        nearer_end, further_end = np.moveaxis(np.sort(size[..., [0, -1]]), -1, 0)
        # A state that sits at π is coiled; one that is neutral may slide, but keeps its span.
        touches = (peak > np.pi + margin) | ((peak >= CONTACT) & (end.error < 1e-9))
        touches |= np.ptp(theta, axis=-1) > 2 * np.pi + 0.1
        kind = kind_code(theta, end.error, touches)
        free = peak < np.pi - margin - sampling_error * (peak > further_end)
        one_sign = (theta.min(axis=-1) > 0) | (theta.max(axis=-1) < 0)
        signs = np.where(
            one_sign, least > margin + sampling_error * (least < nearer_end), nearer_end > margin
        )
        named = free & (signs | (peak < 1e-9))
        stable, unstable = end.eigenvalue > end.eigenvalue_error, end.eigenvalue < -end.eigenvalue_error
        return kind, (end.converged == 1) & (touches | unstable | (stable & named))

"""States of a built ladder that differ only in where a kink is pinned, or in which way a bay has buckled."""

from collections.abc import Sequence
from typing import Any

import numpy as np

_LIKE_ANGLES = 0.75  # radians: a quarter of the way from one helix to the other
_LIKE_TIPS = 0.3  # of the length


def grouped(states: Sequence[Any]) -> tuple[tuple[Any, ...], ...]:
    """States are of one group if a chain of look-alikes joins them. The order is kept."""
    verdicts = [(state.kind, state.stability, state.morse_index) for state in states]
    outlines, labels = np.array([_outline(state) for state in states]), np.arange(len(states))
    for number, outline in enumerate(outlines):
        alike = (abs(outlines - outline).max(axis=1) < 1) & [other == verdicts[number] for other in verdicts]
        labels[np.isin(labels, labels[alike])] = labels[alike].min()
    return tuple(
        tuple(states[int(n)] for n in np.flatnonzero(labels == label)) for label in np.unique(labels)
    )


def look_alike(first: Any, second: Any) -> bool:
    return bool(abs(_outline(first) - _outline(second)).max() < 1)


def _outline(state: Any) -> np.ndarray:
    """What moving a kink, or turning a buckled bay inside out, changes by less than 1."""
    theta = state.spoke_angles
    angles = np.array([theta[0], theta[-1], theta.min(), theta.max()]) / _LIKE_ANGLES
    return (
        angles if state.loading is None else np.append(angles, state.tip / (_LIKE_TIPS * state.model.length))
    )


def kink_position(state: Any) -> float:
    """R at which a perversion's θ crosses zero."""
    at, theta = state.spoke_positions, state.spoke_angles
    bay = int(np.argmax(theta[:-1] * theta[1:] <= 0))
    return float(at[bay] + (at[bay + 1] - at[bay]) * theta[bay] / (theta[bay] - theta[bay + 1]))

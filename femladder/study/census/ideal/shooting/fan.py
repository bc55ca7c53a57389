"""Trajectories from a free end, in the order of their starting angles, however little those differ.

Neighbours part exponentially, and on a long ladder soon outrun the digits of an angle. But while two are
within 3e-8 of each other the equations between them are linear to rounding. So a new trajectory is a blend
of its two neighbours up to the last node where they are that close, and is integrated only from there.
"""

from typing import NamedTuple

import numpy as np

from femladder.study.census.ideal.shooting.flow import MOMENT, SLOPE, THETA, Flow

_LINEAR = 3e-8
_ROUNDING = 1e-15  # of crossing one element


class Pairs(NamedTuple):
    """What is known of each two neighbours."""

    width: np.ndarray  # the difference of their starting angles
    gap: np.ndarray  # the most that they differ in θ, for as long as both last
    restart: np.ndarray  # the last node up to which they can be blended
    noise: np.ndarray  # the share of their difference that may be rounding


class Fan:
    """`order` lists the trajectories by starting angle; pair k lies between its entries k and k + 1."""

    def __init__(self, flow: Flow, angles: np.ndarray, capacity: int) -> None:
        self.flow, paths = flow, flow.launch(angles)
        # Trajectories never move once stored: inserting them in order would copy the whole fan each time.
        self._store = np.empty((max(capacity, len(angles)), *paths.shape[1:]))
        self._store[: len(angles)] = paths
        self.order = np.arange(len(angles))
        self.pairs = self._compare(self.order[:-1], self.order[1:], np.diff(angles))

    @property
    def end_moments(self) -> np.ndarray:
        return self._store[self.order, -1, MOMENT]

    def between(self, pairs: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """The trajectory that starts that share of the way across each pair."""
        left, right = (self._store[self.order[pairs + side]] for side in (0, 1))
        blends = left + shares[:, None, None] * (right - left)
        return self.flow.complete(blends, self.pairs.restart[pairs])

    def split(self, pieces: np.ndarray) -> bool:
        """Cut each pair into so many equal pieces. Returns false if none needs it, or there is no room."""
        parents = np.repeat(np.arange(len(pieces)), pieces)
        steps = np.arange(len(parents)) - (np.cumsum(pieces) - pieces)[parents]
        new, slots = steps > 0, np.arange(len(self.order), len(parents) + 1)
        if not new.any() or slots[-1] >= len(self._store):
            return False
        self._store[slots] = self.between(parents[new], (steps / pieces[parents])[new])
        self.order = np.append(self.order[parents], self.order[-1])
        self.order[:-1][new] = slots
        cut = np.flatnonzero(pieces[parents] > 1)
        smaller = self._compare(
            self.order[cut], self.order[cut + 1], (self.pairs.width / pieces)[parents[cut]]
        )
        self.pairs = Pairs(*(known[parents] for known in self.pairs))
        for known, update in zip(self.pairs, smaller, strict=True):
            known[cut] = update
        return True

    def _compare(self, left: np.ndarray, right: np.ndarray, widths: np.ndarray) -> Pairs:
        theta, slope = (self._store[right, :, row] - self._store[left, :, row] for row in (THETA, SLOPE))
        apart = np.hypot(theta, slope * self.flow.e_folding)
        widest = np.maximum.accumulate(apart, axis=1)
        # The flow keeps areas. Where it draws the two together again, it stretches rounding by as much.
        noise = np.where(widest > _LINEAR, _ROUNDING * widest / (apart**2 + 1e-100), 0).max(axis=1)
        restart = np.maximum((widest < _LINEAR).sum(axis=1) - 1, 0)
        return Pairs(widths, np.nan_to_num(abs(theta)).max(axis=1), restart, noise)

"""One chunk of a map: descend from every start at every point, and read off which kinds are stable."""

from typing import NamedTuple, Protocol

import numpy as np

from femladder.solver.kinds import KINDS
from femladder.study.maps.ends import End

MAPPED_KINDS = ("left_helix", "right_helix", "perversion", "straight")


class Chunk(NamedTuple):
    """`energy` and `eigenvalue` are (kinds, points), and NaN where that kind is not stable."""

    energy: np.ndarray
    eigenvalue: np.ndarray
    undecided: np.ndarray


class Searching(Protocol):
    def outcomes(self, points: np.ndarray) -> tuple[End, np.ndarray, np.ndarray]:
        """At each point and from each start: the end, its kind, and whether both can be relied on."""


def solve_chunk(plan: Searching, points: np.ndarray) -> Chunk:
    """`points` has one row of axis values for each design."""
    ends, kind, sure = plan.outcomes(points)
    stable = sure & (ends.eigenvalue > ends.eigenvalue_error)
    energies = np.stack(
        [np.where(stable & (kind == KINDS.index(k)), ends.energy, np.inf) for k in MAPPED_KINDS]
    )
    energy, lowest = energies.min(axis=-1), energies.argmin(axis=-1)
    eigenvalue = ends.eigenvalue[np.arange(len(points)), lowest]
    found = np.isfinite(energy)
    return Chunk(
        np.where(found, energy, np.nan), np.where(found, eigenvalue, np.nan), np.asarray(~sure.all(-1))
    )

"""The least gap between the strips, wherever along their lengths two parts come near."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from femladder.built.element.rotations import matrix_of
from femladder.built.flanges import Flanges

_SPACING = 0.04  # of the samples, in spoke lengths
_DOUBLED_BACK = 0.6  # chord over arc. Nearer parts of one strip are neighbours, which cannot touch
_CANDIDATES = 12
_ZOOMS = 14


class _Sections(NamedTuple):
    """Cross-sections: each is a square of side `thickness`, drawn `half_width` either way along d₂."""

    centre: np.ndarray
    axes: np.ndarray  # columns d₁, d₂, d₃
    half_width: np.ndarray
    thickness: np.ndarray

    def take(self, index: np.ndarray) -> "_Sections":
        return _Sections(*(column[index] for column in self))


def _sections(flanges: Flanges, position: np.ndarray, side: np.ndarray) -> _Sections:
    frames, points, (width, thickness) = *flanges.poses(position), flanges.sizes(position)
    pick = (np.arange(len(position)), side)
    return _Sections(points[pick], matrix_of(frames[pick]), abs(width - thickness)[pick] / 2, thickness[pick])


def _gaps(first: _Sections, second: _Sections, slide: float) -> np.ndarray:
    """`second` may slide that far along its tangent, which stands in for the strip between its samples."""

    def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return (a * b).sum(axis=-1)

    one, other, tangent = first.axes[..., 1], second.axes[..., 1], second.axes[..., 2]
    apart, along_one = first.centre - second.centre, 0 * first.half_width
    cosine = dot(one, other)
    for turn in range(3):
        here = apart + along_one[:, None] * one
        level = apart - np.clip(dot(here, tangent), -slide, slide)[:, None] * tangent
        if not turn:
            along_one = (cosine * dot(level, other) - dot(level, one)) / np.maximum(1 - cosine**2, 1e-12)
            along_one = np.clip(along_one, -first.half_width, first.half_width)
        along_other = np.clip(dot(level, other) + cosine * along_one, -second.half_width, second.half_width)
        along_one = np.clip(cosine * along_other - dot(level, one), -first.half_width, first.half_width)
    between = level + along_one[:, None] * one - along_other[:, None] * other
    distance = np.linalg.norm(between, axis=-1)
    direction = between[:, None] / (distance[:, None, None] + 1e-300)
    reaches = (
        s.thickness / 2 * abs(direction @ s.axes[..., :2]).sum(axis=(1, 2)).clip(1) for s in (first, second)
    )
    return distance - sum(reaches)


def clearance(flanges: Flanges, ample: float = np.inf) -> float:
    """A gap of more than `ample` is given roughly, for a tenth of the work."""
    length, rods = flanges.problem.nodes[-1], flanges.problem.material
    count = max(int(length / _SPACING), 4 * flanges.layout.segments, 32) + 1
    position, side = np.tile(np.linspace(0, length, count), 2), np.repeat([0, 1], count)
    step, sections = length / (count - 1), _sections(flanges, position, side)
    slide = step * (rods.own_length.max(axis=(1, 2)) / np.diff(flanges.problem.nodes)).max()

    def can_touch(first: _Sections, second: _Sections, arc: np.ndarray, same: np.ndarray) -> np.ndarray:
        chord = np.linalg.norm(first.centre - second.centre, axis=-1)
        return ~same | (chord < _DOUBLED_BACK * abs(arc) * min(1, slide / step))

    distances, nearest = KDTree(sections.centre[count:]).query(sections.centre[:count])
    pairs = np.column_stack([np.arange(count), count + nearest])
    if distances.min() > step:  # otherwise one runs through the other, and a coil would have too many pairs
        within = KDTree(sections.centre).query_pairs(
            distances.min() + rods.width.max() + step, output_type="ndarray"
        )
        pairs = np.vstack([pairs, within])
    same = np.diff(side[pairs])[:, 0] == 0
    arcs = np.diff(position[pairs])[:, 0]
    pairs = pairs[can_touch(sections.take(pairs[:, 0]), sections.take(pairs[:, 1]), arcs, same)]
    gaps = _gaps(sections.take(pairs[:, 0]), sections.take(pairs[:, 1]), slide / 2)

    if gaps.min() > ample:
        return float(gaps.min())

    # Close in on the best pair of each of several stretches.
    order = np.argsort(gaps)
    best = pairs[order[np.sort(np.unique(pairs[order, 0] // 3, return_index=True)[1])[:_CANDIDATES]]]
    places, sides = position[best], np.repeat(side[best], 25, axis=0)
    grid = np.stack(np.meshgrid(*[np.linspace(-2, 2, 5)] * 2), axis=-1).reshape(-1, 2)
    for zoom in range(_ZOOMS):
        trial = np.clip(places[:, None] + step * 0.5**zoom * grid, 0, length).reshape(-1, 2)
        first, second = (_sections(flanges, trial[:, end], sides[:, end]) for end in (0, 1))
        inside = (trial[:, 1] > 0) & (trial[:, 1] < length)
        gaps = _gaps(first, second, inside * slide * 0.5 ** (zoom + 1))
        gaps[~can_touch(first, second, np.diff(trial)[:, 0], np.diff(sides)[:, 0] == 0)] = np.inf
        places = trial.reshape(-1, 25, 2)[np.arange(len(places)), gaps.reshape(-1, 25).argmin(axis=1)]
    return float(gaps.min())

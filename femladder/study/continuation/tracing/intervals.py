"""Sets of numbers as lists of intervals."""

from collections.abc import Iterable
from typing import TypeAlias

Interval: TypeAlias = tuple[float, float]


def union(intervals: Iterable[Interval], gap: float) -> list[Interval]:
    """In order and apart, without the intervals and the gaps that are narrower than `gap`."""
    merged: list[Interval] = []
    for low, high in sorted(intervals):
        if merged and low <= merged[-1][1] + gap:
            merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
        else:
            merged.append((low, high))
    return [(low, high) for low, high in merged if high - low > gap]


def overlap(first: list[Interval], second: list[Interval]) -> list[Interval]:
    return [(max(a, c), min(b, d)) for a, b in first for c, d in second if max(a, c) < min(b, d)]


def without(intervals: list[Interval], holes: Iterable[Interval], gap: float) -> list[Interval]:
    ends = [-float("inf"), *(end for hole in union(holes, gap) for end in hole), float("inf")]
    return union(overlap(intervals, list(zip(ends[::2], ends[1::2], strict=True))), gap)


def holds(intervals: Iterable[Interval], value: float, slack: float = 0.0) -> bool:
    return any(low - slack <= value <= high + slack for low, high in intervals)

"""The piece of a branch between two of its points, as a Hermite cubic."""

from functools import cached_property

import numpy as np

from femladder._arrays import Array
from femladder.study.continuation.tracing.point import Point


class Cubic:
    """The cubic on 0 ≤ t ≤ 1 with given values and slopes at its ends, of numbers or of vectors."""

    def __init__(self, start: Array, start_slope: Array, end: Array, end_slope: Array) -> None:
        rise = end - start
        cubic = start_slope + end_slope - 2 * rise
        self._terms = (start, start_slope, rise - start_slope - cubic, cubic)

    def __call__(self, t: float) -> Array:
        a, b, c, d = self._terms
        return a + t * (b + t * (c + t * d))

    def slope(self, t: float) -> Array:
        _, b, c, d = self._terms
        return b + t * (2 * c + 3 * t * d)

    def turns(self) -> list[float]:
        """Where the slope vanishes inside, in order."""
        _, b, c, d = self._terms
        discriminant = c * c - 3 * b * d
        if not discriminant > 0:
            return []
        larger = -c - discriminant**0.5 if c > 0 else -c + discriminant**0.5
        return sorted(t for t in (b / larger, larger / (3 * d) if d else 2.0) if 0 < t < 1)

    def meets(self, level: float) -> float | None:
        """The first t at which it passes `level`."""
        low, below = 0.0, self(0.0) < level
        high = next((t for t in (*self.turns(), 1.0) if (self(t) < level) != below), None)
        if high is None:
            return None
        a, b, c, d = map(float, self._terms)
        for _ in range(46):
            t = (low + high) / 2
            low, high = (t, high) if (a + t * (b + t * (c + t * d)) < level) == below else (low, t)
        return (low + high) / 2


class Arc:
    """From `start` to `end`, on the grid of `end`."""

    def __init__(self, start: Point, end: Point) -> None:
        self.start, self.end, self.grid = start, end, end.grid
        self.origin = self.grid.carry(start.vector, start.grid)
        self._heading = self.grid.carry(start.tangent, start.grid, start.vector)
        self.chord = end.vector - self.origin
        self.length = self.grid.norm(self.chord)

    @cached_property
    def size(self) -> float:
        return self.grid.size(self.chord)

    @cached_property
    def path(self) -> Cubic:
        return Cubic(
            self.origin, self.length * self._heading, self.end.vector, self.length * self.end.tangent
        )

    @property
    def parameter(self) -> Cubic:
        start, end = self.start, self.end
        terms = (
            start.vector[-1],
            self.length * start.tangent[-1],
            end.vector[-1],
            self.length * end.tangent[-1],
        )
        return Cubic(*map(float, terms))

    @cached_property
    def bend(self) -> float:
        """About the angle between the two tangents."""
        return self.grid.size(self.end.tangent - self._heading) / self.grid.size(self._heading)

    @cached_property
    def mismatch(self) -> float:
        """How far the chord is from the mean tangent: little, unless the ends are on different branches."""
        mean = self.length / 2 * (self._heading + self.end.tangent)
        return self.grid.size(self.chord - mean) / self.size

    def nearest(self, vector: np.ndarray) -> tuple[float, float]:
        """The t that is level with `vector`, and its distance from the arc there."""
        t = self.grid.dot(self.chord, vector - self.origin) / self.length**2
        if not -0.5 < t < 1.5:
            return t, np.inf
        path = self.path
        t += self.grid.dot(self.chord, vector - path(t)) / self.length**2
        return t, self.grid.size(vector - path(t))

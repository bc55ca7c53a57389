"""The edges of a map's regions as curves, each found across one cell of the grid and followed from there."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from femladder._errors import ConvergenceError, InputError
from femladder.model.case import Case
from femladder.study.continuation.branch import Boundary
from femladder.study.continuation.ladders import curve_of
from femladder.study.continuation.tracing.curve import OffCurve
from femladder.study.continuation.tracing.events import Locator
from femladder.study.continuation.tracing.naming import kind_gauges
from femladder.study.continuation.tracing.plane import Place, Tracer
from femladder.study.continuation.tracing.walk import Walk

_MOST_STARTS = 12
_STEPS = 24  # across the map


@dataclass(frozen=True)
class _Plane:
    case_at: Callable[[list[float]], Case]
    order: int  # -1 if the map's axes are swapped
    name: str
    value: float

    def at(self, first: float, second: float) -> Case:
        return self.case_at([first, second][:: self.order])


@dataclass(frozen=True)
class _Row:
    plane: _Plane
    name: str
    value: float

    def at(self, value: float) -> Case:
        return self.plane.at(value, self.plane.value)


def outline(
    case_at: Callable[[list[float]], Case], axes: Mapping[str, np.ndarray], stable: Mapping[str, np.ndarray]
) -> list[Boundary]:
    """Curves between the points of a grid at which each kind is `stable`, and those at which it is not.

    Besides events, a curve may be of the kind `kind`: there a state changes its name, as in contact.
    An edge that cannot be followed is left out.
    """
    names, grids = list(axes), list(axes.values())
    curves: list[Boundary] = []
    edges = list(_edges(stable))
    for _ in range(_MOST_STARTS):
        if not edges:
            break
        kind, inside, outside = edges[len(edges) // 2]
        order = 1 if inside[0] != outside[0] else -1
        here, there = (np.array([g[i] for g, i in zip(grids, at, strict=True)]) for at in (inside, outside))
        plane = _Plane(case_at, order, names[::order][1], float(here[::order][1]))
        box = np.array([[grid.min(), grid.max()] for grid in grids])[::order]
        new: list[Boundary] = []
        with suppress(ConvergenceError, InputError, OffCurve):
            new = _through(
                _Row(plane, names[::order][0], float(here[::order][0])), there[::order][0], kind, box
            )
        curves += new
        paths = [_in_cells(curve.values[:, ::order], grids) for curve in new]
        # After a failure, the edges close by would fail too.
        near = (
            _is_near(edges, paths)
            if paths
            else _is_near(edges, [np.array([inside])], max(map(len, grids)) / 8)
        )
        edges = [
            edge
            for edge, done in zip(edges, near, strict=True)
            if not (done and _is_alike(edge[0], kind, stable))
        ]
    return curves


def _edges(stable: Mapping[str, np.ndarray]) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    for kind, holds in stable.items():
        for axis in (0, 1):
            for low in np.argwhere(np.diff(holds.astype(int), axis=axis)):
                high = low + np.eye(2, dtype=int)[axis]
                yield (kind, low, high) if holds[tuple(low)] else (kind, high, low)


def _is_alike(first: str, second: str, stable: Mapping[str, np.ndarray]) -> bool:
    """Mirror images share their edges."""
    return first == second or (
        {first, second} == {"left_helix", "right_helix"} and np.array_equal(stable[first], stable[second])
    )


def _through(row: _Row, to: float, kind: str, box: np.ndarray) -> list[Boundary]:
    """Both halves of the curve at which the state of that kind ends on its way to the next point."""
    curve = curve_of(row, row.value, to)
    locator = Locator(curve, dict.fromkeys(kind_gauges(curve), "kind"))
    for state in curve.seeds(row.value):
        if not (state.stable and state.kind == kind):
            continue
        start = curve.start(state, row.value)
        walk = Walk(
            locator, start if to > row.value else start.reversed(), min(row.value, to), max(row.value, to)
        )
        if event := next((point for point in walk if point.marks), None):
            mark = next(mark for mark in ("fold", "branch_point", "kind") if mark in event.marks)
            spans = np.ptp(box, axis=1)
            tracer = Tracer(curve_of, row.plane, mark, box, spans / 10, spans / _STEPS)
            place = Place(np.array([curve.value(event), row.plane.value]), curve.state(event))
            senses = [sense for sense, end in zip((-1, 1), box[1], strict=True) if end != row.plane.value]
            halves = [tracer.boundary(row.name, place, sense, while_stable=True) for sense in senses]
            return [half for half in halves if len(half.states) > 1]
    return []


def _in_cells(values: np.ndarray, grids: list[np.ndarray]) -> np.ndarray:
    """A curve in units of the grid's cells, with many points on each."""
    ranks = [np.interp(x, np.sort(grid), np.argsort(grid)) for x, grid in zip(values.T, grids, strict=True)]
    along = np.linspace(0, len(values) - 1, 8 * max(map(len, grids)))
    return np.column_stack([np.interp(along, np.arange(len(values)), rank) for rank in ranks])


def _is_near(edges: list[tuple], paths: list[np.ndarray], cells: float = 1.0) -> np.ndarray:
    from scipy.spatial import KDTree

    middles = [(inside + outside) / 2 for _, inside, outside in edges]
    return KDTree(np.vstack(paths)).query(middles)[0] <= max(cells, 1.0)

"""Whether a mesh sees all that varies along the ladder.

The solver reads a property only at the Gauss points, so no estimate of its own can know of a notch or a jump
that lies between them. Functions of R are therefore compared with far denser samples beforehand.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np

from femladder._errors import InputError
from femladder.fem.basis import element, legendre, point_count
from femladder.fem.mesh import distinct_interior
from femladder.model.energy import Point
from femladder.model.profile import MAX_CORNERS, Piecewise, value_at
from femladder.model.properties import corners
from femladder.model.records import named_fields
from femladder.solver.task import Task

_SAMPLES = 16_384  # along the ladder; anything narrower than their spacing may go unseen
_MOST_SAMPLES = 2**20
_MISFIT = 1e-6  # of the function's size. Quadrature is exact to twice the degree, so its error is far less
_NEGLIGIBLE = 1e-11  # misfit times share of the length, which ends the halving at a jump


def sees(task: Task, nodes: np.ndarray, degree: int) -> bool:
    """Whether every corner of a Profile has a node, and the Gauss points capture every function of R."""
    if task.formulation.is_plain and not task.graded:  # the common case, spared the rest
        return True
    length, positions = nodes[-1], corners(task.birod) if task.graded else ()
    if len(positions):
        wanted = positions[distinct_interior(length, positions)]
        if (nodes[np.searchsorted(nodes, wanted - 1e-12 * length)] > wanted + 1e-12 * length).any():
            return False
    # The slack keeps a mesh that `resolving_nodes` made from failing by chance once it is subdivided.
    return all(next(_halvings(f, nodes, degree, slack=10), None) is None for _, f in _functions(task))


def resolving_nodes(task: Task, nodes: np.ndarray, degree: int) -> np.ndarray:
    """`nodes`, with elements halved until their Gauss points capture every function of R."""
    for name, function in _functions(task):
        for middles in _halvings(function, nodes, degree):
            nodes = np.union1d(nodes, middles)
            if len(nodes) > MAX_CORNERS:
                raise InputError(
                    f"{name} is too rough a function of R for {MAX_CORNERS:,} elements to resolve. "
                    "Smooth it, or give it as a Profile."
                )
    return nodes


def _functions(task: Task) -> Iterator[tuple[str, Callable]]:
    for name, field in named_fields(task.model) if task.graded else ():
        if callable(field) and not isinstance(field, Piecewise):
            yield name, partial(value_at, field)
    extra = task.formulation.extra_energy
    if extra is not None and extra.reads_position:
        yield "extra_energy", lambda at: extra(Point(at, 0.83, 0.21, 0.13, 1.02, 1.03), task.captured)


def _halvings(function: Callable, nodes: np.ndarray, degree: int, slack: float = 1) -> Iterator[np.ndarray]:
    """The middles of the elements that miss something, then those of their halves that do, and so on."""
    count, length, size = point_count(degree), nodes[-1], 0.0
    starts, widths = nodes[:-1], np.diff(nodes)
    while True:
        checks = max(8, min(_SAMPLES * widths.max() / length, _MOST_SAMPLES / len(widths)))
        places, interpolate = _comparison(count, 2 ** round(np.log2(checks)))
        at = starts + places[:, None] * widths
        # Few sizes, since a function that is written with JAX compiles for each.
        padded = np.resize(at, max(1024, 2 ** int(np.ceil(np.log2(at.size)))))
        with np.errstate(all="ignore"):
            values = np.asarray(function(padded))[: at.size].reshape(at.shape)
            size = max(size, abs(values).max())
            misfit = abs(interpolate @ values[:count] - values[count:]).max(axis=0) / slack
            rough = (misfit > _MISFIT * size) & (misfit * widths > _NEGLIGIBLE * size * length)
        if not rough.any():
            return
        starts, widths = starts[rough], widths[rough] / 2
        yield starts + widths
        starts, widths = np.append(starts, starts + widths), np.tile(widths, 2)


@cache
def _comparison(count: int, checks: int) -> tuple[np.ndarray, np.ndarray]:
    """An element's Gauss points followed by evenly spaced ones, and the interpolation from those to these."""
    table, even = element(2, count), np.linspace(1e-10, 1 - 1e-10, checks)  # a jump on a node does no harm
    return np.append(table.points, even), np.stack(legendre(count, even), axis=1) @ table.to_legendre

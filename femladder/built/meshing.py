"""Where the nodes go: at the spokes, close beside them for a ribbon's layers, and wherever the error is."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from femladder._errors import ConvergenceError, InputError
from femladder.built.estimate import ENRICHMENT
from femladder.built.layout import Layout
from femladder.built.task import Task
from femladder.fem.mesh import Mesh
from femladder.model.profile import value_at
from femladder.model.properties import corners
from femladder.model.spoked import both
from femladder.solver.sampling import resolving_nodes

DEGREE = 9
MAX_SEGMENTS = 60_000
_LEAST_DEGREE = 4  # a rod has five conditions to meet besides its end's turn
_MOST_TURN = 1.6  # radians in one segment
_LAYERS = 8.0  # how many thicknesses of a layer one segment resolves
_THINNEST = 1e-4  # of a bay. Refinement goes further if a thinner layer matters


def given_layout(task: Task, mesh: Mesh) -> Layout:
    """`mesh.elements` segments in each bay, shorter beside the spokes if the flanges are ribbons."""
    bays = task.model.spoke_count - 1
    if mesh.degree < _LEAST_DEGREE:
        raise InputError(
            f"mesh needs a degree of {_LEAST_DEGREE} or more for a SpokedLadder, such as Mesh(1, 12)."
        )
    if mesh.elements * bays * (mesh.degree / DEGREE) ** 2 > MAX_SEGMENTS:
        raise InputError(
            f"mesh is too fine: its {mesh.elements:,} elements go into each of the {bays:,} bays. "
            "Use fewer, such as Mesh(1, 12)."
        )
    within = np.arange(mesh.elements) / mesh.elements
    if task.model.ribbon is not None:
        within = 0.3 * within + 0.7 * np.sin(np.pi / 2 * within) ** 2
    return task.layout(np.append(np.arange(bays)[:, None] + within, bays), mesh.degree)


def first_layout(task: Task) -> Layout:
    spokes = task.model.spoke_positions
    bays, middles = np.diff(spokes), (spokes[1:] + spokes[:-1]) / 2
    ratio, *sections = task.ideal.surveyed
    relaxed = (np.hypot(np.hypot(s.relaxed_edgewise, s.relaxed_flatwise), s.relaxed_twist) for s in sections)
    rate = max(np.max(ratio), 1) * max(1.5, *map(np.max, relaxed))
    layers = np.full(len(bays), np.inf)
    for ribbon, section in zip(both(task.model.ribbon), sections, strict=True):
        if ribbon is not None:
            thickness = (
                value_at(ribbon.width, middles) * np.min(section.flatwise / (12 * section.torsion)) ** 0.5
            )
            layers = np.minimum(layers, thickness)
    if (bays * rate / _MOST_TURN).sum() > MAX_SEGMENTS:
        raise InputError(
            f"the flanges turn through {bays.sum() * rate:.3g} radians, too many; reduce length."
        )
    shares = np.column_stack([_MOST_TURN / (rate * bays), np.maximum(_LAYERS * layers / bays, _THINNEST)])
    within = (_within_bay(*each) for each in np.minimum(shares, 1).round(9).tolist())
    places = np.concatenate([*(bay + inside for bay, inside in enumerate(within)), [len(bays)]])
    return task.layout(_seeing(task, places) if task.is_graded else places, DEGREE)


@lru_cache(maxsize=256)
def _within_bay(longest: float, first: float) -> np.ndarray:
    """Symmetric nodes from 0 up to 1, with segments that grow from `first` at each end to `longest`."""
    edge, size = [0.0], first
    while size < longest and edge[-1] + size < 0.36:
        edge.append(edge[-1] + size)
        size *= 4
    count = int(np.ceil((1 - 2 * edge[-1]) / min(longest, size) - 1e-9))
    middle = np.linspace(edge[-1], 1 - edge[-1], count + 1)
    return np.hstack([edge[:-1], middle, 1 - np.array(edge[-2::-1])])[:-1]


def _seeing(task: Task, places: np.ndarray) -> np.ndarray:
    """With a node at each corner of a Profile, and enough to capture every function of R."""
    spokes, nodes = task.model.spoke_positions, task.nodes(places)
    sampled = replace(task.ideal, model=task.model, graded=True)  # type: ignore[arg-type]
    bends = np.unique(np.clip(corners(task.model), 0, nodes[-1]))  # type: ignore[arg-type]
    wanted = np.interp(
        resolving_nodes(sampled, np.union1d(nodes, bends), DEGREE - 3), spokes, np.arange(len(spokes))
    )
    # A sliver of a segment would drown the rest in rounding, and a feature that close to a node does no harm.
    after = np.searchsorted(places, wanted).clip(1, len(places) - 1)
    wanted = wanted[np.minimum(wanted - places[after - 1], places[after] - wanted) > 1e-6]
    return np.union1d(places, wanted[np.diff(wanted, prepend=-1) > 1e-6])


def sees(task: Task, layout: Layout) -> bool:
    """Whether the layout misses no corner or feature of what varies along the ladder."""
    places = np.array(layout.places)
    return not task.is_graded or len(_seeing(task, places)) == len(places)


def finer_layout(layout: Layout, roughness: np.ndarray | None = None) -> Layout:
    """Of a higher degree, or else with the rough segments halved, or all of them."""
    if layout.degree <= DEGREE:  # once only: after that, halving gains more
        return layout.with_degree(layout.degree + ENRICHMENT)
    places = np.array(layout.places)
    rough = np.ones(layout.segments, bool) if roughness is None else roughness >= roughness.max() / 20
    if layout.segments + rough.sum() > MAX_SEGMENTS:
        raise ConvergenceError(f"the error is still above tol on {layout.segments:,} segments. Raise tol.")
    return replace(layout, places=tuple(np.union1d(places, (places[1:] + places[:-1])[rough] / 2).tolist()))

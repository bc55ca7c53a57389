"""A state moved along its ladder by whole bays, with the mesh that it needs."""

import numpy as np

from femladder.built.layout import Unknowns
from femladder.built.solve import Iterate
from femladder.built.task import Task


def has_equal_bays(task: Task) -> bool:
    """Whether one bay's shape would do for any other. A load would tell them apart."""
    bays = np.diff(task.model.spoke_positions)
    return task.loading is None and not task.is_graded and bool(np.allclose(bays, bays[0]))


def moved(task: Task, found: Iterate, distance: int) -> Iterate:
    """That many bays towards R = L. Copies of the bay at the end that it leaves fill the gap."""
    layout, old = found.layout, found.layout.split(found.vector)
    count = len(layout.spokes) - 1
    sources = np.clip(np.arange(count) - distance, 0, count - 1)
    segments = np.concatenate([np.arange(*layout.spokes[bay : bay + 2]) for bay in sources])
    bays = np.repeat(np.arange(count), np.diff(layout.spokes)[sources])
    new = task.layout(np.append(bays + np.array(layout.places)[segments] % 1, count), layout.degree)
    unknowns = Unknowns(
        node=old.node[np.append(segments, segments[-1] + 1)],
        link=old.link[segments],
        inner=old.inner[segments],
        border=old.border,
        wrench=old.wrench[segments],
        edgewise=old.edgewise[segments],
    )
    return Iterate(new, task.problem(new), unknowns.flat())

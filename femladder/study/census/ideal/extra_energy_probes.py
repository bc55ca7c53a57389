"""What a search needs to know of an `extra_energy`, learnt by trying it at scattered points."""

import numpy as np

from femladder.fem.compiled import call
from femladder.model.energy import Point
from femladder.model.properties import properties_at
from femladder.solver.formulation import pose
from femladder.solver.task import Task

_CONVEXITY_PROBES = 32_768
_ANGLE_PROBES = 65_536  # in a whole turn
_UNSEEN = 1e-2  # the largest sixth difference of the force that counts as smooth, as a share of the force


def is_periodic(task: Task) -> bool:
    """The elastic energy always is."""
    extra_energy = task.formulation.extra_energy
    if extra_energy is None:
        return True
    position, theta, slope, bending, minus, plus = np.random.default_rng(0).uniform(-1, 1, (6, 256))
    theta = 3 * np.pi * theta + np.array([[-np.pi], [np.pi]])
    point = Point(task.birod.length * abs(position), theta, slope, bending, 1 + minus / 4, 1 + plus / 4)
    here, turned = np.asarray(extra_energy(point, task.captured))
    return bool(np.allclose(here, turned, rtol=1e-11, atol=1e-14, equal_nan=True))


def angles_needed(task: Task, counts: tuple[int, ...]) -> int | None:
    """The first of these numbers of angles in a turn between which no well of θ can hide, if any."""
    extra_energy = task.formulation.extra_energy
    if extra_energy is None:
        return counts[0]
    theta, step = np.linspace(-np.pi, np.pi, _ANGLE_PROBES, retstep=True)
    position = task.birod.length * np.linspace(0.01, 0.99, 16)[:, None]
    slope, bending, minus, plus = np.random.default_rng(0).uniform(-0.1, 0.1, (4, 16, 1))
    point = Point(*np.broadcast_arrays(position, theta, slope, bending, 1 + minus, 1 + plus))
    energy = np.asarray(extra_energy(point, task.captured)) + 0 * point.theta
    force = np.nan_to_num(np.diff(energy)) / step
    allowed = _UNSEEN * max(abs(force).max(), task.scales.well_curvature / 2)
    for count in counts:
        stride, difference = _ANGLE_PROBES // count, force
        for _ in range(6):
            difference = difference[:, stride:] - difference[:, :-stride]
        if abs(difference).max() <= allowed:
            return count
    return None


def is_convex(task: Task, nodes: np.ndarray) -> bool:
    """Trajectories keep to one well of θ', 𝒰 and the stretches; an `extra_energy` may dig others."""
    from femladder.study.census.ideal.shooting.flow import count_concave

    if task.formulation.is_plain:
        return True
    rng, count = np.random.default_rng(0), _CONVEXITY_PROBES
    position, theta = rng.uniform(0, nodes[-1], count), rng.uniform(-np.pi, np.pi, count)
    # Each variable strays on a scale of its own, so that most probes stay near a plain state in the others.
    slope, bending, *stretches = rng.uniform(-1, 1, (4, count)) * 10 ** rng.uniform(-2, 0, (4, count))
    stretches = [1 + stretch / 2 for stretch in stretches[: sum(task.formulation.extensible)]]
    rates = np.array([task.scales.warp + 5 * slope, 5 * bending, *stretches])
    constants = pose(properties_at(task.birod, position), task.loading, task.captured, nodes).constants
    return not call(count_concave, task.formulation, constants, position, theta, rates)

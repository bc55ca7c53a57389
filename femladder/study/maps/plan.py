"""A map's design and mesh: all that a worker needs in order to pose the problem at any point."""

import dataclasses
import hashlib
import itertools
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial

import jax
import numpy as np

from femladder._arrays import Array, namespace
from femladder._errors import ConvergenceError, InputError
from femladder._jax_settings import own_settings
from femladder.fem import fields
from femladder.fem.newton import Controls
from femladder.fem.problem import Problem, Unknowns
from femladder.model.case import Case
from femladder.solver.formulation import Formulation
from femladder.solver.kinds import KINDS
from femladder.solver.main_loop import search
from femladder.solver.refinement import begin, elements_needed
from femladder.solver.sampling import sees
from femladder.solver.task import Task
from femladder.study.census.ideal.collection import IdealCollection
from femladder.study.maps.batch import descend_all, end_of, first_of, in_blocks
from femladder.study.maps.ends import End, classify
from femladder.study.maps.starts import Start, free_starts, is_free_and_uniform, starts_of, with_mirror_images

# Enough for a verdict at nearly every point. The few others are solved again on a refined mesh.
DEGREE = 6
_SIZES = (8, 32, 128, 512, 2048)
_ELEMENTS_PER_CHUNK = 4096
_ITERATIONS = 300.0
_STRIDE = 0.3  # radians; longer steps jump over shallow wells, which matters until the flanges touch
_WIDEST = 2 * np.pi + 2 * _STRIDE  # between the ends: a turn, and all that a step could overshoot by
_ERROR_IN_THETA = 1e-4
_RELATIVE_ERROR_IN_EIGENVALUE = 1e-3
_COILED = KINDS.index("coiled")

CaseAt = Callable[[Sequence[Array]], Case]  # from one value for each axis
Posed = tuple[Problem, Unknowns, Controls]


@dataclasses.dataclass(frozen=True)
class Plan:
    """Equal plans share their compiled posing."""

    case_at: CaseAt = dataclasses.field(compare=False)
    names: tuple[str, ...]
    elements: int
    blind: bool  # whether these elements miss a jump or a notch, so that every descent has to be refined
    wraps: bool
    fingerprint: str  # a digest of the problems at the corners, the same in every run
    design: str = ""  # tells apart those that agree at the corners only
    starts: int | None = None  # take only so many of them
    # Of free, uniform ladders. They need few starts, and a descent that winds up ends coiled, so it need not
    # be run to its end.
    is_free: bool = False

    @staticmethod
    def of(case_at: CaseAt, axes: dict[str, np.ndarray], extremes: Iterable | None = None) -> "Plan":
        """Checks the designs at the `extremes`, or the grid's corners, to refuse a bad range at once."""
        names = tuple(axes)
        corners = itertools.product(*((float(axis.min()), float(axis.max())) for axis in axes.values()))
        tasks = [Task.of(*case_at(corner)) for corner in extremes or corners]
        for task in tasks:
            task.require_slack()
        # The warp is left out: where it alone shapes θ, the state is plainly past contact on any mesh.
        needed = max(elements_needed(task, warp=0.0) for task in tasks)
        sizes = [size for size in _SIZES if size >= needed] or [_SIZES[-1]]
        seeing = (n for n in sizes[:3] if all(sees(task, task.nodes(n), DEGREE) for task in tasks))
        elements, blind = (size, False) if (size := next(seeing, 0)) else (sizes[0], True)
        extra_energy = tasks[0].formulation.extra_energy
        flags = (
            tasks[0].formulation.extensible,
            tasks[0].formulation.held,
            extra_energy and extra_energy.text,
        )
        digest = hashlib.sha256(repr((type(tasks[0].model).__name__, names, flags)).encode())
        problems = [task.problem(task.nodes(elements), DEGREE) for task in tasks]
        for array in jax.tree.leaves(problems):
            digest.update(np.asarray(array, dtype=float).tobytes())
        wraps, is_free = IdealCollection(tasks[0]).wraps, all(map(is_free_and_uniform, tasks))
        return Plan(
            case_at, names, elements, blind, wraps, digest.hexdigest(), repr(case_at), is_free=is_free
        )

    @property
    def chunk_size(self) -> int:
        return _ELEMENTS_PER_CHUNK // self.elements

    def task(self, values: Sequence[Array]) -> Task:
        return Task.of(*self.case_at(values))

    def outcomes(self, points: np.ndarray) -> tuple[End, Array, Array]:
        """At each point and from each start: the end, its kind, and whether both can be relied on."""
        ends, field = self.coarse(points)
        sure = self.is_free & (fields.span(np.moveaxis(field, (2, 3), (0, 1))) > _WIDEST)
        kind, near = np.full(sure.shape, _COILED), ~sure
        if near.any():
            kind[near], sure[near] = self.classified(End(*(column[near] for column in ends)), field[near])
        ends = End(*map(np.array, ends))  # to be written to
        for place in map(tuple, np.argwhere(~sure)):
            end, kind[place], sure[place] = self._refined(points[place[0]], place[1])
            for column, value in zip(ends, end, strict=True):
                column[place] = value
        return with_mirror_images(ends, kind, sure) if self.is_free else (ends, kind, sure)

    def starts_of(self, task: Task) -> list[Start]:
        return (free_starts if self.is_free else starts_of)(task)[: self.starts]

    def classified(self, ends: End, field: Array) -> tuple[Array, Array]:
        """The kinds of ends on this plan's mesh, and whether each is sure and accurate as it stands."""
        kind, sure = classify(ends, fields.samples(field), self.wraps, sampling_error=0.02)
        accurate = (ends.error < _ERROR_IN_THETA) & (
            (ends.eigenvalue < 0) | (ends.eigenvalue_error < _RELATIVE_ERROR_IN_EIGENVALUE * ends.eigenvalue)
        )
        return kind, sure & (accurate | (kind == _COILED)) & (not self.blind)

    def coarse(self, points: np.ndarray) -> tuple[End, Array]:
        """The descents on this plan's mesh, with the fields of θ."""
        return in_blocks(descend_all, *self.pose(points, self.chunk_size), self.chunk_size)

    def _refined(self, values: np.ndarray, start: int) -> tuple[End, int, bool]:
        try:
            task = self.task(values.tolist())
            _, solution = search(task, *begin(task, self.starts_of(task)[start]), descent_controls(task))
        except (ConvergenceError, InputError):
            return End(*[np.nan] * len(End._fields)), 0, False
        end, field = end_of(solution), solution.outcome.unknowns.field
        theta = fields.samples(field)
        theta[theta.argmax()], theta[theta.argmin()] = fields.maximum(field), -fields.maximum(-field)
        return end, *classify(end, theta, self.wraps)

    @own_settings()
    def pose(self, points: np.ndarray, size: int) -> tuple[Formulation, Posed]:
        """The problem, the starts and the controls at each row of `points`, stacked.

        Posing is compiled too, for `size` points at a time.
        """
        padded = np.pad(points, ((0, -len(points) % size), (0, 0)), mode="edge")
        try:
            blocks = np.split(padded, len(padded) // size)
            posed = first_of(list(map(_vectorized(self), blocks)), len(points))
        except (TypeError, ValueError):  # a function of R or a design file, which JAX cannot trace
            each = [_pose(self, values) for values in points.tolist()]
            posed = jax.tree.map(lambda *leaves: np.stack(leaves), *each)
        tables = posed[0].constants.table.swapaxes(0, 1)
        return self.task(points[0].tolist()).formulation.specialized(tables), posed


def descent_controls(task: Task) -> Controls:
    usual = task.controls(descend=True)
    return usual._replace(radius=_STRIDE, widest=2 * np.pi, wound_radius=usual.radius)


def _pose(plan: Plan, values: Sequence[Array]) -> Posed:
    task = plan.task(values)
    nodes = task.nodes(plan.elements)
    controls = descent_controls(task)._replace(accuracy=1e-9, iterations=_ITERATIONS)
    if plan.is_free:
        controls = controls._replace(widest=_WIDEST, wound_radius=0.0)
    starts = [task.start(start, nodes, DEGREE) for start in plan.starts_of(task)]
    field = namespace(starts).stack([start.field for start in starts])
    return task.problem(nodes, DEGREE), starts[0]._replace(field=field), controls


@lru_cache(maxsize=4)
def _vectorized(plan: Plan) -> Callable[[np.ndarray], Posed]:
    return jax.jit(jax.vmap(partial(_pose, plan)))

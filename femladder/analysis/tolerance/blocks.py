"""Solving any number of samples, each from a start of its own, with one small compiled kernel."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import jax
import numpy as np

from femladder._arrays import Array
from femladder.fem.problem import Problem, Unknowns
from femladder.solver.formulation import Formulation
from femladder.study.maps.batch import Reached, in_blocks, reach_all
from femladder.study.maps.ends import End
from femladder.study.maps.plan import Plan

_ACCURACY = 1e-6  # in θ, of descents that are read for their verdicts only


class BlockPlan(Plan):
    """A map pays for a whole chunk from every start. Here a few points cost only a few blocks."""

    @property
    def block_size(self) -> int:
        return max(1, self.chunk_size // 4)

    def share_of(self, samples: int) -> int:
        """How many go to a worker at a time. A chunk costs milliseconds to begin, but cores need a few."""
        block = self.block_size
        return 8 * block if samples > 64 * block else min(4 * block, max(2 * block, -(-samples // 2)))

    def coarse(self, points: np.ndarray) -> tuple[End, Array]:
        # Other ladders are searched only where following fails, and their many starts are slow to compile.
        is_large = self.is_free and len(points) > 2 * self.block_size
        size = self.chunk_size if is_large else self.block_size
        formulation, (problems, starts, controls) = self.pose(points, size)
        controls = controls._replace(accuracy=np.full(len(points), _ACCURACY))
        rows = [(problems, starts._replace(field=field), controls) for field in starts.field.swapaxes(0, 1)]
        end, unknowns, _ = self.by_row(reach_all, formulation, rows)
        return jax.tree.map(lambda array: array.swapaxes(0, 1), (end, unknowns.field))

    def follow(
        self, points: np.ndarray, starts: list[Unknowns], steps: int
    ) -> tuple[Formulation, Problem, Reached]:
        """Where Newton's method goes from each start at each point, as (starts, points)."""
        formulation, (problems, _, controls) = replace(self, starts=1).pose(points, self.chunk_size)
        ones = np.ones(len(points))
        controls = controls._replace(descend=0 * ones, iterations=steps * ones, widest=np.inf * ones)
        spread = jax.tree.map(lambda leaf: np.broadcast_to(leaf, (len(points), *leaf.shape)), starts)
        rows = [(problems, start, controls) for start in spread]
        return formulation, problems, self.by_row(reach_all, formulation, rows)

    def by_row(self, kernel: Callable, formulation: Formulation, rows: list[tuple]) -> Any:
        """The kernel's results as (rows, points), for rows of arguments that are stacked by point."""
        arguments = jax.tree.map(lambda *parts: np.concatenate(parts), *rows)
        results = in_blocks(kernel, formulation, arguments, self.block_size)
        shape = len(rows), len(jax.tree.leaves(rows)[0])
        return jax.tree.map(lambda array: array.reshape(*shape, *array.shape[1:]), results)

"""Many samples of a uniform ideal ladder at once, on the mesh of a map: their stable kinds and figures."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import jax
import numpy as np

from femladder.analysis.measures import Figure, Well
from femladder.analysis.response import responses_of
from femladder.analysis.tolerance.blocks import BlockPlan
from femladder.analysis.tolerance.tracking import FAILED, PASSED, UNDECIDED
from femladder.analysis.tolerance.workshop import Workshop
from femladder.fem.problem import Unknowns
from femladder.model.case import Case
from femladder.model.ladder import Ladder
from femladder.model.loading import is_held
from femladder.solver.kinds import KINDS
from femladder.study.maps.batch import Reached
from femladder.study.maps.chunk import MAPPED_KINDS, solve_chunk
from femladder.study.maps.plan import DEGREE, Plan
from femladder.study.maps.starts import USUAL_STARTS

# Newton steps. A state that needs more is left to the descents; a saddle beside a branch point is slow.
_STEPS, _STEPS_TO_SADDLES = 8, 40
_MEASURED = ("barrier", "length", "stiffness")
_ERROR = 1e-5  # in θ. That of an energy goes as its square


@dataclass(frozen=True, eq=False)
class Mapper:
    """The map's axes are all the numbers of the model, so one compiled plan serves every design like it."""

    workshop: Workshop
    wells: Mapping[str, Well | None]
    plan: BlockPlan
    starts: Mapping[Any, Unknowns]  # the nominal states and their saddles, on the plan's mesh
    is_ladder: bool
    is_straight: bool  # whether the axis is, in every sample

    @staticmethod
    def of(workshop: Workshop, wells: Mapping[str, Well | None]) -> "Mapper":
        extremes = workshop.extremes()
        template = workshop.case(extremes)
        rows = _rows(template, len(extremes)).tolist()
        plan = BlockPlan(**vars(Plan.of(partial(_with_numbers, template), {}, rows)))
        plan = replace(plan, fingerprint=str(jax.tree.structure(template)), design="")
        task = plan.task(rows[-1])
        states = {state for well in wells.values() if well for state in (well.state, *well.saddles)}
        starts = {state: task.start(state, task.nodes(plan.elements), DEGREE) for state in states}
        return Mapper(workshop, wells, plan, starts, isinstance(template[0], Ladder), bool(task.symmetric))

    def verdicts(self, offsets: np.ndarray) -> np.ndarray:
        """As (kinds, samples). A stable state proves itself, so the nominal ones are followed first.

        That would save a free ladder nothing: its whole search takes as few solves.
        """
        points = self._points(offsets)
        verdicts = np.full((len(self.wells), len(points)), UNDECIDED)
        followed = {kind: self.starts[well.state] for kind, well in self.wells.items() if well}
        if followed and not self.plan.is_free:
            *_, reached = self.plan.follow(points, list(followed.values()), _STEPS)
            stable = dict(zip(followed, self._are_stable(reached, list(followed)), strict=True))
            for row, kind in zip(verdicts, self.wells, strict=True):
                row[stable.get(kind, False)] = PASSED
        return self._searched(points, verdicts)

    def can_measure(self, wanted: list[Figure]) -> bool:
        return (
            self.is_straight
            and not is_held(self.workshop.design.loading)
            and all(well and well.saddles for well in self.wells.values())
            and all(name in _MEASURED for name, _ in wanted)
        )

    def figures(self, wanted: list[Figure], offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """In the model's units, as (figures, samples); and the samples that need a closer look."""
        points, wells = self._points(offsets), {kind: well for kind, well in self.wells.items() if well}
        saddles = list(dict.fromkeys(saddle for well in wells.values() for saddle in well.saddles))
        states = [well.state for well in wells.values()] + saddles
        starts = [self.starts[state] for state in states]
        formulation, problems, reached = self.plan.follow(points, starts, _STEPS_TO_SADDLES)
        rows = [(problems, Unknowns(*parts)) for parts in zip(*reached.unknowns, strict=True)]
        response, end = self.plan.by_row(responses_of, formulation, rows), reached.end
        is_sharp = (end.converged == 1) & (end.error < _ERROR)
        is_pass = is_sharp & (reached.morse_index == 1) & (end.eigenvalue < -end.eigenvalue_error)
        stable = self._are_stable(reached, list(wells))
        doubtful = ~stable & (self._searched(points, np.where(stable, PASSED, UNDECIDED)) != FAILED)
        found: dict[Figure, np.ndarray] = {}
        for row, (kind, well) in enumerate(wells.items()):
            passes = [states.index(saddle) for saddle in well.saddles]
            doubtful[row] |= stable[row] & ~(is_sharp[row] & is_pass[passes].all(axis=0))
            barrier = response.potential[passes].min(axis=0) - response.potential[row]
            values = np.where(
                stable[row], [barrier, response.extension[row], response.stiffness[row]], np.nan
            )
            found |= {(name, kind): value for name, value in zip(_MEASURED, values, strict=True)}
        return np.array([found[figure] for figure in wanted]), doubtful.any(axis=0)

    def _are_stable(self, reached: Reached, kinds: list[str]) -> np.ndarray:
        """Whether the first rows are beyond doubt stable states of those kinds."""
        end, field = jax.tree.map(lambda array: array[: len(kinds)], (reached.end, reached.unknowns.field))
        kind, reliable = self.plan.classified(end, field)
        is_that = kind == np.array([[KINDS.index(each)] for each in kinds])
        return reliable & is_that & (end.eigenvalue > end.eigenvalue_error)

    def _searched(self, points: np.ndarray, verdicts: np.ndarray) -> np.ndarray:
        """Only a sample that lacks a state gets the map's usual starts, and then all the others."""
        rows = [MAPPED_KINDS.index(kind) for kind in self.wells]
        for starts in (None,) if self.plan.is_free else (USUAL_STARTS, None):
            if (again := (verdicts != PASSED).any(axis=0)).any():
                chunk = solve_chunk(replace(self.plan, starts=starts), points[again])
                found = np.isfinite(chunk.energy[rows]) | (verdicts[:, again] == PASSED)
                verdicts[:, again] = np.where(found, PASSED, np.where(chunk.undecided, UNDECIDED, FAILED))
        return verdicts

    def _points(self, offsets: np.ndarray) -> np.ndarray:
        model, loading = self.workshop.case(offsets)
        return _rows((model if self.is_ladder else model.as_birod(), loading), len(offsets))


def _rows(case: Case, count: int) -> np.ndarray:
    return np.stack([np.broadcast_to(leaf, count) for leaf in jax.tree.leaves(case)], axis=1).astype(float)


def _with_numbers(template: Case, numbers: Any) -> Case:
    return jax.tree.unflatten(jax.tree.structure(template), list(numbers))

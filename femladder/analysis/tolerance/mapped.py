"""Which kinds of state are stable in many samples of a uniform ideal ladder, by the kernel of a map."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import jax
import numpy as np

from femladder.analysis.tolerance.tracking import FAILED, PASSED, UNDECIDED
from femladder.analysis.tolerance.workshop import Workshop
from femladder.model.birod import Birod
from femladder.model.case import Case
from femladder.study.maps.chunk import MAPPED_KINDS, solve_chunk
from femladder.study.maps.plan import Plan
from femladder.study.maps.starts import USUAL_STARTS


@dataclass(frozen=True, eq=False)
class Mapper:
    """The map's axes are all the numbers of the model, so one compiled plan serves every design like it."""

    workshop: Workshop
    plan: Plan
    is_birod: bool

    @staticmethod
    def of(workshop: Workshop) -> "Mapper":
        extremes = workshop.extremes()
        template = workshop.case(extremes)
        plan = Plan.of(partial(_with_numbers, template), {}, _rows(template, len(extremes)).tolist())
        plan = replace(plan, fingerprint=str(jax.tree.structure(template)))
        return Mapper(workshop, plan, isinstance(template[0], Birod))

    def verdicts(self, kinds: Sequence[str], offsets: np.ndarray) -> np.ndarray:
        """As (kinds, samples). Only a sample in which the usual starts miss a state gets all the others."""
        model, loading = self.workshop.case(offsets)
        points = _rows((model.as_birod() if self.is_birod else model, loading), len(offsets))
        if not self.is_birod and loading is None:
            return _verdicts(self.plan, kinds, points)
        verdicts = _verdicts(replace(self.plan, starts=USUAL_STARTS), kinds, points)
        if (again := (verdicts != PASSED).any(axis=0)).any():
            verdicts[:, again] = _verdicts(self.plan, kinds, points[again])
        return verdicts


def _verdicts(plan: Plan, kinds: Sequence[str], points: np.ndarray) -> np.ndarray:
    chunk = solve_chunk(plan, points)
    found = np.isfinite(chunk.energy[[MAPPED_KINDS.index(kind) for kind in kinds]])
    return np.where(found, PASSED, np.where(chunk.undecided, UNDECIDED, FAILED))


def _rows(case: Case, count: int) -> np.ndarray:
    return np.stack([np.broadcast_to(leaf, count) for leaf in jax.tree.leaves(case)], axis=1).astype(float)


def _with_numbers(template: Case, numbers: Any) -> Case:
    return jax.tree.unflatten(jax.tree.structure(template), list(numbers))

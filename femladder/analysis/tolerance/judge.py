"""Whether samples meet the goal, and how they miss it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from femladder._errors import InputError
from femladder._words import spoken
from femladder.analysis.measures import Figure, Well, figures_of, is_missed, measure, unit_of, wells_of
from femladder.analysis.tolerance.mapped import Mapper
from femladder.analysis.tolerance.tracking import FAILED, PASSED, UNDECIDED, Tracker, is_slight
from femladder.analysis.tolerance.workshop import Workshop
from femladder.analysis.traits import wanted_kinds
from femladder.design.goal import Requirement
from femladder.design.part.grading import profiles_of
from femladder.design.reader import Design
from femladder.model.loading import asymmetries
from femladder.model.properties import survey
from femladder.study.batches.checkpoint import Columns
from femladder.study.maps.chunk import MAPPED_KINDS

IMPOSSIBLE = "a dimension is impossible"
_NEED_A_STRAIGHT_AXIS = ("stiffness", "torsional_stiffness", "twist")
_ONE_AT_A_TIME = 8  # samples in a chunk, where no batch serves


@dataclass(frozen=True, eq=False)
class Judge:
    """It goes to the workers, so it pickles."""

    workshop: Workshop
    wells: Mapping[str, Well | None]  # the kinds that must be stable, as the nominal design has them
    requirements: tuple[tuple[Requirement, Figure], ...]
    mapper: Mapper | None

    @staticmethod
    def of(design: Design, *, saddles: bool = True) -> "Judge":
        """Without `saddles` it can measure a barrier only if the goal requires one."""
        goal, workshop = design.goal, Workshop.of(design)
        bounds = [requirement for requirement in goal.require if requirement.measure != "yield"]
        _check_axis(workshop, bounds)
        nominal = wells_of(design, saddles=saddles or any(each.measure == "barrier" for each in bounds))
        wells = {kind: nominal.get(kind) for kind in wanted_kinds(design, nominal)}
        required = [
            (each, figure) for each in bounds for figure in figures_of(each.measure, each.state, wells)
        ]
        is_mapped = not (design.part.spokes or profiles_of(design.part) or bounds) and all(
            kind in MAPPED_KINDS and not is_slight(kind, well) for kind, well in wells.items()
        )
        return Judge(workshop, wells, tuple(required), Mapper.of(workshop, wells) if is_mapped else None)

    def chunk_size(self, samples: int, wanted: list[Figure] | None = None) -> int:
        """For `checks`, or for those `figures`."""
        if not self.mapper or (wanted and not self.mapper.can_measure(wanted)):
            return _ONE_AT_A_TIME
        return self.mapper.plan.block_size if wanted else self.mapper.plan.share_of(samples)

    @property
    def faults(self) -> list[str]:
        """What a failure means in each row of `checks`."""
        missed = (
            f"{each.written} is missed" + (f" by the {spoken(kind)}" if kind and not each.state else "")
            for each, (_, kind) in self.requirements
        )
        return [IMPOSSIBLE, *(f"the {spoken(kind)} is not stable" for kind in self.wells), *missed]

    def checks(self, offsets: np.ndarray) -> Columns:
        """PASSED, FAILED or UNDECIDED, as (faults, samples)."""
        return {"checks": self._checks(offsets).astype(np.int8)}

    def figures(self, wanted: list[Figure], offsets: np.ndarray) -> Columns:
        """As (figures, samples), and NaN where one cannot be found."""
        values, singly = np.empty((len(wanted), len(offsets))), np.ones(len(offsets), bool)
        if self.mapper and self.mapper.can_measure(wanted):
            with suppress(InputError):  # far out in a tail
                units = self.workshop.units(offsets)
                values, singly = self.mapper.figures(wanted, offsets)
                values *= [np.broadcast_to(unit_of(name, units), len(offsets)) for name, _ in wanted]
        for sample in np.flatnonzero(singly):
            values[:, sample] = self._examine(offsets[sample], wanted, False)[1]
        return {"figures": values}

    def _checks(self, offsets: np.ndarray) -> np.ndarray:
        if not self.mapper:
            return np.transpose([self._checks_of_one(one) for one in offsets])
        try:
            verdicts = self.mapper.verdicts(offsets)
        except InputError:  # far out in a tail; halving finds where
            if len(offsets) > 1:
                return np.hstack([self._checks(half) for half in np.array_split(offsets, 2)])
            return np.transpose([self._checks_of_one(offsets[0])])
        return np.vstack([np.full(len(offsets), PASSED), verdicts])

    def _checks_of_one(self, offsets: np.ndarray) -> list[int]:
        verdicts, values = self._examine(offsets, [figure for _, figure in self.requirements], True)
        for (requirement, _), value in zip(self.requirements, values, strict=True):
            verdicts.append(
                UNDECIDED if np.isnan(value) else FAILED if is_missed(requirement, value) else PASSED
            )
        return verdicts

    def _examine(
        self, offsets: np.ndarray, wanted: list[Figure], decisive: bool
    ) -> tuple[list[int], list[float]]:
        """A built ladder's census is slow, so it is taken only for a figure that is `decisive`."""
        unknown = [UNDECIDED] * len(self.wells), [np.nan] * len(wanted)
        try:
            tracker = Tracker(self.workshop, offsets)
        except InputError:
            return [FAILED, *unknown[0]], unknown[1]
        verdicts, wells, by_census = [PASSED], {}, decisive or not self.workshop.design.part.spokes
        try:
            for kind, nominal in self.wells.items():
                verdict, state = tracker.find(kind, nominal)
                verdicts.append(verdict)
                if state is not None:
                    needs_saddles = ("barrier", kind) in wanted
                    wells[kind] = (
                        tracker.well(state, nominal, by_census=by_census) if needs_saddles else Well(state)
                    )
            return verdicts, [measure(tracker.design, wells, figure) for figure in wanted]
        except InputError:  # past a limit of the solver
            return [PASSED, *unknown[0]], unknown[1]


def outcomes_of(checks: np.ndarray) -> np.ndarray:
    """One sure fault fails a sample, whatever else is in doubt."""
    return np.where((checks == FAILED).any(axis=0), FAILED, checks.min(axis=0)).astype(np.int8)


def _check_axis(workshop: Workshop, bounds: list[Requirement]) -> None:
    design = workshop.design
    needs: list[Any] = ["[loading]"] * bool(design.loading)
    needs += [f"goal.require.{each.measure}" for each in bounds if each.measure in _NEED_A_STRAIGHT_AXIS]
    if (
        needs
        and not design.part.spokes
        and any(asymmetries(survey(workshop.case(workshop.extremes()[-1])[0])).values())
    ):
        raise InputError(
            f"{needs[0]} needs a straight axis, and within these tolerances an ideal ladder's would curve. "
            "Add [spokes], or set matched = true in [scatter] and keep camber and length_ratio exact."
        )

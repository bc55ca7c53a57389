"""A checked model and loading, and one run of the kernel on them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from femladder._arrays import Array, is_traced, read_only
from femladder._errors import InputError
from femladder.fem.basis import point_count
from femladder.fem.compiled import Repeatable
from femladder.fem.fields import gauss_positions
from femladder.fem.mesh import Mesh, place_nodes
from femladder.fem.newton import Controls
from femladder.fem.problem import Problem, Unknowns
from femladder.model.birod import Birod
from femladder.model.case import check_case, require_one_design
from femladder.model.ladder import Ladder, Model
from femladder.model.loading import (
    CONJUGATES,
    Loading,
    asymmetries,
    is_loaded,
    require_straight_axis,
)
from femladder.model.properties import Properties, corners, is_graded, properties_at, survey
from femladder.model.records import has_only_numbers, named_fields, unchecked
from femladder.model.scales import Scales, check_limits, scales_of
from femladder.solver.equilibrium import Equilibrium
from femladder.solver.extra import trace_extra_energy
from femladder.solver.formulation import Formulation, is_admissible, pose
from femladder.solver.guesses import Guess, initial_unknowns
from femladder.solver.kernels import Solution, solve_and_judge
from femladder.solver.modes import SecondVariation

DEFAULT_TOLERANCE = 1e-8


_RECENT: dict[tuple[int, int], "Task"] = {}  # a task keeps its model alive, and so its `id` unique


def check_types(model: object, loading: object) -> None:
    check_case(model, loading)
    if not isinstance(model, Ladder | Birod):
        raise InputError(f"model must be a Ladder or a Birod, not {type(model).__name__}.")


@dataclass(frozen=True)
class Task:
    model: Model
    loading: Loading | None
    birod: Birod
    graded: bool
    surveyed: Properties
    scales: Scales
    formulation: Formulation
    captured: tuple

    @staticmethod
    def of(model: Model, loading: Loading | None = None) -> "Task":
        """Check all that can be checked before a mesh is chosen: once, for a model of plain numbers."""
        if task := Task.known(model, loading):
            return task
        check_types(model, loading)
        numbers = has_only_numbers(model) and has_only_numbers(loading)
        if not numbers:
            require_one_design(model, loading)
        birod, graded = model.as_birod(), not numbers and is_graded(model)
        extra, captured = (None, ()) if birod.extra_energy is None else trace_extra_energy(birod.extra_energy)
        formulation, surveyed = Formulation.of(birod, loading, extra), survey(birod)
        task = Task(
            model, loading, birod, graded, surveyed, scales_of(birod, surveyed), formulation, captured
        )
        if not is_traced(*task.scales):
            check_limits(task.scales)
        if is_loaded(loading):
            task._check_loading()
        if numbers:  # a function may give other values the next time
            if len(_RECENT) > 16:
                _RECENT.clear()
            _RECENT[id(model), id(loading)] = task
        return task

    @staticmethod
    def known(model: object, loading: object) -> "Task | None":
        return _RECENT.get((id(model), id(loading)))

    def _check_loading(self) -> None:
        if not is_traced(self.surveyed):
            require_straight_axis(self.surveyed)
        self.require_slack(-1e-12)

    def require_slack(self, least: float = 1e-12) -> None:
        """Refuse held loads that leave inextensible flanges less than this share of their length to spare.

        With none, one state alone meets them, under any force. A branch may end there, but it has no verdict.
        """
        loading, length = self.loading, self.birod.length
        if loading is None or is_traced(loading, length) or any(self.formulation.extensible):
            return
        slack = 1 - np.hypot(loading.extension or 0, (loading.twist or 0) / 2) / length
        if slack < least:
            held = " with that ".join(name for name in CONJUGATES if getattr(loading, name))
            fault = (
                f"is out of reach: the flanges would have to be {-100 * slack:.3g} % longer"
                if slack < -1e-12
                else "pulls the flanges exactly taut, where neither load nor stability is defined"
            )
            raise InputError(f"{held} {fault}. Hold less, or make the flanges extensible.")

    @cached_property
    def is_traced(self) -> bool:
        ratio, minus, plus = self.surveyed
        return is_traced(*self.scales, ratio, *minus, *plus, self.loading, *self.captured)

    def nodes(self, elements: int) -> Array:
        return place_nodes(self.birod.length, elements, corners(self.birod) if self.graded else ())

    def problem(self, nodes: Array, degree: int) -> Problem:
        if not self.graded:
            return Problem(nodes, *self._uniform_problem[1:])
        sampled = properties_at(self.birod, gauss_positions(nodes, point_count(degree)))
        problem = pose(sampled, self.loading, self.captured, nodes)
        # A function of R has so far been probed at a few points only.
        if not is_traced(problem) and not is_admissible(problem, self.formulation):
            functions = ", ".join(name for name, field in named_fields(self.model) if callable(field))
            raise InputError(f"{functions}: every value must be finite, and every section positive definite.")
        return problem

    @cached_property
    def _uniform_problem(self) -> Problem:
        return pose(self.surveyed, self.loading, self.captured, (0.0, self.birod.length))

    @cached_property
    def beginnings(self) -> dict[Any, tuple[Array, Unknowns]]:
        """Named guesses that have been sampled on small meshes."""
        return {}

    @cached_property
    def _first_runs(self) -> dict[int, tuple[Unknowns, Controls, Callable[[], Solution]]]:
        """The latest from each beginning, by the `id` of its unknowns. Holding those keeps it unique."""
        return {}

    def start(self, guess: Guess, nodes: Array, degree: int) -> Unknowns:
        return initial_unknowns(guess, self.scales, self.formulation, nodes, degree)

    def controls(self, descend: bool, tolerance: float = DEFAULT_TOLERANCE) -> Controls:
        turning = abs(self.scales.warp) * self.scales.length
        # Downhill, a perversion may have to slide the whole length of the ladder.
        return Controls(float(descend), 1e-4 * tolerance, 3000.0 if descend else 150.0, 0.5 + turning / 20)

    def run(self, problem: Problem, start: Unknowns, controls: Controls) -> Solution:
        """`problem` is this task's own, on the nodes of `start`."""
        known = self._first_runs.get(id(start))
        if known and known[1] == controls:
            return known[2]()
        run = Repeatable(solve_and_judge, self.formulation_for(problem), problem, start, controls)
        if any(start is kept for _, kept in list(self.beginnings.values())):
            self._first_runs[id(start)] = start, controls, run
        return run()

    def formulation_for(self, problem: Problem) -> Formulation:
        """The cheapest formulation that is exact for one of this task's problems."""
        if isinstance(self.model, Ladder):
            return self.formulation.for_ladders
        return self.formulation.specialized(problem.constants.table)

    @cached_property
    def symmetric(self) -> Any:
        if isinstance(self.model, Ladder) and type(self.model.camber) is float and self.model.camber == 0:
            return True
        broken = False
        for holds in asymmetries(self.surveyed).values():
            broken = broken | holds
        return broken ^ True

    def equilibrium(self, nodes: Array, solution: Solution) -> Equilibrium:
        outcome, judged, energy = solution
        traced = is_traced(energy, outcome.unknowns.field)
        number, whole, truth = (_same, _same, _same) if traced else (float, int, bool)
        return unchecked(
            Equilibrium,
            model=self.model,
            loading=self.loading,
            mesh=_mesh(len(nodes) - 1, len(outcome.unknowns.field) - 1),
            nodes=read_only(nodes),
            energy=number(energy),
            morse_index=whole(judged.lowest.negatives + judged.local_negatives),
            eigenvalue_error=number(judged.eigenvalue_error),
            error=number(judged.error),
            converged=truth(outcome.converged),
            _unknowns=outcome.unknowns,
            _second_variation=SecondVariation(
                number(judged.lowest.value), judged.lowest.mode, judged.hessian, judged.rounding
            ),
            _symmetric=self.symmetric,
        )


_mesh = lru_cache(maxsize=64)(Mesh)


def _same(value: Any) -> Any:
    return value

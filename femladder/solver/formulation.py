"""A model and its loading as a finite-element problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from femladder._arrays import Array, is_traced, namespace
from femladder.fem.lanes import Columns
from femladder.fem.problem import Problem
from femladder.fem.zero import ZERO
from femladder.model.birod import Birod
from femladder.model.energy import Point, elastic_density
from femladder.model.loading import CONJUGATES, Loading, axial_rates
from femladder.model.properties import Properties, Section
from femladder.solver.extra import ExtraEnergy

_SECTION = len(Section._fields)

# What a `Ladder` cannot change, besides its length ratio of 1.
_FIXED: dict[str, Array] = {
    "edgewise": 1.0,
    "cos_spoke_angle": 1.0,
    **dict.fromkeys(("coupling", "relaxed_twist", "sin_spoke_angle", "spoke_angle_rate"), ZERO),
}
_FIXED_ROWS = np.array(
    [0, *(1 + side + Section._fields.index(name) for side in (0, _SECTION) for name in _FIXED)]
)
_FIXED_VALUES = np.array([1.0, *2 * [float(value == 1) for value in _FIXED.values()]])


class Constants(NamedTuple):
    """Every number that the density reads, as arrays, so that new values compile nothing."""

    table: Array  # the properties, one row each: scalars if all are uniform, else (points, elements)
    loads: Array  # force and torque; for a held quantity, its value per unit of R instead
    captured: tuple  # the arrays that `extra_energy` closes over

    @property
    def properties(self) -> Properties:
        rows = list(self.table)
        return Properties(rows[0], Section(*rows[1 : 1 + _SECTION]), Section(*rows[1 + _SECTION :]))

    def in_columns(self, columns: Columns) -> "Constants":
        table = columns.of(self.table) if self.table.ndim > 2 else columns.spread(self.table)
        return self._replace(table=table, loads=columns.spread(self.loads))


@dataclass(frozen=True)
class Formulation:
    """Which unknowns a problem has; each formulation is compiled once for each mesh.

    Calling it gives the density whose stationary points are the equilibria.
    """

    extensible: tuple[bool, bool]
    held: tuple[bool, bool] | None  # extension and twist; None without a loading
    extra_energy: ExtraEnergy | None
    like_a_ladder: bool = False  # whether the numbers that a `Ladder` cannot change have its values

    @staticmethod
    def of(birod: Birod, loading: Loading | None, extra_energy: ExtraEnergy | None) -> "Formulation":
        held = None if loading is None else (loading.extension is not None, loading.twist is not None)
        extensible = (birod.minus.stretch is not None, birod.plus.stretch is not None)
        return Formulation(extensible, held, extra_energy)

    def specialized(self, table: Array, rate: Array = None) -> "Formulation":
        """The same with less arithmetic, if a `Constants.table`, changing at this rate, allows it."""
        fixed = not is_traced(table) and (table[_FIXED_ROWS].T == _FIXED_VALUES).all()
        return self.for_ladders if fixed and (rate is None or not rate[_FIXED_ROWS].any()) else self

    @property
    def for_ladders(self) -> "Formulation":
        return Formulation(self.extensible, self.held, self.extra_energy, like_a_ladder=True)

    @property
    def constraints(self) -> int:
        return sum(self.held or ())

    @property
    def is_plain(self) -> bool:
        return self.extra_energy is None

    @property
    def is_separable(self) -> bool:
        return self.like_a_ladder and self.is_plain

    def point(self, position: Array, variables: Sequence[Array]) -> Point:
        theta, slope = variables[:2]
        bending, *stretches = variables[2 + self.constraints :]
        minus, plus = (stretches.pop(0) if extensible else 1.0 for extensible in self.extensible)
        return Point(position, theta, slope, bending, minus, plus)

    def stored(self, position: Array, variables: Sequence[Array], constants: Constants) -> Array:
        """The stored energy per unit of R, without the loads' work."""
        point = self.point(position, variables)
        properties = constants.properties
        if self.like_a_ladder:
            properties = Properties(1.0, *(section._replace(**_FIXED) for section in properties[1:]))
        density = elastic_density(point, properties)
        return (
            density if self.extra_energy is None else density + self.extra_energy(point, constants.captured)
        )

    def __call__(self, position: Array, variables: Sequence[Array], constants: Constants) -> Array:
        density = self.stored(position, variables, constants)
        if self.held is None:
            return density
        multipliers = list(variables[2 : 2 + self.constraints])
        for held, rate, load in zip(
            self.held, axial_rates(self.point(position, variables)), constants.loads, strict=True
        ):
            density = density - (multipliers.pop(0) * (rate - load) if held else load * rate)
        return density


def pose(properties: Properties, loading: Loading | None, captured: tuple, nodes: Array) -> Problem:
    """The properties are sampled outside the kernel, so that a function of R compiles nothing."""
    ratio, minus, plus = properties
    rows = [ratio, *minus, *plus]
    graded = not {float, int}.issuperset(map(type, rows)) and any(getattr(row, "ndim", 0) for row in rows)
    xp = namespace(*rows, loading, nodes[-1])
    table = xp.stack(xp.broadcast_arrays(*rows)).astype(float) if graded else xp.array(rows, dtype=float)
    loads = [0.0, 0.0] if loading is None else [_load(loading, held, nodes[-1]) for held in CONJUGATES]
    stiffness = sum((s.flatwise + s.torsion) * (1 + abs(s.relaxed_flatwise)) for s in (minus, plus)) / 2
    stiffness = xp.max(stiffness) if graded else stiffness
    return Problem(nodes, Constants(table, xp.array(loads, dtype=float), captured), 1.0 * stiffness)


def _load(loading: Loading, held: str, length: Array) -> Array:
    value = getattr(loading, held)
    return getattr(loading, CONJUGATES[held]) if value is None else value / length


def is_admissible(problem: Problem, formulation: Formulation) -> Array:
    """Whether the sampled numbers are finite, with positive stiffnesses and definite sections."""
    xp = namespace(problem)
    ratio, *sections = problem.constants.properties
    good = (ratio > 0) & xp.isfinite(problem.constants.table).all(axis=0)
    for section, extensible in zip(sections, formulation.extensible, strict=True):
        good &= (section.edgewise > 0) & (section.flatwise > 0) & ((section.stretch > 0) | (not extensible))
        good &= section.coupling**2 < section.flatwise * section.torsion
    sized = (problem.widths > 0).all() & xp.isfinite(problem.nodes[-1])
    return good.all() & sized & xp.isfinite(problem.constants.loads).all()

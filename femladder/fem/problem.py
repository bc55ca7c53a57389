"""What the finite-element code is given: a density, its constants, and the nodes."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from femladder._arrays import Array, namespace
from femladder.fem.basis import element
from femladder.fem.fields import gauss_positions
from femladder.fem.lanes import Columns, aligned
from femladder.fem.runtime import contract


class Density(Protocol):
    def __call__(self, position: Array, variables: Sequence[Array], constants: Any) -> Array:
        """Point by point on arrays. The variables are θ, θ', the multipliers and the local unknowns."""

    @property
    def is_plain(self) -> bool:
        """Whether it is free of a user's code."""

    @property
    def is_separable(self) -> bool:
        """Whether θ' and the first local unknown are coupled to nothing, and θ' has a constant stiffness."""


class Problem(NamedTuple):
    nodes: Array
    constants: Any
    stiffness: Array  # the size of the terms that ∂²density/∂θ² sums, which sets the rounding level

    @property
    def widths(self) -> Array:
        return self.nodes[1:] - self.nodes[:-1]

    def in_columns(self, columns: Columns) -> "Problem":
        if len(columns.shape) < 2:
            return self
        ends = columns.of(namespace(self.nodes).stack([self.nodes[:-1], self.nodes[1:]]))[:, 0]
        return Problem(ends, self.constants.in_columns(columns), self.stiffness)


class Unknowns(NamedTuple):
    field: Array  # (degree + 1, elements), continuous
    multipliers: Array  # one for each integral constraint
    local: Array  # (count, points, elements): unknowns whose derivatives the density does not read


def outer_variables(field: Array, multipliers: Array, count: int) -> list[Array]:
    """θ, dθ/ds and the multipliers at the quadrature points: all the variables but the local ones."""
    table = element(len(field), count)
    both = contract([np.hstack([table.values, table.slopes])], [field])
    return [
        both[:count],
        both[count:],
        *(namespace(both, mu).full(both[:count].shape, mu) for mu in multipliers),
    ]


def variables(unknowns: Unknowns) -> list[Array]:
    return [*outer_variables(unknowns.field, unknowns.multipliers, unknowns.local.shape[1]), *unknowns.local]


def measure(nodes: Array, count: int) -> Array:
    """The length that each quadrature point stands for."""
    return aligned(element(2, count).weights, nodes.ndim + 1) * (nodes[1:] - nodes[:-1])


def weighted_density(density: Callable, problem: Problem, values: Sequence[Array]) -> Array:
    """Each quadrature point's share of the integral."""
    theta, rise, *others = values
    position = gauss_positions(problem.nodes, len(theta))
    slope = rise * (1 / problem.widths)
    return measure(problem.nodes, len(theta)) * density(position, (theta, slope, *others), problem.constants)

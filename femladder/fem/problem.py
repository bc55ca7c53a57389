"""What the finite-element code is given: a density, its constants, and the nodes."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from femladder._arrays import Array, namespace
from femladder.fem.basis import element
from femladder.fem.fields import gauss_positions
from femladder.fem.lanes import aligned
from femladder.fem.runtime import contract

# density(position, (θ, θ', *multipliers, *locals), constants), acting point by point on arrays.
Density: TypeAlias = Callable[[Array, Sequence[Array], Any], Array]


class Problem(NamedTuple):
    nodes: Array
    constants: Any
    stiffness: Array  # the size of the terms that ∂²density/∂θ² sums, which sets the rounding level

    @property
    def widths(self) -> Array:
        return self.nodes[1:] - self.nodes[:-1]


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


def weighted_density(density: Density, problem: Problem, values: Sequence[Array]) -> Array:
    """Each quadrature point's share of the integral."""
    theta, rise, *others = values
    position = gauss_positions(problem.nodes, len(theta))
    slope = rise * (1 / problem.widths)
    return measure(problem.nodes, len(theta)) * density(position, (theta, slope, *others), problem.constants)

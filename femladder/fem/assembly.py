"""From the quadrature points to the elements. No matrix of the whole mesh is ever formed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from femladder._arrays import Array
from femladder.fem.basis import element
from femladder.fem.lanes import Columns, aligned, once, stacked, total
from femladder.fem.pointwise import Triangle
from femladder.fem.runtime import contract
from femladder.fem.zero import filled


class Vector(NamedTuple):
    """A load on the field and the multipliers, or their response to one."""

    field: Array
    multipliers: Array

    def plus(self, factor: Array, other: "Vector") -> "Vector":
        factor = once(factor)
        return Vector(self.field + factor * other.field, self.multipliers + factor * other.multipliers)

    def scaled(self, factor: Array) -> "Vector":
        factor = once(factor)
        return Vector(factor * self.field, factor * self.multipliers)


class System(NamedTuple):
    """The Hessian: one symmetric matrix an element, bordered by the constraints."""

    triangle: Array  # (entries, elements), as `Columns`: the rows up to the diagonal, one after another
    border: list[Vector]  # the Hessian's column for each multiplier

    @property
    def size(self) -> int:
        return int((2 * len(self.triangle)) ** 0.5)

    def row(self, k: int) -> Array:
        return self.triangle[_entries(k) : _entries(k + 1)]

    def square(self, columns: np.ndarray) -> Array:
        i, j = np.ix_(np.arange(self.size), columns)
        places = _entries(np.maximum(i, j)) + np.minimum(i, j)
        return self.triangle.at[places].get(mode="promise_in_bounds", wrap_negative_indices=False)

    def shifted(self, shift: Array, widths: Array) -> "System":
        """With `shift` times the mass matrix added."""
        mass = element(self.size, self.size).mass[np.tril_indices(self.size)]
        weight = Columns(widths.shape).of(shift * widths)
        return System(self.triangle + aligned(mass, self.triangle.ndim) * weight, self.border)

    def truncated(self, size: int) -> "System":
        """The system of a lower degree, which in a hierarchical basis is a corner of this one."""
        border = [Vector(column.field[:size], column.multipliers) for column in self.border]
        return System(self.triangle[: _entries(size)], border)

    def times(self, vector: Vector) -> Vector:
        square = self.square(np.arange(self.size))
        product = Vector((square * vector.field).sum(axis=1), vector.multipliers * 0)
        for i, column in enumerate(self.border):
            product = product.plus(vector.multipliers[i], column)
        rows = stacked([total(column.field * vector.field) for column in self.border], vector.field[0, 0])
        return Vector(product.field, product.multipliers + rows)


def _entries(rows: Array) -> Array:
    return rows * (rows + 1) // 2


def assemble_load(forces: Sequence[Array], size: int) -> Vector:
    """Gather pointwise forces on θ, dθ/ds and the multipliers."""
    table = element(size, len(forces[0]))
    field = contract([table.values.T, table.slopes.T], forces[:2])
    return Vector(field, stacked([total(force) for force in forces[2:]], field[0, 0]))


def assemble_system(hessian: Triangle, size: int, separable: bool = False) -> System:
    """If the density is `separable`, two of the three sums are known beforehand."""
    table, (i, j) = element(size, len(hessian[0][0])), np.tril_indices(size)
    values, slopes = table.values.T, table.slopes.T
    wells, bends = values[:, i] * values[:, j], slopes[:, i] * slopes[:, j]
    columns = [[hessian[max(m, n)][min(m, n)] for n in range(len(hessian))] for m in range(2, len(hessian))]
    view = Columns(hessian[0][0].shape[1:])
    if separable:  # the slopes are orthonormal
        triangle, bend = view.of((contract([wells], hessian[0]), hessian[1][1][0]))
        triangle += aligned(((i == j) & (i > 0)) / table.weights[0], triangle.ndim) * bend
    else:
        cross = values[:, i] * slopes[:, j] + slopes[:, i] * values[:, j]
        triangle = view.of(contract([wells, cross, bends], [*hessian[0], *hessian[1]]))
    return System(triangle, [assemble_load(filled(column, column[0]), size) for column in columns])


def mass_times(field: Array, widths: Array) -> Array:
    """The load whose product with another field is the integral of the two."""
    return contract([element(len(field), len(field)).mass], [field]) * widths

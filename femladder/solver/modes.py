"""The second variation at a state, from which eigenvalues beyond the lowest are found on demand."""

from functools import partial
from numbers import Integral
from operator import itemgetter
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from femladder._arrays import Array, is_traced
from femladder._errors import InputError
from femladder.fem import fields
from femladder.fem.assembly import Vector
from femladder.fem.basis import element, point_count
from femladder.fem.compiled import call
from femladder.fem.implicit import eigenvalue_of
from femladder.fem.lanes import side_by_side
from femladder.fem.mesh import DEGREE, SIZES, size_for, subdivide
from femladder.fem.pointwise import Triangle
from femladder.fem.problem import measure
from femladder.fem.spectrum import Eigenpair, unresolved
from femladder.solver.kernels import eigenpairs, eigenvalues_below

_MOST = 1000
# The share of an eigenvalue that the mesh may get wrong: where it can be refined, and where it cannot.
_RESOLVED, _USABLE = 1e-8, 5e-5


class SecondVariation(NamedTuple):
    lowest: Array
    lowest_mode: Vector
    hessian: Triangle
    rounding: Array

    def count_below(self, value: float, nodes: Array) -> int:
        size = len(self.lowest_mode.field)
        return int(call(eigenvalues_below, size, self.hessian, nodes, self.rounding, value))

    def eigenvalues(self, count: int, nodes: Array) -> Array:
        """Under a transformation no mesh can be refined, so those that it does not resolve are NaN."""
        _check("count", count, 1)
        if not is_traced(self, nodes):
            higher = [pair.value for pair in self._resolved("count", count, nodes)[2]]
            # Two eigenvalues that agree to the width of their brackets may come out in either order.
            return np.maximum.accumulate([self.lowest, *higher])
        values, (fixed, fixed_nodes) = [self.lowest], jax.lax.stop_gradient((self, nodes))
        for pair in fixed._pairs(count, fixed_nodes):
            value = eigenvalue_of(self.hessian, nodes, pair.value, pair.mode)
            values.append(jnp.where(fixed._resolves(pair, fixed_nodes, _USABLE), value, jnp.nan))
        return jnp.stack(values)

    def mode(self, number: int, nodes: Array) -> tuple[np.ndarray, np.ndarray]:
        """The mode as a field, positive at R = 0, and the nodes that it is on."""
        _check("number", number, 0)
        if is_traced(self, nodes):
            raise InputError(
                "mode shapes cannot be traced; read them from a single state outside jit, vmap and grad."
            )
        variation, nodes, higher = self._resolved("number", number + 1, nodes)
        lowest = np.asarray(variation.lowest_mode.field)
        mass = element(len(lowest), len(lowest)).mass
        modes: list[tuple[np.ndarray, np.ndarray]] = []
        # A long ladder has pairs of equal eigenvalues, whose modes must not come out the same.
        for mode in [lowest, *(pair.mode.field for pair in higher)]:
            for lower, weighted in modes:
                mode = mode - (weighted * mode).sum() * lower
            weighted = mass @ mode * np.diff(nodes)
            norm = np.sqrt((weighted * mode).sum())
            modes.append((mode / norm, weighted / norm))
        return np.copysign(1 / norm, mode[0, 0]) * mode, nodes

    def _pairs(self, count: int, nodes: Array, first: int = 1) -> list[Eigenpair]:
        """The eigenpairs from number `first` up to `count`. Two at a time, so that one kernel serves."""
        size, pairs = len(self.lowest_mode.field), []
        for number in range(first, count, 2):
            arguments = (self.hessian, nodes, self.rounding, number + np.arange(2.0))
            if is_traced(arguments):
                both = side_by_side(partial(eigenpairs, size), self.hessian[0][0].size)(*arguments)
            else:
                both = call(eigenpairs, size, *arguments)
            pairs += [jax.tree.map(itemgetter(row), both) for row in range(2)]
        return pairs[: count - first]

    def _resolves(self, pair: Eigenpair, nodes: Array, share: float) -> Array:
        allowed = share * abs(pair.value) + 100 * self.rounding
        with np.errstate(all="ignore"):  # an eigenvalue that the mesh does not have is infinite
            return (unresolved(self.hessian, nodes, pair) <= allowed) & (allowed < np.inf)

    def _resolved(
        self, name: str, count: int, nodes: Array
    ) -> tuple["SecondVariation", np.ndarray, list[Eigenpair]]:
        """The operator on a mesh that resolves `count` eigenvalues, its nodes, and all but the lowest."""
        variation, on = self, np.asarray(nodes)
        while count > 1:
            degree, elements = len(variation.lowest_mode.field) - 1, len(on) - 1
            finest = elements > SIZES[-1] or (degree >= DEGREE and elements > SIZES[-2])
            # The highest goes first, since it is the likeliest to fail.
            for first in sorted({max(count - 2, 1), 1}, reverse=True):
                pairs = variation._pairs(count, on, first)
                if not all(variation._resolves(pair, on, _USABLE if finest else _RESOLVED) for pair in pairs):
                    break
            else:
                return variation, on, pairs
            if finest or not np.isfinite(self.hessian[0][0]).all():
                raise InputError(
                    f"{name} asks for an eigenvalue that {elements:,} elements of degree {degree} do not "
                    "resolve. Ask for fewer, or solve with a mesh of a higher degree."
                )
            finer = subdivide(on, size_for(elements + (degree >= DEGREE)), np.diff(on))
            variation, on = self._moved(np.asarray(nodes), finer, max(degree, DEGREE)), finer
        return variation, on, []

    def _moved(self, nodes: np.ndarray, finer: np.ndarray, degree: int) -> "SecondVariation":
        """Its coefficients are smooth within each element, however many waves a mode has there."""
        points, finer_points = len(self.hessian[0][0]), point_count(degree)
        at = fields.gauss_positions(finer, finer_points)

        def moved(entry: Array, slopes: int) -> np.ndarray:
            coefficient = np.asarray(entry) / measure(nodes, points) * np.diff(nodes) ** slopes
            weights = measure(finer, finer_points) / np.diff(finer) ** slopes
            return fields.local_value(coefficient, nodes, at) * weights

        hessian = [
            [moved(entry, (i == 1) + (j == 1)) for j, entry in enumerate(row)]
            for i, row in enumerate(self.hessian)
        ]
        field = fields.interpolate(partial(fields.value, self.lowest_mode.field, nodes), finer, degree)
        return self._replace(hessian=hessian, lowest_mode=self.lowest_mode._replace(field=field))


def _check(name: str, value: object, least: int) -> None:
    if not isinstance(value, Integral) or not least <= int(value) <= _MOST:
        raise InputError(f"{name} must be a whole number from {least} to {_MOST}, not {value!r}.")

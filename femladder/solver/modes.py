"""The second variation at a state, from which eigenvalues beyond the lowest are found on demand."""

from functools import partial
from numbers import Integral
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from femladder._arrays import Array, is_traced
from femladder._errors import InputError
from femladder.fem.assembly import Vector
from femladder.fem.basis import element
from femladder.fem.compiled import call
from femladder.fem.fusion import one_at_a_time
from femladder.fem.implicit import eigenvalue_of
from femladder.fem.pointwise import Triangle
from femladder.fem.spectrum import Eigenpair
from femladder.solver.kernels import eigenpairs, eigenvalues_below

_MOST = 1000


class SecondVariation(NamedTuple):
    lowest: Array
    lowest_mode: Vector
    hessian: Triangle
    rounding: Array

    def pairs(self, first: Array, nodes: Array) -> Eigenpair:
        """Two eigenpairs from number `first`. Always two, so that one compiled kernel serves."""
        size, arguments = (
            len(self.lowest_mode.field),
            (self.hessian, nodes, self.rounding, first + np.arange(2.0)),
        )
        if not is_traced(arguments):
            return call(eigenpairs, size, *arguments)
        return one_at_a_time(partial(eigenpairs, size))(*jax.lax.stop_gradient(arguments))

    def count_below(self, value: float, nodes: Array) -> int:
        size = len(self.lowest_mode.field)
        return int(call(eigenvalues_below, size, self.hessian, nodes, self.rounding, value))

    def eigenvalues(self, count: int, nodes: Array) -> Array:
        _check("count", count, 1)
        batches = [self.pairs(first, nodes) for first in range(1, count, 2)]
        if not is_traced(self, nodes):
            # Two eigenvalues that agree to the width of their brackets may come out in either order.
            return np.maximum.accumulate(np.hstack([self.lowest, *(pair.value for pair in batches)]))[:count]
        higher = [
            eigenvalue_of(self.hessian, nodes, pair.value[i], Vector(*(part[i] for part in pair.mode)))
            for pair in batches
            for i in range(2)
        ]
        return jnp.stack([self.lowest, *higher][:count])

    def mode(self, number: int, nodes: Array) -> np.ndarray:
        """The mode as a field, positive at R = 0."""
        _check("number", number, 0)
        if is_traced(self, nodes):
            raise InputError(
                "mode shapes cannot be traced; read them from a single state outside jit, vmap and grad."
            )
        mass = element(len(self.lowest_mode.field), len(self.lowest_mode.field)).mass
        higher = [field for first in range(1, number + 1, 2) for field in self.pairs(first, nodes).mode.field]
        modes: list[np.ndarray] = []
        # A long ladder has pairs of equal eigenvalues, whose modes must not come out the same.
        for mode in [np.asarray(self.lowest_mode.field), *higher][: number + 1]:
            for lower in modes:
                mode = mode - (mass @ lower * np.diff(nodes) * mode).sum() * lower
            modes.append(mode / np.sqrt((mass @ mode * np.diff(nodes) * mode).sum()))
        return -modes[-1] if modes[-1][0, 0] < 0 else modes[-1]


def _check(name: str, value: object, least: int) -> None:
    if not isinstance(value, Integral) or not least <= int(value) <= _MOST:
        raise InputError(f"{name} must be a whole number from {least} to {_MOST}, not {value!r}.")

"""A user's `extra_energy`, traced once so that kernels can be looked up by what it computes."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from femladder._arrays import Array
from femladder._errors import InputError
from femladder._jax_settings import own_settings
from femladder.model.energy import Point
from femladder.model.ratios import without_units


@dataclass(frozen=True)
class ExtraEnergy:
    """`text` is part of its identity, so a function that reads a changed variable is compiled again."""

    function: Callable
    text: str
    jaxpr: Any = field(compare=False)
    dtypes: tuple = field(compare=False)

    @property
    def reads_position(self) -> bool:
        read = [*self.jaxpr.outvars, *(variable for step in self.jaxpr.eqns for variable in step.invars)]
        return any(variable is self.jaxpr.invars[0] for variable in read)

    @own_settings()
    def __call__(self, point: Point, captured: tuple) -> Array:
        if captured and jnp.ndim(captured[0]) > self.jaxpr.constvars[0].aval.ndim:  # they have lanes
            return jax.vmap(self, in_axes=-1, out_axes=-1)(Point(*jnp.broadcast_arrays(*point)), captured)
        constants = [
            jnp.asarray(value).astype(dtype) for value, dtype in zip(captured, self.dtypes, strict=True)
        ]

        def at(*values: Array) -> Array:
            return jax.core.eval_jaxpr(self.jaxpr, constants, *(jnp.asarray(x, float) for x in values))[0]

        return jnp.vectorize(at)(*point)


@own_settings()
def trace_extra_energy(function: Callable | None) -> tuple[ExtraEnergy | None, tuple]:
    """The function, and the arrays that it closes over: as arguments they can carry derivatives."""
    if function is None:
        return None, ()
    try:
        # The wrapper defeats JAX's cache of traces, which knows a function by its identity alone.
        trace = jax.make_jaxpr(lambda point: without_units("extra_energy", function(point)))
        closed = trace(Point(*np.ones(len(Point._fields))))
    except InputError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}".splitlines()[0]
        raise InputError(
            f"extra_energy failed on a point ({cause}). Write it with "
            f"jax.numpy, and jnp.where in place of if; a point has {', '.join(Point._fields)}."
        ) from error
    if [result.shape for result in closed.out_avals] != [()]:
        raise InputError("extra_energy must return one number for one point.")
    dtypes = tuple(value.dtype for value in closed.consts)
    captured = tuple(value.astype(float) for value in closed.consts)
    return ExtraEnergy(function, str(closed.jaxpr), closed.jaxpr, dtypes), captured

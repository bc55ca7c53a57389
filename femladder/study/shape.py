"""The shape in space of an equilibrium."""

import numpy as np

from femladder._arrays import is_traced
from femladder._errors import InputError
from femladder.built.equilibrium import SpokedEquilibrium, State
from femladder.model.energy import Point
from femladder.model.shape import DEFAULT_SAMPLES, Shape, joined_shape, sample_positions


def shape(state: State, samples: int = DEFAULT_SAMPLES) -> Shape:
    """The centrelines and material frames of both flanges, at `samples` equally spaced R.

    The integration has a grid of its own, so its accuracy does not depend on `samples`.
    """
    require_single(state)
    if isinstance(state, SpokedEquilibrium):
        return state.flanges(sample_positions(state.nodes[-1], samples))

    def point_at(position: np.ndarray) -> Point:
        fields = (state.theta(position), state.slope(position), state.bending(position))
        return Point(position, *fields, *state.stretch(position))

    # One step for every two degrees of an element follows its polynomials.
    nodes, parts = np.asarray(state.nodes), (state.mesh.degree + 1) // 2
    breaks = np.interp(np.arange(state.mesh.elements * parts + 1) / parts, np.arange(len(nodes)), nodes)
    return joined_shape(state.model, point_at, breaks, samples)


def require_single(state: State) -> None:
    """Refuse anything but one converged state."""
    if not isinstance(state, State):
        raise InputError(
            f"state must be an Equilibrium, such as minimize returns, not {type(state).__name__}."
        )
    if is_traced(state) or np.ndim(state.energy):
        raise InputError("state must be a single state, outside jit, vmap and grad.")
    if not state.converged:
        raise InputError("state did not converge, so nothing can be read from it. Solve from a nearer guess.")

"""The cosine and sine of the unknown angle, and the arctangent.

XLA calls the C library for them one point at a time, and again in every loop that reads the result, which
took over a third of a solve. A quotient of polynomials is vectorized, and evaluated once.
"""

import math

import jax
import jax.numpy as jnp
import numpy as np

from femladder._arrays import Array, is_traced

_DEPTH = 9  # of the continued fraction: exact to rounding up to π/4
_ARCTANGENT_DEPTH = 12  # likewise, up to π/8


def arctangent(ratio: Array) -> Array:
    """For a ratio from −1 to 1."""
    if not is_traced(ratio):
        return np.arctan(ratio)
    # Of half the angle, by Gauss's fraction: arctan x = x / (1 + x² / (3 + (2x)² / (5 + …))).
    x = ratio / (1 + jnp.sqrt(1 + ratio**2))
    square, above, below = x**2, 0.0, 1.0
    for n in reversed(range(_ARCTANGENT_DEPTH)):
        above, below = below, (2 * n + 1) * below + (n + 1) ** 2 * square * above
    return 2 * x * above / below


def cos_sin(angle: Array) -> tuple[Array, Array]:
    if type(angle) is float:
        return math.cos(angle), math.sin(angle)
    return _traced_cos_sin(angle) if is_traced(angle) else (np.cos(angle), np.sin(angle))


@jax.custom_jvp
@jax.jit
def _traced_cos_sin(angle: Array) -> tuple[Array, Array]:
    half_turns = jnp.round(angle / np.pi)
    x = (angle - np.pi * half_turns) / 2
    # Lambert's fraction, tan x = x / (1 − x² / (3 − x² / (5 − …))), summed from its far end.
    square, above, below = x**2, 0.0, 1.0
    for n in reversed(range(_DEPTH)):
        above, below = below, (2 * n + 1) * below - square * above
    tangent = x * above / below
    scale = (1 - 2 * half_turns + 4 * jnp.floor(half_turns / 2)) / (1 + tangent**2)
    return (1 - tangent) * (1 + tangent) * scale, 2 * tangent * scale


@_traced_cos_sin.defjvp
def _cos_sin_jvp(primals: tuple, tangents: tuple) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
    cos, sin = _traced_cos_sin(*primals)
    return (cos, sin), (-sin * tangents[0], cos * tangents[0])

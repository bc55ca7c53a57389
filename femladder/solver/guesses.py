"""From what a user may give as a guess to the unknowns on a mesh."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from femladder._arrays import Array, choose, is_traced, namespace
from femladder._errors import InputError, unknown_name
from femladder.fem.basis import point_count
from femladder.fem.fields import interpolate
from femladder.fem.problem import Unknowns
from femladder.model.angles import arctangent
from femladder.model.loading import CONJUGATES
from femladder.model.profile import value_at
from femladder.model.ratios import without_units
from femladder.model.scales import Scales
from femladder.solver.equilibrium import Equilibrium
from femladder.solver.formulation import Formulation

Guess: TypeAlias = str | float | Array | Callable[[Array], Array] | Equilibrium

NAMED_GUESSES = ("left_helix", "right_helix", "perversion", "straight")


def named_profile(name: str, scales: Scales, position: Array) -> Array:
    """A uniform helix or a kink between two, bent near the ends so that θ' meets the warp there."""
    xp = namespace(*scales, position)
    if name == "straight":
        return xp.zeros(np.shape(position))
    epsilon, warp, half = scales.epsilon, scales.warp, scales.length / 2
    tilt = scales.bending_ratio * (1 - scales.precurvature)
    has_helix = abs(tilt) < epsilon
    cosine = choose(has_helix, tilt, 0.0) / choose(has_helix, epsilon, 1.0)
    helix = xp.arccos(cosine)
    rate = 2 * (abs(epsilon) * (1 - cosine**2)) ** 0.5
    # Where the warp overcomes the wells, θ is close to a straight line.
    rate = choose((abs(warp) > 1.5 * rate) | (rate < 1e-3 / half), 1e-3 / half, rate)
    x = position - half
    fall = xp.exp(-rate * half)
    side, decay = xp.sign(x), xp.exp(-rate * abs(x))  # from the middle, so that nothing overflows
    layer = side * xp.exp(rate * (abs(x) - half)) * (1 - decay**2) * (1 / (rate * (1 + fall**2)))
    if name != "perversion":
        return (helix if name == "left_helix" else -helix) + warp * layer
    height = choose(warp < 0, -1, 1) * choose(has_helix, helix / (np.pi / 2), choose(epsilon > 0, 1.0, 0.0))
    end_slope = height * rate * 2 * fall / (1 + fall**2)
    return height * 2 * side * arctangent((1 - decay) / (1 + decay)) + (warp - end_slope) * layer


def guessed_profile(guess: Guess, scales: Scales) -> Callable[[Array], Array]:
    if isinstance(guess, str):
        if guess not in NAMED_GUESSES:
            raise unknown_name("guess", guess, NAMED_GUESSES)
        return partial(named_profile, guess, scales)
    if isinstance(guess, Equilibrium):  # stretched, if it belongs to a ladder of another length
        return lambda position: guess.theta(position * (guess.nodes[-1] / scales.length))
    if callable(guess):
        return partial(value_at, guess)
    xp = namespace(guess, scales)
    values = _numbers(guess).reshape(-1)
    values = xp.tile(values, 2) if len(values) == 1 else values
    return lambda position: xp.interp(position / scales.length, np.linspace(0, 1, len(values)), values)


def _numbers(guess: Any) -> Array:
    guess = without_units("guess", guess)
    try:
        values = namespace(guess).asarray(guess)
    except (TypeError, ValueError):
        values = np.asarray(None)
    if values.dtype.kind not in "iuf" or values.ndim > 1 or not values.size:
        raise InputError(
            f"guess must be a name ({', '.join(NAMED_GUESSES)}), a number, a flat list of θ from 0 to L, "
            f"a function of R or an earlier state, not {guess!r:.60}."
        )
    return values.astype(float)


def initial_unknowns(
    guess: Guess, scales: Scales, formulation: Formulation, nodes: Array, degree: int
) -> Unknowns:
    """𝒰 starts at 0 and the stretches at 1, whatever the model: their values come out of the solve."""
    field = interpolate(guessed_profile(guess, scales), nodes, degree)
    if not is_traced(field) and not math.isfinite(field.sum()):
        raise InputError("guess must be finite everywhere from 0 to L; remove the NaN or infinity.")
    local = np.zeros((1 + sum(formulation.extensible), point_count(degree), len(nodes) - 1))
    local[1:] = 1
    loads = [load for load, held in zip(CONJUGATES.values(), formulation.held or (), strict=False) if held]
    multipliers = [guess._load(load) if isinstance(guess, Equilibrium) else 0.0 for load in loads]
    return Unknowns(field, namespace(*multipliers).array(multipliers, dtype=float), local)

"""Classical lamination theory. Every number may be an array over samples, or traced."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import jax
import numpy as np

from femladder._arrays import Array, is_traced, namespace
from femladder.model.profile import Field


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class Ply:
    e1: Array
    e2: Array
    g12: Array
    nu12: Array
    thickness: Field = 1.0


class Plate(NamedTuple):
    """A strip's material and thickness, per unit of its width."""

    modulus: Array  # in its plane, along its length
    d11: Array  # these three are the strip's as a rod, with its curvature across the width eliminated
    d66: Array
    d16: Array
    d22: Array  # these three are entries of the full bending matrix
    d12: Array
    d26: Array
    neutral_offset: Array = 0.0  # from the middle to the surface that bending does not stretch, over t


def abd_matrix(ply: Ply, angles: Sequence[Array], thickness: float) -> Array:
    """The 6×6 stiffness of a stack that is `thickness` thick in all, its first ply at the lowest z."""
    xp = namespace(ply, angles)
    e1, e2, g12, nu12, *degrees = xp.broadcast_arrays(ply.e1, ply.e2, ply.g12, ply.nu12, *angles)
    q11, q22, q12 = (q / (1 - nu12**2 * e2 / e1) for q in (e1, e2, nu12 * e2))
    # Tsai and Pagano's invariants: a turned ply's stiffness is linear in the sines and cosines of 2θ and 4θ.
    mean, u2, u3 = (q11 + q22 + 6 * q12 - 4 * g12) / 8, (q11 - q22) / 2, (q11 + q22 - 2 * q12 - 4 * g12) / 8
    turns = xp.radians(xp.stack(degrees, axis=-1))
    waves = [wave(multiple * turns) for multiple in (2, 4) for wave in (xp.cos, xp.sin)]
    faces = np.linspace(-thickness / 2, thickness / 2, len(angles) + 1)

    def moment(power: int) -> Array:
        weights = np.diff(faces**power) / power
        total, (cos2, sin2, cos4, sin4) = weights.sum(), (wave @ weights for wave in waves)
        even = (q11 + q22) / 2 * total + u3 * (cos4 - total)
        xx, yy, xy = even + u2 * cos2, even - u2 * cos2, mean * total - u3 * cos4
        xs, ys, ss = u2 * sin2 / 2 + u3 * sin4, u2 * sin2 / 2 - u3 * sin4, g12 * total + u3 * (total - cos4)
        return xp.stack([xx, xy, xs, xy, yy, ys, xs, ys, ss], axis=-1).reshape(*xx.shape, 3, 3)

    a, b, d = map(moment, (1, 2, 3))
    return xp.block([[a, b], [b, d]])


def unit_plate(ply: Ply, angles: Sequence[Array], transverse: str) -> Plate:
    """A laminate of unit thickness. `transverse` is "free" if it may curve across its width, else "flat"."""
    numbers = (ply.e1, ply.e2, ply.g12, ply.nu12, *angles)
    is_one = all(isinstance(number, float) for number in numbers)  # as along a sweep of any other key
    return (_unit_plate if is_one else _unit_plate.__wrapped__)(Ply(*numbers[:4]), numbers[4:], transverse)


@lru_cache(maxsize=32)
def _unit_plate(ply: Ply, angles: tuple[Array, ...], transverse: str) -> Plate:
    stiffness = abd_matrix(ply, angles, 1.0)
    xp = namespace(stiffness)
    compliance = xp.linalg.inv(stiffness)
    full = xp.linalg.inv(compliance[..., 3:, 3:])  # D − B A⁻¹ B
    d11, d12, d16, d22, d26, d66 = (full[..., i, j][()] for i in range(3) for j in range(i, 3))
    if not is_traced(full):  # rounding must not couple a cross-ply stack, and so hide that it is a Ladder
        d16, d26 = (d * (abs(d) > 1e-12 * np.sqrt(d11 * d66)) for d in (d16, d26))
    plate = Plate(1 / compliance[..., 0, 0], d11, d66, d16, d22, d12, d26)
    plate, moment_across = (freed(plate), 0.0) if transverse == "free" else (plate, d12)
    stretch_x, stretch_y, stretch_twist = (compliance[..., 0, j] for j in (3, 4, 5))
    offset = stretch_x * plate.d11 + stretch_y * moment_across + stretch_twist * plate.d16
    return plate._replace(neutral_offset=abs(offset))


def freed(plate: Plate) -> Plate:
    """A plate that was held flat, now free to curve across its width."""
    return plate._replace(
        d11=plate.d11 - plate.d12**2 / plate.d22,
        d66=plate.d66 - plate.d26**2 / plate.d22,
        d16=plate.d16 - plate.d12 * plate.d26 / plate.d22,
    )


def is_symmetric(angles: Sequence[float]) -> bool:
    return all((first - last) % 180 == 0 for first, last in zip(angles, reversed(angles), strict=True))

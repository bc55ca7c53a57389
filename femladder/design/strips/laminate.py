"""Classical lamination theory."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from femladder._errors import InputError


class Ply(NamedTuple):
    e1: float
    e2: float
    g12: float
    nu12: float


class Plate(NamedTuple):
    """A laminate of unit thickness as a strip. The d's grow with the cube of the thickness."""

    modulus: float
    d11: float
    d66: float
    d16: float
    neutral_offset: float  # from the middle to the surface that bending does not stretch


def ply_stiffness(ply: Ply, degrees: float) -> np.ndarray:
    """Q̄: stress per strain (εx, εy, γxy) of a ply turned counter-clockwise from x."""
    if min(ply[:3]) <= 0 or ply.nu12**2 >= ply.e1 / ply.e2:
        raise InputError("ply is not positive definite: keep its moduli positive, and nu12² below e1/e2.")
    q11, q22, q12 = np.array([ply.e1, ply.e2, ply.nu12 * ply.e2]) / (1 - ply.nu12**2 * ply.e2 / ply.e1)
    along_fibres = np.array([[q11, q12, 0], [q12, q22, 0], [0, 0, ply.g12]])
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    to_fibres = np.array(
        [[c * c, s * s, c * s], [s * s, c * c, -c * s], [-2 * c * s, 2 * c * s, c * c - s * s]]
    )
    return to_fibres.T @ along_fibres @ to_fibres


def abd_matrix(ply: Ply, angles: Sequence[float], thickness: float) -> np.ndarray:
    """The 6×6 stiffness of a stack that is `thickness` thick in all, its first ply at the lowest z."""
    faces = np.linspace(-thickness / 2, thickness / 2, len(angles) + 1)
    stiffnesses = np.array([ply_stiffness(ply, angle) for angle in angles])
    a, b, d = (np.tensordot(np.diff(faces**power) / power, stiffnesses, 1) for power in (1, 2, 3))
    return np.block([[a, b], [b, d]])


@lru_cache(maxsize=32)
def unit_plate(ply: Ply, angles: tuple[float, ...], transverse: str) -> Plate:
    """`transverse` is "free" if the strip may curve across its width, and "flat" if it may not."""
    stiffness = abd_matrix(ply, angles, 1.0)
    if np.linalg.cond(stiffness) > 1e12:
        raise InputError("ply has moduli too far apart to compute with; check their units and nu12.")
    compliance = np.linalg.inv(stiffness)
    # Curvatures that are imposed: κx and κxy, and κy = 0 as well if the strip is held flat.
    imposed = [3, 5] if transverse == "free" else [3, 4, 5]
    bending = np.linalg.inv(compliance[np.ix_(imposed, imposed)])
    d11, d66, d16 = bending[0, 0], bending[-1, -1], bending[0, -1]
    # Rounding must not give a cross-ply or balanced stack a coupling, which would hide that it is a Ladder.
    d16 *= abs(d16) > 1e-12 * np.sqrt(d11 * d66)
    offset = abs(compliance[0, imposed] @ bending[:, 0])
    return Plate(*map(float, (1 / compliance[0, 0], d11, d66, d16, offset)))


def is_symmetric(angles: Sequence[float]) -> bool:
    return all((first - last) % 180 == 0 for first, last in zip(angles, reversed(angles), strict=True))

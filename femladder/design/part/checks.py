"""What no part could have. Sweeps and samples come through here too, not only files."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from femladder._arrays import Array, is_traced
from femladder._errors import InputError
from femladder.design.part.grading import at_corners
from femladder.design.part.records import SIDES, Part, PhysicalPart
from femladder.design.part.values import entries
from femladder.design.strips.laminate import Plate, Ply, freed
from femladder.design.strips.strip import LaminateStrip, PlateStrip
from femladder.model.profile import Profile

_POSITIVE = {
    *("length", "spoke_length", "length_ratio", "width", "thickness", "density", "areal_density"),
    *("youngs_modulus", "shear_modulus", "in_plane_modulus", "d11", "d22", "d66", "e1", "e2", "g12"),
    *("bending_ratio", "torsion_ratio", "stretch_stiffness", "flatwise", "torsion", "edgewise", "stretch"),
    *("crosswise", "flange_mass"),
}
Faults = Iterator[tuple[Array, str, str]]  # whether each sample has it, the path, and what is wrong


def check_part(part: Part) -> None:
    for wrong, path, complaint in () if is_traced(part) else faults(part):
        if np.any(wrong):
            raise InputError(f"{_as_in_file(part, path)} {complaint}")


def faults(part: Part) -> Faults:
    for path, value in entries(part):
        yield from _of_number(part, path, value)
    if part.spokes and part.spokes.positions:
        crossed = sum(second <= first for first, second in pairwise(part.spokes.positions))
        yield crossed > 0, "spokes.positions", "must increase. List them in order, each once."
    if not isinstance(part, PhysicalPart):
        return
    yield from _of_weight(part)
    for side in SIDES:
        strip = getattr(part, side)
        if isinstance(strip, LaminateStrip):
            yield from _of_ply(f"{side}.ply", strip.ply)
        elif isinstance(strip, PlateStrip):
            yield from _of_plate(side, at_corners(strip, part.drawn_length), part.spokes is not None)


def _of_number(part: Part, path: str, value: Any) -> Faults:
    key = path.rpartition(".")[2]
    low, high = (value.values.min(), value.values.max()) if isinstance(value, Profile) else (value, value)
    if key in _POSITIVE:
        yield np.logical_not(low > 0), path, "must be positive."
    if key == "mass":
        yield low < 0, path, "cannot be negative."
    if key == "radius":
        remedy = "Give curvature in its place, which is 0 where the strip is straight."
        yield (low <= 0) & (high >= 0), path, f"cannot be zero or change sign. {remedy}"
    if key == "poisson_ratio":
        yield (low <= -1) | (high > 0.5), path, "must be above -1 and at most 0.5."
    if isinstance(value, Profile) and isinstance(part, PhysicalPart):
        first, last = value.positions[[0, -1]] / part.drawn_length
        reach = f"has positions from {first:.4%} to {last:.4%} of the length."
        yield first > 1e-9 or last < 1 - 1e-9, path, f"{reach} Make them run from 0 to the length."


def _of_weight(part: PhysicalPart) -> Faults:
    if part.spokes and part.loading and not part.minus.has_density:
        complaint = 'needs the flanges\' density. Add it under [flange], as in density = "1600 kg/m^3".'
        yield any(map(np.any, part.loading.gravity)), "loading.gravity", complaint
        yield part.loading.tip_mass != 0, "loading.tip_mass", complaint


def _of_ply(path: str, ply: Ply) -> Faults:
    margin = 1 - ply.nu12**2 * ply.e2 / ply.e1
    yield margin <= 0, path, "is not positive definite: keep nu12² below e1/e2."
    moduli = np.broadcast_arrays(ply.e1, ply.e2, ply.g12)
    spread = np.max(moduli, axis=0) > 1e10 * margin * np.min(moduli, axis=0)
    yield spread, path, "has moduli too far apart to compute with; check their units and nu12."


def _of_plate(side: str, strip: PlateStrip, built: bool) -> Faults:
    def too_large(key: str, rule: str, margin: Array) -> tuple[Array, str, str]:
        complaint = f"is too large: the section is not positive definite. Keep {rule}."
        return margin <= 0, f"{side}.{key}", complaint

    yield too_large("d16", "d16² below d11·d66", strip.d11 * strip.d66 - strip.d16**2)
    if strip.d22 is None:
        yield built, f"{side}.d22", "is missing. With [spokes], a plate needs its stiffness across the width."
        return
    free = freed(Plate(0.0, strip.d11, strip.d66, strip.d16, strip.d22, strip.d12, strip.d26))
    yield too_large("d12", "d12² below d11·d22", free.d11)
    yield too_large("d26", "the determinant of D positive", free.d11 * free.d66 - free.d16**2)


def _as_in_file(part: Part, path: str) -> str:
    side, _, key = path.partition(".")
    if side in SIDES:
        minus, plus = (dict(entries(getattr(part, each))).get(key, ()) for each in SIDES)
        return f"flange.{key}" if np.array_equal(minus, plus) else f"flange.{path}"
    if key:
        return path
    return f"{'flange' if path in ('warp', 'camber') and isinstance(part, PhysicalPart) else 'ladder'}.{path}"

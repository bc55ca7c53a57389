"""From a design and one of its states to a solid, and to the figures that the solid should confirm."""

from typing import Any

import numpy as np

from femladder._errors import ConvergenceError, InputError
from femladder._words import spoken
from femladder.analysis.service import Service
from femladder.calculix.bricks import ACROSS
from femladder.calculix.figures import Figures
from femladder.calculix.materials import layers, material
from femladder.calculix.solid import Curve, Loads, Solid, Strip
from femladder.design.reader import Design
from femladder.design.strips.solid import SolidStrip
from femladder.design.units import Units
from femladder.model.loading import HELD, Loading
from femladder.model.profile import value_at
from femladder.model.shape import Shape, relaxed_flanges
from femladder.model.spoked import SpokedLadder
from femladder.study.shape import require_single

MODES = 6
MAX_BRICKS = 200_000

# With these the prototype's energy and frequencies are within 0.3 % of those on three times the bricks.
_TURN = 0.07  # radians along one brick, which has one direction for its fibres
_LONGEST = 0.6  # widths
_FEWEST = 4  # slices in a bay
_PROBES = 16  # in a bay
_SAME_STATE = 0.5  # radians


def require_solid(design: Design) -> tuple[Units, tuple[SolidStrip, SolidStrip]]:
    if design.units is None or design.minus is None or design.plus is None:
        raise InputError(
            "a dimensionless design has no material, so it has no solid for CalculiX. "
            "Give it with units; `femladder examples built` prints one to start from."
        )
    if not isinstance(design.model, SpokedLadder):
        raise InputError(
            "an ideal ladder has spokes everywhere, so it has no solid for CalculiX. "
            "Add [spokes], with their count, to the design."
        )
    for strip in (design.minus, design.plus):
        material(strip, 0.0)
    return design.units, (design.minus, design.plus)


def describe(state: Any, design: Design) -> Solid:
    units, solids = require_solid(design)
    if not isinstance(getattr(state, "model", None), SpokedLadder):
        raise InputError("a CalculiX deck needs a state of the design's own model, such as minimize returns.")
    require_single(state)
    birod, scale = state.model.model.as_birod(), 1e3 * units.metres
    service = Service(state)
    start = service.weightless if _sags(service) else state
    at, spokes = _stations(start, solids, units.metres)
    curves = (_curves(form, scale) for form in (start.flanges(at), relaxed_flanges(birod, at)))
    minus, plus = (
        Strip(
            placed,
            relaxed,
            1e3 * solid.width(at),
            1e3 * solid.thickness(at),
            value_at(flange.spoke_angle, at) + np.zeros_like(at),
            layers(solid, outward),
            tuple(material(solid, middle) for middle in at[1::2]),
        )
        for placed, relaxed, solid, flange, outward in zip(
            *curves, solids, (birod.minus, birod.plus), (-1, 1), strict=True
        )
    )
    tonnes = 1e-3 * (units.kilograms or 0.0)
    return Solid(
        f"{design.name}, {spoken(state.kind)}",
        (minus, plus),
        spokes,
        np.asarray(start.spoke_angles),
        tonnes * float(state.model.spoke_mass),
        Loads() if state.loading is None else _loads(state.loading, units, tonnes),
        MODES if tonnes else 0,
        start is not state,
    )


def expected(state: Any, design: Design) -> Figures:
    """The built ladder's own figures."""
    (units, _), service = require_solid(design), Service(state)
    return Figures(
        units.joules * float(state.energy),
        state.spoke_angles.tolist(),
        units.metres * float(state.span),
        units.metres * service.sag if _sags(service) and service.sag is not None else None,
        (units.hertz * service.frequencies).tolist() if units.hertz and state.stable else (),
    )


def _sags(service: Service) -> bool:
    """Whether the state has a weight or a tip force, and is the same stable state without them."""
    try:
        if not service.state.stable or service.sag is None:
            return False
    except ConvergenceError:
        return False
    turned = service.weightless.spoke_angles - service.state.spoke_angles
    return bool(service.weightless.stable and abs(turned).max() < _SAME_STATE)


def _stations(
    state: Any, solids: tuple[SolidStrip, SolidStrip], metres: float
) -> tuple[np.ndarray, np.ndarray]:
    """R at the ends and the middle of every slice of bricks, and which of these are spokes."""
    spokes = np.asarray(state.spoke_positions)
    probes = _divided(spokes, np.full(len(spokes) - 1, _PROBES))
    form = state.flanges(probes)
    needs = []
    for solid, frames in zip(solids, (form.minus_frames, form.plus_frames), strict=True):
        needs.append(np.linalg.norm(np.diff(frames, axis=0), axis=(1, 2)) / np.sqrt(2) / _TURN)
        needs.append(metres * np.diff(probes) / solid.width(probes[1:]) / _LONGEST)
    slices = np.max(needs, axis=0).reshape(len(spokes) - 1, -1).sum(axis=1)
    slices = np.maximum(np.ceil(slices), _FEWEST).astype(int)
    bricks = ACROSS * slices.sum() * sum(len(layers(solid, 1)) for solid in solids)
    if bricks > MAX_BRICKS:
        raise InputError(
            f"the solid would have {bricks:,} bricks, past the limit of {MAX_BRICKS:,}. "
            "Check a shorter piece of the ladder: reduce length."
        )
    return _divided(spokes, 2 * slices), np.append(0, 2 * slices.cumsum())


def _divided(ends: np.ndarray, parts: np.ndarray) -> np.ndarray:
    return np.interp(np.arange(parts.sum() + 1), np.append(0, parts.cumsum()), ends)


def _curves(form: Shape, scale: float) -> tuple[Curve, Curve]:
    return Curve(scale * form.minus, form.minus_frames), Curve(scale * form.plus, form.plus_frames)


def _loads(loading: Loading, units: Units, tonnes: float) -> Loads:
    return Loads(
        loading.support or "grips",
        tuple(name for name in HELD if getattr(loading, name) is not None),
        units.newtons * float(loading.force),
        1e3 * units.newton_metres * float(loading.torque),
        units.newtons * np.array(loading.tip_force),
        (units.newtons / tonnes if tonnes else 0.0) * np.array(loading.gravity),
        tonnes * float(loading.tip_mass),
    )

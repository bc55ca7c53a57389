"""Supports and loads."""

from dataclasses import dataclass
from typing import Any

import jax
import numpy as np

from femladder._arrays import Array, is_traced
from femladder._errors import InputError, unknown_name
from femladder.model.angles import cos_sin
from femladder.model.checks import check_vector, settle
from femladder.model.energy import Point
from femladder.model.properties import Properties, Section
from femladder.model.records import pytree
from femladder.model.spoked import AnyModel, SpokedLadder, check_mass

CONJUGATES = {"extension": "force", "twist": "torque"}
HELD = (*CONJUGATES, "root_angle")  # each is None unless it is held
VECTORS = ("tip_force", "gravity")
SUPPORTS = ("grips", "cantilever")


@jax.tree_util.register_static
class _Support(str):
    """A name cannot be traced."""


@pytree
@dataclass(frozen=True)
class Loading:
    """An axial force (tension is positive) and a torque (right-handed is positive).

    A value for `extension` or `twist` holds that quantity, and its force or torque becomes an unknown.

    The other fields need a `SpokedLadder`. Its `support` is "grips", which None means, or "cantilever".
    `gravity` is the force on a unit of mass. A cantilever may carry a `tip_force`, and have θ held at
    `root_angle` at its first spoke.
    """

    force: Array = 0.0
    torque: Array = 0.0
    extension: Array | None = None
    twist: Array | None = None
    support: str | None = None
    tip_force: tuple[Array, Array, Array] = (0.0, 0.0, 0.0)
    gravity: tuple[Array, Array, Array] = (0.0, 0.0, 0.0)
    tip_mass: Array = 0.0
    root_angle: Array | None = None

    def __post_init__(self) -> None:
        settle(self, CONJUGATES.values())
        settle(self, HELD, optional=True)
        fields = vars(self)
        fields.update({name: check_vector(name, fields[name]) for name in VECTORS})
        fields["tip_mass"] = check_mass("tip_mass", self.tip_mass)
        for held, load in CONJUGATES.items():
            if fields[held] is not None and not is_traced(fields[load]) and np.any(fields[load]):
                raise InputError(
                    f"{load} and {held} cannot both be set: holding the {held} decides the {load}."
                )
        if self.support is not None:
            if not isinstance(self.support, str) or self.support not in SUPPORTS:
                raise unknown_name("support", self.support, SUPPORTS)
            fields["support"] = _Support(self.support)


def _is_set(value: Any) -> bool:
    """A traced value does not count: `jit` traces the defaults too."""
    entries = value if isinstance(value, tuple) else (value,)
    return any(not is_traced(entry) and np.any(entry) for entry in entries)


def check_suits(loading: Loading, model: AnyModel) -> None:
    """Refuse the fields that this model, on this support, cannot take."""
    given = {
        "tip_force": _is_set(loading.tip_force),
        "root_angle": loading.root_angle is not None,
        "gravity": _is_set(loading.gravity),
        "tip_mass": _is_set(loading.tip_mass),
        "support": loading.support is not None,
    }
    for name in filter(given.get, given):
        if not isinstance(model, SpokedLadder):
            raise InputError(
                f"{name} needs a ladder with real spokes, since the ideal one is far too stiff sideways. "
                "Use SpokedLadder(model, spokes), or add [spokes] to the design file."
            )
        if name in ("tip_force", "root_angle") and loading.support != "cantilever":
            fault = "hold the tip on the axis" if name == "tip_force" else "let the flanges pivot freely"
            remedy = ", or force for a load along it" if name == "tip_force" else ""
            raise InputError(f'{name} cannot act in grips, which {fault}. Use support="cantilever"{remedy}.')


def is_loaded(loading: Loading | None) -> bool:
    """Whether anything is applied or held. A traced load counts, whatever its value."""
    if loading is None:
        return False
    dead = (loading.force, loading.torque, *loading.tip_force, *loading.gravity)
    return is_held(loading) or loading.root_angle is not None or is_traced(*dead) or _is_set(dead)


def is_held(loading: Loading | None) -> bool:
    return loading is not None and (loading.extension is not None or loading.twist is not None)


def axial_rates(point: Point) -> tuple[Array, Array]:
    """Extension and twist per unit of R."""
    cos, sin = cos_sin(point.theta / 2)
    stretch = (point.stretch_minus + point.stretch_plus) / 2
    return stretch * cos, -2 * stretch * sin


# A half turn about the axis takes one flange to the other and reverses these.
_REVERSED = ("coupling", "relaxed_edgewise", "relaxed_flatwise")
_MISMATCHES = {
    "relaxed_edgewise": "it has camber (the edgewise curvatures are not equal and opposite)",
    "relaxed_flatwise": "its flanges' flatwise curvatures are not equal and opposite",
    "relaxed_twist": "its flanges differ in pre-twist",
    "coupling": "its flanges' couplings are not equal and opposite",
    **{
        name: f"its flanges differ in {name} stiffness"
        for name in ("edgewise", "flatwise", "torsion", "stretch")
    },
}


def asymmetries(properties: Properties) -> dict[str, Array]:
    """Each way in which the flanges could fail to be identical parts, and whether they do."""
    found = {"its length_ratio is not 1": _differ(properties.length_ratio, 1)}
    for name, minus, plus in zip(Section._fields, properties.minus, properties.plus, strict=True):
        reason = _MISMATCHES.get(name, "its flanges differ in spoke_angle")
        found[reason] = found.get(reason, False) | _differ(minus, -plus if name in _REVERSED else plus)
    return found


def _differ(first: Array, second: Array) -> Array:
    differs = abs(first - second) > 1e-12 * (abs(first) + abs(second))
    return differs.any() if getattr(differs, "ndim", 0) else differs


def require_straight_axis(properties: Properties) -> None:
    for reason, holds in asymmetries(properties).items():
        if holds:
            raise InputError(
                f"loading needs a straight axis, and this ladder's would curve: {reason}. "
                "Make the flanges identical parts, or remove the loading."
            )

"""The ladder as built: a birod's flanges, joined at a finite number of spokes."""

from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

import jax
import numpy as np

from femladder._arrays import Array, is_traced, namespace
from femladder._errors import InputError
from femladder.model.birod import Birod
from femladder.model.checks import check_along, check_number, settle, snapped
from femladder.model.ladder import Ladder, Model
from femladder.model.profile import Field, Profile
from femladder.model.records import pytree

MAX_SPOKES = 5_000
_CLOSEST = 1e-4  # spoke lengths; closer spokes would drown the eigenvalues in rounding


@pytree
@dataclass(frozen=True)
class Ribbon:
    """What a strip's width adds to a rod. Any number may be a `Profile` or a function of R.

    `width` is in spoke lengths, and `crosswise` is the stiffness against curving across it, in units of EI.
    `poisson` and `skew` say how much flatwise bending and twist curve the free strip that way. `thickness`
    counts only for the clearance. By default it is that of a homogeneous strip of these stiffnesses.
    """

    width: Field
    crosswise: Field
    poisson: Field = 0.0
    skew: Field = 0.0
    thickness: Field | None = None

    def __post_init__(self) -> None:
        settle(self, ("width", "crosswise"), positive=True, graded=True)
        settle(self, ("poisson", "skew"), graded=True)
        settle(self, ("thickness",), positive=True, graded=True, optional=True)


@jax.tree_util.register_static
class _Count(int):
    """The number of spokes sets the size of arrays, so it must not be traced."""


@pytree
@dataclass(frozen=True)
class SpokedLadder:
    """The flanges of `model`, hinged to rigid spokes and free between them.

    `spokes` is a count, equally spaced from 0 to L, or their positions. `ribbon` is one `Ribbon` or a
    (minus, plus) pair; without one the flanges are plain rods. `flange_mass` is per unit of a flange's own
    length, and may be a (minus, plus) pair too. `spoke_mass` is for one spoke.
    """

    model: Model
    spokes: Any
    ribbon: Ribbon | tuple[Ribbon, Ribbon] | None = None
    flange_mass: Field | tuple[Field, Field] = 1.0
    spoke_mass: Array = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.model, Ladder | Birod):
            raise InputError(f"model must be a Ladder or a Birod, not {type(self.model).__name__}.")
        if getattr(self.model, "extra_energy", None) is not None:
            raise InputError(
                "extra_energy cannot be used with spokes: it is a function of θ and 𝒰, which between two "
                "spokes do not describe the flanges. Remove it, or solve the ideal ladder."
            )
        fields = vars(self)
        fields["spokes"] = _checked_spokes(self.spokes, self.length)
        fields["ribbon"] = _checked_ribbon(self.ribbon)
        fields["flange_mass"] = _checked_masses(self.flange_mass)
        fields["spoke_mass"] = check_mass("spoke_mass", self.spoke_mass)
        check_along(
            self, ("width", "crosswise", "thickness", "flange_mass", "flange_mass.0", "flange_mass.1")
        )

    @property
    def length(self) -> Array:
        return self.model.length

    @property
    def spoke_count(self) -> int:
        return int(self.spokes) if isinstance(self.spokes, int) else len(self.spokes)

    @property
    def spoke_positions(self) -> Array:
        """R of each spoke."""
        if isinstance(self.spokes, int):
            return namespace(self.length).multiply.outer(self.length, np.linspace(0, 1, self.spokes))
        xp = namespace(self.spokes)
        return xp.stack(xp.broadcast_arrays(*self.spokes), axis=-1)


AnyModel: TypeAlias = Model | SpokedLadder


def ideal_of(model: AnyModel) -> Model:
    """The same flanges with spokes everywhere."""
    return model.model if isinstance(model, SpokedLadder) else model


def both(value: Any) -> tuple[Any, Any]:
    """For the minus and the plus flange, from one value or a pair."""
    return value if isinstance(value, tuple) else (value, value)


def check_mass(name: str, value: Any) -> Array:
    value = check_number(name, value)
    if not is_traced(value) and np.any(value < 0):
        raise InputError(f"{name} must be 0 or more, not {np.min(value):g}.")
    return value


def _checked_spokes(spokes: Any, length: Array) -> Any:
    if isinstance(spokes, str | bytes | bool) or not np.iterable(spokes):
        if is_traced(spokes):
            raise InputError("spokes cannot be a traced count. Fix the count, or trace their positions.")
        if not isinstance(spokes, Real) or spokes not in range(2, MAX_SPOKES + 1):
            raise InputError(
                f"spokes must be a count from 2 to {MAX_SPOKES:,} or a list of positions, not {spokes!r:.60}."
            )
        checked: Any = _Count(spokes)  # type: ignore[call-overload]
        if not is_traced(length):
            _check_gap(np.min(length) / (checked - 1))
        return checked
    spokes = list(spokes)
    if not 2 <= len(spokes) <= MAX_SPOKES:
        raise InputError(f"spokes must list 2 to {MAX_SPOKES:,} positions, not {len(spokes):,}.")
    checked = tuple(1.0 * check_number(f"spokes[{i}]", position) for i, position in enumerate(spokes))
    if is_traced(checked, length) or any(map(np.ndim, (length, *checked))):
        return checked
    positions = snapped(checked, length)
    if (np.diff(positions) <= 0).any():
        first = int(np.argmax(np.diff(positions) <= 0))
        raise InputError(
            f"spokes must increase, but {positions[first + 1]:g} follows {positions[first]:g}. Sort them."
        )
    if max(abs(positions[0]), abs(positions[-1] - length)) > 1e-9 * length:
        raise InputError(
            f"spokes run from {positions[0]:g} to {positions[-1]:.10g}; "
            f"put the first at 0 and the last at the length, {length:.10g}."
        )
    _check_gap(np.diff(positions).min())
    return (0.0, *checked[1:-1], float(length))


def _check_gap(gap: float) -> None:
    if gap < _CLOSEST:
        raise InputError(
            f"spokes are {gap:.3g} spoke lengths apart. Keep {_CLOSEST:g} or more, or leave them out."
        )


def _checked_ribbon(ribbon: Any) -> Any:
    ribbon = tuple(ribbon) if isinstance(ribbon, list) else ribbon
    if ribbon is not None and [type(one) for one in both(ribbon)] != [Ribbon, Ribbon]:
        raise InputError(
            f"ribbon must be a Ribbon, a (minus, plus) pair of them or None, not {ribbon!r:.60}."
        )
    return ribbon


def _checked_masses(mass: Any) -> Any:
    if isinstance(mass, list | tuple):
        if len(mass) != 2 or any(isinstance(one, list | tuple) for one in mass):
            raise InputError("flange_mass must be one value, or a (minus, plus) pair.")
        return tuple(map(_checked_masses, mass))
    if isinstance(mass, Profile):
        check_mass("flange_mass", mass.values)
    return mass if callable(mass) else check_mass("flange_mass", mass)

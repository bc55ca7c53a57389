"""The general model: two flanges joined by rigid spokes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from femladder._arrays import Array
from femladder._errors import InputError
from femladder.model.checks import check_along, check_section, check_vector, settle
from femladder.model.profile import Field, value_at
from femladder.model.records import pytree

_STIFFNESSES = ("flatwise", "torsion", "edgewise", "stretch")


@pytree
@dataclass(frozen=True)
class Flange:
    """One elastic strip. Stiffnesses are in units of a reference EI, and lengths in spoke lengths.

    `stretch=None` is inextensible. `curvature` is the relaxed (edgewise, flatwise, twist).
    Any number may be a `Profile` or a function of R.
    """

    flatwise: Field
    torsion: Field
    edgewise: Field = 1.0
    coupling: Field = 0.0
    stretch: Field | None = None
    curvature: tuple[Field, Field, Field] = (0.0, 0.0, 0.0)
    spoke_angle: Field = 0.0

    def __post_init__(self) -> None:
        settle(self, ("flatwise", "torsion", "edgewise"), positive=True, graded=True)
        settle(self, ("stretch",), positive=True, graded=True, optional=True)
        settle(self, ("coupling", "spoke_angle"), graded=True)
        curvature = check_vector("curvature", self.curvature, "edgewise, flatwise, twist", graded=True)
        object.__setattr__(self, "curvature", curvature)
        section = (self.flatwise, self.torsion, self.coupling)
        if not any(map(callable, section)):
            check_section("coupling", *section)


@pytree
@dataclass(frozen=True)
class Birod:
    """Two flanges, `length` spoke lengths long, the plus one `length_ratio` times as long as the minus.

    `extra_energy(point)` is added to the energy density. Write it with `jax.numpy`; `point` has
    `position`, `theta`, `slope`, `bending`, `stretch_minus` and `stretch_plus`.
    """

    length: Array
    minus: Flange
    plus: Flange
    length_ratio: Field = 1.0
    extra_energy: Callable[[Any], Array] | None = None

    def __post_init__(self) -> None:
        settle(self, ("length",), positive=True)
        settle(self, ("length_ratio",), positive=True, graded=True)
        flanges = {"minus": self.minus, "plus": self.plus}
        for side, flange in flanges.items():
            if not isinstance(flange, Flange):
                raise InputError(f"{side} must be a Flange, not {type(flange).__name__}.")
        if self.extra_energy is not None and not callable(self.extra_energy):
            raise InputError("extra_energy must be a function of a point, or None.")
        probes = check_along(self, (*_STIFFNESSES, "length_ratio"))
        if probes is not None:
            for side, flange in flanges.items():
                section = (flange.flatwise, flange.torsion, flange.coupling)
                check_section(f"{side}.coupling", *(value_at(f, probes) for f in section))

    def as_birod(self) -> "Birod":
        return self

"""One flange as it is drawn, in SI units. The fields are the keys of a design file's [flange]."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from jax.tree_util import register_dataclass

from femladder._arrays import Array, namespace
from femladder.design.strips.laminate import Plate, Ply, freed, unit_plate
from femladder.design.strips.torsion import edge_factor, torsion_constant
from femladder.model.profile import combine

STATIC = {"static": True}


@dataclass(frozen=True, kw_only=True)
class Strip:
    """Any number may be a Profile. Formulas need them sampled first, and then take arrays."""

    width: Array
    radius: Array | None = None
    curvature: Array = None  # in place of the radius
    pretwist: Array = 0.0
    spoke_angle: Array = 0.0
    density: Array | None = None
    areal_density: Array | None = None  # of one ply, in place of the density
    extensible: bool = field(default=False, metadata=STATIC)

    if TYPE_CHECKING:  # a field of some kinds of strip, and a property of others

        @property
        def thickness(self) -> Array: ...

    def plate(self, built: bool) -> Plate:
        """A `built` ladder's ribbon terms decide how flat the strip stays, and start from a free one."""
        raise NotImplementedError

    @property
    def flatwise_curvature(self) -> Array:
        return self.curvature if self.radius is None else 1 / self.radius

    @property
    def ply_count(self) -> int:
        return 1

    @property
    def has_density(self) -> bool:
        return self.density is not None or self.areal_density is not None

    @property
    def mass_per_length(self) -> Array:
        """None without a density."""
        if self.areal_density is not None:
            return self.areal_density * self.ply_count * self.width
        return None if self.density is None else self.density * self.thickness * self.width


@register_dataclass
@dataclass(frozen=True, kw_only=True)
class IsotropicStrip(Strip):
    thickness: Array
    youngs_modulus: Array
    poisson_ratio: Array | None = None
    shear_modulus: Array | None = None  # in place of Poisson's ratio

    @property
    def shear(self) -> Array:
        given = self.shear_modulus
        return self.youngs_modulus / (2 + 2 * self.poisson) if given is None else given

    @property
    def poisson(self) -> Array:
        if self.poisson_ratio is not None:
            return self.poisson_ratio
        return namespace(self).minimum(self.youngs_modulus / (2 * self.shear) - 1, 0.5)

    def plate(self, built: bool) -> Plate:
        d11 = self.youngs_modulus * self.thickness**3 / 12
        d66 = self.shear * torsion_constant(self.width, self.thickness) / (4 * self.width)
        d22 = d11 / (1 - self.poisson**2)
        return Plate(self.youngs_modulus, d11, d66, 0.0, d22, self.poisson * d22, 0.0)


@register_dataclass
@dataclass(frozen=True, kw_only=True)
class PlateStrip(Strip):
    thickness: Array
    d11: Array
    d66: Array
    d16: Array = 0.0
    d22: Array | None = None
    d12: Array = 0.0
    d26: Array = 0.0
    in_plane_modulus: Array | None = None

    def plate(self, built: bool) -> Plate:
        given = self.in_plane_modulus
        modulus = 12 * self.d11 / self.thickness**3 if given is None else given
        plate = Plate(modulus, self.d11, self.d66, self.d16, self.d22, self.d12, self.d26)
        return freed(plate) if built else plate


@register_dataclass
@dataclass(frozen=True, kw_only=True)
class LaminateStrip(Strip):
    layup: tuple[Array, ...]  # each ply's angle in degrees, from the inside of the ladder outwards
    ply: Ply
    transverse: str = field(default="free", metadata=STATIC)

    @property
    def ply_count(self) -> int:
        return len(self.layup)

    @property
    def thickness(self) -> Array:
        return combine(float(self.ply_count), self.ply.thickness)

    def plate(self, built: bool) -> Plate:
        modulus, *bending, offset = unit_plate(self.ply, self.layup, "free" if built else self.transverse)
        d11, d66, d16, d22, d12, d26 = (d * self.thickness**3 for d in bending)
        share = edge_factor(self.width, self.thickness, self.ply.g12, d66) if built else 1.0
        return Plate(modulus, d11, share * d66, share**0.5 * d16, d22, d12, d26, offset)

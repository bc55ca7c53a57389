"""What a design file describes, as JAX pytrees whose fields are the file's keys."""

from dataclasses import dataclass, field
from typing import Any

from jax.tree_util import register_dataclass

from femladder._arrays import Array
from femladder.design.strips.strip import STATIC, Strip
from femladder.model.loading import Loading

SIDES = ("minus", "plus")


@register_dataclass
@dataclass(frozen=True)
class Spokes:
    """Either `count`, equally spaced, or at `positions`."""

    count: int | None = field(default=None, metadata=STATIC)
    positions: tuple[Array, ...] | None = None
    mass: Array = 0.0

    def places(self, length: float) -> tuple[Array, ...]:
        bays = (self.count or 0) - 1
        return self.positions or tuple(length * (index / bays) for index in range(bays + 1))

    def inner_paths(self) -> list[str]:
        """The part's paths for the places of the spokes between the ends."""
        return [f"spokes.positions.{index}" for index in range(1, len(self.places(1.0)) - 1)]


@dataclass(frozen=True, kw_only=True)
class Part:
    """A ladder with its loads. Its numbers may be traced or, unless it has a profile, arrays over samples."""

    length: Array
    # The length on which the positions of profiles and spokes are given. They stretch with `length`.
    drawn_length: float = field(metadata=STATIC)
    minus: Any
    plus: Any
    length_ratio: Array = 1.0
    warp: Array = 0.0
    camber: Array = 0.0
    spokes: Spokes | None = None
    loading: Loading | None = None  # in the part's units


@register_dataclass
@dataclass(frozen=True, kw_only=True)
class PhysicalPart(Part):
    """In SI units."""

    spoke_length: Array
    minus: Strip
    plus: Strip


@register_dataclass
@dataclass(frozen=True)
class FlangeNumbers:
    """The arguments of `Flange` and `Ribbon` for one flange. None leaves a number to the ladder."""

    flatwise: Array = None
    torsion: Array = None
    edgewise: Array = None
    coupling: Array = None
    stretch: Array = None
    curvature: Array = None
    spoke_angle: Array = None
    width: Array = None
    crosswise: Array = None
    poisson: Array = None
    skew: Array = None
    thickness: Array = None
    flange_mass: Array = None


@register_dataclass
@dataclass(frozen=True, kw_only=True)
class DimensionlessPart(Part):
    """In the model's units: the arguments of `Ladder`, and what each flange changes."""

    minus: FlangeNumbers
    plus: FlangeNumbers
    bending_ratio: Array = None
    torsion_ratio: Array = None
    precurvature: Array = 1.0
    stretch_stiffness: Array = None

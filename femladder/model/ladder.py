"""The ladder of Lessinnes and Goriely: a birod with two equal flanges."""

from dataclasses import dataclass
from typing import TypeAlias

from femladder._arrays import Array
from femladder.model.birod import Birod, Flange
from femladder.model.checks import check_along, settle
from femladder.model.profile import Field, combine
from femladder.model.records import pytree, unchecked

_STIFFNESSES = ("bending_ratio", "torsion_ratio", "stretch_stiffness")


@pytree
@dataclass(frozen=True)
class Ladder:
    """Two equal flanges: L, b, Γ, û, Û₀ and Û₁ of the paper, in that order.

    `stretch_stiffness=None` is inextensible. Any number but `length` may be a `Profile` or a function of R.
    """

    length: Array
    bending_ratio: Field
    torsion_ratio: Field
    precurvature: Field = 1.0
    warp: Field = 0.0
    camber: Field = 0.0
    stretch_stiffness: Field | None = None

    def __post_init__(self) -> None:
        settle(self, ("length",), positive=True)
        settle(self, ("bending_ratio", "torsion_ratio"), positive=True, graded=True)
        settle(self, ("precurvature", "warp", "camber"), graded=True)
        settle(self, ("stretch_stiffness",), positive=True, graded=True, optional=True)
        check_along(self, _STIFFNESSES)

    def as_birod(self) -> Birod:
        """The same structure as a `Birod`, ready for `extra_energy` or a change to one flange."""
        minus, plus = (
            unchecked(
                Flange,
                flatwise=self.bending_ratio,
                torsion=self.torsion_ratio,
                edgewise=1.0,
                coupling=0.0,
                stretch=self.stretch_stiffness,
                curvature=(
                    combine(0.5, self.camber, 0.5 * side, self.warp),
                    combine(-side, self.precurvature),
                    0.0,
                ),
                spoke_angle=0.0,
            )
            for side in (-1.0, 1.0)
        )
        return unchecked(
            Birod, length=self.length, minus=minus, plus=plus, length_ratio=1.0, extra_energy=None
        )


Model: TypeAlias = Ladder | Birod

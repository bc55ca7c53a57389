"""From the model's dimensionless numbers to a design's own units."""

from collections.abc import Mapping
from dataclasses import dataclass

from femladder._arrays import Array
from femladder._errors import unknown_name
from femladder.design.reading.quantities import Unit


@dataclass(frozen=True)
class Units:
    """Multiply a model's length by `metres`, its energy by `joules`, and so on.

    The methods take a kind ("length", "curvature", "force", "torque", "energy" or "angle") and use the unit
    that the file used for that kind.
    """

    metres: float  # the spoke length a
    bending_stiffness: float  # the reference EI, in N·m²
    shown: Mapping[str, Unit]

    @property
    def joules(self) -> float:
        return self.bending_stiffness / (2 * self.metres)

    @property
    def newtons(self) -> float:
        return self.joules / self.metres

    @property
    def newton_metres(self) -> float:
        return self.joules

    def si(self, kind: str) -> float:
        """The size of the model's unit of that kind, in SI units."""
        sizes = {
            "length": self.metres,
            "curvature": 1 / self.metres,
            "force": self.newtons,
            "torque": self.newton_metres,
            "energy": self.joules,
            "angle": 1.0,
        }
        if kind not in sizes:
            raise unknown_name("kind of quantity", kind, sizes)
        return sizes[kind]

    def convert(self, kind: str, value: Array) -> Array:
        """A model's number, or an array of them, in the unit named by `label(kind)`."""
        return value * (self.si(kind) / self.shown[kind].size)

    def label(self, kind: str) -> str:
        self.si(kind)
        return self.shown[kind].label

    def show(self, kind: str, value: float, digits: int = 6) -> str:
        """A model's number as text, such as "126.572 mm"."""
        return f"{self.convert(kind, value):.{digits}g} {self.label(kind)}"

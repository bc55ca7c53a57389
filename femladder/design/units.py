"""From the model's dimensionless numbers to a design's own units."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from femladder._arrays import Array
from femladder._errors import InputError, unknown_name
from femladder.design.reading.quantities import Unit


@dataclass(frozen=True)
class Units:
    """Multiply a model's length by `metres`, its energy by `joules`, and so on.

    The methods take a kind, such as "length", "energy" or "stiffness", and use the file's unit for that kind.
    """

    metres: float  # the spoke length a
    bending_stiffness: float  # the reference EI, in N·m²
    shown: Mapping[str, Unit] = field(default_factory=dict)
    kilograms: float | None = None  # None without a density

    @property
    def joules(self) -> float:
        return self.bending_stiffness / (2 * self.metres)

    @property
    def newtons(self) -> float:
        return self.joules / self.metres

    @property
    def newton_metres(self) -> float:
        return self.joules

    @property
    def hertz(self) -> float | None:
        """For an angular frequency of the model."""
        if self.kilograms is None:
            return None
        return (self.newtons / (self.metres * self.kilograms)) ** 0.5 / (2 * math.pi)

    def si(self, kind: str) -> float:
        """The size of the model's unit of that kind, in SI units."""
        sizes = {
            "length": self.metres,
            "curvature": 1 / self.metres,
            "force": self.newtons,
            "torque": self.newton_metres,
            "energy": self.joules,
            "angle": 1.0,
            "stiffness": self.newtons / self.metres,
            "compliance": self.metres / self.newtons,
            "torsional_stiffness": self.newton_metres,
            "mass": self.kilograms,
            "frequency": self.hertz,
            "acceleration": None if self.kilograms is None else self.newtons / self.kilograms,
        }
        if kind not in sizes:
            raise unknown_name("kind of quantity", kind, sizes)
        if (size := sizes[kind]) is None:
            raise InputError(f'{kind} needs the flanges\' density. Add it: density = "1600 kg/m^3".')
        return size

    def convert(self, kind: str, value: Array) -> Array:
        """A model's number, or an array of them, in the unit named by `label(kind)`."""
        return value * (self.si(kind) / self.shown[kind].size)

    def label(self, kind: str) -> str:
        self.si(kind)
        return self.shown[kind].label

    def show(self, kind: str, value: float, digits: int = 6) -> str:
        """A model's number as text, such as "126.572 mm"."""
        return f"{self.convert(kind, value):.{digits}g} {self.label(kind)}"

"""The ladders that a workshop makes of one design. A sample is a row of offsets from the nominal numbers."""

from dataclasses import dataclass

import numpy as np

from femladder._errors import InputError
from femladder.design.part.model import case_of
from femladder.design.part.records import Part, PhysicalPart
from femladder.design.part.scaling import units_of
from femladder.design.part.values import with_values
from femladder.design.reader import Design
from femladder.design.scatter import Draw, changes_of
from femladder.design.units import Units
from femladder.model.case import Case

MAX_SAMPLES = 1_000_000
MAX_NUMBERS = 10_000  # that err, in one ladder
MAX_DRAWS = 30_000_000  # samples times numbers


@dataclass(frozen=True, eq=False)
class Workshop:
    design: Design
    draws: tuple[Draw, ...]

    @staticmethod
    def of(design: Design) -> "Workshop":
        draws = design.scatter.draws(design.part)
        if not draws:
            raise InputError('the design has no tolerances. Give a quantity one, as in width = "5 ± 0.1 mm".')
        if len(draws) > MAX_NUMBERS:
            raise InputError(f"{len(draws):,} numbers have a tolerance, past the limit of {MAX_NUMBERS:,}.")
        return Workshop(design, tuple(draws))

    @property
    def columns(self) -> int:
        """How many numbers err independently."""
        return 1 + max(draw.column for draw in self.draws)

    def check_count(self, samples: int) -> None:
        most = min(MAX_SAMPLES, MAX_DRAWS // len(self.draws))
        if isinstance(samples, bool) or not isinstance(samples, int | np.integer) or not 1 <= samples <= most:
            raise InputError(f"samples must be a whole number from 1 to {most:,} here, not {samples!r:.40}.")

    def deviates(self, samples: int, seed: int) -> np.ndarray:
        """Places in the bands, from a scrambled Sobol' sequence. Its first points are spread evenly too."""
        from scipy.stats import qmc

        sequence = qmc.Sobol(self.columns, rng=seed)
        # In two parts, since SciPy warns of a first one whose size is no power of two.
        uniform = np.vstack([sequence.random(1), sequence.random(samples - 1)])
        return self.design.scatter.deviates(uniform + 2.0**-31)  # never exactly 0

    def offsets(self, deviates: np.ndarray) -> np.ndarray:
        return np.stack([draw.offset(deviates[:, draw.column]) for draw in self.draws], axis=1)

    def extremes(self) -> np.ndarray:
        """A few samples at the limits of the bands, in the last of which no two numbers err alike."""
        turns = np.arange(self.columns)
        return self.offsets(np.array([-np.ones(self.columns), np.ones(self.columns), np.cos(1.0 + turns)]))

    def case(self, offsets: np.ndarray) -> Case:
        """The model of one sample, or one whose numbers are arrays for several."""
        return case_of(self._part(offsets))

    def units(self, offsets: np.ndarray) -> Units | None:
        """Those of `case`."""
        part = self._part(offsets)
        return units_of(part) if isinstance(part, PhysicalPart) else None

    def sample(self, offsets: np.ndarray) -> Design:
        return self.design.with_values(changes_of(self.draws, offsets.tolist()))

    def _part(self, offsets: np.ndarray) -> Part:
        return with_values(self.design.part, changes_of(self.draws, offsets.T))

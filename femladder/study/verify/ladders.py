"""Random ladders."""

import numpy as np

from femladder.model.ladder import Ladder
from femladder.theory.limits import warp_limits

FIELDS = tuple(Ladder.__dataclass_fields__)
_MOST_E_FOLDINGS = 20  # √ε·L = 10 at û = 1


def random_ladder(generator: np.random.Generator) -> Ladder:
    """Short or long, with either sign of ε and of warp, any of several û, and extensible or not."""

    def spread(low: float, high: float) -> float:
        return float(low * (high / low) ** generator.random())

    def pick(*choices: float) -> float:
        return choices[generator.integers(len(choices))]

    bending = spread(1e-4, 0.2)
    torsion = bending * (spread(0.05, 0.8) if generator.random() < 0.7 else spread(1.2, 2))
    precurvature = float(pick(1, 1, 1, 1, 0, 0.5, 0.8, 1.2, 2))
    rate = 2 * (abs(bending - torsion) + bending * abs(1 - precurvature)) ** 0.5
    e_foldings = spread(0.05, 2) if generator.random() < 0.3 else generator.uniform(2, _MOST_E_FOLDINGS)
    length = e_foldings / rate
    # States come and go near π/L on a short ladder, and anywhere below the rate on a long one.
    warps = (0, rate * spread(1e-3, 1), rate * generator.uniform(0, 1.5), np.pi / length * spread(0.5, 2.5))
    return Ladder(
        length=length,
        bending_ratio=bending,
        torsion_ratio=torsion,
        precurvature=precurvature,
        warp=float(pick(*warps) * pick(-1, 1)) + 0.0,
        camber=generator.uniform(-0.3, 0.3) if generator.random() < 0.2 else 0.0,
        stretch_stiffness=bending * spread(10, 1e4) if generator.random() < 0.3 else None,
    )


def random_table(generator: np.random.Generator, count: int) -> np.ndarray:
    """A row of FIELDS for each ladder, with NaN for None. A third lie within 10⁻⁶ to 10⁻¹ of a limit."""
    table = np.array([list(vars(random_ladder(generator)).values()) for _ in range(count)], dtype=float)
    length, bending, torsion, precurvature, warp, _, stretch = table.T  # views
    offset = 1 + generator.choice([-1, 1], count) * 10 ** generator.uniform(-6, -1, count)
    lot, which = generator.random(count), generator.integers(6, size=count)
    has_helices = bending > torsion

    # Where the helices or the perversion come and go as the warp grows.
    near = has_helices & (lot < 0.35)
    limits = warp_limits((bending - torsion)[near], length[near])
    warp[near] = np.copysign(np.choose(which[near] % 3, limits) * offset[near], which[near] - 2.5)
    precurvature[near], stretch[near] = 1, np.nan

    # Where the straight or the coiled state turns unstable as the precurvature changes.
    near = lot > 0.91
    limit = np.where(which % 2, torsion / bending, 2 - torsion / bending)
    precurvature[near], warp[near] = (limit * offset)[near], 0
    stretch[near & (which % 2 == 0)] = np.nan  # stretch would move the coiled state's limit
    return table


def ladder_of(row: np.ndarray) -> Ladder:
    values = row.tolist()
    return Ladder(*values[:-1] if np.isnan(row[-1]) else values)

"""The Hessian against the theory, on every equilibrium of many random ladders."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral
from typing import NamedTuple

import numpy as np

from femladder._errors import InputError
from femladder.model.ladder import Ladder
from femladder.study.census.equilibria import equilibria
from femladder.study.crosscheck import check_against
from femladder.theory.reduction import reduced_form

DEFAULT_COUNT = 300
MOST_LADDERS = 1_000_000
_MOST_E_FOLDINGS = 20  # √ε·L = 10 at û = 1


class Offence(NamedTuple):
    ladder: Ladder
    reason: str


@dataclass(frozen=True)
class Verification:
    """`agree`, `disagree` and `open` count states; an open one is marginal, or beyond the theory."""

    ladders: int
    agree: int
    disagree: int
    open: int
    closed_forms: int  # how many states had one
    worst_closed_form_error: float | None
    offences: tuple[Offence, ...]  # one for each state that disagrees
    incomplete: tuple[Offence, ...]  # the ladders whose census may lack a state

    @property
    def states(self) -> int:
        return self.agree + self.disagree + self.open

    @property
    def passed(self) -> bool:
        return not self.disagree


def verify(
    count: int = DEFAULT_COUNT, seed: int = 0, progress: Callable[[int, int], None] | None = None
) -> Verification:
    """Cross-check the census of `count` random ladders, calling `progress(done, count)` after each."""
    if not isinstance(count, Integral) or not 1 <= count <= MOST_LADDERS:
        raise InputError(f"count must be a whole number from 1 to {MOST_LADDERS:,}, not {count!r}.")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed must be a whole number, 0 or more, not {seed!r}.")
    generator = np.random.default_rng(seed)
    tally: Counter[bool | None] = Counter()
    errors, offences, incomplete = [], [], []
    for done in range(1, count + 1):
        ladder = random_ladder(generator)
        census, form = equilibria(ladder), reduced_form(ladder)
        if not census.complete:
            incomplete.append(Offence(ladder, census.reason))
        for state in census:
            check = check_against(form, state)
            tally[check.agrees] += 1
            if check.closed_form_error is not None:
                errors.append(check.closed_form_error)
            if check.agrees is False:
                offences.append(Offence(ladder, f"{state.kind}, energy {state.energy:.8g}: {check.reason}"))
        if progress is not None:
            progress(done, count)
    return Verification(
        ladders=count,
        agree=tally[True],
        disagree=tally[False],
        open=tally[None],
        closed_forms=len(errors),
        worst_closed_form_error=max(errors, default=None),
        offences=tuple(offences),
        incomplete=tuple(incomplete),
    )


def random_ladder(generator: np.random.Generator) -> Ladder:
    """Short or long, with either sign of ε and of warp, any of several û, and extensible or not."""

    def spread(low: float, high: float) -> float:
        return float(low * (high / low) ** generator.random())

    bending = spread(1e-4, 0.2)
    torsion = bending * (spread(0.05, 0.8) if generator.random() < 0.7 else spread(1.2, 2))
    precurvature = float(generator.choice([1, 1, 1, 1, 0, 0.5, 0.8, 1.2, 2]))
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
        warp=float(generator.choice(warps) * generator.choice([-1, 1])) + 0.0,
        camber=generator.uniform(-0.3, 0.3) if generator.random() < 0.2 else 0.0,
        stretch_stiffness=bending * spread(10, 1e4) if generator.random() < 0.3 else None,
    )

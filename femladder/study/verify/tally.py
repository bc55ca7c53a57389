"""What a verification found."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from femladder.model.ladder import Ladder
from femladder.study.crosscheck import CrossCheck


class Offence(NamedTuple):
    ladder: Ladder
    reason: str


@dataclass(frozen=True)
class Verification:
    """`agree`, `disagree` and `open` count states. Parts add up with `+`."""

    ladders: int = 0
    agree: int = 0
    disagree: int = 0
    open: int = 0  # marginal, or beyond the theory
    marginal: int = 0
    closed_forms: int = 0  # how many states were held against one
    worst_closed_form_error: float | None = None
    offences: tuple[Offence, ...] = ()  # one for each state that disagrees
    incomplete: tuple[Offence, ...] = ()  # the ladders of which a state may have been missed

    @staticmethod
    def of(state: Any, check: CrossCheck) -> "Verification":
        wrong = check.agrees is False
        offence = wrong and Offence(state.model, f"{state.kind}, energy {state.energy:.8g}: {check.reason}")
        return Verification(
            agree=int(check.agrees is True),
            disagree=int(wrong),
            open=int(check.agrees is None),
            marginal=int(check.agrees is None and state.stability == "marginal"),
            closed_forms=int(check.closed_form_error is not None),
            worst_closed_form_error=check.closed_form_error,
            offences=(offence,) if offence else (),
        )

    def __add__(self, other: "Verification") -> "Verification":
        ours, theirs = dict(vars(self)), vars(other)
        errors: set[Any] = {ours.pop("worst_closed_form_error"), other.worst_closed_form_error} - {None}
        sums = {name: value + theirs[name] for name, value in ours.items()}
        return Verification(**sums, worst_closed_form_error=max(errors, default=None))

    @property
    def states(self) -> int:
        return self.agree + self.disagree + self.open

    @property
    def passed(self) -> bool:
        return not self.disagree

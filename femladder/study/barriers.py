"""The passes between stable states: which two minima each saddle joins, and how high it stands.

With nothing held, the energy's gradient flow keeps the order of two profiles θ(R). The two ways down from
an index-1 saddle therefore end on the nearest minimum that lies wholly above it and the nearest wholly
below, which can be read off a complete census. Otherwise the way down is walked in short steps.
"""

from dataclasses import dataclass

import numpy as np

from femladder._errors import InputError
from femladder._words import spoken
from femladder.built.equilibrium import State
from femladder.study.census.collection import Collection, Foot
from femladder.study.census.equilibria import Census, collection_for, has_sure_index

_FEWEST_STATIONS = 65
_SAME = 1e-6  # radians


@dataclass(frozen=True, eq=False, repr=False)
class Transition:
    """From `start` over `saddle` to `end`. `contact` is true if the flanges touch on the way.

    `height` is the energy needed, less the work that the dead loads do on the way up.
    """

    start: State
    saddle: State
    end: State
    height: float
    contact: bool

    def __repr__(self) -> str:
        way = spoken(f"{self.start.kind} to {self.end.kind}")
        return f"<Transition: {way}, height {self.height:.6g}{', through contact' * self.contact}>"


def barriers(equilibria: Census) -> tuple[Transition, ...]:
    """Two transitions, one each way, for every index-1 saddle that is free of contact; lowest first.

    A `start` or `end` that is in the census is that very object.
    """
    if not isinstance(equilibria, Census):
        raise InputError(f"barriers needs the result of equilibria(model), not {type(equilibria).__name__}.")
    saddles = [
        s for s in equilibria if s.morse_index == 1 and has_sure_index(s, equilibria) and not s.contact
    ]
    if not saddles:
        return ()
    landscape = _Landscape(equilibria)
    transitions = []
    for saddle in saddles:
        below, above = (landscape.foot(saddle, side) for side in (-1, 1))
        if below is None or above is None:
            continue
        for start, end in ((below.state, above.state), (above.state, below.state)):
            # Between states that are all but neutral, rounding can exceed the difference.
            height = max(float(saddle.potential - start.potential), 0.0)
            transitions.append(Transition(start, saddle, end, height, below.touches or above.touches))
    return tuple(sorted(transitions, key=lambda transition: transition.height))


class _Landscape:
    def __init__(self, census: Census) -> None:
        self.census = census
        self.found: Collection = collection_for(census.model, census.loading)
        self.stations = self.found.stations
        if len(self.stations) < _FEWEST_STATIONS:
            self.stations = np.linspace(0, census.model.length, _FEWEST_STATIONS)
        # Each minimum with its profile, and again a whole turn either way, past contact.
        self.minima = [
            (Foot(state, bool(turn) or state.contact), state.theta(self.stations) + 2 * np.pi * turn)
            for state in census
            if state.morse_index == 0 or not has_sure_index(state, census)
            for turn in ((0, -1, 1) if self.found.wraps else (0,))
        ]

    def foot(self, saddle: State, side: int) -> Foot | None:
        """The minimum on one side of the saddle. A marginal saddle has no slope to walk down."""
        nearest = self._nearest_beyond(saddle, side) if self.census.complete else None
        if nearest is not None or saddle.stability == "marginal":
            return nearest
        reached = self.found.walk_down(saddle, side)
        if reached is None or not (reached.state.potential < saddle.potential or reached.state.stable):
            return None
        return reached._replace(state=self._as_listed(reached.state))

    def _as_listed(self, state: State) -> State:
        """A soft state stops anywhere within its error, so the energy has to agree as well."""
        profile = state.theta(self.stations)
        alike = [
            (apart, foot.state)
            for foot, theta in self.minima
            if (apart := abs(theta - profile).max()) < 10 * (_SAME + state.error + foot.state.error)
            and (apart < 10 * _SAME or abs(foot.state.energy - state.energy) < 1e-11 * abs(state.energy))
            and self.found.is_alike_within(foot.state, state)
        ]
        return min(alike, key=lambda entry: entry[0])[1] if alike else state

    def _nearest_beyond(self, saddle: State, side: int) -> Foot | None:
        top = saddle.theta(self.stations)
        gaps = [(side * (theta - top), foot) for foot, theta in self.minima]
        beyond = [
            (gap.mean(), foot)
            for gap, foot in gaps
            if gap.min() > -(_SAME + saddle.error + foot.state.error) and gap.mean() > 0
        ]
        return min(beyond, key=lambda entry: entry[0])[1] if beyond else None

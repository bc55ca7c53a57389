"""Where the search of a built ladder sets out from."""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from femladder._errors import InputError
from femladder.built.task import Task
from femladder.model.case import LOAD_FIELDS
from femladder.model.ladder import Model
from femladder.model.loading import Loading, is_loaded
from femladder.solver.equilibrium import Equilibrium
from femladder.solver.task import Task as IdealTask
from femladder.study.census.built.collection import BuiltCollection
from femladder.study.census.built.groups import kink_position
from femladder.study.census.built.moving import has_equal_bays
from femladder.study.census.ideal.collection import IdealCollection
from femladder.study.census.ideal.many_guesses import add_minima
from femladder.study.census.ideal.search import fill

_MOST_E_FOLDINGS = 24  # past this the ideal census can take minutes, and its minima must do
_OFF_CENTRE = 0.45  # of a bay: from the very middle, only rounding would break the symmetry
_FINE = 0.25  # bays shorter than this share of a kink's width hardly pin it
_END_BAYS = 2  # from these a kink mostly slides out, which is cheaper to watch on the first mesh


def ideal_states(model: Model, loading: Loading | None) -> list[Equilibrium]:
    """The ideal ladder's minima and saddles, under the loads along the axis if it can take them."""
    along = Loading(**{name: getattr(loading or Loading(), name) for name in LOAD_FIELDS})
    try:
        task = IdealTask.of(model, along)
        task.require_slack()
    except InputError:
        task = IdealTask.of(model)
    found = IdealCollection(task)
    (fill if task.scales.well_curvature**0.5 * model.length < _MOST_E_FOLDINGS else add_minima)(found)
    return sorted((s for s in found.states if s.morse_index <= 1), key=lambda s: (s.contact, s.energy))


def uniform_angles(found: BuiltCollection) -> list[np.ndarray]:
    """Far from the helices, only a load could hold a state that the ideal ladder does not have."""
    angles = (np.pi / 2, -np.pi / 2, 0.0, *(2.6, -2.6) * is_loaded(found.task.loading))
    return [_eased(found, angle, angle, 0.0) for angle in angles]


def kink(found: BuiltCollection, sense: float, centre: float) -> np.ndarray:
    """θ passing from the lowest helix to the highest at `centre`, or back if `sense` is negative."""
    levels = [np.median(s.spoke_angles) for s in found.states if s.stable and s.kind.endswith("helix")]
    wells = (min(levels), max(levels)) if levels and np.ptp(levels) > 1 else (-np.pi / 2, np.pi / 2)
    before, after = wells[:: int(sense)]
    return _eased(found, before, after, centre)


def _eased(found: BuiltCollection, before: float, after: float, centre: float) -> np.ndarray:
    """θ at the spokes that springs would pull towards a step at `centre`, with θ' = warp at both ends."""
    at, warp = found.stations, found.task.ideal.scales.warp
    rate = _kink_rate(found.task, np.interp(centre, at, np.gradient(at)))
    layers, half = np.exp(-rate * np.array([at, at[-1] - at])), (after - before) / 2
    near = np.exp(-rate * abs(at - centre))
    slopes = rate * np.array([-layers[0, [0, -1]], layers[1, [0, -1]]]).T
    heights = np.linalg.solve(slopes, warp - half * rate * near[[0, -1]])
    return before + half * (1 + np.sign(at - centre) * (1 - near)) + heights @ layers


def descend_from_kinks(found: BuiltCollection, descend: Callable[[Any], Any]) -> None:
    """From a kink in each bay. One against the warp is tried in all only if it holds where it best can."""
    bays, middles = np.diff(found.stations), found.stations[:-1] + _OFF_CENTRE * np.diff(found.stations)
    is_fine = _kink_rate(found.task, bays.max()) * bays.max() < _FINE
    reached: dict[tuple[float, int], Any] = {}

    def end_of(sense: float, bay: int) -> Any:
        if (sense, bay) not in reached:
            reached[sense, bay] = _kink_moved_to(found, sense, bay) or descend(
                kink(found, sense, middles[bay])
            )
        return reached[sense, bay]

    along, middle, last = np.copysign(1, found.task.ideal.scales.warp), len(bays) // 2, len(bays) - 1
    end_of(along, middle)
    longest = int(np.argmax(bays)) if bays.max() > 1.01 * bays[middle] else middle
    is_overcome = abs(found.task.ideal.scales.warp) > np.pi / 2 * _kink_rate(found.task, bays.max())
    holds = not is_overcome and any(
        _has_kink(state, -along) for state in map(partial(end_of, -along), {middle, longest})
    )
    # Halving spreads the starts evenly, wherever the budget may run out.
    spans = deque(
        (sense, *span) for sense in (along, -along)[: 1 + holds] for span in ((0, middle), (middle, last))
    )
    while spans and found.solves.can_go_on():
        sense, first, second = spans.popleft()
        # A kink that slides freely cannot overtake one that starts beside it.
        same_end = end_of(sense, first) is end_of(sense, second)
        if second - first > 1 and not (is_fine and same_end):
            spans += [(sense, first, (first + second) // 2), (sense, (first + second) // 2, second)]


def _kink_moved_to(found: BuiltCollection, sense: float, bay: int) -> Any:
    """Refining the mesh around a pinned kink is most of its cost, and one bay's mesh serves for the next."""
    if min(bay, len(found.stations) - 2 - bay) < _END_BAYS or not has_equal_bays(found.task):
        return None
    distances = {
        state: bay + 1 - int(np.searchsorted(found.stations, kink_position(state)))
        for state in found.solves.laborious
        if state.stable and _has_kink(state, sense)
    }
    if not distances:
        return None
    nearest, distance = min(distances.items(), key=lambda entry: abs(entry[1]))
    state = found.find_moved(nearest, distance) if distance else None
    return state and found.add(state)


def _has_kink(state: Any, sense: float) -> bool:
    if state is None or state.kind != "perversion":
        return False
    return bool(sense * (state.spoke_angles[-1] - state.spoke_angles[0]) > 0)


def _kink_rate(task: Task, bay: float) -> float:
    """One over a kink's width. Twist within the bays softens the ladder against θ', which narrows it."""
    scales = task.ideal.scales
    # A ribbon resists that twist more than a plain rod: about four times, on the examples.
    torsion = scales.torsion_ratio * (1 if task.model.ribbon is None else 4)
    rate = (scales.well_curvature * (1 + bay**2 / (12 * torsion))) ** 0.5
    return float(min(max(rate, 0.1 / scales.length), 3 / bay))

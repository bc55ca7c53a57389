"""Every equilibrium of an ideal ladder, and whether there is reason to believe that none is missing."""

from femladder.model.loading import is_held
from femladder.study.census.ideal.collection import IdealCollection
from femladder.study.census.ideal.many_guesses import add_constrained_states, add_minima
from femladder.study.census.ideal.seeds import Seeds, seeds_of


def fill(found: IdealCollection) -> tuple[bool, str]:
    """Returns whether the collection is complete, and why."""
    if is_held(found.task.loading):
        add_constrained_states(found)
        return False, "a held extension or twist is searched from many guesses, which may miss a state"
    seeds = seeds_of(found.task, found.wraps)
    doubt = _polish(seeds, found) or _parity_fault(found)
    if doubt:
        add_minima(found)
    return not doubt, doubt or seeds.reason


def _polish(seeds: Seeds, found: IdealCollection) -> str:
    """Turn each seed into a state. Returns the reason, if any, to think that one is missing."""
    lost = sum(not found.add_seed(seed) for seed in seeds.found)
    if not seeds.exhaustive:
        return seeds.reason
    if lost:
        return (
            f"{lost} of the {len(seeds.found)} equilibria that were traced are too nearly neutral, "
            "or too close to another, for the finite elements to settle on them"
        )
    return ""


def _parity_fault(found: IdealCollection) -> str:
    """Up to whole turns the profiles form a circle, so by Morse theory Σ(−1)^index is 0."""
    if not found.wraps:
        return ""
    total = sum((-1) ** state.morse_index for state in found.states)
    if not total:
        return ""
    return f"Σ(−1)^(Morse index) is {total}, not 0, so a state is missing or a bifurcation is at hand"

"""What an analysis comes to, in sentences."""

from femladder._words import counted, listed, spoken
from femladder.analysis.states import Analysis, Entry, is_compressed, lowest_eigenvalues, mean_theta
from femladder.study.census.built.groups import kink_position
from femladder.view.text.quantities import figure, quantity

_FIGURES = {"unloaded": "unloaded shape", "limit": "limit load"}
COMPRESSED = "The ladder is in compression with its axis held straight: sideways buckling is not judged."


def verdict(analysis: Analysis) -> str:
    """Such as "3 stable states: left helix, perversion, right helix". Contact does not count."""
    free = [entry for entry in analysis.leaders if not entry.state.contact]
    free.sort(key=lambda entry: mean_theta(entry.state), reverse=True)

    def named(stability: str) -> tuple[int, str]:
        groups = [entry.group for entry in free if entry.state.stability == stability]
        names = (spoken(group[0].kind) + f" (×{len(group)})" * (len(group) > 1) for group in groups)
        return sum(map(len, groups)), ", ".join(names)

    (stable, names), (marginal, doubted) = named("stable"), named("marginal")
    sentence = (
        f"{counted(stable, 'stable state')}: {names}" if stable else "No stable state that is free of contact"
    )
    return f"{sentence}; {marginal} marginal: {doubted}" if marginal else sentence


def cautions(analysis: Analysis) -> list[str]:
    """That its own weight costs the ladder a state, or that its strips are too wide for one."""
    found = []
    if tight := [entry for entry in analysis.entries if (entry.figures.clearance or 0) < 0]:
        found.append(
            f"{_which(tight)} out of reach as shown: the strips overlap, and the model ignores contact."
        )
    for state, share in analysis.losses:
        when = "" if share is None else f": it gives way at {figure(100 * share, 3)} % of the weight"
        where = ""
        if state.kind == "perversion":
            where = f" with its kink at {quantity(analysis.design, 'length', kink_position(state), 4)}"
        fate = "was not found under it" if share is None else "is lost under it"
        found.append(f"The {spoken(state.kind)} state{where} is stable without weight, and {fate}{when}.")
    return found


def notes(analysis: Analysis) -> list[str]:
    """What the verdict must not be read without."""
    entries, census, found = analysis.entries, analysis.census, []
    if coiled := [entry for entry in entries if entry.state.stable and entry.state.contact]:
        found.append(
            f"{_which(coiled)} stable but not counted: the flanges touch, and the model ignores contact."
        )
    if marginal := [entry for entry in entries if entry.state.stability == "marginal"]:
        found.append("A marginal state has a lowest eigenvalue within its own error of zero.")
    for stability in ("stable", "unstable"):
        if settled := [entry for entry in marginal if entry.check.predicted == stability]:
            found.append(f"{_which(settled)} marginal by the Hessian, and {stability} by the theory.")
    if analysis.is_built and any(
        not entry.holds and (lowest_eigenvalues(entry.state) > 0).all() for entry in analysis.leaders
    ):
        found.append("A state with no negative eigenvalue in θ is unstable within a bay, or sideways.")
    if any(map(is_compressed, census)):
        found.append(COMPRESSED)
    for entry in entries:
        if entry.figures.failed:
            names = listed(_FIGURES.get(name, name) for name in entry.figures.failed)
            found.append(f"The {names} of state {entry.number} could not be found.")
    if analysis.design.units and not analysis.is_built:
        spacing = quantity(analysis.design, "length", analysis.design.ideal_spacing, 2)
        found.append(
            f"These numbers are for spokes everywhere, and hold to a tenth only if they are less than "
            f"{spacing} apart; a [spokes] table models the real ones."
        )
    if not census.complete:
        found.append(f"The census may be incomplete: {census.reason}.")
    return found


def agreement(analysis: Analysis) -> str:
    """The cross-checks in a sentence."""
    checks = [entry.check for entry in analysis.entries]
    if checks and all(check.predicted == "not_applicable" for check in checks):
        return f"Cross-check: the index theorem does not apply, since {checks[0].reason}."
    agree, disagree, undecided = (sum(c.agrees is x for c in checks) for x in (True, False, None))
    rest = f", disagrees on {disagree}" * bool(disagree) + f", leaves {undecided} open" * bool(undecided)
    return f"Cross-check: the theory confirms {agree} of {counted(len(checks), 'state')}{rest}."


def _which(entries: list[Entry]) -> str:
    first, last = entries[0].number, entries[-1].number
    is_run = len(entries) > 4 and last - first == len(entries) - 1
    numbers = f"{first} to {last}" if is_run else listed(str(entry.number) for entry in entries)
    return f"State {numbers} is" if len(entries) == 1 else f"States {numbers} are"

"""What an analysis comes to, in sentences."""

from femladder._words import counted, listed, spoken
from femladder.analysis.states import Analysis, Entry, is_compressed, mean_theta

COMPRESSED = "The ladder is in compression with its axis held straight: sideways buckling is not judged."


def verdict(analysis: Analysis) -> str:
    """Such as "3 stable states: left helix, perversion, right helix". Contact does not count."""
    free = sorted((state for state in analysis.census if not state.contact), key=mean_theta, reverse=True)
    stable, marginal = (
        [spoken(state.kind) for state in free if state.stability == stability]
        for stability in ("stable", "marginal")
    )
    sentence = "No stable state that is free of contact"
    if stable:
        sentence = f"{counted(len(stable), 'stable state')}: {', '.join(stable)}"
    return f"{sentence}; {len(marginal)} marginal: {', '.join(marginal)}" if marginal else sentence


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
    if any(map(is_compressed, census)):
        found.append(COMPRESSED)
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
    numbers = listed(str(entry.number) for entry in entries)
    return f"State {numbers} is" if len(entries) == 1 else f"States {numbers} are"

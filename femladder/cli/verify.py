"""`femladder verify`."""

from femladder._words import counted
from femladder.cli import terminal
from femladder.study.batches.cluster import connected
from femladder.study.verify import run
from femladder.study.verify.tally import Verification
from femladder.view.text.quantities import figure
from femladder.view.text.records import stamped


def verify(ladders: int, seed: int, quick: bool, scheduler: str | None, as_json: bool) -> bool:
    with connected(scheduler) as client, terminal.progress("Checking ladders") as report:
        result = run.verify(ladders, seed, report, quick=quick, client=client)
    if as_json:
        lists = {
            name: [{"ladder": vars(ladder), "reason": reason} for ladder, reason in getattr(result, name)]
            for name in ("offences", "incomplete")
        }
        totals = {"seed": seed, "quick": quick, "passed": result.passed, "states": result.states}
        terminal.emit_json(stamped(totals | vars(result) | lists))
    else:
        _tell(result, seed)
    for ladder, reason in result.incomplete:
        fault = f"a descent of {ladder} was lost" if quick else f"the census of {ladder} may be incomplete"
        terminal.warn(f"{fault}: {reason}.")
    return result.passed


def _tell(result: Verification, seed: int) -> None:
    terminal.say(
        f"{counted(result.states, 'state')} of {counted(result.ladders, 'ladder')}, seed {seed}", "bold"
    )
    terminal.say(
        f"The Hessian and the theory agree on {result.agree:,}, disagree on {result.disagree:,} "
        f"and leave {result.open:,} open, of which {result.marginal:,} marginal."
    )
    if result.closed_forms:
        terminal.say(
            f"The worst error in θ is {figure(result.worst_closed_form_error, 2)}, "
            f"over the {counted(result.closed_forms, 'state')} held against a closed form."
        )
    for ladder, reason in result.offences:
        terminal.say(f"{ladder}: {reason}", "red")

"""`femladder pull`."""

from femladder._errors import InputError, unknown_name
from femladder.analysis.states import is_compressed
from femladder.built.equilibrium import State
from femladder.cli import terminal
from femladder.cli.designs import chosen_state, introduce, open_design
from femladder.cli.outputs import Outputs
from femladder.model.case import LOAD_FIELDS
from femladder.model.loading import CONJUGATES, Loading, require_straight_axis
from femladder.model.properties import survey
from femladder.model.scales import scales_of
from femladder.model.spoked import SpokedLadder, ideal_of
from femladder.study.continuation import pull as loading
from femladder.view.results import loads as views
from femladder.view.results.analysis.verdict import COMPRESSED
from femladder.view.results.branches import CUT_SHORT, ending_of
from femladder.view.text.quantities import DIMENSIONS, denoised, quantity
from femladder.view.text.records import Record, design_record, stamped


def pull(name: str, state: str | None, vary: str, to: str | None, hold: str | None, wanted: Outputs) -> bool:
    design = open_design(name)
    if not (is_built := isinstance(design.model, SpokedLadder)):
        require_straight_axis(survey(design.model))
    if vary not in LOAD_FIELDS:
        raise unknown_name("--vary", vary, LOAD_FIELDS)
    other = next(held for held, load in CONJUGATES.items() if vary not in (held, load))
    if hold not in (None, other):
        raise InputError(f"--hold {hold:.60}: while the {vary} varies, only the {other} can be held.")
    if to is None and vary != "force" and not (is_built and vary == "extension"):
        raise InputError(f"--vary {vary} needs --to, the {vary} at which to stop.")
    control = design.parameter(vary)
    end = None if to is None else control.parse(to) * (control.scale or 1.0)
    # Loads of zero change no state of an ideal ladder, and let the census use the kernel of the curve.
    start = chosen_state(design, state, None if is_built else Loading())
    if end is None:
        end = _straightening_force(start) if vary == "force" else 0.0
    with terminal.progress("Pulling"):
        curve = loading.pull(start, vary, end, hold=hold is not None)
    branch = curve.branch
    ending = ending_of(branch, lambda value: quantity(design, DIMENSIONS[vary], value))

    def tell() -> None:
        introduce(design)
        if hold:
            value = denoised(getattr(branch.states[0], hold), design.model.length)
            terminal.say(f"The {hold} is held at {quantity(design, DIMENSIONS[hold], value)}.")
        terminal.show(views.curve_table(design, curve))
        terminal.conclude([ending, *views.curve_facts(design, curve)])

    record: Record = {"design": design_record(design), "parameter": vary, "hold": hold}
    record = stamped(record | views.curve_record(design, curve))
    wanted.deliver(record, record["points"], tell, lambda plot, ax: plot.load_curve(curve, ax, design=design))
    if any(map(is_compressed, branch.states)):
        terminal.warn(COMPRESSED, "note")
    if failed := branch.ending in CUT_SHORT:
        terminal.warn(ending, "error")
    return not failed


def _straightening_force(state: State) -> float:
    """A quarter more than the most that an unwarped ladder needs to stay straight, 16 (b û − Γ)."""
    scales = scales_of(ideal_of(state.model))
    needed = 16 * max(scales.bending_ratio * abs(scales.precurvature), scales.torsion_ratio)
    return max(state.force or 0.0, 0.0) + 1.25 * needed

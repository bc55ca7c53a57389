"""`femladder export`."""

from pathlib import Path

from femladder._errors import InputError
from femladder._words import spoken
from femladder.analysis.states import is_compressed
from femladder.cli import outputs, terminal
from femladder.cli.designs import chosen_state, open_design
from femladder.model.shape import relaxed_shape
from femladder.study.shape import shape
from femladder.view import export as files
from femladder.view.results.analysis.verdict import COMPRESSED
from femladder.view.solids.parts import smooth_samples


def export(
    name: str, out: Path, state: str | None, relaxed: bool, samples: int | None, spokes: int | None
) -> bool:
    design = open_design(name)
    outputs.check_file("--out", out, files.FILE_UNITS)
    if relaxed and state is not None:
        raise InputError("--relaxed gives the flanges without spokes, which are in no state. Drop --state.")
    if out.suffix.lower() == ".inp":
        from femladder.cli.calculix import export_deck

        return export_deck(
            design, out, state, {"--relaxed": relaxed or None, "--samples": samples, "--spokes": spokes}
        )
    samples = samples or smooth_samples(design.model)
    if relaxed:
        form, subject = relaxed_shape(design.model, samples), "the relaxed flanges"
    else:
        chosen = chosen_state(design, state)
        form, subject = shape(chosen, samples), f"the {chosen.stability} {spoken(chosen.kind)} state"
        if chosen.contact:
            terminal.warn("the flanges touch in this state, so the solids may pass through each other.")
        if is_compressed(chosen):
            terminal.warn(COMPRESSED, "note")
    files.export(form, out, design=design, spokes=0 if relaxed else spokes)
    unit = files.FILE_UNITS[out.suffix.lower()] if design.units else "spoke lengths"
    terminal.warn(f"{out}: {subject}, in {unit}", "wrote")
    return True

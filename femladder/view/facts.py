"""What a design comes to, as the labelled lines that head every result."""

from femladder._words import counted
from femladder.design.reader import Design
from femladder.model.ladder import Ladder
from femladder.model.loading import CONJUGATES, is_loaded
from femladder.model.properties import is_graded
from femladder.model.scales import scales_of
from femladder.view.quantities import DIMENSIONS, figure, quantity

_IF_GIVEN = ("camber", "stretch_stiffness")


def design_facts(design: Design) -> dict[str, str]:
    """What the design comes to in the paper's terms."""
    scales = scales_of(design.model)
    numbers = {
        "L": scales.length,
        "b": scales.bending_ratio,
        "Γ": scales.torsion_ratio,
        "ε": scales.epsilon,
        "û": scales.precurvature,
        "warp": scales.warp,
        "√|ε|·L": scales.reduced_length,
    }
    is_plain = isinstance(design.model, Ladder) and not is_graded(design.model)
    if is_plain:
        numbers |= {name: vars(design.model)[name] for name in _IF_GIVEN if vars(design.model)[name]}
    facts = {
        "Ladder" if is_plain else "Nearest ladder": ", ".join(
            f"{k} = {figure(v)}" for k, v in numbers.items()
        )
    }
    if design.units:
        stiffness = figure(design.units.bending_stiffness)
        facts["Scales"] = f"spoke a = {quantity(design, 'length', 1.0)}, edgewise EI = {stiffness} N·m²"
    stacks = {
        side: strip.plies for side in ("minus", "plus") if (strip := getattr(design, side)) and strip.plies
    }
    alike = stacks.get("minus") == stacks.get("plus")
    for side, plies in stacks.items():
        angles = "/".join(figure(angle) for angle in plies)
        facts["Plies" if alike else f"Plies, {side}"] = f"[{angles}] ({counted(len(plies), 'ply', 'plies')})"
    if is_loaded(design.loading):
        facts["Loading"] = ", ".join(_load(design, held, load) for held, load in CONJUGATES.items())
    return facts


def _load(design: Design, held: str, load: str) -> str:
    name = load if getattr(design.loading, held) is None else held
    value = quantity(design, DIMENSIONS[name], getattr(design.loading, name))
    return f"{name} held at {value}" if name == held else f"{name} {value}"

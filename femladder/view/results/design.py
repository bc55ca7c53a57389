"""What a design comes to, as the labelled lines that head every result."""

import numpy as np

from femladder._words import counted, spoken
from femladder.design.reader import Design
from femladder.model.ladder import Ladder
from femladder.model.loading import CONJUGATES, Loading, is_loaded
from femladder.model.properties import is_graded
from femladder.model.scales import scales_of
from femladder.model.spoked import SpokedLadder, ideal_of
from femladder.view.text.quantities import DIMENSIONS, figure, in_units, quantity

_IF_GIVEN = ("camber", "stretch_stiffness")


def design_facts(design: Design) -> dict[str, str]:
    """What the design comes to in the paper's terms."""
    model = ideal_of(design.model)
    scales = scales_of(model)
    numbers = {
        "L": scales.length,
        "b": scales.bending_ratio,
        "Γ": scales.torsion_ratio,
        "ε": scales.epsilon,
        "û": scales.precurvature,
        "warp": scales.warp,
        "√|ε|·L": scales.reduced_length,
    }
    is_plain = isinstance(model, Ladder) and not is_graded(model)
    if is_plain:
        numbers |= {name: vars(model)[name] for name in _IF_GIVEN if vars(model)[name]}
    line = ", ".join(f"{symbol} = {figure(value)}" for symbol, value in numbers.items())
    facts = {"Ladder" if is_plain else "Nearest ladder": line}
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
    if isinstance(design.model, SpokedLadder):
        facts |= _built_facts(design)
    elif is_loaded(design.loading):
        facts["Loading"] = ", ".join(_load(design, name) for name in _controls(design.loading))
    return facts


def _built_facts(design: Design) -> dict[str, str]:
    gaps, loading = np.diff(design.model.spoke_positions), design.loading
    ends = dict.fromkeys(quantity(design, "length", gap, 4) for gap in (gaps.min(), gaps.max()))
    facts = {"Spokes": f"{design.model.spoke_count:,}, {' to '.join(ends)} apart"}
    if design.units and design.mass is not None:
        facts["Mass"] = quantity(design, "mass", design.mass / design.units.si("mass"), 4)
    if loading is not None:
        given = [name for name in _controls(loading) if name in CONJUGATES or getattr(loading, name)]
        given += [name for name in ("tip_force", "gravity", "tip_mass") if np.any(getattr(loading, name))]
        given += ["root_angle"] * (loading.root_angle is not None)
        support = "a cantilever" if loading.support == "cantilever" else "in grips"
        facts["Loading"] = ", ".join([support, *(_load(design, name) for name in given)])
    return facts


def _controls(loading: Loading | None) -> list[str]:
    return [load if getattr(loading, held) is None else held for held, load in CONJUGATES.items()]


def _load(design: Design, name: str) -> str:
    value, dimension = getattr(design.loading, name), DIMENSIONS[name]
    if isinstance(value, tuple):
        entries = ", ".join(figure(in_units(design, dimension, entry)) for entry in value)
        return f"{spoken(name)} ({entries}) {design.units.label(dimension) if design.units else ''}".rstrip()
    held = " held at" * (name in (*CONJUGATES, "root_angle"))
    return f"{spoken(name)}{held} {quantity(design, dimension, value)}"

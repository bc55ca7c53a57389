"""A stability map as named regions, and in a design's own units."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from femladder._words import spoken
from femladder.design.parameters import Parameter
from femladder.design.reader import Design
from femladder.study.maps.chunk import MAPPED_KINDS

UNDECIDED = "undecided"


def regions_of(dataset: Any) -> tuple[np.ndarray, list[str]]:
    """The names of the sets of stable kinds that occur, and at each point the index of its own."""
    bits = sum(dataset[kind].values.astype(np.int8) << place for place, kind in enumerate(MAPPED_KINDS))
    present, codes = np.unique(
        np.where(dataset.undecided.values, 1 << len(MAPPED_KINDS), bits), return_inverse=True
    )
    return codes, [_name(int(code)) for code in present]


def _name(bits: int) -> str:
    names = [spoken(kind) for place, kind in enumerate((*MAPPED_KINDS, UNDECIDED)) if bits >> place & 1]
    return " + ".join(names).replace("left helix + right helix", "both helices") or "none"


def in_design_terms(dataset: Any, design: Design, parameters: Iterable[Parameter]) -> Any:
    """Each axis with its unit and the field that it sets, if just one, and energies in joules too."""
    for parameter in parameters:
        notes = {"field": parameter.field or "several", "scale": parameter.scale, "units": parameter.unit}
        dataset[parameter.name].attrs |= {name: note for name, note in notes.items() if note}
    if design.units:
        for kind in MAPPED_KINDS:
            dataset[f"{kind}_energy_joule"] = dataset[f"{kind}_energy"] * design.units.joules
    return dataset.assign_attrs(design=design.source)

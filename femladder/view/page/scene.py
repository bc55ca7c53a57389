"""A ladder as the meshes that scene.js draws, on a card of a report."""

from typing import Any, NamedTuple

import numpy as np

from femladder.design.reader import Design
from femladder.model.shape import Shape
from femladder.solver.equilibrium import Equilibrium
from femladder.view import palette
from femladder.view.solids import as_shape, laid_down, parts

_MOST_SAMPLES = 2000


class Card(NamedTuple):
    title: str
    facts: list[str]
    scene: dict[str, Any]


def scene(subject: Equilibrium | Shape, design: Design) -> dict[str, Any]:
    form = as_shape(subject, _MOST_SAMPLES)
    rotation, meshes = laid_down(form), []
    for part in parts(form, design):
        vertices, faces = part.surface()
        columns = [*np.round(vertices @ rotation.T, 4).T.tolist(), *faces.T.tolist()]
        meshes.append({"color": palette.PARTS[part.name], **dict(zip("xyzijk", columns, strict=True))})
    return {"meshes": meshes}

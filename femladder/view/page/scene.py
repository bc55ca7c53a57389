"""A ladder as the meshes that scene.js draws, on a card of a report."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from femladder.design.reader import Design
from femladder.view import palette
from femladder.view.solids.parts import Part, as_shape, laid_down, parts
from femladder.view.solids.surroundings import surroundings, upright

_MOST_SAMPLES = 2000
_SWING = 0.06  # of the ladder's length
_FAINT = 0.3


class Card(NamedTuple):
    title: str
    facts: list[str]
    scene: dict[str, Any]


def scene(subject: Any, design: Design, unloaded: Any = None, modes: Sequence[str] = ()) -> dict[str, Any]:
    """A state or a `Shape`, over a faint `unloaded` one. `modes` labels its lowest vibrations."""
    form = as_shape(subject, _MOST_SAMPLES)
    support = None if form.spokes is None else getattr(subject, "loading", None)
    rotation, bodies = upright(support) if support else laid_down(form), parts(form, design)

    def columns(vertices: np.ndarray) -> dict[str, list[float]]:
        return dict(zip("xyz", np.round(vertices.reshape(-1, 3) @ rotation.T, 4).T.tolist(), strict=True))

    def mesh(part: Part, colour: str = "") -> dict[str, Any]:
        faces = dict(zip("ijk", part.surface()[1].T.tolist(), strict=True))
        opacity = _FAINT if colour or part.name == "support" else 1
        return {
            "color": colour or palette.PARTS[part.name],
            "opacity": opacity,
            **columns(part.rings),
            **faces,
        }

    def moves(number: int) -> list[dict[str, list[float]]]:
        swing = _SWING * design.model.length
        moved = parts(subject.vibration(number, 1e-3 * swing, len(form.positions)), design)
        return [columns(1e3 * (far.rings - near.rings)) for near, far in zip(bodies, moved, strict=True)]

    meshes = [mesh(part) for part in (*bodies, *(surroundings(form, support) if support else ()))]
    if unloaded is not None:
        meshes += [mesh(part, palette.GREY) for part in parts(as_shape(unloaded, _MOST_SAMPLES), design)]
    return {"meshes": meshes, "modes": [{"label": text, "moves": moves(n)} for n, text in enumerate(modes)]}

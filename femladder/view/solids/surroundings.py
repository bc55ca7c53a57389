"""What holds a ladder and what loads it, as solid bodies to draw beside it."""

import numpy as np

from femladder.model.loading import Loading
from femladder.model.shape import Shape
from femladder.view.solids.parts import Part, rods, unit

_X, _Y, _Z = np.eye(3)
_PLATE_RADIUS, _PLATE_THICKNESS, _PLATE_GAP = 0.7, 0.05, 0.06  # spoke lengths


def surroundings(form: Shape, loading: Loading) -> list[Part]:
    """A plate at each end that is held, and an arrow for gravity and for the force on the tip."""
    tip, size = form.midline[-1], max(form.span / 5, 0.6)
    ends = [(np.zeros(3), -_Z)] + [(tip, _Z)] * (loading.support != "cantilever")
    faces = np.array(
        [[at + way * (_PLATE_GAP + depth) for at, way in ends] for depth in (0, _PLATE_THICKNESS)]
    )
    found = [Part("support", rods(faces[0], faces[1], _X, _PLATE_RADIUS, sides=36))]
    if any(loading.gravity):
        down = size * unit(np.array(loading.gravity))
        found.append(_arrow("gravity", tip / 2 + (0.7 + size / 2) * upright(loading)[2] - down / 2, down))
    if any(force := np.add(loading.tip_force, loading.force * _Z)):
        found.append(_arrow("force", tip + 0.12 * _Z, size * unit(force)))
    return found


def upright(loading: Loading) -> np.ndarray:
    """The rotation that lays the support's axis along x, with the sideways loads pointing down."""
    up = next((-np.array([x, y, 0]) for x, y, _ in (loading.gravity, loading.tip_force) if x or y), _Y)
    return np.array([_Z, np.cross(unit(up), _Z), unit(up)])


def _arrow(name: str, start: np.ndarray, reach: np.ndarray) -> Part:
    beside = np.eye(3)[np.argmin(abs(reach))]
    ring = rods(np.zeros((1, 3)), reach[None], beside, np.linalg.norm(reach))[0, 0]
    profile = ((0, 0.02), (0.75, 0.02), (0.75, 0.07), (1, 0.001))  # shares of its length: along, and across
    return Part(name, np.array([[start + along * reach + across * ring for along, across in profile]]))

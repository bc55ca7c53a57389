"""The flanges and spokes of a ladder. Lengths are in spoke lengths."""

from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from femladder._errors import InputError
from femladder.built.equilibrium import State
from femladder.design.reader import Design
from femladder.model.profile import value_at
from femladder.model.shape import Shape
from femladder.model.spoked import AnyModel, Ribbon, both
from femladder.study.shape import require_single, shape

MAX_SPOKES = 10_000
# A dimensionless design has no cross-section, so it is drawn with about that of the Bristol prototype.
_NOMINAL_WIDTH, _NOMINAL_THICKNESS = 0.16, 0.02
_SPOKES_PER_LENGTH = 2.5
_CORNERS = np.array([[1, -1], [1, 1], [-1, 1], [-1, -1]]) / 2  # anticlockwise about the tangent


class Part(NamedTuple):
    """Tubes with a convex cross-section: `rings` is (tubes, sections, corners, 3), anticlockwise."""

    name: str
    rings: np.ndarray

    def surface(self) -> tuple[np.ndarray, np.ndarray]:
        """The vertices and the outward triangles of the closed tubes."""
        index = np.arange(self.rings[..., 0].size).reshape(self.rings.shape[:-1])
        beside = np.roll(index, -1, axis=-1)
        first, last = index[:, 0], index[:, -1]
        # Opposite faces are split along the same diagonal; otherwise a twisted strip would swell or thin.
        far_side = np.arange(self.rings.shape[2]) >= self.rings.shape[2] // 2
        a, b, c, d = index[:, :-1], beside[:, :-1], beside[:, 1:], index[:, 1:]
        triangles = [
            (a, b, np.where(far_side, d, c)),
            (np.where(far_side, b, a), c, d),
            (first[:, :1], first[:, 2:], first[:, 1:-1]),
            (last[:, :1], last[:, 1:-1], last[:, 2:]),
        ]
        faces = [np.stack(np.broadcast_arrays(*corners), axis=-1).reshape(-1, 3) for corners in triangles]
        return self.rings.reshape(-1, 3), np.concatenate(faces)


def smooth_samples(model: AnyModel, most: int = 40_000) -> int:
    """Enough samples that the flanges look smooth, up to `most`."""
    return 1 + int(np.clip(30 * model.length, 120, most))


def as_shape(subject: State | Shape, most: int = 40_000) -> Shape:
    if isinstance(subject, Shape):
        return subject
    require_single(subject)
    return shape(subject, smooth_samples(subject.model, most))


def parts(
    form: Shape, design: Design | None = None, spokes: int | None = None, model: Any = None
) -> list[Part]:
    """Both flanges at their width and thickness, and the spokes unless the flanges lie apart.

    Without a design, the `model` may know the width. Only an ideal ladder's `spokes` can be chosen.
    """
    if spokes is not None and not (isinstance(spokes, Integral) and 0 <= spokes <= MAX_SPOKES):
        raise InputError(f"spokes must be a whole number from 0 to {MAX_SPOKES:,}, not {spokes!r}.")
    if form.spokes is not None and spokes not in (None, 0, len(form.spokes)):
        raise InputError(
            f"spokes: this ladder is built with {len(form.spokes)}. Leave it out, or give 0 for none."
        )
    found, narrowest = [], np.inf
    ribbons = both(getattr(design.model if design else model, "ribbon", None))
    for side, ribbon in zip(("minus", "plus"), ribbons, strict=True):
        section = _section(design, side, ribbon, form.positions)
        offsets = (_CORNERS * section[:, None]) @ getattr(form, f"{side}_frames")[:, :2]
        found.append(Part(side, (getattr(form, side)[:, None] + offsets)[None]))
        narrowest = min(narrowest, section[:, 1].min())
    radius, length = min(narrowest / 7, 0.03), form.positions[-1]
    if spokes is None:
        spokes = int(np.clip(_SPOKES_PER_LENGTH * length, 4, len(form.positions) // 3)) + 1
    if spokes and form.spokes is not None:
        minus, plus = form.spokes.swapaxes(0, 1)
        radius = min(radius, length / len(minus) / 3)
        found.append(Part("spokes", rods(minus, plus, np.gradient(minus, axis=0), radius)))
    elif spokes and np.allclose(np.linalg.norm(form.plus - form.minus, axis=1), 1):
        found.append(Part("spokes", _nominal_spokes(form, spokes, radius)))
    return found


def _section(design: Design | None, side: str, ribbon: Ribbon | None, positions: np.ndarray) -> np.ndarray:
    """The thickness and the width at each position."""
    if design is None or design.units is None:
        width = value_at(ribbon.width if ribbon else _NOMINAL_WIDTH, positions) + 0 * positions
        return width[:, None] * [_NOMINAL_THICKNESS / _NOMINAL_WIDTH, 1]
    strip = getattr(design, side)
    return np.stack([strip.thickness(positions), strip.width(positions)], axis=-1) / design.units.metres


def _nominal_spokes(form: Shape, count: int, radius: float) -> np.ndarray:
    """The end ones are set in, so that all have flange around them."""
    length = form.positions[-1]
    inset = min(2 * radius, length / 4)
    at = np.linspace(inset, length - inset, count) if count > 1 else np.array([length / 2])
    minus, plus, tangent = (
        np.stack([np.interp(at, form.positions, coordinate) for coordinate in curve.T], axis=-1)
        for curve in (form.minus, form.plus, form.minus_frames[:, 2])
    )
    return rods(minus, plus, tangent, radius)


def rods(
    starts: np.ndarray, ends: np.ndarray, beside: np.ndarray, radius: Any, sides: int = 10
) -> np.ndarray:
    """The rings of round bars. `beside` is any direction that is not along them."""
    across = unit(np.cross(ends - starts, beside))
    along = unit(np.cross(across, ends - starts))
    angle = np.linspace(0, 2 * np.pi, sides, endpoint=False)[:, None]
    circle = radius * (np.cos(angle) * along[:, None] + np.sin(angle) * across[:, None])
    return np.stack([starts[:, None] + circle, ends[:, None] + circle], axis=1)


def unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def laid_down(form: Shape) -> np.ndarray:
    """The rotation that puts the line between the end spokes along x, or else the longest direction."""
    points = np.concatenate([form.minus, form.plus])
    chord = form.midline[-1] - form.midline[0]
    if np.linalg.norm(chord) < np.ptp(points, axis=0).max() / 2:
        chord = np.linalg.eigh(np.cov(points.T))[1][:, -1]
    along = unit(chord)
    # The way in which the ladder bows goes up, where it can be seen. A straight one stands on a spoke.
    bow = (form.midline - form.midline[0]).mean(axis=0) + 1e-3 * np.array([1, 0.01, 0])
    across = unit(np.cross(bow, along))
    return np.array([along, across, np.cross(along, across)])

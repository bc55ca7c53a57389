"""The flanges in space: joined by their spokes, or each one alone and relaxed."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from femladder._arrays import Array, is_traced, sealed
from femladder._errors import InputError
from femladder.model.birod import Birod, Flange
from femladder.model.energy import Point, turning_rates
from femladder.model.framed_curve import integrate
from femladder.model.ladder import Ladder, Model
from femladder.model.profile import Field, value_at
from femladder.model.properties import corners
from femladder.model.spoked import AnyModel, ideal_of

DEFAULT_SAMPLES = 201
MAX_SAMPLES = 1_000_000
_RELAXED_PIECES = 256  # enough to follow any function of R that a mesh could


@sealed
@dataclass(frozen=True, eq=False, repr=False)
class Shape:
    """Both flanges at equally spaced `positions` R, in spoke lengths.

    `minus` and `plus` are the centrelines, (samples, 3). `minus_frames[i]` and `plus_frames[i]` have the rows
    d₁ (through the thickness), d₂ (across the width) and d₃ (the tangent). The first spoke lies along x with
    its midpoint at the origin, and a straight axis runs along z. `spokes` holds the two ends of each spoke of
    a built ladder, as (spokes, 2, 3).
    """

    positions: np.ndarray
    minus: np.ndarray
    plus: np.ndarray
    minus_frames: np.ndarray
    plus_frames: np.ndarray
    spokes: np.ndarray | None = None

    @property
    def midline(self) -> np.ndarray:
        """The midpoints of the spokes."""
        return (self.minus + self.plus) / 2

    @property
    def span(self) -> float:
        """The distance between the midpoints of the end spokes."""
        return float(np.linalg.norm(self.midline[-1] - self.midline[0]))

    def __repr__(self) -> str:
        return f"<Shape: {len(self.positions)} samples, span {self.span:.6g}>"


def joined_shape(
    model: Model, point_at: Callable[[np.ndarray], Point], breaks: np.ndarray, samples: int
) -> Shape:
    """The shape that the unknowns `point_at(R)` describe. They are smooth between `breaks`."""
    birod = model.as_birod()
    positions = sample_positions(birod.length, samples)

    def rates(position: np.ndarray) -> tuple:
        point = point_at(position)
        return turning_rates(point, value_at(birod.length_ratio, position))[0], point.stretch_minus

    theta = point_at(positions).theta
    motion = integrate(rates, _with_corners(birod, breaks), positions)
    start = _rotation(0, -theta[0] / 2)
    minus_axes = start @ motion[:, :3, :3]
    minus = motion[:, :3, 3] @ start.T - [0.5, 0, 0]
    # The spokes carry the plus flange, so the two cannot drift apart however long the ladder is.
    plus, plus_axes = minus + minus_axes[..., 0], minus_axes @ _rotation(0, theta)
    frames = (
        (axes @ _rotation(2, -value_at(flange.spoke_angle, positions))).swapaxes(-1, -2)
        for axes, flange in ((minus_axes, birod.minus), (plus_axes, birod.plus))
    )
    return Shape(positions, minus, plus, *frames)


def relaxed_shape(model: AnyModel, samples: int = DEFAULT_SAMPLES) -> Shape:
    """Each flange as it lies with the spokes taken out, starting where it would on a straight ladder."""
    model = ideal_of(model)
    if not isinstance(model, Ladder | Birod):
        hint = " Pass its .model." if hasattr(model, "model") else ""
        raise InputError(f"model must be a Ladder or a Birod, not {type(model).__name__}.{hint}")
    birod = model.as_birod()
    if is_traced(birod) or np.ndim(birod.length):
        raise InputError("model must be a single ladder, outside jit, vmap and grad.")
    return relaxed_flanges(birod, sample_positions(birod.length, samples))


def relaxed_flanges(birod: Birod, positions: np.ndarray) -> Shape:
    """The same at any increasing positions from 0."""
    breaks = _with_corners(birod, np.linspace(0, birod.length, _RELAXED_PIECES + 1))

    def alone(flange: Flange, own_length: Field, offset: float) -> tuple[np.ndarray, np.ndarray]:
        def rates(position: np.ndarray) -> tuple:
            speed = value_at(own_length, position)
            return tuple(speed * value_at(curvature, position) for curvature in flange.curvature), speed

        motion = integrate(rates, breaks, positions)
        start = _rotation(2, -value_at(flange.spoke_angle, positions[:1]))
        centreline = (start @ motion[:, :3, 3:])[..., 0] + [offset, 0, 0]
        return centreline, (start @ motion[:, :3, :3]).swapaxes(-1, -2)

    minus, minus_frames = alone(birod.minus, 1.0, -0.5)
    plus, plus_frames = alone(birod.plus, birod.length_ratio, 0.5)
    return Shape(positions, minus, plus, minus_frames, plus_frames)


def sample_positions(length: Array, samples: int) -> np.ndarray:
    if not isinstance(samples, Integral) or not 2 <= int(samples) <= MAX_SAMPLES:
        raise InputError(f"samples must be a whole number from 2 to {MAX_SAMPLES:,}, not {samples!r}.")
    return np.linspace(0, float(length), samples)


def _with_corners(birod: Birod, breaks: np.ndarray) -> np.ndarray:
    return np.union1d(breaks, np.clip(corners(birod), 0, birod.length))


def _rotation(axis: int, angle: Array) -> np.ndarray:
    """The rotation by each angle about one coordinate axis."""
    spin = np.cross(np.eye(3), np.eye(3)[axis])
    angle = np.asarray(angle)[..., None, None]
    return np.eye(3) + np.sin(angle) * spin + (1 - np.cos(angle)) * spin @ spin

"""All that a deck is written from, in millimetres, newtons, tonnes and seconds."""

from typing import NamedTuple

import numpy as np

from femladder._arrays import Array


class Material(NamedTuple):
    """Engineering constants in CalculiX's order: 1 is along the fibres, and 3 through the thickness."""

    e1: float
    e2: float
    e3: float
    nu12: float
    nu13: float
    nu23: float
    g12: float
    g13: float
    g23: float
    density: float | None


class Layer(NamedTuple):
    share: float  # of the thickness
    angle: float  # of the fibres in radians, from d₃ and right-handed about d₁


class Curve(NamedTuple):
    points: np.ndarray  # (stations, 3)
    frames: np.ndarray  # (stations, 3, 3), with the rows d₁, d₂ and d₃


class Strip(NamedTuple):
    """One flange at its stations. A slice of bricks runs from each even station to the next."""

    placed: Curve
    relaxed: Curve
    width: np.ndarray
    thickness: np.ndarray
    spoke_angle: np.ndarray
    layers: tuple[Layer, ...]  # in the order of d₁
    materials: tuple[Material, ...]  # one for each slice


class Loads(NamedTuple):
    """The support and the loads. What is `held` stays as it is in the placed flanges."""

    support: str | None = None
    held: tuple[str, ...] = ()  # of extension, twist and root_angle
    force: float = 0.0
    torque: float = 0.0
    tip_force: Array = (0.0, 0.0, 0.0)
    gravity: Array = (0.0, 0.0, 0.0)
    tip_mass: float = 0.0


class Solid(NamedTuple):
    title: str
    strips: tuple[Strip, Strip]  # minus, plus
    spokes: np.ndarray  # their stations
    theta: np.ndarray  # at the spokes, whole turns included
    spoke_mass: float = 0.0
    loads: Loads = Loads()
    modes: int = 0  # how many frequencies to find
    sags: bool = False  # whether the flanges are placed as they lie without the weight and the tip force

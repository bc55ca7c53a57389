"""Page layout for the experiments, in the style of `femladder.plot`."""

from typing import Any

from matplotlib.figure import Figure

import femladder as fl
from femladder._words import spoken
from femladder.view import palette
from femladder.view.plot.style import legend, styled

__all__ = ["TRISTABLE", "legend", "page", "palette", "portrait", "side_view", "spoken", "styled"]

WIDTH = 8.8  # inches
TRISTABLE = "#fdf1d6"  # the tint of a tri-stable region


def page(layout: str, height: float = 3.8, spatial: str = "", **options: Any) -> tuple[Figure, dict]:
    """A figure, and its axes by their letters in a mosaic such as "AB;CC". Those in `spatial` are 3-D."""
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    projections: dict = {letter: {"projection": "3d"} for letter in spatial}
    return figure, figure.subplot_mosaic(layout, per_subplot_kw=projections, **options)


def portrait(ax: Any, subject: fl.Equilibrium | fl.Shape, title: str, size: float) -> None:
    """A ladder on 3-D axes, about `size` spoke lengths across, so that portraits can share a scale."""
    fl.plot.ladder(subject, ax)
    for name in ("xlim", "ylim", "zlim"):
        middle = sum(getattr(ax, f"get_{name}")()) / 2
        ax.set(**{name: (middle - size / 2, middle + size / 2)})
    ax.set_box_aspect((1, 1, 1), zoom=1.7)
    ax.view_init(elev=22, azim=-72)
    ax.set_axis_off()
    ax.patch.set_visible(False)
    ax.set_title(title, y=0.9, size="medium")


def side_view(ax: Any, state: fl.Equilibrium, title: str) -> None:
    """A long ladder on ordinary axes."""
    fl.plot.ladder(state, ax)
    ax.set_axis_off()
    ax.set_title(title, loc="left", size="medium")

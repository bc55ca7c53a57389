"""The ladder in space."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.ticker import MaxNLocator, NullLocator
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from femladder.built.equilibrium import State
from femladder.design.reader import Design
from femladder.model.shape import Shape
from femladder.view import palette
from femladder.view.plot import style
from femladder.view.solids.parts import Part, as_shape, laid_down, parts
from femladder.view.text.quantities import in_units, unit_of

_LIGHT = np.array([-0.35, -0.75, 0.56])
_SPOKE_PIECES = 6


def ladder(state: State | Shape, ax: Axes | None = None, *, design: Design | None = None) -> Axes:
    """A state, or a `Shape`, as two ribbons with spokes, at true proportions.

    New axes are 3-D. On ordinary axes it is seen from the side, which suits a long ladder.
    """
    form = as_shape(state, most=6000)
    rotation, bodies = laid_down(form), parts(form, design, model=getattr(state, "model", None))
    patches = [_patches(part) @ rotation.T for part in bodies]
    colours = np.concatenate([_lit(patch, part) for patch, part in zip(patches, bodies, strict=True)])
    quads = in_units(design, "length", np.concatenate(patches))
    axes = style.given_or_new(ax, "3d")
    # An edge in the patch's own colour closes the hairline gaps between neighbours.
    (_in_space if axes.name == "3d" else _from_the_side)(axes, quads, colours, unit_of(design, "length"))
    return axes


def _patches(part: Part) -> np.ndarray:
    """Quadrilaterals small enough that drawing the nearer ones last hides what it should."""
    if part.name == "spokes":
        rings = np.linspace(part.rings[:, 0], part.rings[:, 1], _SPOKE_PIECES + 1, axis=1)
        rings = np.concatenate([rings[:, :, ::2], rings[:, :, :1]], axis=2)
    else:  # the middle surface, from one edge to the other
        edges = (part.rings[:, :, :2] + part.rings[:, :, :1:-1]) / 2
        rings = np.linspace(edges[:, :, 0], edges[:, :, 1], 4, axis=2)
    corners = (rings[:, :-1, :-1], rings[:, :-1, 1:], rings[:, 1:, 1:], rings[:, 1:, :-1])
    return np.stack(corners, axis=-2).reshape(-1, 4, 3)


def _lit(quads: np.ndarray, part: Part) -> np.ndarray:
    normals = np.cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1])
    facing = abs(normals @ _LIGHT)[:, None] / np.linalg.norm(normals, axis=1, keepdims=True)
    return np.clip(np.array(to_rgb(palette.PARTS[part.name])) * (0.6 + 0.4 * facing) + 0.18 * facing**8, 0, 1)


def _in_space(ax: Any, quads: np.ndarray, colours: np.ndarray, unit: str) -> None:
    ax.add_collection3d(
        Poly3DCollection(quads, facecolors=colours, edgecolors=colours, linewidths=0.3, clip_on=False)
    )
    low, high = quads.min(axis=(0, 1)), quads.max(axis=(0, 1))
    sides = np.maximum(1.05 * (high - low), 0.1 * (high - low).max())
    for name, middle, side in zip("xyz", (low + high) / 2, sides, strict=True):
        axis = getattr(ax, f"{name}axis")
        ax.set(**{f"{name}lim": (middle - side / 2, middle + side / 2)})
        # All three share one scale, so a side too short for numbers goes without.
        count = int(6 * side / sides.max())
        axis.set_major_locator(MaxNLocator(count, steps=[1, 2, 5, 10]) if count > 1 else NullLocator())
        axis.set_label_text(name if count > 1 else "")
        axis.set_pane_color((1, 1, 1, 0))
        axis.line.set_color(palette.GREY)
    ax.set_xlabel(f"\n\nx ({unit})")  # blank lines clear the numbers on a slender box, where labelpad fails
    ax.grid(False)
    ax.set_proj_type("ortho")
    ax.view_init(elev=18, azim=-68)
    ax.set_box_aspect(sides, zoom=1.0 + 0.35 * (1 - np.sort(sides)[1] / sides.max()))


def _from_the_side(ax: Axes, quads: np.ndarray, colours: np.ndarray, unit: str) -> None:
    order = np.argsort(-quads[..., 1].mean(axis=1))
    seen, colours = quads[order][..., ::2], colours[order]
    ax.add_collection(PolyCollection(seen, facecolors=colours, edgecolors=colours, linewidths=0.3))  # type: ignore[arg-type]
    style.styled(ax, f"x ({unit})", "z").grid(False)
    ax.set_aspect("equal")
    ax.margins(0.02, 0.08)

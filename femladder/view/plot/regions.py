"""A stability map, with the exact limits over it."""

from collections.abc import Iterable, Iterator
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from femladder._errors import InputError
from femladder.model.ladder import Ladder, Model
from femladder.model.loading import Loading
from femladder.study.continuation.branch import Boundary
from femladder.theory.limits import warp_limits
from femladder.view import palette
from femladder.view.plot import style
from femladder.view.results.maps import UNDECIDED, regions_of

_COLOURS = {
    "both helices": palette.SKY,
    "both helices + perversion": palette.GREEN,
    "perversion": "#f0e442",
    "left helix": palette.BLUE,
    "right helix": palette.VERMILION,
    "straight": palette.ORANGE,
    "none": "#efefef",
    UNDECIDED: palette.INK,
}
_SPARE_COLOURS = (palette.PURPLE, "#882255", "#999933", "#332288", "#ddcc77", "#661100", palette.GREY)
_LIMIT_SAMPLES = 240
_LINES = {"fold": ("fold", "-"), "branch_point": ("branch point", "--"), "contact": ("contact", ":")}


def stability_map(
    dataset: Any, ax: Axes | None = None, *, model: Model | None = None, limits: Iterable[Boundary] = ()
) -> Axes:
    """Which kinds are stable over the one or two axes of a map.

    With the `model` that was mapped, the exact limits are drawn too, where the closed forms hold.
    So are `limits`, which are results of `follow_event` in the map's two parameters.
    """
    if "undecided" not in getattr(dataset, "data_vars", ()):
        raise InputError(f"dataset must be a result of stability_map, not {type(dataset).__name__}.")
    dataset = dataset.squeeze()
    names = dataset.undecided.dims
    if len(names) not in (1, 2):
        raise InputError(f"dataset has {len(names)} axes of several values; plot 1 or 2, chosen with .sel().")
    dataset = dataset.sortby(list(names))
    labels = [style.parameter_label(name, dataset[name].attrs.get("units", "")) for name in names]
    ax = style.styled(ax, *[*labels, ""][:2])
    ax.grid(False)

    edges = [_edges(dataset[name].values) for name in names]
    codes, regions = regions_of(dataset)
    spare = cycle(_SPARE_COLOURS)
    colours = [_COLOURS.get(region) or next(spare) for region in regions]
    if len(names) == 1:
        edges, codes = [*edges, np.array([0.0, 1.0])], codes[:, None]
        ax.set(yticks=[], box_aspect=0.15)
    shading: dict[str, Any] = {"cmap": ListedColormap(colours), "vmin": -0.5, "vmax": len(colours) - 0.5}
    ax.pcolormesh(*edges, codes.T, **shading, rasterized=True)
    for region, colour in zip(regions, colours, strict=True):
        ax.fill([], [], facecolor=colour, edgecolor=palette.GREY, linewidth=0.4, label=region)
    _draw_limits(ax, dataset, model, edges)
    for curve in limits:
        if set(getattr(curve, "parameters", ())) != set(names) or len(names) != 2:
            raise InputError(
                f"limits must be results of follow_event in {' and '.join(names)}, the map's axes."
            )
        label, dashes = _LINES.get(curve.kind, ("contact or change of kind", ":"))
        x, y = curve.values.T[:: 1 if curve.parameters == names else -1]
        ax.plot(x, y, dashes, color=palette.INK, linewidth=1.1, label=label, scalex=False, scaley=False)
    ax.set(xlim=edges[0][[0, -1]], ylim=edges[1][[0, -1]])
    style.legend(ax)
    return ax


def has_exact_limits(dataset: Any, model: Model | None) -> bool:
    plane = dataset.squeeze()
    names = plane.undecided.dims
    grid = dict(zip(names, np.ix_(*(plane[name].values for name in names)), strict=True))
    return any(np.isfinite(margin).any() for margin in _margins(plane, model, grid))


def _edges(centres: np.ndarray) -> np.ndarray:
    """The outer cells stop at their centres, since a value beyond may mean nothing."""
    return np.concatenate([centres[:1], (centres[1:] + centres[:-1]) / 2, centres[-1:]])


def _draw_limits(ax: Axes, dataset: Any, model: Model | None, edges: list[np.ndarray]) -> None:
    # Equal steps in the index, so that an axis on a log scale is followed as well as a linear one.
    x, y = (np.interp(np.linspace(0, 1, _LIMIT_SAMPLES), np.linspace(0, 1, len(e)), e) for e in edges)
    grid = dict(zip(dataset.undecided.dims, (x[None, :], y[:, None]), strict=False))
    for margin in _margins(dataset, model, grid):
        margin = np.ma.masked_invalid(np.broadcast_to(margin, (len(y), len(x))))
        if margin.count() and margin.min() < 0 < margin.max():
            ax.contour(x, y, margin, levels=[0], colors=palette.INK, linewidths=1.1)
            ax.plot([], [], color=palette.INK, linewidth=1.1, label="exact limit")


def _margins(dataset: Any, model: Model | None, grid: dict[str, np.ndarray]) -> Iterator[np.ndarray]:
    """How far the warp lies past each exact limit, over the grid. Nothing, where there are no such limits."""
    if not isinstance(model, Ladder) or dataset.attrs.get("loading", "None") not in ("None", repr(Loading())):
        return
    fields = dict(vars(model))
    for name, coordinate in dataset.coords.items():
        scale = coordinate.attrs.get("scale", 1.0)
        fields[coordinate.attrs.get("field", name)] = scale * grid.get(name, coordinate.values)
    if fields.keys() != vars(model).keys() or any(map(callable, fields.values())):
        return
    has_unit_precurvature = np.allclose(fields["precurvature"], 1, rtol=1e-12, atol=0)
    if fields["stretch_stiffness"] is not None or not has_unit_precurvature:
        return
    epsilon = fields["bending_ratio"] - fields["torsion_ratio"]
    for limit in warp_limits(np.where(epsilon > 0, epsilon, 1.0), fields["length"]):
        for warp in (fields["warp"], -fields["warp"]):
            yield np.where(epsilon > 0, warp - limit, np.nan)

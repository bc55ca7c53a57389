"""What varies along a state: its fields and its modes."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from femladder.analysis.states import lowest_eigenvalues
from femladder.built.equilibrium import State
from femladder.design.reader import Design
from femladder.solver.equilibrium import Equilibrium
from femladder.study.shape import require_single
from femladder.view import palette
from femladder.view.plot import style
from femladder.view.text.quantities import in_units

_MOST_DOTS = 60


def positions(state: State) -> np.ndarray:
    """Dense where the mesh is, and so wherever θ changes fast. A built ladder has θ only at its spokes."""
    if not isinstance(state, Equilibrium):
        return state.spoke_positions
    nodes = np.asarray(state.nodes)
    count = int(np.clip(8 * state.mesh.elements, 400, 20_000))
    return np.interp(np.linspace(0, len(nodes) - 1, count + 1), np.arange(len(nodes)), nodes)


def fields(states: State | Iterable[State], ax: Axes | None = None, *, design: Design | None = None) -> Axes:
    """θ and 𝒰 along R, for one state or several. A built ladder has a dot at each spoke, and no 𝒰."""
    chosen = style.several(states)
    ideal = [state for state in chosen if isinstance(state, Equilibrium)]
    name = "θ (rad)" + "\n$\\mathcal{U}$ (rad per spoke length)" * bool(ideal)
    ax = style.styled(ax, style.label("R", design, "length"), name)
    for state in chosen:
        at, line = positions(state), style.line_of(state)
        along = in_units(design, "length", at)
        line["label"] = f"θ, {line['label']}"
        ax.plot(along, state.theta(at), **line, **_dots(state), linewidth=2)
        if state in ideal:
            ax.plot(along, state.bending(at), "-.", color=palette.INK, linewidth=0.9, label="$\\mathcal{U}$")
    ax.margins(x=0)
    ax.update_datalim([(0, -0.05), (0, 0.05)])  # or the rounding in a straight state would fill the plot
    ax.autoscale_view()
    if all(abs(state.bending(positions(state))).max() < 1e-6 for state in ideal):
        style.angle_ticks(ax.yaxis)  # 𝒰 could not be read against multiples of π
    style.legend(ax, columns=4)
    return ax


def modes(state: State, ax: Axes | None = None, *, count: int = 3, design: Design | None = None) -> Axes:
    """The `count` lowest mode shapes δθ along R, dashed where the eigenvalue is negative."""
    require_single(state)
    eigenvalues, at = lowest_eigenvalues(state, count), positions(state)
    ax = style.styled(ax, style.label("R", design, "length"), "δθ (∫δθ² dR = 1)")
    for number, (eigenvalue, colour) in enumerate(zip(eigenvalues, cycle(palette.SERIES))):
        ax.plot(
            in_units(design, "length", at),
            state.mode(number, at),
            style.DASHES[_verdict(state, eigenvalue)],
            color=colour,
            linewidth=2,
            **_dots(state),
            label=f"$λ_{{{number + 1}}}$ = {eigenvalue:.3g}",
        )
    ax.margins(x=0)
    style.legend(ax)
    return ax


def spectrum(state: State, ax: Axes | None = None, *, count: int = 7) -> Axes:
    """The `count` lowest eigenvalues, each with its value, since the one that decides may be tiny."""
    require_single(state)
    eigenvalues = lowest_eigenvalues(state, count)
    ax = style.styled(ax, "mode number", "eigenvalue λ (per spoke length²)")
    ax.axhline(0, color=palette.INK, linewidth=0.8)
    marks = {
        "stable": ("o", palette.BLUE, "positive"),
        "marginal": ("s", palette.GREY, "within its error of zero"),
        "unstable": ("v", palette.VERMILION, "negative"),
    }
    for number, eigenvalue in enumerate(eigenvalues, start=1):
        marker, colour, name = marks[_verdict(state, eigenvalue)]
        ax.plot(number, eigenvalue, marker, color=colour, label=name)
        if count <= 10 or number == 1:
            text = f"{eigenvalue:.3g}"
            ax.annotate(
                text, (number, eigenvalue), (0, 7), textcoords="offset points", ha="center", size="small"
            )
    ax.locator_params(axis="x", integer=True)
    ax.margins(0.1)
    style.legend(ax)
    return ax


def _dots(state: State) -> dict[str, Any]:
    few_spokes = not isinstance(state, Equilibrium) and state.model.spoke_count <= _MOST_DOTS
    return {"marker": "o", "markersize": 4, "clip_on": False} if few_spokes else {}


def _verdict(state: State, eigenvalue: float) -> str:
    if abs(eigenvalue) <= state.eigenvalue_error:
        return "marginal"
    return "stable" if eigenvalue > 0 else "unstable"

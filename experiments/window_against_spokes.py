"""How does the prototype's tri-stable window of warp depend on its number of spokes?

The flanges are ribbons of five carbon plies. With 21 spokes a bay is as short as they are wide, which is
as far as the ribbon's terms hold. The ideal ladder beside them is the paper's, which does not stretch.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import femladder as fl
from experiments import Outcome, Row
from experiments._drawing import TRISTABLE, legend, page, palette, styled

LADDER = fl.Ladder(3.14, 0.003735, 0.000437, stretch_stiffness=481)
RIBBON = fl.Ribbon(width=0.158, crosswise=0.000263, poisson=0.3)
COUNTS = (5, 6, 8, 11, 21)


def edge(spokes: int, kind: str, holds: float, lost: float) -> float:
    """By bisection between two warps. `fl.windows` also finds every other kind's, and so takes longer."""
    state: Any = kind
    while abs(holds - lost) > 2e-5:
        ladder = replace(LADDER, warp=(holds + lost) / 2)
        found = fl.minimize(fl.SpokedLadder(ladder, spokes, RIBBON), state, tol=1e-5)
        if found.stable and found.kind == kind:
            holds, state = ladder.warp, found
        else:
            lost = ladder.warp
    return (holds + lost) / 2


def row_of(spokes: int | str, low: float, high: float) -> Row:
    return {"spokes": spokes, "from warp": low, "to warp": high, "width": max(round(high - low, 4), 0.0)}


def run(counts: Sequence[int] = COUNTS) -> Outcome:
    ideal = row_of("ideal", *fl.exact_windows(replace(LADDER, stretch_stiffness=None))["tristable"][0])
    rows = [row_of(n, edge(n, "perversion", 1.2, 0.9), edge(n, "left_helix", 0.6, 1.35)) for n in counts]
    low, high, widths = ([row[name] for row in rows] for name in ("from warp", "to warp", "width"))

    figure, axes = page("AB", sharex=True)
    ax = styled(axes["A"], "spokes", "warp (1/spoke length)")
    ax.fill_between(counts, low, high, color=TRISTABLE, label="tri-stable")
    ax.plot(counts, high, "o-", color=palette.BLUE, label="the helices are lost")
    ax.plot(counts, low, "o-", color=palette.GREEN, label="a perversion turns stable")
    for name in ("from warp", "to warp"):
        ax.axhline(ideal[name], color=palette.GREY, linestyle=":", label="the ideal ladder's limits")
    legend(ax, columns=2)
    ax = styled(axes["B"], "spokes", "width, over the ideal ladder's")
    ax.plot(counts, [width / ideal["width"] for width in widths], "o-", color=palette.BLUE)
    ax.axhline(1, color=palette.GREY, linestyle=":")
    ax.set(xticks=counts, ylim=(0, None))

    gains = (f"{row['width'] / ideal['width']:.1f} with {row['spokes']}" for row in rows)
    answer = f"The ideal window is {ideal['width']:.4f} wide. Spokes multiply that by {', '.join(gains)}."
    return Outcome(answer, [*rows, ideal], figure)

"""When a helix is pressed along its axis, does it snap or buckle?

It stands as a cantilever of plain rods with the prototype's stiffnesses, and a spoke every spoke length.
An ideal helix snaps at the greatest force that a uniform θ can carry, whatever its length. Euler's column
buckles at π²ℓ/12c, where ℓ is its height and c its sideways compliance at rest.
"""

from collections.abc import Sequence

import numpy as np

import femladder as fl
from experiments import Outcome, Row
from experiments._drawing import legend, page, palette, side_view, styled

B, GAMMA, FORCE = 0.003735, 0.000437, 1e-4
LENGTHS = (1, 2, 3, 4, 6, 8, 12, 16)
WAYS = {"fold": "snaps", "branch_point": "buckles"}


def ideal_snap() -> float:
    theta = np.linspace(np.pi / 2, np.pi, 10_001)
    return float(np.max(-4 * (B - GAMMA) * np.sin(2 * theta) / np.sin(theta / 2)))


def pressed(length: int) -> tuple[Row, fl.SpokedEquilibrium]:
    model = fl.SpokedLadder(fl.Ladder(length, B, GAMMA), length + 1)
    rest = fl.minimize(model, "left_helix")
    limit = fl.limit_load(fl.minimize(model, rest, loading=fl.Loading(support="cantilever", force=-FORCE)))
    euler = np.pi**2 * rest.span * rest.stiffness.sideways[0] / 12
    return {"L": length, "it": WAYS[limit.kind], "force": limit.value * FORCE, "Euler": euler}, limit.state


def run(lengths: Sequence[int] = LENGTHS) -> Outcome:
    table, states = zip(*map(pressed, lengths), strict=True)

    figure, axes = page("AB", width_ratios=(3, 2))
    ax = styled(axes["A"], "length L (spoke lengths)", "limit force (EI/2a²)")
    ax.loglog(lengths, [row["Euler"] for row in table], color=palette.GREY, label="Euler's column")
    ax.axhline(ideal_snap(), color=palette.INK, linestyle=":", label="the ideal helix snaps")
    for way, colour in zip(WAYS.values(), (palette.GREEN, palette.BLUE), strict=True):
        points = np.reshape([(row["L"], row["force"]) for row in table if row["it"] == way], (-1, 2))
        ax.plot(*points.T, "o", color=colour, label=f"it {way}")
    ax.set_xticks(lengths, lengths)
    ax.tick_params(axis="x", which="minor", bottom=False, labelbottom=False)
    legend(ax, columns=2)
    beyond = fl.Loading(support="cantilever", force=-1.2 * table[-1]["force"])
    buckled = fl.minimize(states[-1].model, states[-1], loading=beyond)
    side_view(axes["B"], buckled, f"L = {lengths[-1]}, at 1.2 times its limit")

    first, last = next(row for row in table if row["it"] == "buckles"), table[-1]
    answer = (
        f"A short one snaps. From L = {first['L']} it buckles, and at L = {last['L']} it does so at "
        f"{last['force'] / last['Euler']:.2f} of Euler's force."
    )
    return Outcome(answer, list(table), figure)

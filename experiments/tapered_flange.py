"""Can a waist in the flanges hold a perversion with no warp at all?

A perversion costs less where the flanges are narrower. If they taper to 1 − d of their width in the middle,
then to first order in d a long ladder has λ₁ = 8√ε·d/L − 64ε·exp(−2√ε·L).
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import brentq

import femladder as fl
from experiments import Outcome
from experiments._drawing import legend, page, palette, side_view, styled

B, GAMMA, LENGTH = 0.05, 0.01, 30
EPSILON = B - GAMMA
WAISTS = (0.0, 0.001, 0.01, 0.02, 0.04, 0.06, 0.08, 0.1)


def tapered(waist: float) -> fl.Birod:
    width = fl.Profile([0, LENGTH / 2, LENGTH], [1, 1 - waist, 1])
    minus, plus = (
        fl.Flange(
            edgewise=lambda position: width(position) ** 3,
            flatwise=lambda position: B * width(position),
            torsion=lambda position: GAMMA * width(position),
            curvature=(0, sign, 0),
        )
        for sign in (1, -1)
    )
    return fl.Birod(LENGTH, minus, plus)


def perversion(waist: float) -> fl.Equilibrium:
    return fl.solve(tapered(waist), "perversion")


def first_order(waist: float) -> float:
    return 8 * np.sqrt(EPSILON) * waist / LENGTH - 64 * EPSILON * np.exp(-2 * np.sqrt(EPSILON) * LENGTH)


def run(waists: Sequence[float] = WAISTS) -> Outcome:
    states = [perversion(waist) for waist in waists]
    table = [
        {
            "waist d": d,
            "stability": state.stability,
            "λ₁": state.eigenvalues[0],
            "first order": first_order(d),
        }
        for d, state in zip(waists, states, strict=True)
    ]
    least = brentq(lambda waist: perversion(waist).eigenvalues[0], 0, max(waists), xtol=1e-8)

    figure, axes = page("AA;BC", height=4.4, height_ratios=(1, 3.5))
    side_view(axes["A"], states[-1], f"No warp, and flanges {waists[-1]:.0%} narrower in the middle")
    ax = styled(axes["B"], "waist d (% of the width)", "lowest eigenvalue λ₁")
    percents = 100 * np.array(waists)
    ax.plot(percents, [row["first order"] for row in table], color=palette.GREEN, label="first order in d")
    ax.plot(
        percents, [row["λ₁"] for row in table], "o", color=palette.INK, mfc="none", label="finite elements"
    )
    legend(ax)
    fl.plot.modes(states[-1], axes["C"], count=2)

    return Outcome(f"It is stable once the waist is deeper than {least:.3%} of the width.", table, figure)

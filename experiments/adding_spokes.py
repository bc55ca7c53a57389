"""How many spokes does a ladder need to behave as the ideal one?

The flanges are plain rods with the prototype's stiffnesses. Between two spokes h apart they bend edgewise by
twisting, which lowers a helix's stiffness against θ' by the factor 1/(1 + h²/12Γ).
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

import femladder as fl
from experiments import Outcome, Row
from experiments._drawing import legend, page, palette, styled

LENGTH, GAMMA = 3.14, 0.000437
LADDER = fl.Ladder(LENGTH, 0.003735, GAMMA, warp=0.5)
COUNTS = (6, 11, 21, 41, 81, 161, 321)


def factor(spacing: np.ndarray) -> np.ndarray:
    return 1 / (1 + spacing**2 / (12 * GAMMA))


def measure(state: fl.SpokedEquilibrium, ideal: fl.Equilibrium) -> Row:
    count = state.model.spoke_count
    uniform, sloping = fl.minimize(fl.SpokedLadder(replace(LADDER, warp=0), count), "left_helix").spectrum(2)
    return {
        "spokes": count,
        "h": LENGTH / (count - 1),
        "energy below the ideal": 1 - state.energy / ideal.energy,
        "largest gap in θ": abs(state.spoke_angles - ideal.theta(state.spoke_positions)).max(),
        "stiffness against θ'": (sloping - uniform) / (np.pi / LENGTH) ** 2,
    }


def run(counts: Sequence[int] = COUNTS) -> Outcome:
    ideal = fl.minimize(LADDER, "left_helix")
    states = [fl.minimize(fl.SpokedLadder(LADDER, count), ideal) for count in counts]
    table = [measure(state, ideal) for state in states]
    _, spacings, energies, angles, stiffnesses = np.transpose([list(row.values()) for row in table])

    figure, axes = page("ABC")
    ax, ends = styled(axes["A"], "R (spoke lengths)", "θ at a warp of 0.5"), np.linspace(0, LENGTH)
    for state, colour in zip(states[:4], palette.SERIES, strict=False):
        count = state.model.spoke_count
        ax.plot(state.spoke_positions, state.spoke_angles, ".-", color=colour, ms=4, label=f"{count} spokes")
    ax.plot(ends, ideal.theta(ends), "--", color=palette.INK, label="ideal")
    legend(ax, columns=2)

    ax = styled(axes["B"], "spacing h (spoke lengths)", "gap to the ideal ladder")
    ax.loglog(spacings, energies, "o-", color=palette.BLUE, label="share of the energy")
    ax.loglog(spacings, angles, "o-", color=palette.GREEN, label="θ (rad)")
    finest = spacings[-3:]
    ax.loglog(finest, 3 * angles[-1] * (finest / finest[-1]) ** 2, ":", color=palette.INK, label="h²")
    legend(ax, columns=1)

    ax = styled(axes["C"], "spacing h (spoke lengths)", "stiffness against θ'")
    smooth = np.geomspace(0.008, 0.7)
    ax.loglog(smooth, factor(smooth), color=palette.GREEN, label="1/(1 + h²/12Γ)")
    ax.plot(spacings, stiffnesses, "o", color=palette.INK, mfc="none", label="finite elements")
    legend(ax, columns=1)

    order = np.log(energies[-2] / energies[-1]) / np.log(spacings[-2] / spacings[-1])
    enough = next(row["spokes"] for row in table if row["stiffness against θ'"] > 0.9)
    answer = (
        f"With {counts[0]} spokes the stiffness is {stiffnesses[0]:.1%} of the ideal ladder's, and with "
        f"{enough} it is within a tenth. In the end the gap falls as h to the power {order:.1f}."
    )
    return Outcome(answer, table, figure)

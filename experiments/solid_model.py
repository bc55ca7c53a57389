"""How close is a solid model to the ideal and to the built ladder?"""

import numpy as np

import femladder as fl
from experiments import Outcome
from experiments._drawing import page, palette, styled
from experiments.solids.cases import FLOATING
from experiments.solids.results import solid_figures


def run() -> Outcome:
    figure, axes = page("ABCD;EFGH", height=5.4)
    table = []
    for (name, case), ax in zip(FLOATING.items(), axes.values(), strict=True):
        design, solid = case.design, solid_figures(name)
        ideal, built = case.state(design.ideal), case.state(design)
        spokes, along = built.spoke_positions, np.linspace(0, built.model.length, 201)
        row = {"design": name}
        for model, state in (("ideal", ideal), ("built", built)):
            row[f"{model} energy (J)"] = design.units.joules * float(state.energy)
            row[f"{model} θ(0)"] = float(state.theta(0.0))
            row[f"{model} span (mm)"] = 1e3 * design.units.metres * fl.shape(state).span
        row |= {
            "solid energy (J)": solid.energy,
            "solid θ(0)": solid.theta[0],
            "solid span (mm)": 1e3 * solid.span,
        }
        table.append(dict(sorted(row.items(), key=lambda item: item[0].partition(" ")[2])))

        millimetres = 1e3 * design.units.metres
        styled(ax, "R (mm)", "θ" if ax in (axes["A"], axes["E"]) else "")
        ax.plot(millimetres * along, ideal.theta(along), "--", color=palette.GREY, label="ideal")
        ax.plot(millimetres * spokes, built.theta(spokes), color=palette.BLUE, label="built")
        ax.plot(
            millimetres * spokes, solid.theta, "o", color=palette.VERMILION, markersize=3.5, label="solid"
        )
        energies = " / ".join(
            f"{1e3 * row[f'{model} energy (J)']:.3g}" for model in ("ideal", "built", "solid")
        )
        ax.set_title(f"{name}\n{energies} mJ", size="medium")
        low, high = ax.get_ylim()
        ax.set_ylim(min(low, (low + high) / 2 - 0.15), max(high, (low + high) / 2 + 0.15))
    figure.legend(*axes["A"].get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False)

    ideal_miss, built_miss = (
        max(abs(row[f"{model} energy (J)"] / row["solid energy (J)"] - 1) for row in table)
        for model in ("ideal", "built")
    )
    answer = f"The ideal ladder's energy errs by up to {ideal_miss:.0%}, the built one's by {built_miss:.0%}."
    return Outcome(answer, table, figure)

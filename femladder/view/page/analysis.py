"""The report of `femladder analyze`."""

from matplotlib.axes import Axes

from femladder._words import spoken
from femladder.analysis.states import Analysis, Entry
from femladder.design.reader import Design
from femladder.view import plot
from femladder.view.page.frame import page
from femladder.view.page.scene import Card, scene
from femladder.view.plot.style import new_axes
from femladder.view.results.analysis import service, states, verdict
from femladder.view.text.quantities import quantity

_MOST_TRAJECTORIES = 9


def report_html(analysis: Analysis) -> str:
    design = analysis.design
    return page(
        "analysis.html",
        design,
        "femladder analyze design.toml --out results",
        analysis=analysis,
        say=verdict,
        tables=states,
        service=service,
        cards=[_card(design, entry) for entry in analysis.leaders if entry.holds],
        figures=_figures(analysis),
    )


def _card(design: Design, entry: Entry) -> Card:
    state, figures = entry.state, entry.figures
    facts = [state.stability, f"energy {quantity(design, 'energy', state.energy, 5)}"]
    if entry.barrier:
        facts.append(f"barrier {quantity(design, 'energy', entry.barrier.height, 4)}")
    facts += ["the flanges touch"] * state.contact
    facts += [f"the first of {len(entry.group)} like it"] * (len(entry.group) > 1)
    if figures.sag is not None:
        facts.append(f"sag {quantity(design, 'length', figures.sag, 3)}")
    frequencies = () if figures.frequencies is None else figures.frequencies
    modes = [quantity(design, "frequency", frequency, 3) for frequency in frequencies]
    title = f"{entry.number}. {spoken(state.kind).capitalize()}"
    return Card(title, facts, scene(state, design, figures.unloaded, modes))


def _figures(analysis: Analysis) -> dict[str, Axes]:
    design, listed = analysis.design, [entry.state for entry in analysis.leaders]
    if not listed:
        return {}
    free = [state for state in listed if not state.contact] or listed
    holding = [state for state in free if state.stability != "unstable"] or free
    saddles = [state for state in free if state.morse_index == 1 and state not in holding]
    figures = {
        "fields": plot.fields(holding[:_MOST_TRAJECTORIES], new_axes(), design=design),
        "energies": plot.energies(analysis.census, new_axes(), design=design),
    }
    if not analysis.is_built:
        figures["phase_plane"] = plot.phase_plane((holding + saddles)[:_MOST_TRAJECTORIES], new_axes())
    return figures

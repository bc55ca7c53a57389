"""An analysis as one HTML page that needs nothing else, not even a network."""

import base64
import io
from functools import partial
from typing import Any

import jinja2
import numpy as np
from matplotlib.axes import Axes
from plotly.offline import get_plotlyjs

from femladder.analysis.states import Analysis, Entry
from femladder.analysis.words import printable, quantity, spoken
from femladder.design.reader import Design
from femladder.view import palette, plot, tables
from femladder.view.plot.style import new_axes
from femladder.view.records import versions
from femladder.view.solids import as_shape, laid_down, parts

_MOST_TRAJECTORIES = 9


def report_html(analysis: Analysis) -> str:
    design = analysis.design
    holding = [entry for entry in analysis.entries if entry.holds]
    shown = [entry for entry in analysis.entries if entry.holds or not entry.state.contact]
    hidden = [entry for entry in analysis.entries if entry not in shown]
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("femladder.view", "page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return pages.get_template("report.html").render(
        name=printable(design.name),
        analysis=analysis,
        facts=tables.design_facts(design),
        cards=[_card(design, entry) for entry in holding],
        models=[_model(design, entry) for entry in holding],
        stable=tables.stable_table(analysis),
        footnotes=tables.stable_footnotes(analysis),
        states=tables.states_table(analysis, shown),
        touching=tables.states_table(analysis, hidden),
        checks=tables.checks_table(analysis),
        figures=_figures(analysis),
        colours=palette.PARTS,
        versions=versions(),
        plotly=get_plotlyjs(),
    )


def _card(design: Design, entry: Entry) -> dict[str, str]:
    state = entry.state
    facts = [state.stability, f"energy {quantity(design, 'energy', state.energy, 5)}"]
    if entry.barrier:
        facts.append(f"barrier {quantity(design, 'energy', entry.barrier.height, 4)}")
    facts += ["the flanges touch"] * state.contact
    return {"title": f"{entry.number}. {spoken(state.kind).capitalize()}", "facts": " · ".join(facts)}


def _model(design: Design, entry: Entry) -> list[dict[str, Any]]:
    """Plotly's meshes for one state."""
    form = as_shape(entry.state, most=2000)
    rotation, meshes = laid_down(form), []
    for part in parts(form, design):
        vertices, faces = part.surface()
        vertices = np.round(vertices @ rotation.T, 4)
        columns = [*vertices.T.tolist(), *faces.T.tolist()]
        meshes.append({"color": palette.PARTS[part.name], **dict(zip("xyzijk", columns, strict=True))})
    return meshes


def _figures(analysis: Analysis) -> dict[str, str]:
    states = [entry.state for entry in analysis.entries]
    if not states:
        return {}
    free = [state for state in states if not state.contact] or states
    holding = [state for state in free if state.stability != "unstable"] or free
    saddles = [state for state in free if state.morse_index == 1 and state not in holding]
    drawings = {
        "phase_plane": partial(plot.phase_plane, (holding + saddles)[:_MOST_TRAJECTORIES]),
        "fields": partial(plot.fields, holding[:_MOST_TRAJECTORIES], design=analysis.design),
        "energies": partial(plot.energies, analysis.census, design=analysis.design),
    }
    return {name: _image(draw(new_axes())) for name, draw in drawings.items()}


def _image(ax: Axes) -> str:
    drawing = io.BytesIO()
    ax.figure.savefig(drawing, format="svg", metadata={"Date": None})  # type: ignore[union-attr]
    return f"data:image/svg+xml;base64,{base64.b64encode(drawing.getvalue()).decode()}"

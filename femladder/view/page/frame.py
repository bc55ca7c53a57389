"""What every report shares. Its template extends frame.html, and takes its parts from parts.html."""

import base64
import io
from typing import Any

import jinja2
from matplotlib.axes import Axes
from plotly.offline import get_plotlyjs

from femladder._words import printable
from femladder.design.reader import Design
from femladder.view import palette
from femladder.view.results.design import design_facts
from femladder.view.text.records import versions


def page(template: str, design: Design, command: str, **content: Any) -> str:
    """`command` repeats the run on design.toml. All text is escaped, so none from a file can be markup."""
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("femladder.view", "page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    pages.filters |= {"printable": printable, "image": _image, "facts": design_facts}
    pages.globals |= {"colours": palette.PARTS, "versions": versions(), "plotly": get_plotlyjs}
    return pages.get_template(template).render(design=design, command=command, **content)


def _image(ax: Axes) -> str:
    drawing = io.BytesIO()
    ax.figure.savefig(drawing, format="svg", metadata={"Date": None})  # type: ignore[union-attr]
    return f"data:image/svg+xml;base64,{base64.b64encode(drawing.getvalue()).decode()}"

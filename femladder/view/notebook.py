"""A state or a census as a table in a notebook."""

from html import escape
from typing import Any

import numpy as np

from femladder._words import spoken
from femladder.study.census.equilibria import Census

_HEADINGS = ("", "kind", "stability", "Morse index", "energy", "lowest eigenvalue", "error in θ")


def html_of(result: Any) -> str | None:
    """None for a batch of states, which leaves the notebook to print its `repr`."""
    if not isinstance(result, Census) and np.ndim(result.energy):
        return None
    states, caption = (result, result._summary()) if isinstance(result, Census) else ([result], "")
    rows = [_cells("th", *_HEADINGS)]
    for number, state in enumerate(states):
        numbers = (f"{state.energy:.8g}", f"{state.spectrum(1)[0]:.4e}", f"{state.error:.0e}")
        rows.append(_cells("td", number, spoken(state.kind), state.stability, state.morse_index, *numbers))
    return f"<table>{_cells('caption', caption)}{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"


def _cells(tag: str, *contents: object) -> str:
    """A saved file can put any text here. Notebooks also typeset what lies between dollar signs."""
    return "".join(f'<{tag} class="tex2jax_ignore mathjax_ignore">{escape(str(c))}</{tag}>' for c in contents)

"""A state or a census as a table in a notebook."""

from html import escape
from typing import Any

import numpy as np

from femladder._words import spoken
from femladder.analysis.states import lowest_eigenvalues
from femladder.study.census.equilibria import Census

_HEADINGS = ("", "kind", "stability", "Morse index", "energy", "lowest eigenvalue", "error in θ")


def html_of(result: Any) -> str | None:
    """None for a batch of states, which leaves the notebook to print its `repr`."""
    if not isinstance(result, Census) and np.ndim(result.energy):
        return None
    groups, caption = (result.groups, result._summary()) if isinstance(result, Census) else ([(result,)], "")
    numbers = {id(state): n for n, state in enumerate(result if isinstance(result, Census) else [result])}
    rows = [_cells("th", *_HEADINGS)]
    for group in groups:
        first, last = group[0], group[-1]
        kind = spoken(first.kind) + f" (×{len(group)})" * (len(group) > 1)
        energy = " to ".join(dict.fromkeys(f"{state.energy:.8g}" for state in (first, last)))
        figures = (energy, "".join(f"{x:.4e}" for x in lowest_eigenvalues(first)), f"{first.error:.0e}")
        rows.append(_cells("td", numbers[id(first)], kind, first.stability, first.morse_index, *figures))
    return f"<table>{_cells('caption', caption)}{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"


def _cells(tag: str, *contents: object) -> str:
    """A saved file can put any text here. Notebooks also typeset what lies between dollar signs."""
    return "".join(f'<{tag} class="tex2jax_ignore mathjax_ignore">{escape(str(c))}</{tag}>' for c in contents)

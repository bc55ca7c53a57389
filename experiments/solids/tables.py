"""The comparisons as the two tables of docs/calculix.md."""

from experiments.solids.cases import CASES
from experiments.solids.results import kept, solid_figures
from femladder.calculix.describe import expected
from femladder.calculix.figures import Row, compare

_SCALES = {"energy": 1e3, "length": 1e3, "frequency": 1}


def compared(name: str) -> list[Row]:
    """Today's built ladder against the kept solid. Empty if CalculiX failed."""
    design, solid = CASES[name].design, solid_figures(name)
    return compare(expected(CASES[name].state(design), design), solid) if solid else []


def tables() -> list[str]:
    states = ["design | spokes | energy, mJ | largest gap in θ | span, mm", " | ".join(["---"] * 5)]
    service = ["design | first frequency, Hz | second | third | sag, mm", " | ".join(["---"] * 5)]
    for name, case in CASES.items():
        rows, start = compared(name), f"`{name}` | {case.design.model.spoke_count}"
        if not rows:
            states.append(f"{start} | **{kept()[name]['failure']}** | |")
            continue
        cells = {row.name: _cell(row) for row in rows}
        angle = max((row for row in rows if row.dimension == "angle"), key=lambda row: abs(row.difference))
        states.append(f"{start} | {cells['energy']} | {_cell(angle)} | {cells['span']}")
        keys = ("frequency 1", "frequency 2", "frequency 3", "sag")
        service.append(" | ".join([f"`{name}`", *(cells.get(key, "") for key in keys)]))
    return ["".join(f"| {line} |\n" for line in table) for table in (states, service)]


def _cell(row: Row) -> str:
    if row.dimension == "angle":
        text = f"{abs(row.difference):.3f}"
    else:
        built, solid = (f"{_SCALES[row.dimension] * value:.4g}" for value in (row.built, row.solid))
        text = f"{built} / {solid} ({row.shown(row.difference, signed=True)})"
    return text if row.verdict == "agrees" else f"**{text}**"

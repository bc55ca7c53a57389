"""A built ladder beside its solid in CalculiX, as a table, a sentence and a record."""

from femladder._words import listed
from femladder.calculix.figures import Figures, Row, confirmed
from femladder.design.units import Units
from femladder.view.text.quantities import figure
from femladder.view.text.records import Record
from femladder.view.text.table import Table

_FIGURES = ("energy_joule", "theta", "span_metre", "sag_metre", "frequencies_hertz")
_COLUMNS = ("name", "built", "solid", "difference", "tolerance", "verdict")


def comparison_record(built: Figures, solid: Figures | None, rows: list[Row]) -> Record:
    return {
        "built": dict(zip(_FIGURES, built, strict=True)),
        "solid": solid and dict(zip(_FIGURES, solid, strict=True)),
        "comparison": [{key: getattr(row, key) for key in _COLUMNS} for row in rows],
    }


def comparison_table(rows: list[Row], units: Units) -> Table:
    return Table("Against a solid in CalculiX", [_cells(row, units) for row in rows])


def _cells(row: Row, units: Units) -> dict[str, str]:
    if row.dimension == "angle":
        unit, values = "rad", [f"{round(value, 3) + 0.0:.3f}" for value in (row.built, row.solid)]
    else:
        unit, scale = units.label(row.dimension), units.convert(row.dimension, 1 / units.si(row.dimension))
        values = [figure(scale * value, 4) for value in (row.built, row.solid)]
    return {
        "quantity": f"{row.name} ({unit})",
        "femladder": values[0],
        "CalculiX": values[1],
        "difference": row.shown(row.difference, signed=True),
        "allowed": row.shown(row.tolerance),
        "verdict": row.verdict,
    }


def conclusion(rows: list[Row], solid: Figures, is_stable: bool) -> str:
    misses = [row.name for row in rows if row.verdict == "differs"]
    if not confirmed(rows):
        found = f"The solid does not confirm this state: it differs in {listed(misses)}."
    elif misses:
        found = (
            f"The solid confirms the state, but differs in {listed(misses)}. Design to the solid's figures "
            "there: its flanges give in shear and around each hinge, and femladder's do not."
        )
    else:
        found = "The solid agrees."
    if not solid.frequencies:
        return f"{found} Give a density to have its vibration, and so its stability, checked too."
    if solid.frequencies[0] < 0:
        return f"{found} It is unstable: it has a mode that grows."
    return found if is_stable else f"{found} But none of its slowest modes grows, so it may be stable."

"""Limits in two parameters, as tables and records."""

from femladder._words import spoken
from femladder.study.continuation.branch import Boundary
from femladder.view.text.quantities import figure, heading
from femladder.view.text.records import Record
from femladder.view.text.table import Table

_ROWS = 12


def limit_record(kind: str, curve: Boundary, units: tuple[str, str]) -> Record:
    return {
        "state": kind,
        "event": curve.kind,
        "parameters": curve.parameters,
        "units": units,
        "values": curve.values.tolist(),
        "cusps": curve.cusps,
        "ending": curve.ending,
    }


def limit_table(kind: str, curve: Boundary, units: tuple[str, str]) -> Table:
    """A dozen of its points, with the ends and any cusps among them."""
    count = len(curve.values)
    shown = sorted({round(row * (count - 1) / (_ROWS - 1)) for row in range(_ROWS)} | set(curve.cusps))
    first, second = map(heading, curve.parameters, units)
    rows = [
        {second: figure(curve.values[i, 1], 9), first: figure(curve.values[i, 0], 9)}
        | ({"event": "cusp" * (i in curve.cusps)} if curve.cusps else {})
        for i in shown
    ]
    return Table(f"The {spoken(curve.kind)} of the {spoken(kind)}", rows)

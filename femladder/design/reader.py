"""`read_design`, and the design that it returns."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from femladder._errors import InputError, blaming, unknown_name
from femladder.design.changes import changed
from femladder.design.examples import example_names, example_text
from femladder.design.goal import Goal
from femladder.design.parameters import Parameter, find_parameter
from femladder.design.part.checks import check_part
from femladder.design.part.doubts import doubts
from femladder.design.part.model import case_of
from femladder.design.part.records import Part, PhysicalPart
from femladder.design.part.scaling import mass_of, units_of
from femladder.design.reading.dimensionless import read_dimensionless
from femladder.design.reading.drawing import Drawing
from femladder.design.reading.goal import read_goal
from femladder.design.reading.layup_doubts import doubtful_layups
from femladder.design.reading.physical import read_physical
from femladder.design.reading.scatter import read_scatter, tolerances_of
from femladder.design.reading.tables import read_tables
from femladder.design.reading.text import read_text
from femladder.design.scatter import Scatter
from femladder.design.strips.solid import SolidStrip, peak_strain
from femladder.design.units import Units
from femladder.model.case import LOAD_FIELDS
from femladder.model.loading import Loading, asymmetries, is_loaded, require_straight_axis
from femladder.model.properties import survey
from femladder.model.scales import check_limits, scales_of
from femladder.model.spoked import ideal_of


@dataclass(frozen=True, eq=False)
class Design:
    """A design file, read. `units` and the strips `minus` and `plus` are None if it is dimensionless."""

    name: str
    model: Any  # a Ladder, a Birod or a SpokedLadder
    loading: Loading | None
    units: Units | None = field(repr=False)
    minus: SolidStrip | None = field(repr=False)
    plus: SolidStrip | None = field(repr=False)
    warnings: tuple[str, ...]
    source: str = field(repr=False)
    _drawing: Drawing = field(repr=False)

    @property
    def part(self) -> Part:
        """The file's nominal numbers as one pytree, in SI units."""
        return self._drawing.part

    @cached_property
    def scatter(self) -> Scatter:
        """The file's tolerances, with its [scatter] table."""
        return read_scatter(read_tables(self.source).get("scatter", {}), self._drawing)

    @cached_property
    def goal(self) -> Goal:
        """The file's [goal] table, which is read and checked only now."""
        return read_goal(read_tables(self.source).get("goal", {}), self._drawing)

    @cached_property
    def ideal(self) -> "Design":
        """The same file without [spokes], and with only those loads that an ideal ladder can take."""
        if self.part.spokes is None:
            return self
        part = replace(self.part, spokes=None, loading=None)
        if self.part.loading and not any(asymmetries(survey(case_of(part)[0])).values()):
            part = replace(
                part, loading=Loading(**{name: vars(self.part.loading)[name] for name in LOAD_FIELDS})
            )
            part = part if is_loaded(part.loading) else replace(part, loading=None)
        return self._with_part(part)

    @property
    def ideal_spacing(self) -> float:
        """How close the spokes must be, in spoke lengths, for the ideal ladder to be good to a tenth."""
        return 1.1 * math.sqrt(scales_of(self.ideal.model).torsion_ratio)

    @property
    def mass(self) -> float | None:
        """Of the flanges and spokes, in kilograms. None without a density."""
        return mass_of(self.part) if isinstance(self.part, PhysicalPart) else None

    def parameter(self, name: str) -> Parameter:
        """A key of the file, a load or a field of the model, to be varied. `units` holds for every value."""
        return find_parameter(self._drawing, (self.model, self.loading), self.units, name)

    def with_values(self, changes: Mapping[str, Any]) -> "Design":
        """The design with other numbers, in SI units, for those keys. `source` is not rewritten."""
        return self._with_part(changed(self.part, changes))

    def _with_part(self, part: Part) -> "Design":
        return _design_of(self._drawing._replace(part=part), self.name, self.source)

    def peak_strain(self, state: Any) -> float | None:
        """The largest principal strain on the flanges' surfaces in a state of this design."""
        if self.units is None or self.minus is None or self.plus is None:
            return None
        return peak_strain(state, (self.minus, self.plus), self.units.metres)

    def edgewise_radius(self, warp: float) -> float:
        """The radius on which to cut each flange, in its own plane, to get a warp without camber.

        Both numbers are the model's, in spoke lengths: `units.show("length", radius)` prints it.
        """
        return 2 / abs(warp) if warp else math.inf


def read_design(path_or_example_name: str | os.PathLike[str]) -> Design:
    """Read a TOML design file, or the shipped example of that name if there is no such file."""
    if not isinstance(path_or_example_name, str | os.PathLike):
        raise InputError(f"a design is a path or the name of an example, not {path_or_example_name!r:.60}.")
    given = os.fspath(path_or_example_name)
    example = given.lower().replace("_", "-")
    is_file = os.path.exists(given) and not os.path.isdir(given)
    if not is_file and example in example_names():
        return parse_design(example_text(example), example)
    if not os.path.exists(given) and not os.path.dirname(given):
        raise InputError(
            f"there is no file {given!r:.80}, and {unknown_name('example', given[:80], example_names())}"
        )
    with blaming(given):
        return parse_design(read_text(Path(given)), Path(given).stem)


def parse_design(source: str, name: str = "design") -> Design:
    tables = read_tables(source)
    name = tables[""].get("name", name)
    if not isinstance(name, str):
        raise InputError('name must be text in quotes, as in name = "boom".')
    drawing = read_physical(tables) if "spoke_length" in tables["ladder"] else read_dimensionless(tables)
    design = _design_of(drawing, name, source)
    Scatter(tolerances_of(drawing)).check(drawing.part)
    return design


def _design_of(drawing: Drawing, name: str, source: str) -> Design:
    part, units, minus, plus = drawing.part, None, None, None
    check_part(part)
    if isinstance(part, PhysicalPart):
        units = replace(units_of(part), shown=drawing.shown)
        metres = part.spoke_length * (part.drawn_length / part.length)
        minus, plus = SolidStrip(part.minus, metres), SolidStrip(part.plus, metres)
    model, loading = case_of(part, units)
    check_limits(scales_of(ideal_of(model)))
    if loading is not None and part.spokes is None:
        require_straight_axis(survey(model))
    return Design(
        name, model, loading, units, minus, plus, doubtful_layups(source) + doubts(part), source, drawing
    )

"""`read_design`, and the design that it returns."""

import math
import os
from dataclasses import dataclass, field
from pathlib import Path

from femladder._errors import InputError, blaming, unknown_name
from femladder.design.dimensionless import read_dimensionless
from femladder.design.examples import example_names, example_text
from femladder.design.parameters import Parameter, find_parameter
from femladder.design.reading.tables import SIDES, read_tables
from femladder.design.reading.text import read_text
from femladder.design.recipe import Recipe
from femladder.design.strips.doubts import doubts
from femladder.design.strips.strip import Strip, peak_strain
from femladder.design.units import Units
from femladder.model.ladder import Model
from femladder.model.loading import Loading, require_straight_axis
from femladder.model.properties import survey
from femladder.model.scales import check_limits, scales_of
from femladder.solver.equilibrium import Equilibrium


@dataclass(frozen=True, eq=False)
class Design:
    """A design file, read. `units` and the strips `minus` and `plus` are None if it is dimensionless."""

    name: str
    model: Model
    loading: Loading | None
    units: Units | None = field(repr=False)
    minus: Strip | None = field(repr=False)
    plus: Strip | None = field(repr=False)
    warnings: tuple[str, ...]
    source: str = field(repr=False)
    _recipe: Recipe = field(repr=False)

    def parameter(self, name: str) -> Parameter:
        """A key of the file, a load or a field of the model, to be varied. `units` holds for every value."""
        return find_parameter(self._recipe, self.model, name)

    def peak_strain(self, state: Equilibrium) -> float | None:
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
    if "spoke_length" in tables["ladder"]:
        from femladder.design.physical import read_physical  # Pint and Pydantic are slow to import

        recipe = read_physical(tables)
    else:
        recipe = read_dimensionless(tables)
    model = recipe.build(recipe.values)
    check_limits(scales_of(model))
    if recipe.loading is not None:
        require_straight_axis(survey(model))
    minus, plus = (Strip.of(recipe.values, side) if recipe.units else None for side in SIDES)
    warnings = doubts(recipe.values) if recipe.units else ()
    return Design(name, model, recipe.loading, recipe.units, minus, plus, warnings, source, recipe)

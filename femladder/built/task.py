"""A checked built ladder and its loading, and their numbers on a layout."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import jax.numpy as jnp
import numpy as np

from femladder._arrays import Array, is_traced, namespace
from femladder._errors import InputError
from femladder.built.element.basis import element
from femladder.built.element.density import Material
from femladder.built.layout import Layout, layout_of
from femladder.model.case import check_case, require_one_design
from femladder.model.loading import HELD, Loading
from femladder.model.profile import rate_at, value_at
from femladder.model.properties import is_graded, properties_at
from femladder.model.records import has_only_numbers, named_fields
from femladder.model.ribbon_energy import Breadth
from femladder.model.spoked import SpokedLadder, both
from femladder.solver.task import Task as IdealTask

T = TypeVar("T")

_UNLOADED = Loading()
_MOST_KEPT = 6
_LATEST: list["Task"] = []


class _Numbers(NamedTuple):
    nodes: Array  # R
    table: Array  # a row for each field of `Material`, each (segments, 2, points)
    spoke_angles: Array  # (nodes, 2)
    spoke_masses: Array  # for each node
    tip_mass: Array
    gravity: Array
    loads: Array  # the dead ones on the tip, in the order of `Unknowns.border`
    targets: Array  # and what each of those holds, if it holds anything
    root_angle: Array


def _kept_on_host(method: Callable[["Problem"], Any]) -> Any:
    """As `cached_property`, but a traced value must not outlive its trace."""

    def read(problem: "Problem") -> Any:
        if (value := vars(problem).get(method.__name__)) is None:
            value = method(problem)
            if all(type(array) is np.ndarray for array in problem):
                vars(problem)[method.__name__] = value
        return value

    return property(read, doc=method.__doc__)


class Problem(_Numbers):
    """Every number of the discrete problem."""

    @_kept_on_host
    def material(self) -> Material:
        return Material(*self.table)

    @_kept_on_host
    def stiffness(self) -> Array:
        """The size of the soft terms in the Hessian."""
        rods = self.material
        loads = abs(self.loads).max() + abs(self.gravity).max() * self.mass
        return ((rods.flatwise + rods.torsion) * (1 + abs(rods.relaxed_flatwise))).max() + loads / 4

    @property
    def mass(self) -> Array:
        return self.material.mass_beyond[..., 0].sum() + self.spoke_masses.sum() + self.tip_mass

    @_kept_on_host
    def rounding(self) -> Array:
        """The size of an eigenvalue that cannot be told from zero."""
        widths = self.nodes[1:] - self.nodes[:-1]
        stiffest = self.material.edgewise.max() / (widths.min() * widths.mean())
        return 2 * np.finfo(float).eps * (stiffest + self.stiffness)


@dataclass(frozen=True)
class Task:
    model: SpokedLadder
    loading: Loading | None
    ideal: IdealTask  # the same flanges with spokes everywhere, unloaded

    @staticmethod
    def of(model: SpokedLadder, loading: Loading | None = None) -> "Task":
        """Check all that can be checked before a layout is chosen."""
        for task in _LATEST:
            if task.model is model and task.loading is loading:
                return task
        check_case(model, loading)
        require_one_design(model, loading)
        task = Task(model, loading, IdealTask.of(model.model))
        if task.is_plain:
            _LATEST[:] = [task]
        return task

    @cached_property
    def is_plain(self) -> bool:
        """Whether it holds numbers alone. A function may give other values the next time."""
        return has_only_numbers((self.model, self.loading))

    @cached_property
    def _kept(self) -> dict[Hashable, Any]:
        return {}

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """The last few of these are kept, since one model is often solved from several guesses."""
        if not self.is_plain:
            return compute()
        if (found := self._kept.get(key)) is None:
            if len(self._kept) >= _MOST_KEPT:
                self._kept.clear()
            found = self._kept[key] = compute()
        return found

    @cached_property
    def is_traced(self) -> bool:
        return self.ideal.is_traced or is_traced(self.model, self.loading)

    @cached_property
    def is_graded(self) -> bool:
        return is_graded(self.model)  # type: ignore[arg-type]

    def require_slack(self) -> None:
        """Refuse to hold inextensible flanges at their full length or more."""
        birod, extension = self.ideal.birod, (self.loading or _UNLOADED).extension
        if (
            extension is None
            or self.is_traced
            or birod.minus.stretch is not None
            or birod.plus.stretch is not None
        ):
            return
        longest = birod.length * min(1, np.mean(self.ideal.surveyed.length_ratio))
        if abs(extension) >= longest * (1 - 1e-12):
            raise InputError(
                f"extension must be less than the flanges' length, {longest:g}. "
                "Hold less, or make them extensible."
            )

    def layout(self, places: np.ndarray, degree: int) -> Layout:
        loading = self.loading
        support = None if loading is None else str(loading.support or "grips")
        extension, twist, root_angle = (getattr(loading, name, None) is not None for name in HELD)
        held = (extension, twist, root_angle)
        return layout_of(tuple(places.tolist()), degree, self.model.ribbon is not None, support, held)

    def nodes(self, places: Array) -> Array:
        spokes, places = self.model.spoke_positions, np.asarray(places)
        bay = np.minimum(places.astype(int), len(spokes) - 2)
        return spokes[bay] * (bay + 1 - places) + spokes[bay + 1] * (places - bay)

    def problem(self, layout: Layout) -> Problem:
        return self.once(layout, lambda: self._problem(layout))

    def _problem(self, layout: Layout) -> Problem:
        model, birod, loading = self.model, self.ideal.birod, self.loading or _UNLOADED
        nodes = self.nodes(layout.places)
        table = self._table(nodes, layout.degree)
        xp = jnp if self.is_traced or is_traced(table, nodes) else np
        angles = [value_at(flange.spoke_angle, nodes) + 0 * nodes for flange in (birod.minus, birod.plus)]
        extension, twist, root_angle = (
            0.0 if value is None else value
            for value in (loading.extension, loading.twist, loading.root_angle)
        )
        x, y, z = loading.tip_force
        problem = Problem(
            nodes=nodes,
            table=table,
            spoke_angles=namespace(*angles).stack(angles, axis=-1),
            spoke_masses=model.spoke_mass * (np.array(layout.places) % 1 == 0),
            tip_mass=xp.asarray(loading.tip_mass, dtype=float),
            gravity=xp.array(loading.gravity, dtype=float),
            loads=xp.array([x, y, z + loading.force, 0, loading.torque], dtype=float),
            targets=xp.array([0, 0, extension, 0, twist], dtype=float),
            root_angle=xp.asarray(root_angle, dtype=float),
        )
        # A function of R has so far been probed at a few points only.
        if self.is_graded and not is_traced(problem) and not is_admissible(problem):
            functions = ", ".join(name for name, field in named_fields(model) if callable(field))
            raise InputError(f"{functions}: every value must be finite, and every section positive definite.")
        return problem

    def _table(self, nodes: Array, degree: int) -> Array:
        birod, reference = self.ideal.birod, element(degree)
        widths = (nodes[1:] - nodes[:-1])[:, None]
        at = nodes[:-1, None] + widths * reference.points
        ratio, *sections = properties_at(birod, at)
        ratios, growths = (1.0, ratio), (0.0, rate_at(birod.length_ratio, at) / ratio)
        rows = []
        for side, flange in enumerate((birod.minus, birod.plus)):
            ribbon, section = both(self.model.ribbon)[side], sections[side]
            breadth = (
                Breadth()
                if ribbon is None
                else Breadth(*(value_at(getattr(ribbon, name), at) for name in Breadth._fields))
            )
            thickness = getattr(ribbon, "thickness", None)
            if thickness is None:  # that of a homogeneous strip
                thickness = breadth.width * (section.flatwise / section.edgewise) ** 0.5
            own_length, mass = (
                ratios[side] * widths + 0 * at,
                value_at(both(self.model.flange_mass)[side], at),
            )
            give = 0.0 if flange.stretch is None else 0.5 / section.stretch
            beyond = (mass * own_length)[:, 1:-1] @ reference.remainder.T
            measure = own_length * reference.weights
            geometry = (own_length, growths[side] * widths, measure, reference.ends)
            rows.append((*section[:8], *breadth, give, *geometry, mass, beyond, value_at(thickness, at)))
        xp = namespace(rows)
        blank = xp.zeros(at.shape)
        return xp.moveaxis(xp.array([[entry + blank for entry in row] for row in rows]), 0, 2)


def is_admissible(problem: Problem) -> Array:
    """Whether the numbers are finite, with positive stiffnesses and definite sections."""
    xp, rods = namespace(problem), problem.material
    positive = (rods.edgewise > 0) & (rods.flatwise > 0) & (rods.crosswise > 0) & (rods.own_length > 0)
    sound = positive & (rods.coupling**2 < rods.flatwise * rods.torsion) & (rods.give >= 0) & (rods.mass >= 0)
    return sound.all() & xp.array([xp.isfinite(entry).all() for entry in problem]).all()

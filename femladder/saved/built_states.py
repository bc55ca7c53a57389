"""A built ladder's state in a saved result: its unknowns, and the model's numbers where they were sampled.

With those, frequencies and stiffnesses can be computed even if the model held a function of R.
"""

from typing import Any

import numpy as np

from femladder.built.element.density import Material
from femladder.built.equilibrium import SpokedEquilibrium
from femladder.built.layout import Layout, Unknowns
from femladder.built.task import Problem
from femladder.fem.mesh import Mesh
from femladder.model.loading import SUPPORTS, Loading
from femladder.model.spoked import SpokedLadder
from femladder.saved.archive import Record, damaged
from femladder.solver.kinds import VERDICTS

_NUMBERS = ("energy", "potential", "error", "eigenvalue_error")
_HELD = ("extension", "twist", "root_angle")
# The names are the format's, so they are listed and not derived.
_MATERIAL = (
    *("edgewise", "flatwise", "torsion", "coupling", "stretch", "give"),
    *("relaxed_edgewise", "relaxed_flatwise", "relaxed_twist"),
    *("width", "thickness", "crosswise", "poisson", "skew"),
    *("own_length", "lengthening", "measure", "end", "mass", "mass_beyond"),
)


def _unknowns(segments: int, degree: int) -> dict[str, tuple[int, ...]]:
    return {
        "node": (segments + 1, 14),
        "link": (segments, 16),
        "inner": (segments, 2, 3 * (degree - 1)),
        "border": (5,),
        "wrench": (segments, 6),
        "edgewise": (segments, 2, degree),
    }


def _sampled(segments: int) -> dict[str, tuple[int, ...]]:
    return {
        "spoke_angles": (segments + 1, 2),
        "spoke_masses": (segments + 1,),
        "gravity": (3,),
        "loads": (5,),
        "targets": (5,),
    }


def built_entries(state: SpokedEquilibrium) -> dict[str, Any]:
    layout, problem, vector = state._arrays()
    unknowns, rows = layout.split(vector), {name: getattr(problem.material, name) for name in _MATERIAL}
    return {
        "stability": state.stability,
        **{name: float(getattr(state, name)) for name in _NUMBERS},
        "elements_per_bay": state.mesh.elements,
        "degree": layout.degree,
        "places": np.array(layout.places),
        "has_ribbon": layout.ribbon,
        "support": layout.support,
        "held": dict(zip(_HELD, layout.held, strict=True)),
        "unknowns": {name: getattr(unknowns, name) for name in _unknowns(layout.segments, layout.degree)},
        "sampled": {name: getattr(problem, name) for name in _sampled(layout.segments)}
        | {"tip_mass": float(problem.tip_mass), "root_angle": float(problem.root_angle)},
        "material": {name: row if np.ptp(row) else float(row.flat[0]) for name, row in rows.items()},
    }


def read_built_state(
    entry: Record, model: SpokedLadder, loading: Loading | None, nodes: np.ndarray, **common: Any
) -> SpokedEquilibrium:
    mesh = Mesh(entry.get("elements_per_bay", int), entry.get("degree", int))
    places, segments = entry.array("places", len(nodes)), len(nodes) - 1
    spokes = np.arange(model.spoke_count)
    if not ((np.diff(places) > 0).all() and np.array_equal(places[np.round(places) == places], spokes)) or (
        (places[0], places[-1]) != (0, spokes[-1])
    ):
        raise damaged("a state's mesh does not fit its spokes")
    extension, twist, root_angle = (entry.record("held").get(name, bool) for name in _HELD)
    layout = Layout(
        places=tuple(places.tolist()),
        degree=mesh.degree,
        ribbon=entry.get("has_ribbon", bool),
        support=None if entry.is_null("support") else entry.choice("support", SUPPORTS),
        held=(extension, twist, root_angle),
    )
    unknowns = Unknowns(**_arrays(entry.record("unknowns"), _unknowns(segments, mesh.degree)))
    sampled, rows, shape = entry.record("sampled"), entry.record("material"), (segments, 2, mesh.degree + 2)
    material = {
        name: rows.array(name, *shape) if rows.holds(name, dict) else np.full(shape, rows.number(name))
        for name in _MATERIAL
    }
    problem = Problem(
        nodes=nodes,
        table=np.stack(Material(**material)),
        **_arrays(sampled, _sampled(segments)),
        **{name: np.asarray(sampled.number(name)) for name in ("tip_mass", "root_angle")},
    )
    return SpokedEquilibrium(
        model=model,
        loading=loading,
        mesh=mesh,
        nodes=nodes,
        **common,
        **{name: entry.number(name) for name in _NUMBERS},
        _verdict=VERDICTS.index(entry.choice("stability", VERDICTS)),
        _layout=layout,
        _problem=problem,
        _vector=unknowns.flat(),
    )


def _arrays(entry: Record, shapes: dict[str, tuple[int, ...]]) -> dict[str, np.ndarray]:
    return {name: entry.array(name, *shape) for name, shape in shapes.items()}

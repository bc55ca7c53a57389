"""An ideal ladder's state in a saved result: its fields and its second variation."""

from typing import Any

import numpy as np

from femladder.fem.assembly import Vector
from femladder.fem.mesh import MAX_DEGREE, Mesh
from femladder.fem.problem import Unknowns
from femladder.model.ladder import Model
from femladder.model.loading import CONJUGATES, Loading
from femladder.saved.archive import Record, damaged
from femladder.solver.equilibrium import Equilibrium
from femladder.solver.modes import SecondVariation

_NUMBERS = ("energy", "error", "eigenvalue_error")
_MAX_POINTS = 2 * MAX_DEGREE


def _local_names(model: Model) -> list[str]:
    birod = model.as_birod()
    stretches = {"stretch_minus": birod.minus.stretch, "stretch_plus": birod.plus.stretch}
    return ["bending", *(name for name, stiffness in stretches.items() if stiffness is not None)]


def _reactions(loading: Loading | None) -> list[str]:
    """The loads that are unknowns, because their extension or twist is held."""
    return [load for held, load in CONJUGATES.items() if getattr(loading, held, None) is not None]


def _hessian_names(loading: Loading | None) -> list[list[str]]:
    variables = ["theta", "rise", *_reactions(loading)]
    return [[f"{row}_{column}" for column in variables[: i + 1]] for i, row in enumerate(variables)]


def ideal_entries(state: Equilibrium) -> dict[str, Any]:
    unknowns, variation, reactions = state._unknowns, state._second_variation, _reactions(state.loading)
    return {
        "identical_flanges": bool(state._symmetric),
        **{name: float(getattr(state, name)) for name in _NUMBERS},
        "theta": np.asarray(unknowns.field),
        **dict(zip(_local_names(state.model), np.asarray(unknowns.local), strict=True)),
        "reactions": dict(zip(reactions, map(float, unknowns.multipliers), strict=True)),
        "lowest_eigenvalue": float(variation.lowest),
        "lowest_mode": np.asarray(variation.lowest_mode.field),
        "mode_reactions": dict(zip(reactions, map(float, variation.lowest_mode.multipliers), strict=True)),
        "eigenvalue_rounding": float(variation.rounding),
        "second_variation": {
            name: np.asarray(values)
            for names, row in zip(_hessian_names(state.loading), variation.hessian, strict=True)
            for name, values in zip(names, row, strict=True)
        },
    }


def read_ideal_state(
    entry: Record, model: Model, loading: Loading | None, nodes: np.ndarray, **common: Any
) -> Equilibrium:
    theta = entry.array("theta", None, len(nodes) - 1)
    bending = entry.array("bending", None, len(nodes) - 1)
    if not len(theta) <= len(bending) <= _MAX_POINTS:
        raise damaged("a state's mesh does not fit its model")
    stretches = [entry.array(name, *bending.shape) for name in _local_names(model)[1:]]

    def loads(key: str) -> np.ndarray:
        return np.array([entry.record(key).number(name) for name in _reactions(loading)], dtype=float)

    hessian = entry.record("second_variation")
    return Equilibrium(
        model=model,
        loading=loading,
        mesh=Mesh(len(nodes) - 1, len(theta) - 1),
        nodes=nodes,
        **common,
        **{name: entry.number(name) for name in _NUMBERS},
        _unknowns=Unknowns(theta, loads("reactions"), np.stack([bending, *stretches])),
        _second_variation=SecondVariation(
            lowest=entry.number("lowest_eigenvalue"),
            lowest_mode=Vector(entry.array("lowest_mode", *theta.shape), loads("mode_reactions")),
            hessian=[
                [hessian.array(name, *bending.shape) for name in row] for row in _hessian_names(loading)
            ],
            rounding=np.asarray(entry.number("eigenvalue_rounding")),
        ),
        _symmetric=entry.get("identical_flanges", bool),
    )

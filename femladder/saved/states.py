"""A state in a saved result: what the ideal and the built ladder's have in common."""

from typing import Any

import numpy as np

from femladder._arrays import is_traced, read_only
from femladder._errors import InputError
from femladder.built.equilibrium import SpokedEquilibrium, State
from femladder.model.spoked import SpokedLadder
from femladder.saved.archive import Record, damaged
from femladder.saved.built_states import built_entries, read_built_state
from femladder.saved.ideal_states import ideal_entries, read_ideal_state
from femladder.saved.models import case_entries, read_case


def state_entry(state: State) -> dict[str, Any]:
    if is_traced(state) or np.ndim(state.energy):
        raise InputError(
            "a batch or a traced state cannot be saved. Outside jit and vmap, take one state from a batch "
            "with jax.tree.map(lambda leaf: leaf[i], states)."
        )
    return {
        **case_entries(state.model, state.loading),
        "converged": bool(state.converged),
        "morse_index": int(state.morse_index),
        "nodes": np.asarray(state.nodes),
        **(built_entries(state) if isinstance(state, SpokedEquilibrium) else ideal_entries(state)),
    }


def read_state(entry: Record) -> State:
    model, loading = read_case(entry)
    nodes = read_only(entry.array("nodes", None))
    if not (nodes[0] == 0 and abs(nodes[-1] / model.length - 1) <= 1e-9 and (np.diff(nodes) > 0).all()):
        raise damaged("a state's mesh does not fit its model")
    common = {"morse_index": entry.get("morse_index", int), "converged": entry.get("converged", bool)}
    read: Any = read_built_state if isinstance(model, SpokedLadder) else read_ideal_state
    return read(entry, model, loading, nodes, **common)

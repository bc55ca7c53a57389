"""`save` and `load`."""

import os
from typing import Any, TypeAlias

import numpy as np

from femladder._errors import InputError, blaming
from femladder.built.equilibrium import State
from femladder.model.spoked import SpokedLadder
from femladder.saved.archive import Record, damaged, read_archive, write_archive
from femladder.saved.models import case_entries, read_case
from femladder.saved.states import read_state, state_entry
from femladder.study.census.equilibria import Census
from femladder.study.continuation.branch import ENDINGS, EVENT_KINDS, Branch, Event

Result: TypeAlias = State | Census | Branch


def save(result: Result, path: str | os.PathLike[str]) -> None:
    """Write a state, a census or a branch. An interruption leaves any earlier file as it was.

    A Python function in the model is not stored; everything that was computed with it is.
    """
    if not isinstance(result, Result):
        raise InputError(
            f"save(result, path) takes a state, a census or a branch, not {type(result).__name__}."
        )
    # The oldest format that can hold it, so that as many releases as possible can read it.
    model = (result.states[0] if isinstance(result, Branch) else result).model
    write_archive(_document(result), 2 if isinstance(model, SpokedLadder) else 1, _checked(path))


def load(path: str | os.PathLike[str]) -> Any:
    """The state, census or branch that `save` wrote. Nothing in the file is run."""
    with blaming(_checked(path)):
        document = read_archive(path)
        return _READERS[document.choice("type", _READERS)](document)


def _checked(path: Any) -> str:
    if not isinstance(path, str | os.PathLike) or "\0" in os.fspath(path):
        raise InputError(f"path must be the path of a file, not {path!r:.60}.")
    return os.fspath(path)


def _document(result: Result) -> dict[str, Any]:
    if isinstance(result, State):
        return {"type": "state", "state": state_entry(result)}
    states = [state_entry(state) for state in result.states]
    if isinstance(result, Census):
        return {
            "type": "census",
            **case_entries(result.model, result.loading),
            "complete": bool(result.complete),
            "reason": result.reason,
            "states": states,
        }
    return {
        "type": "branch",
        "parameter": result.parameter,
        "ending": result.ending,
        "values": np.asarray(result.values),
        "events": [
            {"kind": event.kind, "value": float(event.value), "position": int(event.position)}
            for event in result.events
        ],
        "states": states,
    }


def _read_census(document: Record) -> Census:
    return Census(
        *read_case(document),
        states=tuple(map(read_state, document.records("states"))),
        complete=document.get("complete", bool),
        reason=document.get("reason", str),
    )


def _read_branch(document: Record) -> Branch:
    states = tuple(map(read_state, document.records("states")))

    def read_event(entry: Record) -> Event:
        position = entry.get("position", int)
        if not 0 <= position < len(states):
            raise damaged("an event is not on the branch")
        return Event(entry.choice("kind", EVENT_KINDS), entry.number("value"), states[position], position)

    return Branch(
        parameter=document.get("parameter", str),
        values=document.array("values", len(states)),
        states=states,
        events=tuple(map(read_event, document.records("events"))),
        ending=document.choice("ending", ENDINGS),
    )


_READERS = {
    "state": lambda document: read_state(document.record("state")),
    "census": _read_census,
    "branch": _read_branch,
}

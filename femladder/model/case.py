"""A model with its loading."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from femladder._arrays import Array
from femladder._errors import InputError
from femladder.model.birod import Birod
from femladder.model.ladder import Ladder
from femladder.model.loading import CONJUGATES, Loading, check_suits
from femladder.model.records import named_fields, with_field
from femladder.model.spoked import SpokedLadder

Case: TypeAlias = tuple[Any, Loading | None]

LOAD_FIELDS = (*CONJUGATES, *CONJUGATES.values())  # those along the axis, which `pull` can control


def is_load(name: str) -> bool:
    """Whether a dotted name, such as `gravity.1`, belongs to the loading."""
    return name.partition(".")[0] in Loading.__dataclass_fields__


def check_case(model: object, loading: object) -> None:
    """Refuse the wrong types, and a loading that does not suit the model."""
    if not isinstance(model, (Ladder, Birod, SpokedLadder)):
        hint = " Pass the design's .model." if hasattr(model, "model") else ""
        raise InputError(
            f"model must be a Ladder, a Birod or a SpokedLadder, not {type(model).__name__}.{hint}"
        )
    if loading is not None:
        if not isinstance(loading, Loading):
            raise InputError(f"loading must be a Loading or None, not {type(loading).__name__}.")
        check_suits(loading, model)


def require_one_design(model: Any, loading: Loading | None) -> None:
    for record in (model, loading) if loading is not None else (model,):
        for name, value in named_fields(record):
            if getattr(value, "ndim", 0):
                raise InputError(
                    f"{name} is an array. Use a Profile for a value that varies along the ladder, "
                    "and jax.vmap or stability_map for many ladders."
                )


def with_fields(case: Case, names: Sequence[str], values: Sequence[Array]) -> Case:
    """The case with those fields of its model or its loading replaced. Spokes spread with the length."""
    records: list[Any] = list(case)
    changes = dict(zip(names, values, strict=True))
    if "length" in changes and isinstance(spokes := getattr(case[0], "spokes", None), tuple):
        stretched = tuple(position / case[0].length * changes["length"] for position in spokes)
        changes = {"spokes": stretched, **changes}
    # Checked in a second pass, since a design may be sound with all its new values and not with some.
    for check in (False, True) if len(changes) > 1 else (True,):
        for name, value in changes.items():
            which = is_load(name)
            records[which] = with_field(records[which], name, value, check=check)
    return records[0], records[1]

"""The keys of a design file with units, and what each may hold."""

from functools import partial
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BaseModel, BeforeValidator, PlainValidator, ValidationError

from femladder._errors import InputError
from femladder.design.reading.layup import read_layup
from femladder.design.reading.numbers import described, read_field, read_number
from femladder.design.reading.quantities import Unit, read_quantity
from femladder.design.reading.tables import Tables, check_keys
from femladder.model.profile import Profile


class Measured(NamedTuple):
    value: float | Profile  # in SI units
    dimension: str
    unit: Unit | None


def _position(written: Any) -> float:
    return read_quantity(written, "length")[0]


def _measure(dimension: str, varies: bool, written: Any) -> Measured:
    units = []

    def read(entry: Any) -> float:
        value, unit = read_quantity(entry, dimension)
        units.append(unit)
        return value

    value = read_field(written, read, _position) if varies else read(written)
    return Measured(value, dimension, next(filter(None, units), None))


def _quantity(dimension: str, *, varies: bool = True) -> PlainValidator:
    return PlainValidator(partial(_measure, dimension, varies))


def _word(written: Any) -> Any:
    return written.strip().lower() if isinstance(written, str) else written


Length = Annotated[Any, _quantity("length")]
Curvature = Annotated[Any, _quantity("curvature")]
Modulus = Annotated[Any, _quantity("modulus")]
PlateStiffness = Annotated[Any, _quantity("torque")]
Number = Annotated[Any, PlainValidator(lambda written: read_field(written, read_number, _position))]
UniformLength = Annotated[Any, _quantity("length", varies=False)]
UniformModulus = Annotated[Any, _quantity("modulus", varies=False)]


class LadderTable(BaseModel):
    length: UniformLength
    spoke_length: UniformLength
    length_ratio: Number = None


class OneFlangeTable(BaseModel):
    """Every key is optional here, since another table may give it."""

    width: Length = None
    thickness: Length = None
    radius: Length = None
    curvature: Curvature = None
    pretwist: Curvature = None
    spoke_angle: Annotated[Any, _quantity("angle")] = None
    extensible: Annotated[bool, BeforeValidator(_word)] = False
    youngs_modulus: Modulus = None
    poisson_ratio: Number = None
    shear_modulus: Modulus = None
    d11: PlateStiffness = None
    d66: PlateStiffness = None
    d16: PlateStiffness = None
    in_plane_modulus: Modulus = None
    layup: Annotated[Any, PlainValidator(read_layup)] = None
    transverse: Annotated[Literal["free", "flat"], BeforeValidator(_word)] = "free"


class BothFlangesTable(OneFlangeTable):
    warp: Curvature = None
    camber: Curvature = None


class PlyTable(BaseModel):
    thickness: Length = None
    e1: UniformModulus = None
    e2: UniformModulus = None
    g12: UniformModulus = None
    nu12: Annotated[Any, PlainValidator(read_number)] = None


class LoadingTable(BaseModel):
    force: Annotated[Any, _quantity("force", varies=False)] = None
    torque: Annotated[Any, _quantity("torque", varies=False)] = None
    extension: UniformLength = None
    twist: Annotated[Any, _quantity("angle", varies=False)] = None


_SCHEMAS: dict[str, type[BaseModel]] = {
    "ladder": LadderTable,
    "flange": BothFlangesTable,
    "flange.minus": OneFlangeTable,
    "flange.plus": OneFlangeTable,
    "flange.ply": PlyTable,
    "flange.minus.ply": PlyTable,
    "flange.plus.ply": PlyTable,
    "loading": LoadingTable,
}
_DIMENSIONLESS_KEYS = ("bending_ratio", "torsion_ratio", "precurvature", "stretch_stiffness")
# Other names for a flange's quantities. The key that is nearest in spelling would mean something else.
_ADVICE = {
    name: advice
    for names, advice in {
        "edgewise_radius edgewise_curvature": "Give warp in [flange], which is 2 / the edgewise radius.",
        "diameter": "Give radius, which is half of it.",
        "e modulus elastic_modulus": "Give youngs_modulus, or e1 and e2 for a ply.",
        "g": "Give shear_modulus, or g12 for a ply.",
        "nu v v12 ν ν12 poisson": "Give poisson_ratio, or nu12 for a ply.",
        "d12 d22 d26": "Remove it: a strip needs only d11, d66 and d16.",
        "twist": "Give pretwist for a flange's own twist, or twist in [loading] to hold the ladder's.",
    }.items()
    for name in names.split()
}


def validated(tables: Tables) -> Tables:
    """Every table, with the keys that the file gave it read into values."""
    for key in _DIMENSIONLESS_KEYS:
        if key in tables["ladder"]:
            raise InputError(
                f"ladder.{key} belongs to a dimensionless design, and spoke_length to one with units. "
                f"Remove spoke_length, or describe the strip under [flange] in place of {key}."
            )
    check_keys(tables, {table: list(schema.model_fields) for table, schema in _SCHEMAS.items()}, _ADVICE)
    return {table: _validate(table, schema, tables.get(table, {})) for table, schema in _SCHEMAS.items()}


def _validate(table: str, schema: type[BaseModel], entries: dict[str, Any]) -> dict[str, Any]:
    try:
        record = schema.model_validate(entries)
    except ValidationError as error:
        fault = error.errors()[0]
        key = f"{table}.{fault['loc'][0]}"
        if fault["type"] == "missing":
            raise InputError(f"{key} is missing. Give it with its unit.") from None
        expected = "true or false" if "bool" in fault["type"] else fault.get("ctx", {}).get("expected")
        cause = fault.get("ctx", {}).get("error") or f"must be {expected}, not {described(fault['input'])}."
        raise InputError(f"{key}: {cause}") from None
    return {key: getattr(record, key) for key in entries}

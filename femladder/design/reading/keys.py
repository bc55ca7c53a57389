"""The keys of a design file, and what each may hold."""

from dataclasses import fields
from typing import Literal, NamedTuple

from femladder.design.part.records import FlangeNumbers
from femladder.design.part.scaling import LOAD_DIMENSIONS
from femladder.design.part.values import missing_key
from femladder.design.reading.tables import FLANGE_TABLES, PLY_TABLES
from femladder.model.ladder import Ladder
from femladder.model.loading import SUPPORTS, VECTORS

PURE, MODEL = "a pure number", "a number in the model's units"  # in place of a dimension


class Key(NamedTuple):
    dimension: str = PURE
    form: Literal["one", "graded", "vector", "graded vector", "list", "count", "layup", "word"] = "one"
    words: tuple[str | bool, ...] = ()


def _graded(dimension: str, *keys: str) -> dict[str, Key]:
    return dict.fromkeys(keys, Key(dimension, "graded"))


_DENSITIES = _graded("density", "density") | _graded("areal_density", "areal_density")
_STRIP = {
    **_graded("length", "width", "thickness", "radius"),
    **_graded("curvature", "curvature", "pretwist"),
    **_graded("angle", "spoke_angle"),
    "extensible": Key(form="word", words=(True, False)),
    **_DENSITIES,
    **_graded("modulus", "youngs_modulus", "shear_modulus", "in_plane_modulus"),
    **_graded(PURE, "poisson_ratio"),
    **_graded("torque", "d11", "d66", "d16", "d22", "d12", "d26"),
    "layup": Key("angle", "layup"),
    "transverse": Key(form="word", words=("free", "flat")),
}
_PLY = _graded("length", "thickness") | dict.fromkeys(("e1", "e2", "g12"), Key("modulus")) | {"nu12": Key()}
_SPOKES = {
    "count": Key(form="count"),
    "spacing": Key("length"),
    "positions": Key("length", "list"),
    "mass": Key("mass"),
}
_LOADING = {name: Key(kind, "vector" if name in VECTORS else "one") for name, kind in LOAD_DIMENSIONS.items()}
_SUPPORT = {"support": Key(form="word", words=SUPPORTS)}

PHYSICAL_KEYS = {
    "ladder": {"length": Key("length"), "spoke_length": Key("length"), **_graded(PURE, "length_ratio")},
    **dict.fromkeys(FLANGE_TABLES, _STRIP),
    "flange": _STRIP | _graded("curvature", "warp", "camber"),
    **dict.fromkeys(PLY_TABLES, _PLY | _DENSITIES),
    "spokes": _SPOKES,
    "loading": _LOADING | _SUPPORT,
}
DIMENSIONLESS_KEYS = {
    "ladder": _graded(MODEL, *(field.name for field in fields(Ladder)), "length_ratio", "spoke_length")
    | {"length": Key(MODEL)},
    **dict.fromkeys(
        FLANGE_TABLES,
        _graded(MODEL, *(field.name for field in fields(FlangeNumbers)))
        | {"curvature": Key(MODEL, "graded vector")},
    ),
    "spokes": {name: key._replace(dimension=MODEL) for name, key in _SPOKES.items()},
    "loading": {name: key._replace(dimension=MODEL) for name, key in _LOADING.items()} | _SUPPORT,
}

# Other names for a flange's quantities. The key that is nearest in spelling would mean something else.
ADVICE = {
    name: advice
    for names, advice in {
        "edgewise_radius edgewise_curvature": "Give warp in [flange], which is 2 / the edgewise radius.",
        "diameter": "Give radius, which is half of it.",
        "e modulus elastic_modulus": "Give youngs_modulus, or e1 and e2 for a ply.",
        "g": "Give shear_modulus, or g12 for a ply.",
        "nu v v12 ν ν12 poisson": "Give poisson_ratio, or nu12 for a ply.",
        "twist": "Give pretwist for a flange's own twist, or twist in [loading] to hold the ladder's.",
        "mass weight areal_weight gsm rho": 'Give density, as in "1.6 g/cm^3", or "176 gsm" for one ply.',
        "angle angles": 'Give the angles as layup, with any tolerance: layup = "[0/90]s ± 1 deg".',
    }.items()
    for name in names.split()
}


def key_at(path: str, has_units: bool) -> Key:
    """The key of a part's path. No two tables give one name different meanings."""
    name = next((step for step in reversed(path.split(".")) if not step.isdecimal()), path)
    for keys in (PHYSICAL_KEYS if has_units else DIMENSIONLESS_KEYS).values():
        if name in keys:
            return keys[name]
    raise missing_key(name)

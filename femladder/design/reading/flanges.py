"""One flange with units, from the tables that share and override them."""

from femladder._errors import InputError
from femladder.design.reading.entries import Entries
from femladder.design.reading.tables import FLANGE_TABLES
from femladder.design.strips.laminate import Ply
from femladder.design.strips.strip import IsotropicStrip, LaminateStrip, PlateStrip, Strip

_PLY = ("ply.thickness", "ply.e1", "ply.e2", "ply.g12", "ply.nu12")
# Each set lists rival ways to say one thing. A flange's own table displaces the rivals in [flange].
_RIVALS = (
    (
        ("youngs_modulus", "poisson_ratio", "shear_modulus"),
        ("d11", "d66", "d16", "d22", "d12", "d26", "in_plane_modulus"),
        ("layup", "transverse", *_PLY),
    ),
    (("poisson_ratio",), ("shear_modulus",)),
    (("radius",), ("curvature",)),
    (("density",), ("areal_density",), ("ply.density",), ("ply.areal_density",)),
)
_NEEDED = (("youngs_modulus", "thickness"), ("d11", "d66", "thickness"), ("layup", *_PLY))


def flange_entries(tables: dict[str, Entries], side: str) -> Entries:
    """A complete description of that flange, and only one."""
    shared, own = (_described_once(tables, table) for table in ("flange", f"flange.{side}"))
    shared = {key: value for key, value in shared.items() if key not in ("warp", "camber")}
    laminates = [table for table in FLANGE_TABLES if "layup" in tables[table]]
    if laminates == [f"flange.{side}"]:  # the shared thickness is then the other flange's
        shared.pop("thickness", None)
    for rivals in _RIVALS:
        for chosen in _used(rivals, own):
            displaced = {key for keys in rivals if keys != chosen for key in keys}
            shared = {key: value for key, value in shared.items() if key not in displaced}
    flange = shared | own

    def require(*choices: str, remedy: str) -> None:
        if not any(key in flange for key in choices):
            whose = f" for the {side} flange" if tables["flange.minus"] or tables["flange.plus"] else ""
            raise InputError(f"flange.{choices[0]} is missing{whose}. {remedy}")

    require("width", remedy='Give it with its unit, as in width = "9 mm".')
    require("radius", "curvature", remedy="Give the relaxed radius, or curvature = 0 for a straight strip.")
    require(
        *(key for keys in _RIVALS[0] for key in keys),
        remedy="Give youngs_modulus and poisson_ratio, or d11 and d66, or a layup and its [flange.ply].",
    )
    needed = _NEEDED[_RIVALS[0].index(_used(_RIVALS[0], flange)[0])]
    for key in needed:
        require(key, remedy=f"This kind of flange needs {', '.join(needed)}.")
    if "youngs_modulus" in flange:
        require("poisson_ratio", "shear_modulus", remedy="Give it, or shear_modulus.")
    for key in flange.keys() & {"d12", "d26"}:
        if "d22" not in flange:
            raise InputError(f"flange.d22 is missing beside {key!r}. Remove it, or give d22 as well.")
    return {key.removeprefix("ply.") if "density" in key else key: entry for key, entry in flange.items()}


def strip_of(flange: Entries) -> Strip:
    values = {key: entry.value for key, entry in flange.items()}
    if "layup" not in values:
        return PlateStrip(**values) if "d11" in values else IsotropicStrip(**values)
    ply = Ply(**{key.removeprefix("ply."): values.pop(key) for key in _PLY})
    stated = values.pop("thickness", None)
    strip = LaminateStrip(ply=ply, **values)
    if stated is not None:
        total = strip.thickness
        if callable(stated) or callable(total) or abs(stated - total) > 1e-6 * abs(total):
            raise InputError(
                f"flange.thickness is not that of the layup's {strip.ply_count} plies. "
                "Remove it: the layup and flange.ply.thickness decide it."
            )
        if flange["thickness"].bands and flange["ply.thickness"].bands:
            raise InputError("flange.thickness and flange.ply.thickness both have a tolerance. Keep one.")
    return strip


def _used(rivals: tuple[tuple[str, ...], ...], flange: Entries) -> list[tuple[str, ...]]:
    return [keys for keys in rivals if any(key in flange for key in keys)]


def _described_once(tables: dict[str, Entries], table: str) -> Entries:
    flange = tables[table] | {f"ply.{key}": value for key, value in tables[f"{table}.ply"].items()}
    for rivals in _RIVALS:
        given = [next(key for key in keys if key in flange) for keys in _used(rivals, flange)]
        if len(given) > 1:
            hint = (
                " A plate's own modulus is in_plane_modulus."
                if given[:2] == ["youngs_modulus", "d11"]
                else ""
            )
            raise InputError(
                f"{table}.{given[0]} and {table}.{given[1]} are two descriptions of one flange. "
                f"Keep one.{hint}"
            )
    return flange

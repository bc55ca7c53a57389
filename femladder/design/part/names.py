"""The names by which users ask for a part's numbers: `width` is both flanges', and `plus.width` one's."""

import re

from femladder.design.part.records import SIDES, DimensionlessPart, Part
from femladder.design.part.scaling import LOAD_DIMENSIONS
from femladder.design.part.values import RIVALS, entries
from femladder.model.loading import VECTORS

_AXES = {"x": 0, "y": 1, "z": 2}


def plain_name(written: str) -> str:
    """`Flange.Plus.Layup[2]` as `plus.layup.2`, and `loading.gravity.y` as `gravity.1`."""
    name = re.sub(r"[\s-]+", "_", written.strip().lower()).replace("[", ".").replace("]", "")
    name = re.sub(r"^(ladder|loading|flange|spokes)\.", "", name)
    name = re.sub(r"\.([xyz])$", lambda found: f".{_AXES[found[1]]}", name)
    name = name.replace("ply.density", "density").replace("ply.areal_density", "areal_density")
    return {"spokes": "count", "spoke_mass": "mass"}.get(name, name)


def paths_by_name(part: Part) -> dict[str, tuple[str, ...]]:
    """Every key that the part has or could have in place of one, and the paths that it sets."""
    paths = [path for path, _ in entries(part) if not path.startswith("loading.")]
    if isinstance(part, DimensionlessPart):
        if part.minus.curvature and part.plus.curvature:
            paths = [path for path in paths if path not in ("precurvature", "warp", "camber")]
    else:
        paths += [f"{side}.{key}" for side in SIDES for key in ("radius", "curvature", "thickness")]
        for side in SIDES:
            paths += [f"{side}.layup.{ply}" for ply in range(len(getattr(getattr(part, side), "layup", ())))]
    if part.spokes:
        paths += ["spokes.count", *part.spokes.inner_paths()]
    paths += [f"loading.{load}" for load in LOAD_DIMENSIONS]
    paths += [f"loading.{load}.{axis}" for load in VECTORS for axis in range(3)]
    names: dict[str, tuple[str, ...]] = {plain_name(path): (path,) for path in paths}
    for path in list(names):
        if path.startswith("minus.") and f"plus.{(key := path.removeprefix('minus.'))}" in names:
            names[key] = (path, f"plus.{key}")
    return names


def shortest(names: list[str]) -> list[str]:
    """The names worth suggesting."""
    return [name for name in names if not name.startswith(SIDES) and not re.search(r"\.[0-9]", name)]


def overlap(first: str, second: str) -> bool:
    """Whether setting one path changes what the other sets."""
    home, _, key = first.rpartition(".")
    same = (first, f"{home}.{RIVALS.get(key)}", f"{home}.ply.{key}")
    return second in same or second.startswith(f"{first}.")

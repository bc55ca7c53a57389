"""Solid parts as the bytes of an STL or a glTF file."""

from typing import Any

import numpy as np

from femladder.view import palette
from femladder.view.solids.parts import Part

_GRAIN = 2.0**-21  # of the largest coordinate: a few steps of the float32 that both formats hold


def solid_file(bodies: list[Part], scale: float, suffix: str) -> bytes:
    import trimesh

    scene = trimesh.Scene()
    for part, vertices in zip(bodies, _kept_apart(bodies), strict=True):
        material = trimesh.visual.material.PBRMaterial(part.name, metallicFactor=0.0, roughnessFactor=0.6)
        visual = trimesh.visual.TextureVisuals(material=material)
        mesh = trimesh.Trimesh(scale * vertices, part.surface()[1], visual=visual, process=False)
        scene.add_geometry(mesh, node_name=part.name, geom_name=part.name)
    if suffix == ".stl":
        return scene.export(file_type="stl")
    return scene.export(file_type="glb", tree_postprocessor=_paint)


def _paint(tree: dict[str, Any]) -> None:
    """glTF's colours are linear. Trimesh would round them to 8 bits, which is too coarse for dark ones."""
    for material in tree["materials"]:
        material["pbrMetallicRoughness"]["baseColorFactor"] = [*_linear(palette.PARTS[material["name"]]), 1.0]


def _linear(srgb: str) -> list[float]:
    levels = [level / 255 for level in bytes.fromhex(srgb.removeprefix("#"))]
    return [level / 12.92 if level <= 0.04045 else ((level + 0.055) / 1.055) ** 2.4 for level in levels]


def _kept_apart(bodies: list[Part]) -> list[np.ndarray]:
    """Each part's vertices, no two of them alike in float32.

    An STL holds only triangles, so its reader joins all vertices that coincide. Where a flange closes into a
    ring, or lies on itself or on the other, four faces would then share an edge, and no solid be closed.
    """
    points = np.concatenate([part.rings.reshape(-1, 3) for part in bodies])
    radial = np.concatenate([(p.rings - p.rings.mean(axis=2, keepdims=True)).reshape(-1, 3) for p in bodies])
    grain = _GRAIN * np.maximum(abs(points).max(axis=0), 1)
    cells, outwards = np.round(points / grain), radial / grain
    outwards /= abs(outwards).max(axis=1, keepdims=True)
    while (earlier := _earlier_copies(cells)).any():
        cells += np.round(earlier[:, None] * outwards)
    return np.split(grain * cells, np.cumsum([part.rings[..., 0].size for part in bodies])[:-1])


def _earlier_copies(rows: np.ndarray) -> np.ndarray:
    """For each row, how many before it are the same."""
    order, place = np.lexsort(rows.T), np.arange(len(rows))
    is_new = np.append(True, np.diff(rows[order], axis=0).any(axis=1))
    return (place - np.maximum.accumulate(place * is_new))[np.argsort(order)]

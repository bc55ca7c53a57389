"""A solid as the text of a CalculiX deck."""

from collections.abc import Iterator

import numpy as np

from femladder._version import __version__
from femladder.calculix.assembly import Assembly
from femladder.calculix.bricks import ACROSS, Bricks
from femladder.calculix.cards import line, wrapped
from femladder.calculix.solid import Material
from femladder.calculix.steps import steps

_PREFACE = """\
** Units: mm, N, MPa, tonne, s. Run it with: ccx -i NAME, where this file is NAME.inp.
** The mesh lies on the state that femladder found, and starts with that state's prestress, so the
** displacements are the solid's departure from it. The flanges' internal energy is all that they store."""
_SIDES = ("MINUS", "PLUS")


def deck(assembly: Assembly) -> str:
    title = " ".join(assembly.solid.title.encode("ascii", "replace").decode().split())[:100]
    parts = (
        ["*HEADING", f"femladder {__version__}: {title}", _PREFACE],
        _nodes(assembly),
        _flanges(assembly.meshes),
        _spokes(assembly),
        _hinges(assembly),
        steps(assembly),
    )
    return "".join(f"{text}\n" for part in parts for text in part)


def _nodes(assembly: Assembly) -> Iterator[str]:
    yield "*NODE, NSET=NALL"
    yield from (line(number, *point) for number, point in enumerate(assembly.points[1:].tolist(), 1))
    yield "** The spokes' nodes, and those of the flanges that are hinged to them."
    yield "*NSET, NSET=JOINTS"
    on_flanges = [node for sections in assembly.sections for section in sections for node in section.nodes]
    yield from wrapped([*np.ravel(assembly.spokes), *on_flanges], 12)


def _flanges(meshes: tuple[Bricks, Bricks]) -> Iterator[str]:
    names: dict[Material, str] = {}
    sections, number = [], 0
    for side, mesh in zip(_SIDES, meshes, strict=True):
        yield f"*ELEMENT, TYPE=C3D20R, ELSET={side}"
        in_slice = ACROSS * len(mesh.strip.layers)
        for index, (cell, axes) in enumerate(zip(mesh.cells.reshape(-1, 20), mesh.fibre_axes(), strict=True)):
            number += 1
            yield from wrapped([number, *cell], 16)
            material = names.setdefault(mesh.strip.materials[index // in_slice], f"M{len(names) + 1}")
            name = f"B{number:06}"
            sections += [
                f"*ORIENTATION, NAME={name}",
                line(*axes.ravel()),
                f"*ELSET, ELSET={name}",
                str(number),
            ]
            sections.append(f"*SOLID SECTION, ELSET={name}, MATERIAL={material}, ORIENTATION={name}")
    yield from ("*ELSET, ELSET=FLANGES", line(*_SIDES))
    for (*constants, density), name in names.items():
        yield from (f"*MATERIAL, NAME={name}", "*ELASTIC, TYPE=ENGINEERING CONSTANTS")
        yield from wrapped(constants, 8)
        if density is not None:
            yield from ("*DENSITY", line(density))
    yield "** Each brick has the axes of its own fibres."
    yield from sections


def _spokes(assembly: Assembly) -> Iterator[str]:
    solid, spokes, number = assembly.solid, assembly.spokes, assembly.bricks
    axial = max(strip.materials[0].e1 * strip.width[0] * strip.thickness[0] for strip in solid.strips)
    yield "** A spoke is as stiff lengthwise as a flange. Of its five nodes, from node 2 on, the first"
    yield "** moves as its middle, and the second as its plus end less its minus end. Hold and load these."
    yield "*ELEMENT, TYPE=SPRINGA, ELSET=SPOKES"
    yield from (line(number + index, spoke.minus, spoke.plus) for index, spoke in enumerate(spokes, 1))
    yield from ("*SPRING, ELSET=SPOKES", "", line(axial / assembly.spoke_length))
    number += len(spokes)
    for name, nodes, mass in (
        # Simpson's weights give a uniform bar's moment of inertia.
        ("SPOKEENDS", [end for spoke in spokes for end in (spoke.minus, spoke.plus)], solid.spoke_mass / 6),
        ("SPOKECENTRES", [spoke.centre for spoke in spokes], solid.spoke_mass * 2 / 3),
        ("TIPMASS", [spokes[-1].centre], solid.loads.tip_mass),
    ):
        if mass:
            yield f"*ELEMENT, TYPE=MASS, ELSET={name}"
            yield from (line(number + index, node) for index, node in enumerate(nodes, 1))
            yield from (f"*MASS, ELSET={name}", line(mass))
            number += len(nodes)


def _hinges(assembly: Assembly) -> Iterator[str]:
    yield "** Hinges: the averages across the width of each flange's two faces stay on the spoke's line."
    yield "** Node 1's x and y are the sum and the difference of the flanges' turns about the first spoke."
    yield "*EQUATION"
    for equation in assembly.equations():
        yield str(len(equation))
        yield from wrapped([entry for term in equation for entry in term], 12)

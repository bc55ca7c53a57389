"""The steps of a deck, with their supports and loads."""

from collections.abc import Iterable, Iterator

import numpy as np

from femladder.calculix.assembly import ROOT, Assembly
from femladder.calculix.cards import line

RIGID_MODES = 6

Held = set[tuple[int, int]]  # node, direction

_CONTROLS = """\
*CONTROLS, PARAMETERS=TIME INCREMENTATION
20, 30, 30, 30, 20, 8, , 5
*CONTROLS, PARAMETERS=FIELD
1.e-4, 1.e-2"""
_COMPONENTS = ([0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2])
_ENERGY = "*EL PRINT, ELSET=FLANGES, TOTALS=ONLY, FREQUENCY=1000\nELSE"
_OUTPUT = f"""\
{_ENERGY}
*NODE PRINT, NSET=JOINTS, FREQUENCY=1000
U
*NODE FILE, FREQUENCY=1000
U
*EL FILE, FREQUENCY=1000
S, ENER"""
_MODE_OUTPUT = """\
*NODE PRINT, FREQUENCY=0
*EL PRINT, FREQUENCY=0
*NODE FILE
U
*EL FILE"""


def steps(assembly: Assembly) -> Iterator[str]:
    solid, support = assembly.solid, _support(assembly)
    spokes = {(node, way) for spoke in assembly.spokes for node in spoke[:2] for way in (1, 2, 3)}
    spokes -= {equation[0][:2] for equation in assembly.held_twist()}
    yield from ("*INITIAL CONDITIONS, TYPE=PLASTIC STRAIN", line(1, 1, *np.zeros(6)))
    yield "** Nothing happens. CalculiX counts energy rightly only from a step that is free of stress."
    yield from ("*STEP", "*STATIC", *_boundary(support | spokes), _ENERGY, "*END STEP")
    yield "** The prestress comes on, and the flanges settle between spokes that are held."
    yield from _static(assembly, support | spokes, not solid.sags, _prestress(assembly))
    yield "** The spokes are let go, and the solid finds its own equilibrium."
    yield from _static(assembly, support, not solid.sags)
    if solid.sags:
        yield "** The weight and the tip force come on, and the ladder sags."
        yield from _static(assembly, support, True)
    if solid.modes:
        floats = solid.loads.support is None
        yield "** Vibration about that state. Keep this step last: CalculiX then forgets the prestress."
        yield from ["** The first six modes are those of a rigid body."] * floats
        yield from ("*STEP, PERTURBATION", "*FREQUENCY", line(solid.modes + floats * RIGID_MODES))
        yield from (*_boundary(set() if floats else support), _MODE_OUTPUT, "*END STEP")


def _static(assembly: Assembly, held: Held, weighed: bool, cards: Iterable[str] = ()) -> Iterator[str]:
    yield from ("*STEP, NLGEOM, INC=200", _CONTROLS, "*STATIC", "1., 1., 1.e-3, 1.", *cards)
    yield from (*_boundary(held), *_loads(assembly, weighed), _OUTPUT, "*END STEP")


def _prestress(assembly: Assembly) -> Iterator[str]:
    yield "** The strain that would take each point back to the relaxed flange."
    yield "*INITIAL STRAIN INCREASE"
    strains = -np.concatenate([mesh.strain() for mesh in assembly.meshes])[..., *_COMPONENTS]
    for number, points in enumerate(strains.tolist(), 1):
        yield from (line(number, index, *strain) for index, strain in enumerate(points, 1))


def _support(assembly: Assembly) -> Held:
    """A floating ladder stands as a cantilever, which carries nothing and only stops it from drifting."""
    loads, root, tip = assembly.solid.loads, assembly.spokes[0], assembly.spokes[-1]
    held = {(root.middle, 1), (root.middle, 2), (root.middle, 3), (root.vector, 2), (root.vector, 3)}
    if loads.support == "grips":
        held |= {(tip.middle, 1), (tip.middle, 2), (tip.vector, 3)}
    else:
        held.add((ROOT, 1))
    also = {"extension": (tip.middle, 3), "root_angle": (ROOT, 2)}
    return held | {also[name] for name in also if name in loads.held}


def _boundary(held: Held) -> Iterator[str]:
    yield "*BOUNDARY, OP=NEW"
    yield from (line(node, direction, direction) for node, direction in sorted(held))


def _loads(assembly: Assembly, weighed: bool) -> Iterator[str]:
    solid, loads, tip = assembly.solid, assembly.solid.loads, assembly.spokes[-1]
    gravity, up = np.array(loads.gravity), np.array([0.0, 0.0, 1.0])
    forces = {spoke.middle: weighed * solid.spoke_mass * gravity for spoke in assembly.spokes}
    forces[tip.middle] += loads.force * up + weighed * (loads.tip_mass * gravity + loads.tip_force)
    # A couple of fixed forces: it falls short of the torque by the cosine of the solid's further twist.
    forces[tip.vector] = loads.torque * assembly.twisting()
    lines = [
        line(node, way, part) for node, force in forces.items() for way, part in enumerate(force, 1) if part
    ]
    yield from ("*CLOAD, OP=NEW", *lines)
    if size := weighed * float(np.linalg.norm(gravity)):
        yield from ("*DLOAD", line("FLANGES", "GRAV", size, *gravity / size))

"""The designs that are compared, each with the guess that leads to its state."""

from typing import Any, NamedTuple

import femladder as fl
from femladder.design.reader import parse_design

CARBON = """density = "1600 kg/m^3"
ply = { thickness = "0.11 mm", e1 = "143 GPa", e2 = "10 GPa", g12 = "4.35 GPa", nu12 = 0.3 }"""
GLASS = """density = "1900 kg/m^3"
ply = { thickness = "0.125 mm", e1 = "40 GPa", e2 = "9 GPa", g12 = "3.5 GPa", nu12 = 0.28 }"""
STEEL = 'density = "7850 kg/m^3"\nyoungs_modulus = "200 GPa"\npoisson_ratio = 0.3'
LEVEL = 'support = "cantilever"\ngravity = ["0 m/s^2", "-9.81 m/s^2", "0 m/s^2"]'


class Case(NamedTuple):
    source: str
    guess: Any

    @property
    def design(self) -> fl.Design:
        return parse_design(self.source)

    def state(self, design: fl.Design) -> Any:
        """Of this case's design, or of its ideal ladder."""
        return fl.minimize(design.model, self.guess, loading=design.loading)


def _source(size: tuple[float, float, float], spokes: int, *rest: str, mass: float = 0) -> str:
    """`size` is the length, the spoke's length and the width in millimetres, and `mass` is in grams."""
    length, spoke, width = size
    lines = [f'[ladder]\nlength = "{length} mm"\nspoke_length = "{spoke} mm"', f"[spokes]\ncount = {spokes}"]
    lines += [f'mass = "{mass} g"'] if mass else []
    return "\n".join([*lines, f'[flange]\nwidth = "{width} mm"', *rest, ""])


def _prototype(*rest: str) -> str:
    return _source((179, 57, 9), 6, 'radius = "57 mm"', *rest)


def _narrow(length: float, spokes: int, *rest: str, mass: float = 0) -> str:
    return _source((length, 50, 5), spokes, 'radius = "50 mm"\nlayup = "[0_3]"', CARBON, *rest, mass=mass)


def _warp(per_spoke_length: float) -> str:
    return f'warp = "{per_spoke_length / 0.057:.6f} 1/m"'


_PROTOTYPE = f'layup = "[0_5]"\n{CARBON}'
_ANGLED = _prototype('layup = "[30/0/30]"', CARBON)

FLOATING = {
    "prototype": Case(_prototype(_PROTOTYPE), "left_helix"),
    "prototype, warp 1": Case(_prototype(_PROTOTYPE, _warp(1)), "left_helix"),
    "prototype, warp 1.25": Case(_prototype(_PROTOTYPE, _warp(1.25)), "perversion"),
    "[30/0/30], first state": Case(_ANGLED, 0.6),
    "[30/0/30], second state": Case(_ANGLED, -2.4),
    "[0_3], 400 mm": Case(_narrow(400, 9), "left_helix"),
    "[0_3], 1200 mm, warped": Case(_narrow(1200, 25, 'warp = "2.667 1/m"'), "left_helix"),
    "steel, warped": Case(_prototype('thickness = "0.2 mm"\nwarp = "4 1/m"', STEEL), "straight"),
}

SUPPORTED = {
    "prototype, level": Case(_prototype(_PROTOTYPE, "[loading]", LEVEL), "left_helix"),
    "[0_3] boom, tip mass": Case(
        _narrow(300, 13, "[loading]", LEVEL, 'tip_mass = "2 g"', mass=0.1), "left_helix"
    ),
    "steel, tip force": Case(
        _source(
            (150, 40, 6),
            4,
            'radius = "80 mm"\nthickness = "0.15 mm"',
            STEEL,
            '[loading]\nsupport = "cantilever"\nroot_angle = "0 deg"\ntip_force = ["0 N", "0.2 N", "0 N"]',
            mass=0.3,
        ),
        "straight",
    ),
    "glass, tapered, level": Case(
        _source(
            (240, 45, 7), 9, 'radius = "45 mm"\nlayup = "[0_3]"', GLASS, "[loading]", LEVEL, mass=0.2
        ).replace('"7 mm"', '{ positions = ["0 mm", "240 mm"], values = ["7 mm", "4.5 mm"] }'),
        "right_helix",
    ),
    "[45/0/45], level": Case(
        _source((150, 50, 6), 5, 'radius = "50 mm"\nlayup = "[45/0/45]"', CARBON, "[loading]", LEVEL), 0.4
    ),
    "[0_3], in grips": Case(
        _narrow(200, 17, '[loading]\nforce = "0.5 N"\ntorque = "0.004 N*m"', mass=0.1), "left_helix"
    ),
    "steel and [0/20], unequal": Case(
        _source(
            (160, 50, 6),
            7,
            'radius = "50 mm"\n[flange.minus]\nthickness = "0.12 mm"',
            STEEL,
            '[flange.plus]\nlayup = "[0_2/20]"\nspoke_angle = "5 deg"',
            CARBON,
            '[loading]\ntwist = "-3 rad"',
        ),
        "left_helix",
    ),
}

CASES = FLOATING | SUPPORTED

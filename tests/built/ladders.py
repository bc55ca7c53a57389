"""Built ladders that several tests share, and the reference cases.

The figures in data/built.json come from a separate solver, in which each rod's strains are Legendre series on
each bay, of degree 17 (11 under loads). Its `theta` is given at the spokes.
"""

import json
from dataclasses import replace
from pathlib import Path

import femladder as fl
from tests.cases import build

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "built.json").read_text())
HEAVY = fl.Loading(
    support="cantilever", tip_force=(1e-3, -2e-3, 4e-3), gravity=(3e-4, -1e-3, 5e-4), tip_mass=0.7
)


def built(case):
    ribbon = case["ribbon"]
    if ribbon is not None:
        ribbon = [fl.Ribbon(**one) for one in ribbon] if isinstance(ribbon, list) else fl.Ribbon(**ribbon)
    masses = {key: case[key] for key in ("flange_mass", "spoke_mass") if key in case}
    return fl.SpokedLadder(build(case), case["spokes"], ribbon, **masses)


def prototype(spokes=6, **changes):
    whole = built(REFERENCE["states"]["prototype"])
    return replace(whole, model=replace(whole.model, **changes), spokes=spokes)


def irregular():
    """Unequal, coupled and pre-twisted ribbons, one of them extensible, on uneven spokes with a mass."""
    return replace(built(REFERENCE["states"]["everything"]), flange_mass=(0.8, 1.3), spoke_mass=0.4)


def straight(length, spokes, stiffness=0.3, **masses):
    """Plain rods with no curvature of their own. Bent about its spokes, it is a beam of stiffness 4."""
    return fl.SpokedLadder(fl.Ladder(length, stiffness, stiffness, precurvature=0), spokes, **masses)


def cantilever(**loads):
    return fl.Loading(support="cantilever", **loads)

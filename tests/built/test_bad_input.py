"""Each error names the field at fault."""

from dataclasses import replace

import numpy as np
import pytest

import femladder as fl
from tests.built.ladders import cantilever, prototype, straight

IDEAL = fl.Ladder(3, 0.05, 0.01)
BUILT = fl.SpokedLadder(IDEAL, 4)


@pytest.mark.parametrize(
    "spokes",
    [1, 0, -3, 2.5, 10**6, np.nan, True, "6", None, [], [0], [0, 2, 1, 3], [0, 1, 1, 3], [0, 1, 2], [1, 2, 3],
     [0, np.nan, 3], [0, 1e-7, 3], [0, "1", 3]],
    ids=repr,
)  # fmt: skip
def test_bad_spokes(spokes):
    with pytest.raises(fl.InputError, match="spokes"):
        fl.SpokedLadder(IDEAL, spokes)


@pytest.mark.parametrize(
    "spokes", [4, 4.0, np.int32(4), range(4), np.linspace(0, 3, 4, dtype="float32")], ids=repr
)
def test_any_way_of_giving_the_spokes(spokes):
    assert fl.SpokedLadder(IDEAL, spokes).spoke_positions == pytest.approx([0, 1, 2, 3])


REFUSED = {
    "model": lambda: fl.SpokedLadder(BUILT, 4),
    "extra_energy": lambda: fl.SpokedLadder(replace(IDEAL.as_birod(), extra_energy=lambda *at: 0.0), 4),
    "ribbon": lambda: replace(BUILT, ribbon=0.1),
    "width": lambda: fl.Ribbon(0, 0.01),
    "crosswise": lambda: fl.Ribbon(0.1, -1),
    "poisson": lambda: fl.Ribbon(0.1, 0.01, np.inf),
    "width.*(cover|length|from 0)": lambda: fl.minimize(
        replace(BUILT, ribbon=fl.Ribbon(fl.Profile([0, 2], [0.1, 0.1]), 0.01)), 1.5
    ),
    "width.*positive": lambda: fl.minimize(replace(BUILT, ribbon=fl.Ribbon(lambda at: 0.1 - at, 0.01)), 1.5),
    "flange_mass": lambda: replace(BUILT, flange_mass=-1),
    "spoke_mass": lambda: replace(BUILT, spoke_mass=np.nan),
    "support.*cantilever": lambda: fl.Loading(support="cantilver"),
    "gravity": lambda: fl.Loading(gravity=(0, 1)),
    "tip_mass": lambda: fl.Loading(tip_mass=-1),
    "tip_force.*grips": lambda: fl.minimize(BUILT, 1.5, loading=fl.Loading(tip_force=(0, 0.1, 0))),
    "root_angle.*grips": lambda: fl.minimize(BUILT, 1.5, loading=fl.Loading(root_angle=1)),
    "gravity.*SpokedLadder": lambda: fl.minimize(IDEAL, 1.5, loading=fl.Loading(gravity=(0, 1, 0))),
    "support.*SpokedLadder": lambda: fl.minimize(IDEAL, 1.5, loading=cantilever()),
    "extension": lambda: fl.minimize(BUILT, 1.5, loading=fl.Loading(extension=3.5)),
    "guess": lambda: fl.minimize(BUILT, [0, np.nan]),
    "mesh.*degree": lambda: fl.minimize(BUILT, 1.5, mesh=fl.Mesh(4, 2)),
    "mesh.*too fine": lambda: fl.minimize(prototype(2000), 1.5, mesh=fl.Mesh(100, 8)),
    "method": lambda: fl.minimize(BUILT, 1.5, method="lbfgs"),
    "count": lambda: fl.minimize(BUILT, 1.5).frequencies(0),
    "count.*to 4": lambda: fl.minimize(BUILT, 1.5).spectrum(5),
    "amplitude": lambda: fl.minimize(BUILT, 1.5).vibration(0, np.nan),
    "R ": lambda: fl.minimize(BUILT, 1.5).strains(3.1),
    "need a mass": lambda: fl.minimize(straight(3, 3, flange_mass=0), 0).frequencies(1),
    "only . frequencies": lambda: fl.minimize(
        replace(BUILT, flange_mass=0), 1.5, loading=cantilever(tip_mass=1)
    ).frequencies(4),
}


@pytest.mark.parametrize("words", REFUSED)
def test_refusals(words):
    with pytest.raises(fl.InputError, match=words):
        REFUSED[words]()

"""`export` to a deck and `verify --calculix`. The long tests need ccx, and fail without it."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest

import femladder as fl
from experiments.solids.cases import CASES
from femladder.calculix.assembly import Assembly
from femladder.calculix.describe import describe
from femladder.calculix.materials import material
from femladder.calculix.run import read
from femladder.design.examples import example_text
from femladder.design.reader import parse_design

# Straight and free of stress, so that it bends about its spokes as two beams do.
BEAM = """
[ladder]
length = "100 mm"
spoke_length = "20 mm"
[spokes]
count = 3
mass = "0.2 g"
[flange]
width = "4 mm"
thickness = "1 mm"
curvature = 0
youngs_modulus = "200 GPa"
poisson_ratio = 0.3
density = "8000 kg/m^3"
[loading]
support = "cantilever"
root_angle = "0 deg"
tip_force = ["0 N", "0.05 N", "0 N"]
tip_mass = "3 g"
gravity = ["0 m/s^2", "10 m/s^2", "0 m/s^2"]
"""
SHORT = """
[ladder]
length = "60 mm"
spoke_length = "40 mm"
[spokes]
count = 3
[flange]
width = "6 mm"
thickness = "0.3 mm"
radius = "50 mm"
poisson_ratio = 0.3
density = "7850 kg/m^3"
"""
STEEL = 'youngs_modulus = "200 GPa"\n'
GRADED = 'youngs_modulus = { positions = ["0 mm", "60 mm"], values = ["200 GPa", "50 GPa"] }\n'
PLATE = example_text("prototype") + 'd22 = "0.139 N*m"\n{}\n[spokes]\ncount = 3\n'


def written(source):
    Path("design.toml").write_text(source, encoding="utf-8")
    return "design.toml"


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Make the only ccx a shell script, and spare the search for every state."""
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr("femladder.cli.calculix.chosen_state", lambda design, _: fl.solve(design.model, 1.5))

    def install(script):
        (tmp_path / "ccx").write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "ccx").chmod(0o755)

    return install


def test_without_ccx_it_says_how_to_install_it(femladder, stand_in):
    status, out, err = femladder("verify", written(BEAM), "--calculix")
    assert (status, out) == (2, "")
    assert "apt-get install calculix-ccx" in err


@pytest.mark.parametrize(
    ("script", "reason"),
    [
        ("echo ' STEP 3'; echo ' *ERROR: too many cutbacks'; exit 201", "in step 3: too many cutbacks"),
        ("echo ' *ERROR: too many cutbacks'; echo Job finished; : > ladder.dat", "too many cutbacks"),
        ("echo Job finished; : > ladder.dat", "no results"),
        ("exit 0", "exit status 0"),
    ],
)
def test_a_failed_run_is_never_agreement(femladder, stand_in, script, reason):
    stand_in(script)
    design = written(PLATE.format(""))
    status, out, err = femladder("verify", design, "--calculix")
    assert (status, out) == (1, "")
    assert "did not converge" in err
    assert reason in err


def test_a_failed_run_gives_json_with_no_comparison(femladder, stand_in):
    stand_in("exit 1")
    status, out, _ = femladder("verify", written(PLATE.format("")), "--calculix", "--json")
    record = json.loads(out)
    assert (status, record["passed"], record["converged"], record["comparison"]) == (1, False, False, [])


@pytest.mark.parametrize(
    ("source", "remedy"),
    [
        (example_text("tristable"), "with units"),
        (example_text("prototype"), "[spokes]"),
        (PLATE.format('d16 = "0.05 N*m"'), "layup"),
        (PLATE.format('in_plane_modulus = "70 GPa"'), "layup"),
    ],
    ids=["dimensionless", "ideal", "coupled plate", "plate of two moduli"],
)
def test_what_has_no_solid_is_refused(femladder, source, remedy):
    for arguments in (["export", "--out", "ladder.inp"], ["verify", "--calculix"]):
        status, _, err = femladder(*arguments, written(source))
        assert status == 2
        assert remedy in err
    assert not Path("ladder.inp").exists()


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ("verify --calculix", "DESIGN"),
        ("verify built", "--calculix"),
        ("verify built --calculix --ladders 5", "--ladders"),
        ("export built --out ladder.inp --relaxed", "--relaxed"),
        ("export built --out ladder.inp --samples 9", "--samples"),
    ],
)
def test_options_that_would_do_nothing_are_refused(femladder, arguments, remedy):
    status, _, err = femladder(*arguments.split())
    assert status == 2
    assert remedy in err


def test_a_plate_becomes_the_ply_that_has_its_bending_matrix():
    found = material(parse_design(PLATE.format('d12 = "0.042 N*m"')).minus, 0.0)
    compliance = np.array([[1, -found.nu12], [-found.nu12, found.e1 / found.e2]]) / found.e1
    per_modulus = 0.55**3 / 12 / 1000
    assert per_modulus * np.linalg.inv(compliance) == pytest.approx(
        np.array([[1.986, 0.042], [0.042, 0.139]])
    )
    assert per_modulus * found.g12 == pytest.approx(0.0603)


@pytest.mark.long
def test_the_prototypes_exported_deck_runs_as_it_stands(femladder):
    """The figures are those of a solid that was meshed and prestressed by another program.

    That one laid all fibres along the centreline's tangent, which makes it 2 % softer.
    """
    options = ("--state", "left_helix", "--out", "ladder.inp")
    assert femladder("export", written(CASES["prototype"].source), *options).status == 0
    subprocess.run(["ccx", "-i", "ladder"], check=True, capture_output=True)
    design = fl.read_design("design.toml")
    assembly = Assembly(describe(fl.solve(design.model, "left_helix"), design))
    solid = read(assembly, Path("ladder.dat").read_text())
    assert solid.energy == pytest.approx(0.1424, rel=0.03)
    assert solid.theta[2] == pytest.approx(1.584, abs=0.002)
    assert solid.span == pytest.approx(0.1257, abs=1e-4)
    assert solid.frequencies[:3] == pytest.approx([143, 456, 585], rel=0.04)


@pytest.mark.long
def test_a_straight_cantilever_sags_as_a_beam_does(femladder):
    record = femladder("verify", written(BEAM), "--calculix", "--json").json
    stiffness, length, spoke = 2 * 200e9 * 1e-3 * 4e-3**3 / 12, 0.1, 0.2e-3 * 10
    at_tip, spread = 0.05 + 3e-3 * 10 + spoke, 2 * 8000 * 4e-6 * 10
    sag = (at_tip / 3 + spoke * 5 / 48 + spread * length / 8) * length**3 / stiffness
    assert record["solid"]["sag_metre"] == pytest.approx(sag, rel=0.02)
    assert record["built"]["sag_metre"] == pytest.approx(sag, rel=1e-3)
    assert {row["verdict"] for row in record["comparison"]} == {"agrees"}
    assert len(record["comparison"]) >= 9


@pytest.mark.long
@pytest.mark.parametrize(
    ("addition", "known"),
    [
        (STEEL + '[loading]\nextension = "52 mm"', {"span_metre": 0.052}),
        # It stays straight, so each flange stores ½ EI κ² L with the mean modulus.
        (GRADED, {"energy_joule": 125e9 * 6e-3 * 0.3e-3**3 / 12 / 0.05**2 * 0.06}),
        (STEEL + 'pretwist = "10 rad/m"', {}),
    ],
    ids=["held extension", "graded modulus", "pre-twist"],
)
def test_a_short_steel_ladder_agrees_closely_with_its_solid(femladder, addition, known):
    record = femladder("verify", written(SHORT + addition), "--calculix", "--json").json
    built, solid = record["built"], record["solid"]
    assert solid["energy_joule"] == pytest.approx(built["energy_joule"], rel=0.01)
    assert solid["theta"] == pytest.approx(built["theta"], abs=0.01)
    assert solid["frequencies_hertz"][:3] == pytest.approx(built["frequencies_hertz"], rel=0.02)
    assert {key: solid[key] for key in known} == pytest.approx(known, rel=1e-3)

"""The commands on a built ladder. Expected figures come from a separate rod solver, or from beam theory."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest

import femladder as fl
from femladder.study.census.built import solves

# A straight ladder of plain rods, which bends about its spokes as a beam of stiffness 4.
BEAM = """
[ladder]
length = 4
bending_ratio = 0.05
torsion_ratio = 0.06
precurvature = 0
[spokes]
count = 4
[loading]
support = "cantilever"
"""


def write(text):
    Path("design.toml").write_text(text, encoding="utf-8")
    return "design.toml"


def test_analyze_shows_the_built_states_beside_the_ideal_ones(femladder):
    status, out, err = femladder("analyze", "built")
    assert (status, err) == (0, "")
    assert out.splitlines()[-1] == "3 stable states: left helix, perversion, right helix"
    assert f"Mass: {2 * 179 * 9 * 0.55 * 1.6e-3 + 6 * 0.4:.4g} g" in out and "6, 35.8 mm apart" in out
    beside = out.partition("Beside the ideal")[2].partition("In service")[0].splitlines()
    assert [row.split()[-1] for row in beside if row[:1].isdigit()] == ["unstable", "unstable", "stable"]
    assert "does not apply" in out and "spokes everywhere, and hold" not in out
    # By symmetry the perversion has no twist, and the ring no length: the solver's noise is not shown.
    stable = out.partition("Stable states")[2].partition("Beside the ideal")[0].splitlines()
    perversion, ring = (row.split() for row in stable if row.startswith(("3", "4")))
    assert (perversion[1], perversion[-2], ring[1], ring[-3]) == ("perversion", "0", "coiled", "0")


def test_only_a_design_with_units_is_told_how_close_its_spokes_must_be(femladder):
    assert "less than 1.3 mm apart; a [spokes] table" in femladder("analyze", "prototype").out
    assert "[spokes]" not in femladder("analyze", "bristol").out


@pytest.mark.long
def test_the_json_keeps_its_keys_and_adds_span_and_frequencies(femladder):
    text = femladder("examples", "built").out.replace("18.07 1/m", "0 1/m").replace("0.4 g", "0 g")
    result = femladder("analyze", write(text), "--json", "--out", "results").json
    ideal = femladder("analyze", "prototype", "--json").json
    helix, _, saddle = result["equilibria"]
    assert ideal.keys() <= result.keys() and ideal["equilibria"][0].keys() <= helix.keys()
    assert (helix["energy_joule"], helix["span_metre"]) == pytest.approx((0.1487, 0.1256), rel=1e-3)
    assert (helix["ideal_energy_joule"], helix["ideal_span_metre"]) == pytest.approx(
        (0.1196, 0.1266), rel=1e-3
    )
    assert helix["frequencies_hertz"] == pytest.approx([149, 571, 651], rel=5e-3)
    assert saddle["frequencies_hertz"] is None and helix["peak_strain"] > 0
    rows = list(csv.DictReader(Path("results/states.csv").read_text(encoding="utf-8").splitlines()))
    assert len(rows) == len(fl.load("results/census.femladder")) == 3
    assert len(fl.barriers(fl.load("results/census.femladder"))) == 2


@pytest.mark.long
def test_a_cantilever_sags_as_a_beam(femladder):
    [state] = [
        s
        for s in femladder("analyze", write(BEAM + "gravity = [0, -1e-4, 0]"), "--json").json["equilibria"]
        if s["stability"] == "stable"
    ]
    assert state["sag"] == pytest.approx(2e-4 * 4**4 / (8 * 4), rel=1e-2)
    assert state["soft_sideways_stiffness"] == pytest.approx(3 * 4 / 4**3, rel=1e-2)
    # In its own plane each of the three bays shears, on two flanges that are clamped to the spokes.
    assert state["stiff_sideways_stiffness"] == pytest.approx(2 * 12 * 0.1 / (4 / 3) ** 3 / 3, rel=1e-2)


@pytest.mark.long
def test_a_state_that_its_weight_ends_is_named(femladder):
    result = femladder("analyze", write(BEAM + "gravity = [0, 0, -0.26]"), "--json").json
    [loss] = result["lost_under_weight"]
    assert loss["kind"] == "straight" and "stable without weight, and is lost under it" in result["notes"][0]
    # A direct solve on either side of that share must agree.
    model = fl.read_design("design.toml").model
    verdicts = [
        fl.solve(model, "straight", loading=fl.Loading(support="cantilever", gravity=(0, 0, -0.26 * share)))
        for share in loss["share_of_weight"] * np.array([0.99, 1.01])
    ]
    assert [state.stability for state in verdicts] == ["stable", "unstable"]


@pytest.mark.long
def test_a_kink_that_any_of_three_bays_can_pin_takes_one_row(femladder, monkeypatch):
    monkeypatch.setattr(solves, "_WORK", 35_000)
    text = "[ladder]\nlength = 6.25\nbending_ratio = 0.05\ntorsion_ratio = 0.01\n[spokes]\ncount = 6"
    out = femladder("analyze", write(text), "--out", "results").out
    assert re.search(r"left helix, perversion \(×\d+\), perversion \(×\d+\), right helix$", out)
    assert len([row for row in out.partition("Stable states")[0].splitlines() if " stable " in row]) == 4
    census = fl.load("results/census.femladder")
    assert census._repr_html_().count("<tr>") == 1 + len(census.groups) < len(census)
    for group in (group for group in census.groups if group[0].stable and len(group) > 1):
        assert {int(np.flatnonzero(np.diff(s.spoke_angles > 0))[0]) for s in group} == {1, 2, 3}
    ways = fl.barriers(census)
    left, right = (
        min(w.height for w in ways if w.start.kind == f"{hand}_helix") for hand in ("left", "right")
    )
    over_the_straight_state = 2 * 0.05 * 6.25 - census[0].energy
    assert left == pytest.approx(right) and left < 0.9 * over_the_straight_state


@pytest.mark.long
def test_follow_finds_the_built_window(femladder):
    limits = ("--vary", "warp", "--from", "17 1/m", "--to", "19.5 1/m")
    result = femladder("follow", "built", *limits, "--json", "--plot", "branches.png").json
    assert 0.057 * np.array(result["windows"]["tristable"]) == pytest.approx(
        np.array([[0.99589, 1.0725]]), abs=1e-3
    )
    assert {branch["start"] for branch in result["branches"]} == {"left_helix", "right_helix", "perversion"}


@pytest.mark.long
def test_pull_stows_a_built_ladder(femladder):
    text = femladder("examples", "built").out.replace("18.07 1/m", "0 1/m")
    result = femladder("pull", write(text), "--vary", "extension", "--json", "--plot", "curve.png").json
    stowed = result["stowed"]
    assert result["ending"] == "contact" and 0.009 < stowed["length_metre"] < 0.06  # no less than a width
    assert stowed["ratio"] * stowed["length_metre"] == pytest.approx(0.1256, rel=1e-3)
    curve = np.array([(point["extension_metre"], point["force_newton"]) for point in result["points"]])
    assert stowed["energy_joule"] == pytest.approx(np.trapezoid(curve[:, 1], curve[:, 0]), rel=1e-2)


@pytest.mark.long
def test_map_and_export_take_a_built_design(femladder):
    axis = ("--vary", "warp=16 1/m:20 1/m:3", "--out", "map.nc", "--plot", "map.png", "--json")
    regions = femladder("map", "built", *axis).json["regions"]
    assert regions == {"both helices": 1, "both helices + perversion": 1, "perversion": 1, "undecided": 0}
    assert femladder("export", "built", "--state", "perversion", "--out", "state.glb").status == 0
    assert femladder("export", "built", "--relaxed", "--out", "flanges.stl").status == 0

import csv
import math
from pathlib import Path

import numpy as np
import pytest
import xarray

import femladder as fl
from femladder.cli import map as map_command
from femladder.study.maps.grid import map_cases
from femladder.study.verify import every_state

PNG = b"\x89PNG"
GRID = ("--vary", "warp=0.01:0.8:30", "--vary", "length=6:10:20", "--out", "map.nc")


def test_an_example_that_is_printed_is_a_design(femladder):
    assert "long-perversion" in femladder("examples").out
    Path("mine.toml").write_text(femladder("examples", "prototype").out)
    assert fl.read_design("mine.toml").model == fl.read_design("prototype").model


@pytest.mark.long
def test_follow_finds_the_exact_window_and_the_radius_to_cut(femladder):
    command = ("follow", "prototype", "--vary", "warp", "--to", "20 1/m")
    result = femladder(*command, "--json", "--csv", "points.csv", "--plot", "diagram.png").json
    [(low, high)] = np.array(fl.exact_windows(fl.read_design("prototype").model)["tristable"]) / 0.057
    assert result["windows"]["tristable"] == [pytest.approx([low, high])]
    assert result["edgewise_radius_metre"]["tristable"] == [pytest.approx([2 / low, 2 / high])]
    # The perversion is not stable at the start, and is followed all the same.
    events = {b["start"]: b["events"][0]["value"] for b in result["branches"] if b["events"]}
    assert events == pytest.approx({"left_helix": high, "right_helix": high, "perversion": low})
    rows = list(csv.DictReader(Path("points.csv").read_text().splitlines()))
    assert len(rows) == sum(len(branch["points"]) for branch in result["branches"])
    assert Path("diagram.png").read_bytes().startswith(PNG)
    radius = f"{1000 / low + 1000 / high:.3f} ± {1000 / low - 1000 / high:.3f} mm"
    assert f"edgewise radius of {radius}" in femladder(*command, "--state", "1").out


def test_follow_prints_a_limit_in_a_second_parameter(femladder):
    command = (
        "follow",
        "bristol",
        "--vary",
        "precurvature",
        "--from",
        "0",
        "--to",
        "0.5",
        "--state",
        "straight",
    )
    (limit,) = femladder(*command, "--limits", "torsion_ratio=3e-5", "--json").json["limits"]
    precurvature, torsion = np.transpose(limit["values"])
    assert (limit["state"], limit["event"], torsion[-1]) == ("straight", "branch_point", 3e-5)
    assert precurvature == pytest.approx(torsion / 1.44e-4, rel=1e-8)
    assert "0.208333333" in femladder(*command, "--limits", "torsion_ratio=3e-5").out
    assert "write NAME=TO" in femladder(*command, "--limits", "length").err


def test_follow_starts_anywhere_from_a_chosen_state(femladder):
    limits = ("--vary", "precurvature", "--from", "0", "--to", "0.5")
    rows = csv.DictReader(
        femladder("follow", "bristol", *limits, "--state", "straight", "--csv", "-").out.splitlines()
    )
    assert [float(row["value"]) for row in rows if row["event"]] == pytest.approx([1.7e-5 / 1.44e-4])


@pytest.mark.long
def test_follow_draws_both_halves_of_a_branch_that_closes_a_whole_turn_on(femladder):
    Path("ten.toml").write_text(
        "[ladder]\nlength = 10\nbending_ratio = 0.05\ntorsion_ratio = 0.01\nwarp = 0.3"
    )
    command = ("follow", "ten.toml", "--vary", "precurvature", "--from", "2", "--to", "0.5")
    result = femladder(*command, "--json").json
    points = [point for branch in result["branches"] for point in branch["points"]]
    for kind in ("left_helix", "perversion"):
        drawn = [p["value"] for p in points if (p["kind"], p["stability"]) == (kind, "stable")]
        assert np.clip([min(drawn), max(drawn)], 0.5, 2) == pytest.approx(
            result["windows"][kind][0], abs=0.04
        )
    rows = femladder(*command).out.partition("Windows")[0].splitlines()
    folds = [row for row in rows if " fold " in row]
    assert len(folds) == len(set(folds)) == 2  # one for each helix


def test_pull_straightens_the_prototype_at_the_known_force(femladder):
    result = femladder("pull", "prototype", "--json", "--plot", "curve.svg").json
    [event] = result["events"]
    point = result["points"][event["position"]]
    assert (point["force_newton"], point["extension_metre"]) == pytest.approx((38.666, 0.179), rel=1e-5)
    # A uniform helix has force = 16 ε x (2x² − 1), with x the extension over the length.
    assert result["stiffness"] == pytest.approx(32 * result["design"]["epsilon"] / result["design"]["length"])
    assert "<svg" in Path("curve.svg").read_text(encoding="utf-8")


def test_pull_reports_the_snap_of_a_compressed_helix(femladder):
    status, out, err = femladder("pull", "prototype", "--to", "-20 N")
    assert status == 0 and "sideways buckling" in err
    assert f"force {-38.666 * 2 / 3 / math.sqrt(6):.5g}"[:-1] in out.partition("Snaps at")[2]


@pytest.mark.long
def test_pull_holds_the_twist(femladder):
    result = femladder("pull", "tristable", "--state", "Left Helix", "--hold", "twist", "--json").json
    first, *_, last = result["points"]
    assert last["twist"] == pytest.approx(first["twist"]) and last["extension"] > first["extension"]


@pytest.mark.long
def test_a_map_resumes_after_an_interruption_and_matches_the_closed_forms(femladder, monkeypatch):
    def interrupted(*arguments):
        def stop(done, total):
            if done:
                raise KeyboardInterrupt

        return map_cases(*arguments[:-1], stop)

    with monkeypatch.context() as patch:
        patch.setattr(map_command, "map_cases", interrupted)
        status, _, err = femladder("map", "long-perversion", *GRID)
    assert status == 130 and "resume" in err
    assert "different design" in femladder("map", "bristol", *GRID).err
    result = femladder("map", "long-perversion", *GRID, "--json", "--plot", "map.png").json
    assert sorted(path.name for path in Path().iterdir()) == ["map.nc", "map.png"]
    dataset = xarray.load_dataset("map.nc").isel(length=-1)
    assert (dataset.perversion == (dataset.warp > 0.20362015) & (dataset.warp < 0.69342365)).all()
    assert sum(result["regions"].values()) == result["points"] == 600


def test_a_physical_map_is_in_the_units_of_the_design(femladder):
    assert (
        femladder(
            "map", "prototype", "--vary", "warp=0 1/m:20 1/m:9", "--out", "map.nc", "--plot", "map.pdf"
        ).status
        == 0
    )
    dataset = xarray.load_dataset("map.nc")
    assert dataset.warp.units == "1/m" and list(dataset.warp[dataset.perversion]) == [17.5, 20]
    assert dataset.left_helix_energy_joule[0] == pytest.approx(0.11959778)


@pytest.mark.long
def test_a_map_over_keys_that_set_several_fields(femladder):
    axes = ("--vary", "width=8 mm:10 mm:2", "--vary", "warp=0 1/m:25 1/m:6")
    assert femladder("map", "prototype", *axes, "--out", "map.nc", "--plot", "map.png").status == 0
    dataset = xarray.load_dataset("map.nc")
    assert dataset.width.units == "mm" and not dataset.undecided.any()
    # Each stiffness of a thin strip grows with its width, and so does the helix's energy, all of it twist.
    energies = dataset.left_helix_energy_joule.sel(warp=0)
    assert energies.values == pytest.approx(0.11959778 * np.array([8, 10]) / 9)
    assert list(dataset.warp[dataset.perversion.all("width")]) == [20, 25]

    twice = femladder("map", "prototype", *axes[:2], "--vary", "plus.width=8 mm:9 mm:2", "--out", "map.nc")
    assert twice.status == 2 and "width and plus.width set the same numbers" in twice.err


def test_a_map_runs_on_a_scheduler(femladder):
    from distributed import LocalCluster

    options = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        axis = ("--vary", "warp=0.5:1.5:2", "--out", "map.nc", "--json")
        result = femladder("map", "bristol", *axis, "--scheduler", cluster.scheduler_address).json
        assert cluster.workers[0].state.executed_count > 0
    assert result["regions"] == {"both helices": 1, "perversion": 1, "undecided": 0}


def test_export_writes_the_chosen_state(femladder):
    assert (
        femladder("export", "tristable", "--state", "2", "--out", "state.csv", "--samples", "50").status == 0
    )
    table = np.genfromtxt("state.csv", delimiter=",", names=True)
    assert len(table) == 50 and table["plus_y"][5] > 0  # right-handed
    assert (
        "relaxed flanges, in mm" in femladder("export", "prototype", "--relaxed", "--out", "flanges.stl").err
    )


def test_verify_counts_states_and_names_a_ladder_that_disagrees(femladder, monkeypatch):
    result = femladder("verify", "--ladders", "2", "--json").json
    assert result["passed"] and result["agree"] + result["open"] == result["states"] > 0
    monkeypatch.setattr(
        every_state, "check_against", lambda *_: fl.CrossCheck("stable", "planted", agrees=False)
    )
    status, out, _ = femladder("verify", "--ladders", "1")
    assert status == 1 and "Ladder(length=" in out and "planted" in out


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("analyze tristabel", "Did you mean 'tristable'"),
        ("analyze bristol --out taken/below", "not a folder"),
        ("examples nothing", "unknown example"),
        ("follow bristol --vary wrap --to 1", "Did you mean 'warp'"),
        ("follow bristol --vary warp --to nan", "warp"),
        ("follow bristol --vary warp --to 0", "--from"),
        ("follow bristol --vary length --to -1", "length must be positive"),
        ("follow bristol --vary warp --to 1e9", "limit"),
        ("follow bristol --vary extension --to 1", "--from"),
        ("follow prototype --vary warp --to 20", "unit"),
        ("follow bristol --vary warp --to 1 --plot diagram.doc", ".png, .svg or .pdf"),
        ("follow bristol --vary warp --to 1 --csv missing/points.csv", "no folder missing"),
        ("follow bristol --vary warp --to 1 --csv - --json", "standard output"),
        ("pull bristol --csv mine.toml", "design file"),
        ("pull bristol --vary twist", "--to"),
        ("pull bristol --hold extension", "only the twist"),
        ("pull bristol --state perversoin", "Did you mean 'perversion'"),
        ("export bristol --state perversion --out a.stl", "no perversion state"),
        ("export bristol --state 99 --out a.stl", "from 1 to 4"),
        ("export bristol --out a.obj", ".stl, .glb, .csv or .inp"),
        ("map bristol --vary warp=0:1 --out a.nc", "NAME=FROM:TO:COUNT"),
        ("map bristol --vary warp=0:1:3 --vary warp=0:2:3 --out a.nc", "vary only one"),
        ("map bristol --vary length=-1:1:3 --out a.nc", "length must be positive"),
        ("map prototype --vary width=0mm:9mm:3 --out a.nc", "width"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_nothing(femladder, command, message):
    Path("taken").touch()
    status, out, err = femladder(*command.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert list(Path().iterdir()) == [Path("taken")]

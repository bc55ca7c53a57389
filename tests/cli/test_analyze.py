import csv
import dataclasses
import math
from pathlib import Path

import pytest

import femladder as fl
from femladder.analysis import states as analysis
from femladder.design.examples import example_names

HOSTILE = r'''name = "=cmd() [red]x[/blue] </script><img src=x onerror=alert(1)> \u001b[2J\u202e"'''


@pytest.mark.parametrize(
    "example",
    [pytest.param(name, marks=[pytest.mark.long] * (name in ("steel", "built"))) for name in example_names()],
)
def test_every_example_has_a_stable_state_and_passes_its_checks(femladder, example):
    result = femladder("analyze", example, "--json").json
    is_ideal = "spoke_positions" not in result["design"]
    assert result["format"] == 1 and result["complete"] == is_ideal
    assert result["equilibria"][0]["stability"] == "stable"
    assert all(state["agrees"] is (is_ideal or None) for state in result["equilibria"])
    assert all(("energy_joule" in state) == ("units" in result["design"]) for state in result["equilibria"])


def test_the_table_ends_in_the_verdict(femladder):
    status, out, err = femladder("analyze", "tristable")
    assert (status, err) == (0, "")
    assert out.splitlines()[-1] == "3 stable states: left helix, perversion, right helix"


def test_unstable_states_with_contact_are_summed_up_unless_asked_for(femladder):
    brief, full = (femladder("analyze", "long-perversion", *flag).out for flag in ((), ("--all",)))
    assert "8 unstable states with contact" in brief
    assert (brief.count(" coiled "), full.count(" coiled ")) == (2, 10)


def test_json_has_every_state_and_the_barriers(femladder):
    result = femladder("analyze", "long-perversion", "--json").json
    left, right, perversion, *_ = states = result["equilibria"]
    assert len(states) == 20
    assert [state["kind"] for state in (left, right, perversion)] == [
        "left_helix",
        "right_helix",
        "perversion",
    ]
    assert (left["barrier"], perversion["barrier"]) == pytest.approx((0.64919813, 0.00530397), abs=1e-8)
    assert perversion["span"] == pytest.approx(23.44187893)
    assert perversion["theta"][0] == pytest.approx(-1.68613053)
    assert (perversion["index_j"], perversion["morse_index"], perversion["contact"]) == (-1, 0, False)
    assert perversion["eigenvalues"][0] == pytest.approx(1.8194e-4, rel=1e-4)
    lowest = result["barriers"][0]
    assert lowest["start"] == 3 and states[lowest["saddle"] - 1]["morse_index"] == 1


def test_a_physical_design_is_reported_in_its_units(femladder):
    out = femladder("analyze", "angle-ply").out
    assert "[45/45/0/45/45] (5 plies)" in out and "0.27454857" in out
    assert "*" not in out  # of two equal barriers, the one that is free of contact
    helix = femladder("analyze", "prototype", "--json").json["equilibria"][0]
    assert (helix["energy_joule"], helix["barrier_joule"]) == pytest.approx((0.11959778, 0.86515014))
    assert helix["span_metre"] == pytest.approx(0.179 / math.sqrt(2))
    # A helix keeps its relaxed curvature and only twists, at 1/a: pure shear.
    assert helix["peak_strain"] == pytest.approx(0.55 / 57 / 2)


def test_compression_is_flagged(femladder, variant):
    assert (
        "sideways buckling"
        in femladder("analyze", variant("prototype", after='[loading]\nforce = "-1 N"')).out
    )
    assert "sideways buckling" not in femladder("analyze", "steel").out


@pytest.mark.long
def test_a_held_quantity_shows_the_load_that_holds_it(femladder, variant):
    out = femladder("analyze", variant("bristol", after="[loading]\ntwist = -4.442882938158366")).out
    assert "twist held at -4.44288" in out and "does not apply" in out
    *_, length, twist, torque = out.rpartition("1  left helix")[2].splitlines()[0].split()
    assert (length, twist, torque) == ("2.22144", "-4.44288", "0")  # the free helix's own twist


def test_an_incomplete_census_says_so(femladder):
    Path("flat.toml").write_text("[ladder]\nlength = 5\nbending_ratio = 0.01\ntorsion_ratio = 0.01")
    status, out, _ = femladder("analyze", "flat.toml")
    assert status == 0 and "may be incomplete" in out and "marginal" in out.splitlines()[-1]


@pytest.mark.long
def test_the_theory_speaks_where_the_hessian_cannot(femladder):
    Path("long.toml").write_text(
        "[ladder]\nlength = 300\nbending_ratio = 0.05\ntorsion_ratio = 0.01\nwarp = 0.05"
    )
    out = femladder("analyze", "long.toml").out
    assert "Stable and marginal states" in out and "marginal by the Hessian, and stable by the theory" in out
    assert out.splitlines()[-1] == "2 stable states: left helix, right helix; 1 marginal: perversion"


def test_a_failed_cross_check_fails_the_command(femladder, monkeypatch):
    def against_another_ladder(state):
        return fl.cross_check(dataclasses.replace(state, model=dataclasses.replace(state.model, warp=0.5)))

    monkeypatch.setattr(analysis, "cross_check", against_another_ladder)
    status, _, err = femladder("analyze", "bristol")
    assert status == 1 and "cross-check of state 1 failed" in err


def test_text_from_a_file_stays_text_everywhere(femladder, variant):
    status, out, _ = femladder("analyze", variant("bristol", HOSTILE), "--out", "new/results")
    assert status == 0 and "[red]x[/blue]" in out and not {"\x1b", "\u202e"} & set(out)
    folder = Path("new/results")
    assert "<img src=x" not in (folder / "report.html").read_text(encoding="utf-8")
    rows = list(csv.DictReader((folder / "states.csv").read_text(encoding="utf-8").splitlines()))
    assert rows[0]["design"].startswith("'=cmd()")
    assert len(rows) == len(fl.load(folder / "census.femladder")) == 4


def test_a_run_that_cannot_finish_writing_leaves_the_earlier_one_whole(femladder, monkeypatch):
    assert femladder("analyze", "bristol", "--out", "results").status == 0
    before = {path: path.read_bytes() for path in Path("results").iterdir()}
    write = Path.write_text

    def full_disk(path, *arguments):
        if path.suffix == ".html":
            raise OSError(28, "No space left on device")
        return write(path, *arguments)

    monkeypatch.setattr(Path, "write_text", full_disk)
    status, _, err = femladder("analyze", "tristable", "--out", "results")
    assert status == 2 and "No space left" in err
    assert {path: path.read_bytes() for path in Path("results").iterdir()} == before

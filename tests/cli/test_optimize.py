import json
from pathlib import Path

import pytest

import femladder as fl

LADDER = """\
[ladder]
length = 10          # in spoke lengths
bending_ratio = 0.05
torsion_ratio = 0.01

[goal]
stable = ["left_helix", "right_helix", "perversion"]
"""
VARY = "[goal.vary]\nwarp = [0.1, 0.6]\n"


@pytest.fixture
def optimize(femladder):
    def command(goal, *options):
        Path("ladder.toml").write_text(LADDER + goal, encoding="utf-8")
        return femladder("optimize", "ladder.toml", *options)

    return command


def test_the_file_that_is_written_is_tristable(optimize):
    record = optimize(VARY, "--out", "best.toml", "--json").json
    design = fl.read_design("best.toml")
    ((low, high),) = fl.exact_windows(design.model)["tristable"]
    assert low < design.model.warp < high
    assert record["varied"][0]["value"] == pytest.approx(design.model.warp)
    assert record["design"]["source"] == design.source and "# in spoke lengths" in design.source
    assert any("local optimum" in note for note in record["notes"])


def test_a_goal_out_of_reach_gives_the_nearest_design_and_what_blocks_it(optimize, femladder):
    goal = VARY + '[goal.require]\nbarrier = "> 5"\n'
    outcome = optimize(goal, "--out", "near.toml", "--json")
    assert outcome.status == 1 and json.loads(outcome.out)["blocked_by"] == ["barrier > 5"]
    near = Path("near.toml").read_text(encoding="utf-8")
    assert near.startswith("# femladder optimize: No design was found")

    Path("near.toml").write_text(near.replace('"> 5"', '"> 0"'), encoding="utf-8")
    assert femladder("optimize", "near.toml", "--out", "near.toml").status == 0
    assert Path("near.toml").read_text(encoding="utf-8").startswith("[ladder]")


def test_a_failure_never_replaces_the_file_that_was_read(optimize):
    goal = "[goal.vary]\nwarp = [0, 0.01, 0.02]\n"
    outcome = optimize(goal, "--out", "ladder.toml")
    assert outcome.status == 1 and "the perversion is not stable" in outcome.out
    assert Path("ladder.toml").read_text(encoding="utf-8") == LADDER + goal


@pytest.mark.long
def test_a_folder_gets_the_design_and_a_report_with_both_designs(optimize):
    assert optimize(VARY, "--out", "results").status == 0
    assert fl.read_design("results/design.toml").model.warp > 0
    page = Path("results/report.html").read_text(encoding="utf-8")
    assert page.count('class="model"') == 5  # the start has no perversion
    assert "Start: perversion" in page and "not stable in this design" in page


@pytest.mark.parametrize(
    ("goal", "options", "message"),
    [
        ("", (), "nothing to vary"),
        ('maximize = "beauty"\n' + VARY, (), "unknown objective"),
        ("[goal.vary]\nwarp = [0.6, 0.1]", (), "lower end first"),
        ('[goal.vary]\nwarp = ["1 mm", "2 mm"]', (), "goal.vary.warp"),
        (VARY, ("--out", "best.json"), "end the name in .toml"),
        (VARY, ("--out", "missing/best.toml"), "there is no folder"),
    ],
)
def test_bad_input_gets_one_message_before_any_work(optimize, goal, options, message):
    outcome = optimize(goal, *options)
    assert outcome.status == 2 and message in outcome.err and outcome.err.count("\n") == 1

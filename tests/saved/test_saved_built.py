import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest

import femladder as fl
from tests.public.readings import readings
from tests.saved.test_saved import SAMPLES, assert_same_state, reloaded, rewrite

IDEAL = fl.Ladder(1.5, 0.004, 0.0005, warp=0.2, stretch_stiffness=480)
RIBBON = fl.Ribbon(0.15, 3e-4, poisson=0.3)
BUILT = fl.SpokedLadder(IDEAL, 3, RIBBON)
SAMPLE = SAMPLES / "built-format-2.femladder"
CASES = {
    "floating rods": (fl.SpokedLadder(IDEAL, 3), None),
    "held in grips": (BUILT, fl.Loading(twist=-2.0, gravity=(1e-4, 0, 0))),
    "everything, on a cantilever": (
        fl.SpokedLadder(
            IDEAL.as_birod(),
            [0, 0.6, 1.5],
            (RIBBON, replace(RIBBON, width=fl.Profile([0, 1.5], [0.15, 0.1]), thickness=0.01)),
            flange_mass=(1, fl.Profile([0, 1.5], [1, 2])),
            spoke_mass=0.1,
        ),
        fl.Loading(support="cantilever", tip_force=(1e-4, 0, 0), tip_mass=0.2, root_angle=1.5),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_a_built_state_comes_back_bit_for_bit_and_works_as_a_guess(name, tmp_path):
    model, loading = CASES[name]
    state = fl.minimize(model, "left_helix", loading=loading)
    loaded = reloaded(state, tmp_path / "state")
    assert_same_state(loaded, state)
    again = fl.solve(loaded.model, loaded, loading=loaded.loading)
    assert again.spoke_angles == pytest.approx(state.spoke_angles, abs=1e-8)


def test_a_function_of_r_is_lost_but_nothing_that_the_state_can_say(tmp_path):
    model = replace(BUILT, ribbon=replace(RIBBON, width=lambda at: 0.15 - 0.01 * at))
    state = fl.minimize(model, "left_helix")
    loaded = reloaded(reloaded(state, tmp_path / "state"), tmp_path / "state")
    ours, theirs = (dict(readings(each, skip=["model"])) for each in (loaded, state))
    np.testing.assert_equal(ours, theirs)
    with pytest.raises(fl.InputError, match=r"ribbon\.width was a Python function"):
        fl.solve(loaded.model, loaded)


def test_only_a_built_ladder_takes_the_new_format(tmp_path):
    for version, sample in ((1, SAMPLES / "state-format-1.femladder"), (2, SAMPLE)):
        fl.save(fl.load(sample), tmp_path / "again")
        with zipfile.ZipFile(tmp_path / "again") as archive:
            assert json.loads(archive.read("result.json"))["format"] == version


def test_the_format_2_sample_still_loads():
    """A straight cantilever under a small force at its tip: two beams of stiffness 2 side by side."""
    state = fl.load(SAMPLE)
    assert (state.model.spoke_count, state.loading.support, state.stability) == (3, "cantilever", "stable")
    assert state.reactions.root.force == pytest.approx([0, -1e-3, 0], abs=1e-12)
    assert state.tip[1] == pytest.approx(1e-3 * 2**3 / (3 * 4), rel=1e-5)
    assert state.frequencies(1)[0] > 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda state: state["model"].update(spokes=4), "does not fit its spokes"),
        (lambda state: state["model"].update(spokes=10**9), "spokes must be a count"),
        (lambda state: state.update(degree=state["degree"] + 1), "wrong shape"),
        (lambda state: state["material"].pop("mass"), "mass is missing"),
        (lambda state: state["loading"].update(support="wall"), "support is not one of"),
    ],
)
def test_altered_files_are_refused(change, message, tmp_path):
    rewrite(SAMPLE, tmp_path / "changed", lambda document: change(document["state"]))
    with pytest.raises(fl.InputError, match=message):
        fl.load(tmp_path / "changed")


def test_a_built_census_and_branch_come_back_whole(tmp_path):
    census = fl.equilibria(BUILT, loading=fl.Loading(support="cantilever", gravity=(1e-4, 0, 0)))
    branch = fl.follow(census[0], "gravity.0", 2e-4, steps=2)
    for result in (census, branch):
        loaded = reloaded(result, tmp_path / "result")
        assert repr(loaded) == repr(result)
        for ours, theirs in zip(loaded.states, result.states, strict=True):
            assert_same_state(ours, theirs)

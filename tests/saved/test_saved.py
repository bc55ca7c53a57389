import dataclasses
import json
import zipfile
from pathlib import Path

import jax
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import femladder as fl
from femladder.saved import archive
from tests.design.designs import edited, graded

SAMPLES = Path(__file__).parent / "samples"
STATE = SAMPLES / "state-format-1.femladder"
LADDER = fl.Ladder(10, 0.05, 0.01, warp=0.3)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "result.femladder"


def reloaded(result, path):
    fl.save(result, path)
    return fl.load(path)


def assert_same_state(loaded, state):
    assert (loaded.model, loaded.loading, loaded.mesh) == (state.model, state.loading, state.mesh)
    assert jax.tree.structure(loaded) == jax.tree.structure(state)
    for ours, theirs in zip(jax.tree.leaves(loaded), jax.tree.leaves(state), strict=True):
        np.testing.assert_array_equal(ours, theirs)


STATES = {
    "plain": lambda: fl.minimize(LADDER, "perversion"),
    "extensible": lambda: fl.minimize(fl.read_design("extensible").model, "left_helix"),
    "held": lambda: fl.minimize(fl.Ladder(30, 0.05, 0.01), "perversion", loading=fl.Loading(twist=0)),
    "tapered": lambda: fl.minimize(edited("prototype", width=graded("9 mm", "5 mm", "9 mm")).model, 1.5),
}


@pytest.mark.parametrize("name", STATES)
def test_a_state_comes_back_bit_for_bit_and_works_as_a_guess(name, path):
    state = STATES[name]()
    loaded = reloaded(state, path)
    assert_same_state(loaded, state)
    assert (repr(loaded), loaded.torque, loaded.stretch(1.0)) == (
        repr(state),
        state.torque,
        state.stretch(1.0),
    )
    again = fl.solve(loaded.model, loaded, loading=loaded.loading)
    assert again.theta(1.0) == pytest.approx(state.theta(1.0), abs=1e-9)


def test_a_loaded_state_gives_higher_eigenvalues_and_modes(path):
    helix = reloaded(fl.solve(fl.Ladder(10, 0.05, 0.01), "left_helix"), path)
    assert helix.eigenvalues == pytest.approx(0.16 + (np.arange(3) * np.pi / 10) ** 2)
    assert helix.mode(1, 2.0) == pytest.approx(np.sqrt(0.2) * np.cos(0.2 * np.pi))


def test_a_census_and_a_branch_come_back_whole(path):
    census = fl.equilibria(LADDER)
    branch = fl.follow(fl.minimize(LADDER, "left_helix"), "warp", 0.455)
    assert branch.events
    for result in (census, branch):
        loaded = reloaded(result, path)
        for ours, theirs in zip(loaded.states, result.states, strict=True):
            assert_same_state(ours, theirs)
        for field in dataclasses.fields(result):
            if field.name not in ("states", "events"):
                np.testing.assert_equal(getattr(loaded, field.name), getattr(result, field.name))
    for ours, theirs in zip(loaded.events, branch.events, strict=True):
        assert vars(ours) | {"state": 0} == vars(theirs) | {"state": 0}
        assert_same_state(ours.state, theirs.state)


def test_format_1_samples_still_load():
    """The figures are an independent solver's, and a closed form's."""
    held = fl.load(STATE)
    assert (held.model.length, held.loading, held.stability) == (30, fl.Loading(twist=0), "stable")
    assert (held.theta(30), held.eigenvalues[0]) == pytest.approx((1.56087994, 0.09389559), abs=1e-8)

    census = fl.load(SAMPLES / "census-format-1.femladder")
    assert census.complete
    assert [state.kind for state in census.stable] in (
        ["left_helix", "right_helix"],
        ["right_helix", "left_helix"],
    )
    assert census[0].energy == pytest.approx(2 * 1.7e-5 * np.pi)

    branch = fl.load(SAMPLES / "branch-format-1.femladder")
    assert (branch.parameter, branch.ending, branch.events[0].kind) == (
        "precurvature",
        "reached",
        "branch_point",
    )
    assert branch.events[0].state.model.precurvature == pytest.approx(0.01 / 0.05)

    tapered = fl.load(SAMPLES / "graded-format-1.femladder")
    at = np.linspace(0, tapered.model.length, 7)
    assert tapered.model.plus.edgewise(at) == pytest.approx(np.linspace(1, 0.5, 7) ** 3)
    assert tapered.model.plus.flatwise(at) / tapered.model.plus.flatwise(0) == pytest.approx(
        np.linspace(1, 0.5, 7)
    )
    # Near θ = π/2, the stretch that minimizes the density balances twist against axial stiffness.
    flange = tapered.model.plus
    shortening = flange.torsion(1.0) / (flange.stretch(1.0) + flange.flatwise(1.0) + flange.torsion(1.0))
    assert [1 - alpha for alpha in tapered.stretch(1.0)] == pytest.approx([shortening] * 2, rel=1e-5)


def test_a_function_of_r_leaves_a_whole_state_and_a_model_that_says_what_it_lacks(path):
    model = dataclasses.replace(LADDER, warp=lambda r: 0.2 + 0.02 * r)
    state = fl.minimize(model, "left_helix")
    loaded = reloaded(reloaded(state, path), path)
    assert (repr(loaded), loaded.extension) == (repr(state), state.extension)
    with pytest.raises(fl.InputError, match="warp was a Python function"):
        fl.solve(loaded.model, loaded)
    assert fl.solve(model, loaded).energy == pytest.approx(state.energy, rel=1e-12)


def test_extra_energy_is_not_silently_dropped(path):
    state = fl.minimize(LADDER, "left_helix")
    model = dataclasses.replace(LADDER.as_birod(), extra_energy=lambda point: 0 * point.theta)
    loaded = reloaded(dataclasses.replace(state, model=model), path)
    with pytest.raises(fl.InputError, match="extra_energy was a Python function"):
        fl.solve(loaded.model, loaded)


def test_numbers_that_json_lacks_survive(path):
    state = dataclasses.replace(fl.load(STATE), error=np.inf, energy=np.nan, converged=False)
    assert_same_state(reloaded(state, path), state)


def test_what_cannot_be_saved_leaves_the_earlier_file(path, monkeypatch):
    state = fl.load(STATE)
    path.write_bytes(b"earlier")
    with pytest.raises(fl.InputError, match="a state, a census or a branch"):
        fl.save(LADDER, path)
    with pytest.raises(fl.InputError, match="a batch"):
        fl.save(jax.tree.map(lambda leaf: np.stack([leaf, leaf]), state), path)

    def disk_full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(zipfile.ZipFile, "writestr", disk_full)
    with pytest.raises(fl.InputError, match="No space left"):
        fl.save(state, path)
    assert [file.read_bytes() for file in path.parent.iterdir()] == [b"earlier"]


def rewrite(sample, path, change, compression=zipfile.ZIP_STORED):
    with zipfile.ZipFile(sample) as old, zipfile.ZipFile(path, "w", compression) as new:
        document = json.loads(old.read("result.json"))
        change(document)
        new.writestr("result.json", json.dumps(document))
        new.writestr("numbers.f64", old.read("numbers.f64"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda document: document.update(format=3), "format 3, from a newer femladder"),
        (lambda document: document.pop("signature"), "not a result saved by femladder"),
        (lambda document: document["state"].pop("energy"), "damaged .energy is missing"),
        (lambda document: document["state"]["theta"].update(shape=[10**12, 16]), "lies outside"),
        (lambda document: document["state"]["model"].update(length=31), "mesh does not fit"),
        (lambda document: document["state"]["model"].update(bending_ratio=-1), "must be positive"),
    ],
)
def test_altered_files_are_refused(change, message, path):
    rewrite(STATE, path, change)
    with pytest.raises(fl.InputError, match=f"result.femladder: .*{message}"):
        fl.load(path)


def test_foreign_missing_and_oversized_files_are_refused(path, monkeypatch):
    with pytest.raises(fl.InputError, match="cannot read the file"):
        fl.load(path)
    np.savez(path.with_suffix(".npz"), theta=[1.0])
    for foreign in (path.with_suffix(".npz"), SAMPLES.parents[1] / "design/samples/physical-format-1.toml"):
        with pytest.raises(fl.InputError, match="not a result saved by femladder"):
            fl.load(foreign)
    rewrite(STATE, path, lambda _: None, zipfile.ZIP_DEFLATED)
    with pytest.raises(fl.InputError, match="compressed"):
        fl.load(path)
    monkeypatch.setitem(archive.MAX_BYTES, "numbers.f64", 1000)
    with pytest.raises(fl.InputError, match="larger than 1,000 bytes"):
        fl.load(STATE)


def test_a_cut_file_is_refused_and_a_flipped_bit_never_changes_the_state(path):
    data, state = STATE.read_bytes(), fl.load(STATE)
    for place in [*range(50), *range(50, len(data), 301), *range(len(data) - 150, len(data))]:
        path.write_bytes(data[:place])
        with pytest.raises(fl.InputError):
            fl.load(path)
        path.write_bytes(data[:place] + bytes([data[place] ^ 1 << place % 8]) + data[place + 1 :])
        try:
            loaded = fl.load(path)
        except fl.InputError:
            continue
        assert_same_state(loaded, state)


@settings(max_examples=200)
@given(st.sampled_from(sorted(SAMPLES.glob("*.femladder"))), st.data())
def test_any_entry_gives_a_result_or_an_input_error(tmp_path_factory, sample, data):
    def change(node):
        key = data.draw(st.sampled_from(sorted(node) if isinstance(node, dict) else range(len(node))))
        if isinstance(node[key], dict | list) and node[key] and data.draw(st.integers(0, 9)) < 9:
            change(node[key])
        else:
            node[key] = data.draw(st.sampled_from([None, True, -1, 0, 1, 10**400, 1e300, "nan", "x", [], {}]))

    path = tmp_path_factory.getbasetemp() / "changed.femladder"
    rewrite(sample, path, change)
    try:
        result = fl.load(path)
    except fl.InputError:
        return
    assert repr(result)

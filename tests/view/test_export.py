import csv
import json

import numpy as np
import pytest
import trimesh

import femladder as fl


@pytest.fixture(scope="module")
def design():
    return fl.read_design("prototype")


@pytest.fixture(scope="module")
def helix(design):
    return fl.minimize(design.model, "left_helix")


def bodies(path):
    mesh = trimesh.load_mesh(path)
    labels = trimesh.graph.connected_component_labels(mesh.face_adjacency, node_count=len(mesh.faces))
    found = [mesh.submesh([labels == label], append=True) for label in np.unique(labels)]
    return sorted(found, key=lambda body: -body.volume)


@pytest.mark.parametrize(("suffix", "millimetre"), [(".stl", 1.0), (".GLB", 1e-3)])
def test_solids_are_watertight_and_at_physical_size(design, helix, tmp_path, suffix, millimetre):
    path = tmp_path / f"helix{suffix}"
    fl.export(helix, path, design=design, spokes=5)
    found = bodies(path)
    assert len(found) == 2 + 5
    assert all(body.is_volume for body in found)
    for flange in found[:2]:
        assert flange.volume / millimetre**3 == pytest.approx(179 * 9 * 0.55, rel=2e-3)
    for spoke in found[2:]:
        assert np.linalg.norm(spoke.vertices[0] - spoke.vertices, axis=1).max() / millimetre == pytest.approx(
            57, rel=2e-3
        )


def test_a_graded_width_reaches_the_solid(design, tmp_path):
    source = design.source.replace('"9 mm"', '{positions = ["0 mm", "179 mm"], values = ["6 mm", "14 mm"]}')
    (tmp_path / "tapered.toml").write_text(source)
    tapered = fl.read_design(tmp_path / "tapered.toml")
    fl.export(fl.relaxed_shape(tapered.model), tmp_path / "flanges.stl", design=tapered)
    assert [body.volume for body in bodies(tmp_path / "flanges.stl")] == pytest.approx(
        [179 * 10 * 0.55] * 2, rel=1e-3
    )


def test_csv_holds_centrelines_in_metres_and_frames(design, helix, tmp_path):
    fl.export(fl.shape(helix, 7), tmp_path / "helix.csv", design=design)
    with (tmp_path / "helix.csv").open() as file:
        *_, last = rows = list(csv.DictReader(file))
    assert len(rows) == 7
    assert float(last["position_metre"]) == pytest.approx(0.179)
    assert float(last["plus_z_metre"]) == pytest.approx(0.179 / np.sqrt(2))
    assert float(last["minus_d3_z"]) == pytest.approx(1 / np.sqrt(2))


def test_bad_requests_leave_an_earlier_file_alone(helix, tmp_path):
    (tmp_path / "old.stl").write_text("earlier")
    with pytest.raises(fl.InputError, match="spokes"):
        fl.export(helix, tmp_path / "old.stl", spokes=-1)
    with pytest.raises(fl.InputError, match=r"\.stl, \.glb, \.csv and \.inp"):
        fl.export(helix, tmp_path / "new.obj")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize(
    "ladder",
    [
        *(fl.Ladder(2 * np.pi * turns, 0.05, 0.01) for turns in (1, 2, 5, 60)),
        fl.Ladder(np.pi, 0.05, 0.01, precurvature=2),  # both flanges are one and the same ring
        fl.Ladder(3 * np.pi, 0.05, 0.01, precurvature=-2),
        fl.Ladder(4 * np.pi, 0.05, 0.01, precurvature=0, warp=2),  # flat washers
    ],
    ids=repr,
)
def test_flanges_of_whole_turns_stay_closed_solids(ladder, tmp_path):
    turns = round(ladder.length / np.pi)
    fl.export(fl.relaxed_shape(ladder, 60 * turns + 1), tmp_path / "rings.stl")
    found = bodies(tmp_path / "rings.stl")
    assert len(found) == 2 and all(body.is_volume for body in found)
    assert [body.volume for body in found] == pytest.approx([ladder.length * 0.16 * 0.02] * 2, rel=5e-3)


def test_gltf_colours_are_linear(helix, tmp_path):
    fl.export(helix, tmp_path / "helix.glb")
    content = (tmp_path / "helix.glb").read_bytes()
    tree = json.loads(content[20 : 20 + int.from_bytes(content[12:16], "little")])
    colours = {m["name"]: m["pbrMetallicRoughness"]["baseColorFactor"] for m in tree["materials"]}
    # sRGB 114, 178, 230, 159 and 154 of 255, by the formula of IEC 61966-2-1.
    assert colours["minus"] == pytest.approx([0, 0.168269, 0.445201, 1], abs=1e-6)
    assert colours["plus"] == pytest.approx([0.791298, 0.346704, 0, 1], abs=1e-6)
    assert colours["spokes"] == pytest.approx([0.323143] * 3 + [1], abs=1e-6)


@pytest.fixture(scope="module")
def built():
    ideal, ribbon = fl.Ladder(3, 0.05, 0.01), fl.Ribbon(0.24, 0.01)
    return fl.minimize(fl.SpokedLadder(ideal, [0, 0.7, 2, 3], ribbon), "left_helix")


def test_a_built_ladder_has_its_own_spokes_and_width(built, tmp_path):
    fl.export(built, tmp_path / "built.stl")
    found = bodies(tmp_path / "built.stl")
    assert all(body.is_volume for body in found)
    assert [body.volume for body in found[:2]] == pytest.approx([3 * 0.24 * 0.03] * 2, rel=2e-3)
    centres = sorted((body.center_mass for body in found[2:]), key=lambda centre: centre[2])
    assert np.array(centres) == pytest.approx(built.flanges([0, 0.7, 2, 3]).midline, abs=1e-5)
    with pytest.raises(fl.InputError, match="built with 4"):
        fl.export(built, tmp_path / "built.stl", spokes=7)


def test_a_shape_cannot_be_changed_through_its_arrays(helix, built):
    for form in (fl.shape(helix), fl.shape(built), fl.relaxed_shape(built.model)):
        for array in (value for value in vars(form).values() if value is not None):
            with pytest.raises(ValueError, match="read-only"):
                array[...] = 0

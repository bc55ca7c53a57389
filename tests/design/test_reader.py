import codecs
import subprocess
import sys
from pathlib import Path

import jax
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import femladder as fl
from femladder.design.examples import example_names, example_summary, example_text
from femladder.design.reader import parse_design
from tests.design.designs import edited, edited_text, graded

SAMPLES = Path(__file__).parent / "samples"


def assert_same(first, second):
    assert jax.tree.structure(first) == jax.tree.structure(second)
    for ours, theirs in zip(jax.tree.leaves(first), jax.tree.leaves(second), strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-12)


@pytest.mark.parametrize("name", example_names())
def test_examples_read_without_warnings(name):
    design = fl.read_design(name)
    assert (design.name, design.source, design.warnings) == (name, example_text(name), ())
    assert isinstance(design.model, {"angle-ply": fl.Birod, "built": fl.SpokedLadder}.get(name, fl.Ladder))
    assert example_summary(name).endswith(".")


def test_a_dimensionless_design_does_not_import_pint():
    code = "import sys, femladder; femladder.read_design('tristable'); print(*sys.modules)"
    modules = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert modules & {"pint", "pydantic", "tomllib"} == {"tomllib"}


def test_a_file_wins_over_an_example_but_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("steel").mkdir()
    Path("bristol").write_text(example_text("extensible"))
    assert fl.read_design("steel").units is not None
    assert fl.read_design("bristol").model.length == 10


def test_format_1_reaches_every_field_without_units():
    torsion = fl.Profile([0, 4, 12], [0.01, 0.02, 0.01])
    minus = fl.Flange(0.05, torsion, 0.8, -0.004, 2, (-0.15, 1, 0.1), 0.05)
    plus = fl.Flange(0.06, torsion, curvature=(fl.Profile([0, 12], [0.1, 0.2]), -0.9, -0.05))
    assert fl.read_design(SAMPLES / "dimensionless-format-1.toml").model == fl.Birod(12, minus, plus, 1.05)


def test_format_1_reaches_every_field_with_units():
    design = fl.read_design(SAMPLES / "physical-format-1.toml")
    ei, w, h, a = 100e9 * 0.5e-3 * 0.01**3 / 12, 0.01, 0.5e-3, 0.05
    edgewise = [fl.Profile([0, 10], values) for values in ([-0.025, -0.125], [0.075, 0.175])]
    minus = fl.Flange(w / ei, w / ei, 1.2, -0.2 * w / ei, None, (edgewise[0], 0.8, 0.03), 0.05)
    flatwise, torsion, stretch = 80e9 * w * h**3 / 12, 6e9 * w * h**3 / 3, 80e9 * w * h * a**2
    plus = fl.Flange(flatwise / ei, torsion / ei, 0.8, 0, stretch / ei, (edgewise[1], -0.9, 0.03))
    assert_same(design.model, fl.Birod(10, minus, plus, 1.05))
    assert design.units.joules == pytest.approx(ei / (2 * a))
    assert (design.name, design.minus.plies, design.plus.plies) == ("every key", None, (0, 0, 0, 0))
    assert design.plus.thickness(np.zeros(2)) == pytest.approx([h, h])


def test_flange_tables_change_a_dimensionless_ladder():
    design = edited("long-perversion", "[flange.plus]\ntorsion = 0.02")
    assert design.model.minus == fl.read_design("long-perversion").model.as_birod().minus
    assert design.model.plus.torsion == 0.02
    equal = "[flange]\nflatwise=2\ntorsion=1\nminus.curvature=[-1,3,0]\nplus.curvature=[2,-3,0]"
    assert parse_design(f"ladder.length = 5\n{equal}").model == fl.Ladder(5, 2, 1, 3, warp=3, camber=1)


def test_loads_in_both_kinds_of_file():
    assert edited("bristol", "[loading]\nforce = 2\ntwist = 0").loading == fl.Loading(force=2, twist=0)
    assert edited("bristol", "[loading]\nforce = 0").loading is None
    design = edited("prototype", '[loading]\nextension = "114 mm"\ntorque = "5 N*mm"')
    edgewise = 12 * 1.986 / 0.55e-3**2 * 0.009**3 / 12
    assert_same(design.loading, fl.Loading(extension=2, torque=0.005 * 2 * 0.057 / edgewise))
    assert design.units.show("torque", design.loading.torque) == "5 N*mm"


def test_millimetres_and_inches_give_one_ladder():
    inches = fl.read_design("steel")
    metric = edited(
        "steel",
        length='"304.8 mm"',
        spoke_length='"5.08 cm"',
        width='"12.7 mm"',
        thickness='"203.2 µm"',
        radius='"63.5 mm"',
        youngs_modulus='"199.94796150188243 GPa"',
    )
    assert_same((inches.model, inches.loading), (metric.model, metric.loading))
    assert inches.units.joules == pytest.approx(metric.units.joules, rel=1e-12)
    assert (inches.units.show("length", 1), metric.units.show("length", 1)) == ("2 in", "50.8 mm")
    assert inches.units.show("force", inches.loading.force) == "1 N"
    assert metric.units.show("length", metric.edgewise_radius(metric.model.warp)) == "5000 mm"


SYMBOLS = (
    edited_text("angle-ply", thickness='"110 µm"', layup='"[±45°/0°]s"')
    + "# Müller, für die Prüfung: Rückfederung über fünf Stück\n"
)
SAVED = {
    **{name: SYMBOLS.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    **{name: SYMBOLS.encode(name) for name in ("cp1252", "cp437", "cp850", "mac_roman")},
    "big-endian": codecs.BOM_UTF16_BE + SYMBOLS.encode("utf-16-be"),
    "pasted byte": SYMBOLS.encode() + b"# fa\xe7ade",
    "windows": SYMBOLS.replace("\n", "\r\n").encode() + b"\x1a",
    "old mac": SYMBOLS.replace("\n", "\r").encode(),
    "capitals": SYMBOLS.upper().encode(),
    "mixed case": SYMBOLS.replace("[flange]", "[Flange]").replace("spoke_length", "Spoke-Length").encode(),
    "pasted spaces": SYMBOLS.replace(" ", "\xa0").encode(),
    "quoted number": SYMBOLS.replace("0.3", '"0.3"').encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_files_as_people_save_them(way, tmp_path):
    (tmp_path / "saved.toml").write_bytes(SAVED[way])
    assert fl.read_design(tmp_path / "saved.toml").model == parse_design(SYMBOLS).model


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", r"no \[ladder\]"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not text"),
        (codecs.BOM_UTF16_LE + b"[", "starts as UTF-16"),
        (b"#" * 1_000_001, "larger than"),
        (b"a = " + b"[" * 100_000, "nested too deeply"),
        (b"a." * 400_000 + b"a = 1", "nested too deeply"),
        (b"[ladder]\nlength = " + b"9" * 100_000, "too many digits"),
        (b"[ladder]\nlength = 0x" + b"f" * 100_000, "ladder.length: must be a finite"),
        (b"format = 1.5", "format: must be a whole number"),
        (b"format = 2\n[rungs]", "format is 2.*Upgrade"),
        (b"[ladder]\nlength = 179 mm", "line 2.*in quotes"),
        ("[ladder]\nlength = “179 mm”".encode(), "straight quotes"),
        (b"[[ladder]]", "must be one table"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_files_are_named(data, message, tmp_path):
    (tmp_path / "bad.toml").write_bytes(data)
    with pytest.raises(fl.InputError, match=f"bad.toml: .*{message}"):
        fl.read_design(tmp_path / "bad.toml")


def test_missing_files(tmp_path):
    with pytest.raises(fl.InputError, match="Did you mean 'tristable'"):
        fl.read_design("tristabel")
    for path in (tmp_path, tmp_path / "absent.toml"):
        with pytest.raises(fl.InputError, match="cannot read the file"):
            fl.read_design(path)


@pytest.mark.parametrize(
    ("example", "edits", "message"),
    [
        ("bristol", {"wrap": 1}, "unknown key 'wrap'. Did you mean 'warp'"),
        ("bristol", {"LENGTH": 1}, "ladder.length is given twice"),
        ("bristol", {"length": "nan"}, "ladder.length: must be a finite"),
        ("bristol", {"length": -1}, "length must be positive"),
        ("bristol", {"length": '"179 mm"'}, "ladder.length.*spoke_length"),
        ("bristol", {"warp": 1e6}, "total turning"),
        ("bristol", {"warp": "{positions = [0, 1], values = [1, 2]}"}, "warp.*does not cover"),
        ("bristol", {"warp": "{position = [0, 4], values = [1, 2]}"}, "ladder.warp.*'positions'"),
        ("bristol", {"torsion_ratio": None}, "ladder.torsion_ratio is missing"),
        ("bristol", {"tail": "[flange]\nflatwise = 1"}, "bending_ratio and the flanges' flatwise"),
        ("bristol", {"tail": "[flange.plus]\ncoupling = 1"}, "plus flange: coupling is too large"),
        ("bristol", {"tail": "[load]\nforce = 1"}, "Did you mean 'loading'"),
        ("bristol", {"force": 1}, r"belongs in \[loading\]"),
        ("bristol", {"camber": 1, "tail": "[loading]\nforce = 1"}, "straight axis"),
        ("bristol", {"spoke_length": '"57 mm"'}, "bending_ratio belongs to a dimensionless"),
        ("prototype", {"spoke_length": None}, "ladder.spoke_length is missing"),
        ("prototype", {"length": None}, "ladder.length is missing"),
        ("prototype", {"widht": '"9 mm"'}, "Did you mean 'width'"),
        ("prototype", {"edgewise_radius": '"1 m"'}, "Give warp in"),
        ("prototype", {"d12": '"1 N m"'}, "'d12'. Remove it"),
        ("prototype", {"tail": "[ply]\ne1 = 1"}, r"write \[flange.ply\]"),
        ("prototype", {"extensible": "True"}, "in small letters"),
        ("steel", {"poisson_ratio": ".3"}, "each side of the decimal point"),
        ("prototype", {"width": 9}, "flange.width: 9 needs a unit"),
        ("prototype", {"width": '"9 N"'}, "flange.width: must be a length"),
        ("prototype", {"width": '"-9 mm"'}, "flange.width must be positive"),
        ("prototype", {"length": '"1,500 mm"'}, "ladder.length.*ambiguous"),
        ("prototype", {"radius": None}, "flange.radius is missing"),
        ("prototype", {"radius": graded("5 mm", "-5 mm")}, "flange.radius cannot be zero"),
        ("prototype", {"width": graded("9 mm", "5 mm", length="9 cm")}, "flange.width has positions"),
        ("prototype", {"curvature": '"1 1/m"'}, "radius and flange.curvature are two descriptions"),
        ("prototype", {"youngs_modulus": '"1 GPa"'}, "two descriptions.*in_plane_modulus"),
        ("prototype", {"d66": None}, "flange.d66 is missing"),
        ("prototype", {"d16": '"1 Nm"'}, "d16 is too large"),
        ("prototype", {"extensible": '"maybe"'}, "flange.extensible: must be true or false"),
        ("prototype", {"tail": '[flange.plus]\nwarp = "1/m"'}, r"belongs in \[flange\]"),
        ("steel", {"poisson_ratio": 3}, "flange.poisson_ratio must be"),
        ("steel", {"poisson_ratio": None}, "flange.poisson_ratio is missing"),
        ("steel", {"tail": 'extension = "1 in"'}, "force and extension cannot both"),
        ("angle-ply", {"transverse": '"fixed"'}, "flange.transverse: must be 'free' or 'flat'"),
        ("angle-ply", {"layup": '"[0_9999]"'}, "flange.layup: .*plies"),
        ("angle-ply", {"nu12": 4}, "nu12"),
        ("angle-ply", {"e2": None}, "flange.ply.e2 is missing"),
        ("angle-ply", {"radius": '"57 mm"\nthickness = "1 mm"'}, "thickness is not that of the layup"),
    ],
)
def test_bad_keys_are_named(example, edits, message):
    with pytest.raises(fl.InputError, match=message):
        edited(example, **edits)


@pytest.mark.parametrize(
    ("example", "edits", "warning"),
    [
        ("prototype", {"width": '"60 mm"'}, "each flange is wider than the spoke"),
        (
            "prototype",
            {"tail": '[flange.plus]\nwidth = "0.5 mm"'},
            "the plus flange is thicker than it is wide",
        ),
        ("prototype", {"length": '"40 mm"'}, "five widths long"),
        ("prototype", {"width": graded("9 mm", "2 mm", "9 mm")}, "plate theory"),
        ("prototype", {"thickness": graded("0.5 mm", "0.6 mm")}, "while its d11 does not"),
        ("prototype", {"radius": '"5 mm"'}, "strains will not be small"),
        ("prototype", {"warp": '"200 1/m"'}, "too tight"),
        ("angle-ply", {"layup": '"[0/90]"', "extensible": "true"}, "unsymmetric"),
        ("steel", {"poisson_ratio": None, "shear_modulus": '"79 MPa"'}, "as no isotropic material"),
    ],
)
def test_doubtful_rods_get_a_warning(example, edits, warning):
    assert any(warning in given for given in edited(example, **edits).warnings)


ODD_VALUES = [None, 0, -1, 0.5, "1e30", "1e-30", "inf", "true", "[]", "[1, 2, 3]", "{}", "1979-05-27", '""']
ODD_VALUES += [f'"{n} {unit}"' for n in (0, -1, 1e-27, 1e20) for unit in ("mm", "GPa", "Nm", "1/m", "deg")]
ODD_VALUES += ['"1 ± 2 mm"', '"1 +1/-0 %"', '"± 1"', '"< 1"', "[0, 0]", '["1 mm", "2 mm"]', '["[0]", "[90]"]']
ODD_VALUES += [graded("1e-9 mm", "1 m", length="1 m"), "{positions = [0, 99], values = [1e-9, 1]}"]
SOURCES = [
    *map(example_text, example_names()),
    *(path.read_text() for path in sorted(SAMPLES.glob("*.toml"))),
]


@settings(max_examples=300)
@given(st.sampled_from(SOURCES), st.data())
@pytest.mark.filterwarnings("error")
def test_any_value_for_any_key_gives_a_design_or_an_input_error(source, data):
    lines = [line for line in source.splitlines() if line and not line.startswith("#")]
    place = data.draw(st.sampled_from([i for i, line in enumerate(lines) if not line.startswith("[")]))
    value = data.draw(st.sampled_from(ODD_VALUES))
    lines[place] = "" if value is None else f"{lines[place].split()[0]} = {value}"
    try:
        design = parse_design("\n".join(lines))
        model, _, _ = design.model, design.scatter, design.goal
    except fl.InputError:
        return
    assert all(np.isfinite(leaf).all() for leaf in jax.tree.leaves(model))

import pickle

import numpy as np
import pytest

import femladder as fl
from femladder.model.properties import properties_at
from femladder.model.records import named_fields
from tests.design.designs import edited, graded


def in_si(model, loading, units):
    """Numbers that do not depend on the reference stiffness."""
    ratio, *sections = properties_at(model, 0.3 * model.length)
    stiffness = units.bending_stiffness if units else 1.0
    scaled = [[stiffness * value for value in section[:5]] + list(section[5:]) for section in sections]
    return [model.length, ratio, *scaled[0], *scaled[1], (loading or fl.Loading()).force * stiffness]


@pytest.mark.parametrize(
    ("example", "name", "text", "edits"),
    [
        ("prototype", "warp", "20 1/m", {}),
        ("prototype", "camber", "0.1 1/in", {}),
        ("prototype", "radius", "2 in", {}),
        ("prototype", "curvature", "10 1/m", {"radius": None}),
        ("prototype", "length", "0.3 m", {}),
        ("prototype", "pretwist", "10 deg/m", {}),
        ("prototype", "d16", "0.1 Nm", {}),
        ("steel", "width", "10 mm", {}),
        ("steel", "thickness", "10 mil", {}),
        ("steel", "force", "1 lbf", {}),
        ("steel", "poisson_ratio", "0.25", {}),
        ("angle-ply", "warp", "20 1/m", {}),
        ("angle-ply", "flange.ply.thickness", "0.2 mm", {}),
        ("angle-ply", "ply.E1", "20 Msi", {}),
        ("extensible", "warp", "0.1", {}),
        ("extensible", "stretch_stiffness", "7", {}),
    ],
)
def test_varying_a_key_is_editing_the_file(example, name, text, edits):
    design = fl.read_design(example)
    parameter = design.parameter(name)
    value = parameter.parse(text)
    model, loading = parameter.at(value)
    other = edited(example, **{name.split(".")[-1].lower(): f'"{text}"'}, **edits)
    np.testing.assert_allclose(
        in_si(model, loading, design.units), in_si(other.model, other.loading, other.units), rtol=1e-12
    )
    np.testing.assert_allclose(
        in_si(*parameter.at(parameter.value), None), in_si(design.model, design.loading, None), rtol=1e-12
    )
    if parameter.field:
        fields = dict(named_fields(model)) | vars(loading or fl.Loading())
        assert fields[parameter.field] == pytest.approx(value * parameter.scale)


def test_values_are_in_the_files_own_unit():
    steel = fl.read_design("steel")
    warp, width = steel.parameter("warp"), steel.parameter("width")
    assert (warp.unit, warp.value, warp.field, warp.scale) == ("1/m", 0.4, "warp", pytest.approx(0.0508))
    assert (width.unit, width.value, width.field) == ("in", 0.5, None)
    assert width.parse("25.4 mm") == pytest.approx(1)
    with pytest.raises(fl.InputError, match="warp: 20 needs a unit"):
        warp.parse("20")


def test_holding_a_quantity_frees_its_load():
    extension = fl.read_design("steel").parameter("extension")
    assert extension.value is None
    assert dict(named_fields(extension.at(10)[1])) == pytest.approx(
        dict(named_fields(fl.Loading(extension=5)))
    )
    held = edited("bristol", "[loading]\nextension = 2\ntwist = 1")
    assert held.parameter("force").value is None
    assert held.parameter("force").at(3)[1] == fl.Loading(force=3, twist=1)


def test_one_flange_can_be_varied_alone():
    model, _ = fl.read_design("prototype").parameter("plus.width").at(18)
    assert (model.minus.edgewise, model.plus.edgewise) == pytest.approx((1, 8))
    model, _ = fl.read_design("bristol").parameter("minus.curvature[2]").at(0.5)
    assert (model.minus.curvature[2], model.plus.curvature[2]) == (0.5, 0)


def test_profiles_stretch_with_the_length():
    length = edited("prototype", warp=graded("0 1/m", "20 1/m", "0 1/m")).parameter("length")
    assert length.field is None
    np.testing.assert_allclose(length.at(358)[0].warp.positions * 57, [0, 120, 358])


@pytest.mark.parametrize(
    ("edits", "name", "message"),
    [
        ({}, "wrap", "Did you mean 'warp'"),
        ({}, "spoke_length", "cannot be varied"),
        ({"width": graded("9 mm", "5 mm")}, "width", "varies along the ladder"),
        ({"tail": '[flange.plus]\nwidth = "5 mm"'}, "width", "minus.width or plus.width"),
        ({}, "width", "flange.width must be positive"),
    ],
)
def test_what_cannot_be_varied_is_refused(edits, name, message):
    with pytest.raises(fl.InputError, match=message):
        edited("prototype", **edits).parameter(name).at(-1)


@pytest.mark.parametrize(
    ("example", "name"),
    [
        ("prototype", "warp"),
        ("angle-ply", "plus.ply.e1"),
        ("steel", "extension"),
        ("bristol", "minus.curvature[2]"),
        ("built", "gravity.y"),
    ],
)
def test_a_parameter_survives_pickling(example, name):
    parameter = fl.read_design(example).parameter(name)
    assert pickle.loads(pickle.dumps(parameter)).at(90.0) == parameter.at(90.0)

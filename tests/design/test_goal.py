import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import femladder as fl
from femladder.design.goal import Choices, Range, Requirement
from femladder.design.part.values import value_of, with_values
from femladder.design.reading.entries import read_entry
from femladder.design.reading.keys import Key
from femladder.design.scatter import changes_of
from tests.design.designs import edited, graded


def limits(design, path):
    """The number at that path, at the lower and the upper limit of every tolerance."""
    draws = design.scatter.draws(design.part)
    changes = [changes_of(draws, [draw.offset(end) for draw in draws]) for end in (-1, 1)]
    return [value_of(with_values(design.part, change), path) for change in changes]


@pytest.mark.parametrize(
    ("ends", "spellings"),
    [
        ((4.9, 5.1), ["5 ± 0.1 mm", "5±0.1mm", "5 mm ± 2 %", "5 +/- 0.1 mm", "5 +- 0,1 mm", "5 mm ± 100 µm"]),
        (
            (4.9, 5.1),
            ["(5 ± 0.1) mm", "5 mm ± 0.1", "5 ± 2% mm", "5 mm (±0.1 mm)", "5e+0 ± 1e-1 MM", "5 mm +/− 2%"],
        ),
        (
            (4.95, 5.1),
            ["5 +0.1/-0.05 mm", "5 mm +0.1/−0.05", "5 -0.05/+0.1 mm", "5 +0.1 -0.05 mm", "5 mm +2/-1 %"],
        ),
        ((4.95, 5.1), ["5 mm +0.1 mm / -0.05 mm", "5 +1e-1/-5e-2 mm", "5 mm +2 %/-1 %"]),
        ((5, 5.1), ["5 +0.1/0 mm", "5 +0.1/-0 mm", "5 mm +0.1/0"]),
        ((5.1, 5.2), ["5 +0.2/+0.1 mm"]),
    ],
)
def test_tolerances_as_a_drawing_gives_them(ends, spellings):
    for text in spellings:
        design = edited("prototype", width=f'"{text}"')
        assert design.model == edited("prototype", width='"5 mm"').model, text
        assert 1000 * np.array(limits(design, "plus.width")) == pytest.approx(ends), text


@pytest.mark.parametrize(
    ("example", "edits", "path", "ends"),
    [
        ("built", {"warp": '"2.2 ± 0.3 1/m"'}, "warp", (1.9, 2.5)),
        ("built", {"warp": '"-2 1/m +0.3/-0.1 1/m"'}, "warp", (-2.1, -1.7)),
        ("built", {"spoke_length": '"2 ± 1/8 in"'}, "spoke_length", (0.047625, 0.053975)),
        ("built", {"nu12": '"0.3 ± 0.02"'}, "minus.ply.nu12", (0.28, 0.32)),
        ("built", {"e1": '"143 GPa ± 10 %"'}, "plus.ply.e1", (128.7e9, 157.3e9)),
        ("built", {"layup": '"[0/30]s ± 2 deg"'}, "plus.layup.2", (28, 32)),
        ("built", {"layup": '"[0_5]+1/-2°"'}, "plus.layup.4", (-2, 1)),
        ("built", {"layup": '["±45", "30 ± 1", "0±2°"]'}, "minus.layup.2", (29, 31)),
        ("built", {"width": graded("9 mm", "5 ± 1 mm")}, "minus.width.1", (0.004, 0.006)),
        (
            "built",
            {"count": None, "mass": '0\nspacing = "89.5 ± 1 mm"'},
            "spokes.positions.1",
            (0.0885, 0.0905),
        ),
        (
            "built",
            {"count": None, "mass": '0\npositions = [0, "50 ± 1 mm", "179 mm"]'},
            "spokes.positions.1",
            (0.049, 0.051),
        ),
        ("steel", {"force": '"1 ± 0.5 N"'}, "loading.force", (0.5, 1.5)),
        ("bristol", {"warp": '"1 ± 1 %"'}, "warp", (0.99, 1.01)),
    ],
)
def test_any_quantity_may_carry_a_tolerance(example, edits, path, ends):
    assert limits(edited(example, **edits), path) == pytest.approx(ends)


def test_a_sign_that_belongs_to_a_ply_is_no_tolerance():
    for code in ('"0 ±45"', '"[0] / ±45"', '"(0),+45/-45"'):
        design = edited("angle-ply", layup=code)
        assert (design.plus.plies, design.scatter.tolerances) == ((0, 45, -45), ())


@pytest.mark.parametrize(("scatter", "columns"), [("", 1 + 2 + 10), ("[scatter]\nmatched = true", 1 + 1 + 5)])
def test_flanges_err_on_their_own_unless_matched(scatter, columns):
    design = edited("built", scatter, width='"9 ± 0.1 mm"', warp='"18 ± 1 1/m"', layup='"[0_5] ± 1°"')
    assert len({draw.column for draw in design.scatter.draws(design.part)}) == columns
    shown = {tolerance.name: tolerance.shown() for tolerance in design.scatter.tolerances}
    assert shown == {"warp": "± 1 1/m", "width": "± 0.1 mm", "layup": "± 1 deg"}


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ({"width": '"9 ± -0.1 mm"'}, "flange.width: .* negative tolerance"),
        ({"width": '"9 mm ± 1 N"'}, "flange.width: the tolerance: must be a length"),
        ({"width": '"9 ± mm"'}, "flange.width: cannot read the tolerance"),
        ({"width": '"9 ± 0.1"'}, "needs a unit"),
        ({"thickness": '"0.11 ± 0.11 mm"'}, "tolerance is too wide.*flange.ply.thickness must be positive"),
        ({"radius": '"57 ± 100 mm"'}, "flange.radius: its tolerance reaches zero"),
        ({"warp": '"0 1/m ± 5 %"'}, "share of zero"),
        ({"count": '"6 ± 1"'}, "spokes.count: must be a whole number"),
        ({"count": None, "mass": '0\nspacing = "35.8 ± 20 mm"'}, "too wide.*spokes.positions must increase"),
        ({"layup": '"0±45"'}, "Separate plies with /"),
        ({"layup": '"[0_5] ± -1 deg"'}, "negative tolerance"),
        ({"tail": '[scatter]\ndistribution = "beta"'}, "scatter.distribution: must be 'normal' or 'uniform'"),
        ({"tail": "[scatter]\nmached = true"}, "Did you mean 'matched'"),
    ],
)
def test_bad_tolerances_are_named(edits, message):
    with pytest.raises(fl.InputError, match=message):
        _ = edited("built", **edits).scatter


PIECES = [*"±+-/%() .,0", "5", "0.1", "e", " mm", "+/-", "[0]", "deg"]


@settings(max_examples=500)
@given(st.lists(st.sampled_from(PIECES), max_size=9).map("".join), st.sampled_from(["5", "5 mm", "[0]"]))
def test_any_tolerance_gives_a_finite_band_or_an_input_error(text, nominal):
    for key in (Key("length"), Key("angle", "layup")):
        try:
            bands = read_entry(nominal + text, key).bands.values()
        except fl.InputError:
            continue
        assert all(-math.inf < band.low <= band.high < math.inf for band in bands)


GOAL = """
[goal]
stable = ["left_helix", "Right helix", "perversion"]
maximize = "barrier"
[goal.vary]
warp = ["1 1/m", "0.1 1/in"]
layup = ["[0_3]", "[0_4]"]
spokes.count = [4, 6]
plus.ply.thickness = ["0.1 mm", "0.125 mm", "0.2 mm"]
[goal.require]
peak_strain = "< 0.5 %"
perversion.length = ["150 mm", "170 mm"]
frequency = "≥ 20 Hz"
twist = "-180 ± 90 deg"
"""


def test_a_goal_is_read_in_si_units():
    goal = edited("built", GOAL).goal
    assert (goal.stable, goal.objective) == (("left_helix", "right_helix", "perversion"), "barrier")
    assert goal.vary[:3] == (
        Range("warp", ("warp",), 1, pytest.approx(0.1 / 0.0254), ("1/m", 1)),
        Choices("layup", ("minus.layup", "plus.layup"), ((0,) * 3, (0,) * 4), ("[0_3]", "[0_4]")),
        Choices("count", ("spokes.count",), (4, 5, 6), (4, 5, 6)),
    )
    assert goal.vary[3][1:3] == (("plus.ply.thickness",), pytest.approx((1e-4, 1.25e-4, 2e-4)))
    assert goal.require[0] == Requirement("peak_strain", None, -math.inf, 0.005, "peak_strain < 0.5 %")
    assert [each[:4] for each in goal.require[1:]] == [
        ("length", "perversion", 0.15, 0.17),
        ("frequency", None, 20, math.inf),
        ("twist", None, pytest.approx(-1.5 * math.pi), pytest.approx(-0.5 * math.pi)),
    ]


@pytest.mark.parametrize(
    ("example", "tail", "message"),
    [
        ("built", '[goal]\nmaximize = "barier"', "goal.maximize: unknown objective 'barier'. Did you mean"),
        ("built", '[goal]\nmaximize = "mass"', 'minimize = "mass"'),
        ("built", '[goal]\nmaximize = "barrier"\nminimize = "mass"', "Keep one"),
        ("built", '[goal]\nmaximize = "yield"', "yield needs tolerances"),
        ("built", '[goal]\nstable = ["helix"]', "goal.stable: unknown state 'helix'"),
        ("built", '[goal]\nstabel = ["perversion"]', "Did you mean 'stable'"),
        ("built", '[goal.vary]\nwarp = ["1 mm", "4 mm"]', "goal.vary.warp: must be a curvature"),
        ("built", '[goal.vary]\nwarp = ["4 1/m", "1 1/m"]', "goal.vary.warp: .*lower end first"),
        ("built", '[goal.vary]\nwarp = "4 1/m"', "goal.vary.warp: must be a range"),
        ("built", '[goal.vary]\nwidth = ["0 mm", "4 mm"]', "goal.vary.width: flange.width must be positive"),
        ("built", '[goal.vary]\nwidht = ["1 mm", "4 mm"]', "Did you mean 'width'"),
        ("built", "[goal.vary]\ncount = [1, 4]", "goal.vary.count: it gives 1 spoke"),
        ("built", "[goal.vary]\ncount = [2, 2000]", "1,999 combinations"),
        ("built", '[goal.vary]\nradius = ["1 m", "2 m"]\ncurvature = [0, "1 1/m"]', "set the same numbers"),
        ("built", "[goal.vary]\n" + "\n".join(f"k{i} = 1" for i in range(13)), "limit of 12"),
        ("angle-ply", "[goal.vary]\ncount = [2, 4]", "needs a built ladder"),
        (
            "angle-ply",
            '[goal.require]\nfrequency = "> 5 Hz"',
            "goal.require.frequency: frequency needs a density",
        ),
        ("built", '[goal.require]\nlimit_load = "> 2"', "needs a load"),
        ("built", '[goal.require]\nmass = "5 g"', "must be a bound"),
        ("built", '[goal.require]\nmass = "< 5 mm"', "must be a mass"),
        ("built", '[goal.require]\nlength = ["2 m", "1 m"]', "lower one first"),
        ("built", '[goal.require]\npeak_strain = "< 5"', "share of at most 1"),
        ("built", '[goal.require]\nperversion.mass = "< 5 g"', "whole design"),
    ],
)
def test_a_bad_goal_is_named_and_troubles_no_other_command(example, tail, message):
    design = edited(example, tail)
    assert design.model == fl.read_design(example).model
    with pytest.raises(fl.InputError, match=message):
        _ = design.goal


def test_an_objective_in_both_spellings_is_refused():
    design = edited("built", '[goal]\nmaximize = "barrier"\nmaximise = "stiffness"')
    with pytest.raises(fl.InputError, match=r"goal\.maximize is given twice"):
        _ = design.goal

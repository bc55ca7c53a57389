"""The file that is written: it means the design that was chosen, and is otherwise the user's own."""

import jax
import numpy as np
import pytest

from femladder.analysis.optimize.rewrite import rewritten
from femladder.analysis.optimize.space import Space
from femladder.design.examples import example_text
from femladder.design.reader import parse_design

STRIP = """\
# A boom
[ladder]
length = "1.2 m"   # overall
spoke_length = "50 mm"

[flange]
width = "5 mm"     # as slit
radius = "50 mm"
layup = "[0_3]"

[flange.ply]       # from the data sheet
thickness = "0.11 mm"
e1 = "143 GPa"
e2 = "10 GPa"
g12 = "4.35 GPa"
nu12 = 0.3
"""
WIDTH = 'width = ["4 mm", "6.5 mm"]'
LENGTH = 'length = ["1 m", "1.5 m"]'


def at_the_top(source, vary):
    """The new text, with every key at the upper end of its range or at its last choice."""
    space = Space(parse_design(f"{source}\n[goal.vary]\n{vary}\n"))
    picks = space.combinations[-1]
    design = space.design(picks, np.ones(len(space.ranges)))
    text = rewritten(space, picks, design)
    read = parse_design(text)
    for ours, theirs in zip(*(jax.tree.leaves((d.model, d.loading)) for d in (read, design)), strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-8, atol=1e-12)
    assert read.mass == pytest.approx(design.mass)
    return text


def test_nothing_changes_but_the_figures():
    vary = f"{WIDTH}\n{LENGTH}"
    expected = STRIP.replace('"5 mm"', '"6.5 mm"').replace('"1.2 m"', '"1.5 m"')
    assert at_the_top(STRIP, vary) == f"{expected}\n[goal.vary]\n{vary}\n"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("5 ± 0.1 mm", "6.5 ± 0.1 mm"),
        ("5 mm ± 2 %", "6.5 mm ± 2 %"),
        ("5 +0.1/-0.05 mm", "6.5 +0.1/-0.05 mm"),
        ("(5 +/- 0.1) mm", "(6.5 +/- 0.1) mm"),
        ("0,5 cm", "0.65 cm"),
        ("3/16 in", "0.2559055118 in"),
    ],
)
def test_the_unit_and_the_tolerance_stay(old, new):
    assert f'width = "{new}"' in at_the_top(STRIP.replace('"5 mm"', f'"{old}"'), WIDTH)


def with_flange(line):
    return STRIP.replace("layup =", f"{line}\nlayup =")


@pytest.mark.parametrize(
    ("source", "vary", "has", "lacks"),
    [
        (STRIP, 'warp = ["1 1/m", "4 1/m"]', 'layup = "[0_3]"\nwarp = "4 1/m"\n', None),
        (with_flange("warp = 0"), 'warp = ["1 1/m", "4 1/m"]', 'warp = "4 1/m"\nlayup', None),
        (STRIP.replace("[flange]\nwidth", "[Flange]\nWidth"), WIDTH, 'Width = "6.5 mm"', None),
        (STRIP.replace("5 mm", "5 ± 0.1 mm", 1), f"plus.{WIDTH}", 'width = "6.5 ± 0.1 mm"', None),
        (STRIP + '[flange.plus]\nwidth = "6 mm"', WIDTH, '[flange.plus]\nwidth = "6.5 mm"', '"5 mm"'),
        (STRIP, 'curvature = ["10 1/m", "25 1/m"]', 'curvature = "25 1/m"', "radius"),
        (STRIP, 'plus.curvature = ["10 1/m", "25 1/m"]', 'radius = "50 mm"', None),
        (
            STRIP.replace('radius = "50 mm"', 'radius = "50 ± 1 mm"'),
            'curvature = ["10 1/m", "25 1/m"]',
            'radius = "40 ± 1 mm"',
            None,
        ),
        (STRIP, 'thickness = ["0.3 mm", "0.45 mm"]', 'thickness = "0.15 mm"', None),
        (STRIP, 'ply.thickness = ["0.1 mm", "0.2 mm", "0.125 mm"]', 'thickness = "0.125 mm"', None),
        (STRIP, 'minus.ply.e1 = ["100 GPa", "200 GPa"]', 'e1 = "200 GPa"', None),
        (STRIP, "ply.nu12 = [0.2, 0.35]", "nu12 = 0.35", None),
        (with_flange('thickness = "0.33 mm"'), 'layup = ["[0_3]", "[0_4]"]', 'thickness = "0.44 mm"', None),
        (with_flange('thickness = "0.33 mm"'), 'plus.layup = ["[0_3]", "[0_4]"]', '"0.44 mm"', None),
        (STRIP.replace("[0_3]", "[0_3] ± 1 deg"), 'layup = ["[0]", "[0/90]s"]', '= "[0/90]s ± 1 deg"', None),
        (STRIP, 'layup.1 = ["0 deg", "30 deg"]', 'layup = "[0/30/0]"', None),
        (
            STRIP.replace('"[0_3]"', '["0 ± 1 deg", 0, 0]'),
            'layup.0 = ["0 deg", "10 deg"]',
            '["10 ± 1 deg", 0, 0]',
            None,
        ),
        (STRIP + 'density = "176 gsm"', 'areal_density = ["150 gsm", "200 gsm"]', '= "200 gsm"', "176"),
        (with_flange("extensible = false"), "extensible = [false, true]", "extensible = true", None),
        (STRIP + '[spokes]\nspacing = "100 mm"', LENGTH, "count = 13", "spacing"),
        (STRIP + '[spokes]\nspacing = "100 ± 1 mm"', "count = [4, 7]", 'spacing = "200 ± 1 mm"', None),
        (STRIP + '[spokes]\npositions = [0, "40 cm", "1.2 m"]', LENGTH, '"50 cm", "1.5 m"]', None),
        (STRIP + '[spokes]\npositions = [0, "40 cm", "1.2 m"]', "count = [4, 7]", "count = 7", "positions"),
        (STRIP + "[spokes]\ncount = 3", 'positions.1 = ["0.3 m", "0.7 m"]', '"0.7 m", "1.2 m"]', "count"),
        (
            STRIP.replace('"5 mm"', '{ positions = ["0 m", "1.2 m"], values = ["5 mm", "4 mm"] }'),
            LENGTH,
            '{ positions = ["0 m", "1.5 m"], values = ["5 mm", "4 mm"] }',
            None,
        ),
        (STRIP, 'force = ["1 N", "2 N"]', '[loading]\nforce = "2 N"', None),
        (STRIP + '[loading]\nextension = "1 m"', 'force = ["1 N", "2 N"]', 'force = "2 N"', "extension"),
        (
            example_text("built") + '[loading]\ngravity = [0, "-1 g", 0]',
            'gravity = ["1 g", "3 g"]\nspokes.mass = ["0.1 g", "0.2 g"]',
            '"-3 g"',
            "0.4 g",
        ),
        (example_text("tristable"), "warp = [0.5, 1.5]\nprecurvature = [0.5, 2]", "warp = 1.5 ", None),
        (
            "ladder = { length = 3, bending_ratio = 0.1, torsion_ratio = 0.01 }",
            "length = [2, 4]",
            "= 4",
            None,
        ),
    ],
    ids=lambda value: None if value is None or len(value) < 40 else "",
)
def test_each_kind_of_key_is_written_where_the_file_has_it(source, vary, has, lacks):
    text = at_the_top(source, vary).replace(f"[goal.vary]\n{vary}", "")
    assert has in text
    assert lacks is None or lacks not in text

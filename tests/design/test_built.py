import numpy as np
import pytest

import femladder as fl
from femladder.design.reader import parse_design
from femladder.design.strips.laminate import Ply, abd_matrix
from tests.design.designs import edited

EI = 143e9 * 0.55e-3 * 0.009**3 / 12
SIX = "[spokes]\ncount = 6\n"
CANTILEVER = '[loading]\nsupport = "cantilever"\n'


def test_the_prototype_has_the_numbers_of_an_independent_solver():
    built = fl.read_design("built").model
    ladder, ribbon = built.model, built.ribbon
    ours = (ladder.bending_ratio, ladder.torsion_ratio, ladder.stretch_stiffness, ladder.warp)
    assert ours == pytest.approx((0.003735, 0.000437, 481, 1.03), rel=1e-3)
    assert (ribbon.width, ribbon.crosswise, ribbon.poisson) == pytest.approx((0.158, 0.000263, 0.3), rel=1e-3)
    assert (built.spokes, ribbon.skew, built.flange_mass) == (6, 0, 1)
    assert built.spoke_mass == pytest.approx(0.4e-3 / (1600 * 0.009 * 0.55e-3 * 0.057))


def test_the_ribbon_of_an_isotropic_strip():
    built = edited("prototype", SIX, d11=None, d66=None, youngs_modulus='"200 GPa"', poisson_ratio=0.25).model
    assert built.ribbon.crosswise == pytest.approx((0.55 / 9) ** 2 / (1 - 0.25**2))
    assert (built.ribbon.poisson, built.model.stretch_stiffness) == pytest.approx((0.25, 12 * (57 / 9) ** 2))


def test_a_plate_with_a_laminates_whole_matrix_differs_from_it_only_by_the_edge_factor():
    d = abd_matrix(Ply(143e9, 10e9, 4.35e9, 0.3), (30, 0, 30), 0.33e-3)[3:, 3:]
    places = {"d11": (0, 0), "d12": (0, 1), "d16": (0, 2), "d22": (1, 1), "d26": (1, 2), "d66": (2, 2)}
    plate = edited(
        "prototype", SIX, thickness='"0.33 mm"', **{k: f'"{d[at]} Nm"' for k, at in places.items()}
    )
    laminate = edited("built", layup='"[30/0/30]"')
    ratio = laminate.units.bending_stiffness / plate.units.bending_stiffness
    ours, theirs = laminate.model.model.plus, plate.model.model.plus
    x = 0.0045 * np.sqrt(5 * 4.35e9 * 0.33e-3 / (6 * (d[2, 2] - d[1, 2] ** 2 / d[1, 1])))
    f = 1 - np.tanh(x) / x
    assert ratio * np.array([ours.flatwise, ours.torsion / f, ours.coupling / f**0.5]) == pytest.approx(
        [theirs.flatwise, theirs.torsion, theirs.coupling]
    )
    for minus, plus in (laminate.model.ribbon, plate.model.ribbon):
        assert (plus.poisson, plus.skew, minus.skew) == pytest.approx(
            np.array([d[0, 1], 2 * d[1, 2], -2 * d[1, 2]]) / d[1, 1]
        )


def test_the_ideal_ladder_is_that_of_the_file_without_spokes():
    design = edited("built", CANTILEVER + 'force = "1 N"\ntip_mass = "5 g"')
    plain = edited("angle-ply", '[loading]\nforce = "1 N"', layup='"[0_5]"', warp='"18.07 1/m"')
    assert (design.ideal.model, design.ideal.loading) == (plain.model, plain.loading)
    assert plain.ideal is plain
    assert design.units.show("length", design.ideal_spacing, 2) == "1.3 mm"


@pytest.mark.parametrize(
    ("keys", "positions"),
    [
        ('spacing = "35.8 mm"', np.linspace(0, 179, 6)),
        ('spacing = "59.67 mm"', np.linspace(0, 179, 4)),
        ('positions = [0, "2 in", "7.047 in"]', [0, 50.8, 179]),
    ],
)
def test_ways_to_place_spokes(keys, positions):
    built = edited("angle-ply", f"[spokes]\n{keys}").model
    np.testing.assert_allclose(built.spoke_positions * 57, positions)


def test_a_dimensionless_file_reaches_every_field():
    design = parse_design("""
        ladder = { length = 4, bending_ratio = 0.05, torsion_ratio = 0.01 }
        spokes = { positions = [0, 1.5, 4], mass = 0.3 }
        flange = { width = 0.3, crosswise = 0.01, poisson = 0.2, plus = { skew = 0.1, flange_mass = 2 } }
        [loading]
        support = "cantilever"
        tip_force = [1, 2, 3]
        gravity = [0, -1, 0]
        tip_mass = 2
        root_angle = 1.4
    """)
    ribbons = (fl.Ribbon(0.3, 0.01, 0.2), fl.Ribbon(0.3, 0.01, 0.2, 0.1))
    assert design.model == fl.SpokedLadder(fl.Ladder(4, 0.05, 0.01), [0, 1.5, 4], ribbons, (1, 2), 0.3)
    assert design.loading == fl.Loading(0, 0, None, None, "cantilever", (1, 2, 3), (0, -1, 0), 2, 1.4)
    assert edited("bristol", SIX).model == fl.SpokedLadder(fl.read_design("bristol").model, 6)


def test_weight_and_frequency_in_the_files_units():
    design = edited(
        "built", CANTILEVER + 'gravity = [0, "-1 g", 0]\ntip_mass = "20 g"\nroot_angle = "90 deg"'
    )
    units, loading, per_length = design.units, design.loading, 1600 * 0.009 * 0.55e-3
    assert loading.gravity[1] * loading.tip_mass * units.newtons == pytest.approx(-0.02 * 9.80665)
    assert design.mass == pytest.approx(2 * 0.179 * per_length + 6 * 0.4e-3)
    assert units.hertz == pytest.approx(np.sqrt(EI / (2 * 0.057**4 * per_length)) / (2 * np.pi))
    assert units.convert("stiffness", 1) == pytest.approx(EI / (2 * 0.057**3))
    assert (units.show("mass", loading.tip_mass), loading.root_angle) == ("20 g", pytest.approx(np.pi / 2))
    with pytest.raises(fl.InputError, match="frequency needs the flanges' density"):
        fl.read_design("prototype").units.si("frequency")


@pytest.mark.parametrize(
    "edits",
    [
        {"density": '"176 gsm"'},
        {"density": None, "tail": 'density = "176 g/m^2"'},
        {"density": None, "tail": 'density = "1.6 g/cm^3"'},
    ],
)
def test_a_density_may_be_that_of_a_ply(edits):
    design = edited("built", **edits)
    assert (design.mass, design.minus.density(1.0)) == pytest.approx((fl.read_design("built").mass, 1600))


@pytest.mark.parametrize(
    ("name", "text", "line"),
    [
        ("tip_mass", "5 g", 'tip_mass = "5 g"'),
        ("root_angle", "1 rad", 'root_angle = "1 rad"'),
        ("tip_force.y", "2 N", 'tip_force = [0, "2 N", 0]'),
        ("gravity", "5 m/s^2", 'gravity = [0, "-3 m/s^2", "4 m/s^2"]'),
    ],
)
def test_any_load_can_be_the_parameter(name, text, line):
    weight = 'gravity = [0, "-6 m/s^2", "8 m/s^2"]\n'
    parameter = edited("built", CANTILEVER + weight).parameter(name)
    wanted = edited("built", CANTILEVER + weight * (name != "gravity") + line).loading
    ours = parameter.at(parameter.parse(text))[1]
    for key, value in vars(wanted).items():
        assert getattr(ours, key) == pytest.approx(value)


def test_masses_and_positions_can_be_the_parameter():
    design = fl.read_design("built")
    assert design.parameter("density").at(3200)[0].flange_mass == pytest.approx(2)
    assert design.parameter("spokes.mass").at(0.8)[0].spoke_mass == pytest.approx(2 * design.model.spoke_mass)
    assert design.parameter("spokes.positions[1]").at(30)[0].spoke_positions[1] == pytest.approx(30 / 57)
    assert design.parameter("minus.layup[0]").at(30)[0].model.minus.coupling != 0
    assert design.parameter("warp").at(10)[0].model.warp == pytest.approx(0.57)


@pytest.mark.parametrize(
    ("example", "tail", "message"),
    [
        ("angle-ply", "[spokes]\ncount = 1", "spokes.count gives 1 spoke. A ladder has at least 2"),
        ("angle-ply", "[spokes]\ncount = 5.5", "spokes.count: must be a whole number"),
        ("angle-ply", "[spokes]\ncount = 1e9", "spokes.count .* at most 5,000"),
        ("angle-ply", "[spokes]", "spokes.count is missing"),
        ("angle-ply", SIX + 'spacing = "35.8 mm"', "spokes.count and spokes.spacing"),
        (
            "angle-ply",
            '[spokes]\nspacing = "40 mm"',
            r"spokes.spacing.*count = 5 \(44.75 mm apart\) or count = 6",
        ),
        ("angle-ply", '[spokes]\nspacing = "1 m"', r"nearest is count = 2 \(0.179 m apart\)"),
        ("angle-ply", '[spokes]\nspacing = "0 m"', "spokes.spacing must be positive"),
        (
            "angle-ply",
            '[spokes]\npositions = [0, "90 mm", "80 mm", "179 mm"]',
            "spokes.positions must increase",
        ),
        (
            "angle-ply",
            '[spokes]\npositions = [0, "90 mm", "170 mm"]',
            "spokes.positions run from 0.00% to 94.97%",
        ),
        ("angle-ply", "[spokes]\npositions = [0]", "spokes.positions gives 1 spoke"),
        ("angle-ply", SIX + 'mass = "-1 g"', "spokes.mass cannot be negative"),
        ("prototype", SIX, "flange.d22 is missing"),
        ("prototype", 'd22 = "0.1 Nm"\nd12 = "1 Nm"\n' + SIX, "flange.d12 is too large"),
        ("prototype", 'd22 = "0.1 Nm"\nd26 = "0.1 Nm"\n' + SIX, "flange.d26 is too large"),
        ("prototype", '[flange.plus]\ndensity = "1 g/cc"', "density is given for one flange only"),
        ("prototype", CANTILEVER, r"support needs .* add \[spokes\]"),
        (
            "angle-ply",
            SIX + '[loading]\ngravity = [0, "1 g", 0]',
            "loading.gravity needs the flanges' density",
        ),
        ("angle-ply", SIX + CANTILEVER + 'tip_mass = "1 g"', "loading.tip_mass needs the flanges' density"),
        ("built", '[loading]\ntip_force = [0, "1 N", 0]', "tip_force cannot act in grips"),
        ("built", CANTILEVER + 'tip_force = ["1 N", "1 N"]', "loading.tip_force: must be a list of three"),
        ("built", '[loading]\ngravity = "9.81 m/s^2"', "loading.gravity: must be a list of three"),
        ("built", '[loading]\nsupport = "wall"', "loading.support: must be 'grips' or 'cantilever'"),
        ("bristol", SIX + "[flange]\nwidth = 0.1", "flange.crosswise is missing"),
    ],
)
def test_bad_input_names_its_key(example, tail, message):
    with pytest.raises(fl.InputError, match=message):
        edited(example, tail)


@pytest.mark.parametrize(
    ("edits", "warning"),
    [
        ({"count": 25}, "each bay between two spokes is shorter than the flange is wide"),
        ({"transverse": '"flat"'}, "transverse is not used"),
        ({"density": None}, "spokes.mass is not used"),
        ({"density": '"1.6 kg/m^3"'}, "as no solid has"),
    ],
)
def test_doubtful_built_ladders_get_a_warning(edits, warning):
    assert any(warning in given for given in edited("built", **edits).warnings)


STEEL = {
    "d11": None,
    "d66": None,
    "youngs_modulus": '"200 GPa"',
    "poisson_ratio": 0.3,
    "thickness": '"0.2 mm"',
}
ANGLE_PLY = {"layup": '"[30/0/30]"', "warp": None}
HOW_TO = {
    "length": '"400 mm"',
    "spoke_length": '"50 mm"',
    "radius": '"50 mm"',
    "width": '"5 mm"',
    "layup": '"[0_3]"',
}


@pytest.mark.long
@pytest.mark.parametrize(
    ("example", "edits", "guess", "joules", "hertz"),
    [
        ("built", {"warp": None, "mass": 0}, "left_helix", 0.1487, (149, 571, 651)),
        ("built", ANGLE_PLY, 0.6, 0.02613, ()),
        ("built", ANGLE_PLY | {"mass": 0}, -2.4, 0.02455, (83.6, 203, 237)),
        ("built", HOW_TO | {"warp": None, "mass": 0, "count": 9}, "left_helix", None, (43.2, 63.6, 64.5)),
        ("prototype", STEEL | {"warp": '"4 1/m"', "tail": SIX}, "straight", 0.06759, ()),
    ],
)
def test_built_designs_match_an_independent_rod_solver(example, edits, guess, joules, hertz):
    design = edited(example, **edits)
    state = fl.minimize(design.model, guess)
    assert joules is None or state.energy * design.units.joules == pytest.approx(joules, rel=4e-4)
    assert not hertz or state.frequencies(3) * design.units.hertz == pytest.approx(hertz, rel=4e-3)


@pytest.mark.long
def test_peak_strain_of_a_built_ladder():
    design = edited("built", warp=None)
    # Held straight, each flange only unbends from its radius.
    assert design.peak_strain(fl.solve(design.model, "straight")) == pytest.approx(0.55 / 57 / 2, rel=2e-2)
    warped = fl.read_design("built")
    state, at = fl.minimize(warped.model, "perversion"), np.linspace(0, 179 / 57, 20_001)
    edgewise, flatwise, twist, stretch = np.abs(np.moveaxis(state.strains(at), 1, 0))
    along, shear = stretch + (9 * edgewise + 0.55 * flatwise) / 114, 0.55 / 57 * twist
    tensors = np.moveaxis([[along, shear / 2], [shear / 2, 0 * along]], (0, 1), (-2, -1))
    assert warped.peak_strain(state) == pytest.approx(np.linalg.eigvalsh(tensors).max(), rel=1e-3)

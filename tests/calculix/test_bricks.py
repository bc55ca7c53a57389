"""The mesh and its hinges, on strips whose shape is known in closed form."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from femladder.calculix.assembly import Assembly
from femladder.calculix.bricks import Bricks
from femladder.calculix.solid import Curve, Layer, Material, Solid, Strip

ALONG = np.linspace(0, 16, 17)
WIDTH, THICKNESS = 6.0, 0.2
STEEL = Material(*[2e5] * 3, *[0.3] * 3, *[2e5 / 2.6] * 3, None)


def arc(radius):
    """Bent flatwise towards d₁, which starts along x."""
    turn = ALONG / radius
    points = radius * np.stack([1 - np.cos(turn), 0 * turn, np.sin(turn)], axis=1)
    return Curve(points, Rotation.from_rotvec(np.outer(turn, [0, 1, 0])).as_matrix().swapaxes(1, 2))


def line(rate=0.0, start=(0, 0, 0), turn=(0, 0, 0), spoke_angle=0.0):
    twist = Rotation.from_rotvec(np.outer(rate * ALONG - spoke_angle, [0, 0, 1]))
    frames = (Rotation.from_rotvec(turn) * twist).as_matrix().swapaxes(1, 2)
    return Curve(start + ALONG[:, None] * frames[:, 2], frames)


def strip(placed, relaxed, angles=(0.0,), spoke_angle=0.0):
    layers = tuple(Layer(1 / len(angles), angle) for angle in angles)
    sizes = (np.full(len(ALONG), size) for size in (WIDTH, THICKNESS, spoke_angle))
    return Strip(placed, relaxed, *sizes, layers, (STEEL,) * (len(ALONG) // 2))


def test_straightening_stretches_each_level_by_its_height_over_the_radius():
    strain = Bricks(strip(line(), arc(40.0)), 1).strain()
    height = np.tile([-1, 1], 4) * THICKNESS / 2 / np.sqrt(3)
    exact = np.zeros((8, 3, 3))
    exact[:, 2, 2] = (1 - (1 - height / 40) ** 2) / 2
    assert abs(strain - exact).max() < 1e-3 * abs(exact).max()


def test_a_twisted_strip_has_saint_venants_shear_and_none_through_its_thickness():
    rate = 0.002
    strain = Bricks(strip(line(rate), line()), 1).strain()[:4]
    height = np.tile([-1, 1], 4) * THICKNESS / 2 / np.sqrt(3)
    assert strain[..., 1, 2] == pytest.approx(np.tile(rate * height, (4, 1)), rel=0.01)
    assert abs(strain[..., 0, 2]).max() < 1e-3 * rate * WIDTH


def test_fibres_turn_about_d1_layer_by_layer():
    axes = Bricks(strip(line(), line(), angles=(0.0, 0.5)), 1).fibre_axes()
    assert axes[::2, 0] == pytest.approx(np.tile([0, 0, 1], (32, 1)))
    assert axes[1::2, 0] == pytest.approx(
        np.tile(Rotation.from_rotvec([0.5, 0, 0]).apply([0, 0, 1]), (32, 1))
    )


def open_hinge(theta, spoke_angle):
    """Two straight flanges from one spoke, 50 long, at that angle."""
    curves = [line(0, (25 * side, 0, 0), (side * theta / 2, 0, 0), spoke_angle) for side in (-1, 1)]
    strips = tuple(strip(curve, curve, spoke_angle=spoke_angle) for curve in curves)
    return Assembly(Solid("", strips, np.array([0]), np.array([theta])))


def misfits(assembly, moves):
    return np.array([sum(f * moves[node, way - 1] for node, way, f in row) for row in assembly.equations()])


@pytest.mark.parametrize("spoke_angle", [0.0, 0.4])
def test_a_hinge_allows_large_turns_about_its_spoke_and_no_other(spoke_angle):
    assembly, opened = open_hinge(0.3, spoke_angle), open_hinge(2.5, spoke_angle)
    assert assembly.angles(opened.points) == pytest.approx([2.5])
    spoke, plus = assembly.spokes[0], slice(assembly.meshes[1].first, None)

    def moves(points):
        moved = points - assembly.points
        moved[spoke.vector] = moved[spoke.plus] - moved[spoke.minus]
        # Node 1 only reads the flanges' turns, so it takes whatever values suit the equations.
        columns = [misfits(assembly, np.eye(1, moved.size, 3 + way).reshape(-1, 3)) for way in (0, 1)]
        moved[1, :2] = np.linalg.lstsq(np.transpose(columns), -misfits(assembly, moved))[0]
        return moved

    tumbled = Rotation.from_rotvec([1.0, -2.0, 0.5]).apply(opened.points) + np.array([3, 4, 5])
    tumbled[1] = 0
    assert abs(misfits(assembly, moves(tumbled))).max() < 1e-10
    bent = assembly.points.copy()
    bent[plus] = Rotation.from_rotvec([0, 0.1, 0]).apply(bent[plus] - [25, 0, 0]) + np.array([25, 0, 0])
    assert abs(misfits(assembly, moves(bent))).max() > 1e-3


def test_no_movement_is_eliminated_twice_or_used_once_it_is():
    equations = list(open_hinge(1.0, 0.2).equations())
    eliminated = {row[0][:2] for row in equations}
    assert len(eliminated) == len(equations)
    assert not eliminated & {term[:2] for row in equations for term in row[1:]}

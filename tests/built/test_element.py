"""One rod against published values, the ribbon's energy against its definition, and the derivatives."""

import numpy as np
import pytest
from numpy.polynomial import legendre
from pytest import approx
from scipy.optimize import brentq

import femladder as fl
from femladder.built.element.basis import FORCE, GRAVITY, TURN
from femladder.built.element.density import invariants
from femladder.built.element.joints import ASKED, VARIABLES
from femladder.built.element.rotations import CONJUGATE, compose, matrix_of
from femladder.built.element.segments import Rods, differentiate
from femladder.built.linearization import Linearization
from femladder.built.meshing import given_layout
from femladder.built.solve import begin
from femladder.built.task import Task
from femladder.model.properties import Section
from femladder.model.ribbon_energy import Breadth, ribbon_density

DEGREE = 14
SHAPE = np.arange(TURN.start, TURN.start + 3 * DEGREE)  # of a rod's unknowns, the end's turn and the bubbles


def clamped_rod(flange, length):
    """A function that linearizes one rod, clamped at its left end, under dead loads in its frame there."""
    task = Task.of(fl.SpokedLadder(fl.Birod(length, flange, flange), 2))
    table = task.problem(given_layout(task, fl.Mesh(1, DEGREE))).table

    def linearized(shape=0.0, gravity=(0, 0, 0), force=(0, 0, 0)):
        unknowns = np.zeros((1, 2, SHAPE[-1] + 1))
        unknowns[..., SHAPE], unknowns[..., GRAVITY], unknowns[..., FORCE] = shape, gravity, force
        # Nodes that ask for no turn and no gravity, so that the rod has only those of its unknowns.
        rods = Rods(
            np.zeros((1, 2, VARIABLES + 5 + ASKED)),
            unknowns,
            table.transpose(1, 2, 3, 0),
            np.zeros((1, 2, DEGREE)),
        )
        found = differentiate(False, rods._replace(predicted=differentiate(False, rods).edgewise))
        gradient, hessian = found.gradient[0, 0], found.hessian[0, 0]
        return gradient[SHAPE], hessian[np.ix_(SHAPE, SHAPE)], -gradient[FORCE]

    return linearized


def balanced(rod, shape=0.0, **loads):
    for _ in range(30):
        gradient, hessian, tip = rod(shape, **loads)
        step = np.linalg.solve(hessian, gradient)
        shape = shape - step * min(1, 0.3 / (abs(step).max() + 1e-300))
        if abs(step).max() < 1e-9:
            return hessian, tip
    raise AssertionError("the rod found no balance")


def test_the_45_degree_bend_of_bathe_and_bolourchi():
    # The stored energy is a stiffness times the square of a strain, so each is half of its EI, GJ or EA.
    stiffness = 1e7 / 24
    flange = fl.Flange(stiffness, stiffness, edgewise=stiffness, stretch=1e7 / 2, curvature=(0, 0.01, 0))
    rod = clamped_rod(flange, 25 * np.pi)
    before, after = balanced(rod)[1], balanced(rod, force=(0, 600, 0))[1]
    assert before == approx([100 - 50 * 2**0.5, 0, 50 * 2**0.5])
    # Kynema's converged values, for a rod that also shears a little.
    assert after - before == approx([-13.72, 53.58, -23.65], rel=0.01)


def test_prandtls_narrow_cantilever_buckles_sideways():
    flatwise, torsion, length = 2e-5, 3e-5, 2.0
    rod = clamped_rod(fl.Flange(flatwise, torsion), length)
    unit = 2 * np.sqrt(flatwise * torsion) / length**2

    def softest(load):
        return np.linalg.eigvalsh(balanced(rod, force=(0, load * unit, 0))[0])[0]

    assert brentq(softest, 3, 5, xtol=1e-5) == approx(4.013, abs=1e-3)


def test_greenhills_column_buckles_under_its_own_weight():
    flatwise, length = 0.2, 2.0
    rod = clamped_rod(fl.Flange(flatwise, 0.1), length)

    def softest(load):
        return np.linalg.eigvalsh(rod(gravity=(0, 0, -load * 2 * flatwise / length**3))[1])[0]

    assert brentq(softest, 7, 9, xtol=1e-6) == approx(7.8373, abs=1e-4)


def least_strip_energy(gaussian, bend, edgewise, width, crosswise):
    """Of a von Kármán strip, over its stretch, its edgewise bend and every shape W of its cross-section.

    A fibre at y is stretched by e₀ + e₁ y + G y²/2 − u₂ W, with W measured from the free shape.
    """
    x, weights = legendre.leggauss(120)
    y, roots, series = x * width / 2, np.sqrt(weights * width / 2), np.eye(61)[:, 2:]
    shapes = legendre.legint(series[2:], 2, scl=width / 2)  # their curvatures are Legendre polynomials
    fibres = np.column_stack([1 + 0 * y, y, -bend * legendre.legval(x, shapes).T])
    curvatures = np.column_stack([0 * y, 0 * y, legendre.legval(x, series[2:]).T])
    along, across = roots * np.sqrt(12 * edgewise / width**3), roots * np.sqrt(crosswise / width)
    matrix = np.vstack([along[:, None] * fibres, across[:, None] * curvatures])
    forced = np.append(along * gaussian * y**2 / 2, 0 * y)
    return ((matrix @ np.linalg.lstsq(matrix, forced)[0] - forced) ** 2).sum()


@pytest.mark.parametrize("beta", [1e-3, 0.3, 1, 3, 10, 29.9, 30.1, 80])
def test_the_ribbon_stores_the_least_energy_of_any_cross_section(beta):
    edgewise, width, poisson, skew, relaxed, strain = 0.8, 0.2, 0.3, -0.2, (0, 0.9, 0.1), (0, -0.3, 0.5)
    _, bend, twist = np.add(relaxed, strain)
    crosswise = 3 * width**2 * bend**2 * edgewise / beta**4
    gaussian = twist**2 - relaxed[2] ** 2 + bend * (poisson * strain[1] + skew * strain[2])
    section = Section(edgewise, 0.01, 0.01, 0, 0, *relaxed, 1, 0, 0)
    found = ribbon_density(strain, 0.0, section, Breadth(width, crosswise, poisson, skew))
    assert float(found) == approx(least_strip_energy(gaussian, bend, edgewise, width, crosswise), rel=1e-8)


def test_the_invariants_are_those_of_the_quaternion():
    rng, step = np.random.default_rng(1), 1e-4
    turn, rate, change, force = variables = rng.normal(size=(4, 3))

    def quaternion(s):
        here = turn + s * rate + s**2 / 2 * change
        return np.append(1 - here @ here / 16, here / 2)

    def spin(s):
        return 2 * compose(
            quaternion(s) * CONJUGATE, (quaternion(s + step) - quaternion(s - step)) / 2 / step
        )

    q, twist_rate = quaternion(0), (spin(step) - spin(-step))[3] / 2 / step
    expected = (q @ q, *spin(0)[1:], spin(0)[0], twist_rate, force @ matrix_of(q)[:, 2], 0.7)
    assert invariants([*variables.ravel(), 0.7]) == approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    "loading", [None, fl.Loading(support="cantilever", gravity=(0.01, 0.02, -0.03), torque=0.02)]
)
def test_a_newton_step_from_anywhere_removes_the_residual_to_first_order(loading):
    minus = fl.Flange(0.05, 0.02, curvature=(0.1, 0.9, 0.1), stretch=50.0, spoke_angle=0.2)
    plus = fl.Flange(0.04, 0.03, curvature=(0.05, -1, 0.2), spoke_angle=-0.1)
    task = Task.of(fl.SpokedLadder(fl.Birod(3.0, minus, plus), 4, ribbon=fl.Ribbon(0.1, 0.05)), loading)
    layout, problem, vector = begin(task, 0.5, fl.Mesh(2, 7))
    vector = vector + 0.02 * np.random.default_rng(2).normal(size=len(vector)) * layout.free * layout.in_state
    layout.split(vector).wrench[:] *= loading is not None
    layout.split(vector).edgewise[:] = Linearization(layout, problem, vector).rods.edgewise
    linear = Linearization(layout, problem, vector)
    step = 1e-6 * linear.factor().solve(linear.residual[:, None])[:, 0] * layout.in_state
    behind, ahead = (Linearization(layout, problem, vector + sign * step).residual for sign in (-1, 1))
    # A pose is measured from where the node is, so the rows that hold the poses change with the state.
    rows = layout.in_state * (np.arange(layout.size) > 0) > 0
    rows[layout.split(np.arange(layout.size)).motions] = loading is None
    assert ((behind - ahead) / 2e-6)[rows] == approx(linear.residual[rows], abs=1e-6)

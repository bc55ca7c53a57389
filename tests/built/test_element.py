"""One rod against published values, the ribbon's energy against its definition, and the derivatives."""

import jax
import numpy as np
import pytest
from numpy.polynomial import legendre
from pytest import approx
from scipy.optimize import brentq

import femladder as fl
from femladder.built.element.joints import Segments
from femladder.built.element.rod import differentiate_rods, invariants
from femladder.built.element.tape import Tape
from femladder.built.meshing import given_layout
from femladder.built.task import Task
from femladder.model.properties import Section
from femladder.model.ribbon_energy import Breadth, ribbon_density

DEGREE = 14
SHAPE = np.r_[:3, 11 : 11 + 3 * (DEGREE - 1)]  # of a rod's unknowns, the end's turn and the bubbles


def clamped_rod(flange, length):
    """A function that linearizes one rod, clamped at its left end, under dead loads in its frame there."""
    task = Task.of(fl.SpokedLadder(fl.Birod(length, flange, flange), 2))
    table = task.problem(given_layout(task, fl.Mesh(1, DEGREE))).table

    def linearized(shape=0.0, gravity=(0, 0, 0), force=(0, 0, 0)):
        unknowns = np.zeros((1, 2, SHAPE[-1] + 1))
        unknowns[..., SHAPE], unknowns[..., 3:6], unknowns[..., 6:9] = shape, gravity, force
        edgewise = differentiate_rods(unknowns, table, np.zeros((1, 2, DEGREE))).edgewise
        rods = differentiate_rods(unknowns, table, edgewise)
        gradient, hessian = rods.gradient[0, 0], rods.hessian[0, 0]
        return gradient[SHAPE], hessian[np.ix_(SHAPE, SHAPE)], -gradient[6:9]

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


@pytest.mark.long
def test_the_tape_differentiates_a_rod_as_jax_does():
    rng, tape = np.random.default_rng(1), Tape()
    variables, weights, mass = rng.normal(size=16), rng.normal(size=8), np.array([0.7])
    found = invariants(tape, variables[None], mass)[0]

    def values(at):
        return invariants(Tape(), at[None], mass)[0].value[0]

    jacobian, hessian = jax.jit(lambda at: (jax.jacfwd(values)(at), jax.hessian(values)(at)))(variables)
    assert found.jacobian[0] == approx(np.asarray(jacobian), abs=1e-12)
    assert tape.hessian([(weights[None], found)])[0] == approx(np.tensordot(weights, hessian, 1), abs=1e-12)


def test_the_joints_derivatives_agree_with_differences():
    rng, step = np.random.default_rng(2), 1e-5
    here, along = 0.4 * rng.normal(size=22), rng.normal(size=22)  # a joint, the motion, and the next joint
    angles, gravity, weights = (
        0.1 * rng.normal(size=(2, 2)),
        rng.normal(size=(1, 3)),
        rng.normal(size=(2, 12)),
    )

    def segment(at):
        return Segments(np.array([at[:8], at[14:]]), at[None, 8:14], angles, gravity)

    middle, ahead, behind = (segment(here + sign * step * along) for sign in (0, 1, -1))
    assert middle.asked_jacobian[..., 6:] @ along == approx((ahead.asked - behind.asked) / 2 / step, abs=1e-8)
    change = (ahead.asked_jacobian - behind.asked_jacobian)[0] / 2 / step
    hessian = middle.hessian(weights[None], np.zeros((1, 6)))[0]
    assert hessian[:, 6:] @ along == approx(np.tensordot(weights, change), abs=1e-7)

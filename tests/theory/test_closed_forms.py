import mpmath as mp
import numpy as np
import pytest

import femladder as fl
from femladder.theory.elliptic import complete_integral, jacobi
from femladder.theory.limits import warp_limits
from femladder.theory.pendulum import all_profiles, quarter_period, rotation_root, swing
from tests.cases import EQUILIBRIA, WINDOWS, build

LENGTHS = (0.001, 0.035, 0.5, 2.0, 6.0, 15.0)
X = np.array([-1, -0.4, 0.1, 0.75, 1])


@pytest.fixture(autouse=True)
def forty_digits():
    with mp.workdps(40):
        yield


def sn_cn(u, m):
    return [float(mp.re(mp.ellipfun(name, u, m=m))) for name in ("sn", "cn")]


def exact_quarter(nu):
    return mp.re(mp.ellipk(1 / (1 + nu))) / mp.sqrt(1 + nu)


def exact_level(quarter):
    start = 2 * np.log(1.8 / np.sinh(quarter))
    return mp.exp(mp.findroot(lambda s: mp.log(exact_quarter(mp.exp(s)) / quarter), (start, start + 0.1)))


@pytest.mark.parametrize("complement", [1, 0.9, 0.3, 1e-4, 1e-13, 1e-24])
def test_jacobi_functions(complement):
    m = 1 - mp.mpf(complement)
    assert complete_integral(complement) == pytest.approx(float(mp.ellipk(m)), rel=1e-14)
    for u in (-3.3, 0.01, 1.2, 14.0, 40.0):
        found = jacobi(u, complement)
        assert [found.sn, found.cn] == pytest.approx(sn_cn(u, m), abs=1e-13)
        assert found.dn == pytest.approx(float(mp.ellipfun("dn", u, m=m)), rel=1e-12, abs=0)
        assert float(mp.ellipf(float(found.am), m) - u) * found.dn == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("nu", [-0.999, -0.3, -1e-12, 1e-12, 0.0024, 1.0, 2.5e6])
def test_quarter_period(nu):
    assert quarter_period(nu) == pytest.approx(float(exact_quarter(mp.mpf(nu))), rel=1e-14)


@pytest.mark.parametrize("length", LENGTHS)
def test_profiles(length):
    natural = float(exact_level(length))
    for nu in (-0.6, -min(natural, 0.5), natural / 3, 2 * natural):
        theta, exact = swing(length * X, nu).theta, mp.mpf(nu)
        expected = [sn_cn(length * mp.sqrt(1 + exact) * x, 1 / (1 + exact)) for x in X]
        assert np.stack([np.sin(theta), np.cos(theta)], axis=1) == pytest.approx(
            np.array(expected), abs=1e-12
        )
        if nu > 0:
            theta = swing(length * X + quarter_period(nu), nu).theta - np.pi / 2
            expected = [sn_cn(length * mp.sqrt(exact) * x, -1 / exact) for x in X]
            assert np.stack([np.sin(theta), np.cos(theta)], axis=1) == pytest.approx(
                np.array(expected), abs=1e-12
            )


@pytest.mark.parametrize("length", LENGTHS)
def test_limits(length):
    first, second = exact_level(length), exact_level(length / 2)
    expected = [float(0.4 * mp.sqrt(y)) for y in (first, 1 + first, 1 + second)]
    assert list(warp_limits(0.04, 5 * length)) == pytest.approx(expected, rel=1e-12, abs=0)


def test_limits_meet_their_asymptotes():
    # On a short ladder it is the departure from π/L and 2π/L that has to be right.
    leading = np.pi / 0.1 * np.array([1, 1, 2])
    departure = 0.04 * 0.1 / np.pi * np.array([-1, 1, 0.5])
    assert warp_limits(0.04, 0.1) - leading == pytest.approx(departure, rel=1e-3)
    assert list(warp_limits(0.04, 75)) == pytest.approx([1.6 * np.exp(-15), 0.4, 0.4], rel=1e-5)


def test_limits_serve_a_whole_map():
    limits = warp_limits(np.logspace(-8, 0, 200)[:, None], np.logspace(-1, 3, 200))
    assert np.shape(limits) == (3, 200, 200) and np.isfinite(limits).all()
    assert (np.diff(limits, axis=0) >= 0).all()
    quarters = np.array([1e-5, 1, 19.999, 20.001, 300])
    assert quarter_period(rotation_root(quarters) ** 2) == pytest.approx(quarters, rel=1e-13)


@pytest.mark.parametrize("case", WINDOWS)
def test_exact_windows(case):
    for kind, intervals in fl.exact_windows(build(case)).items():
        assert intervals == [pytest.approx(case[kind], rel=1e-12)]


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"precurvature": 0.8}, "precurvature"),
        ({"torsion_ratio": 0.05}, "torsion_ratio"),
        ({"stretch_stiffness": 9.0}, "stretch_stiffness"),
        ({"bending_ratio": fl.Profile([0, 10], [0.05, 0.06])}, "bending_ratio"),
    ],
)
def test_exact_windows_refuses_a_ladder_without_closed_forms(change, field):
    with pytest.raises(fl.InputError, match=f"{field}.*use windows"):
        fl.exact_windows(fl.Ladder(**{"length": 10, "bending_ratio": 0.05, "torsion_ratio": 0.01, **change}))


@pytest.mark.parametrize("name", ["tristable", "long_perversion", "long_unwarped", "cambered_negative_warp"])
def test_all_profiles_are_the_reference_states(name):
    ladder, states = build(name), EQUILIBRIA[name]["states"]
    root = (ladder.bending_ratio - ladder.torsion_ratio) ** 0.5
    profiles = all_profiles(np.linspace(-1, 1, 5), root * ladder.length, ladder.warp / (2 * root))
    assert 2 * len(profiles) == len(states)
    for state in states:
        assert abs(np.sin(profiles - state["theta"])).max(axis=1).min() < 1e-8

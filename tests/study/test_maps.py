import dataclasses
import os
import signal
from functools import partial

import numpy as np
import pytest
import xarray

import femladder as fl
from femladder.model.case import with_fields
from femladder.solver.formulation import Constants
from femladder.study.maps.chunk import solve_chunk
from femladder.study.maps.plan import Plan
from femladder.theory.limits import warp_limits
from tests.exact import EPSILON, ladder

KINDS = ("left_helix", "right_helix", "perversion", "straight")
GRID = {"warp": np.linspace(0, 1, 64), "length": np.linspace(2, 30, 64)}


@pytest.fixture(scope="module")
def local_map():
    return fl.stability_map(ladder(10), **GRID)


@pytest.mark.long
def test_the_full_map_agrees_with_the_closed_forms():
    found = fl.stability_map(ladder(10), warp=np.linspace(0, 1, 200), length=np.linspace(2, 30, 200))
    warp, limits = found.warp.values[:, None], warp_limits(EPSILON, found.length.values)
    low, helix, high = limits
    expected = [warp < helix, warp < helix, (low < warp) & (warp < high), warp < 0]
    for kind, stable in zip(KINDS, expected, strict=True):
        assert ((found[kind] == stable) | found.undecided).all()
    assert found.undecided.mean() < 0.005


def assert_agrees_with_census(point, model, loading=None):
    stable = fl.equilibria(model, loading=loading).stable
    assert not point.undecided
    for kind in KINDS:
        states = [state for state in stable if state.kind == kind]
        assert bool(point[kind]) == bool(states), (kind, model)
        if states:
            assert point[f"{kind}_energy"] == pytest.approx(states[0].energy, rel=1e-7)
            assert point[f"{kind}_eigenvalue"] == pytest.approx(states[0].eigenvalues[0], rel=1e-3)


def test_away_from_the_closed_forms_it_agrees_with_the_census():
    axes = {"warp": [0, 0.15, 0.4, 0.575], "precurvature": [0.1, 0.3, 0.8, 1.3], "length": [5, 18]}
    found = fl.stability_map(ladder(10), **axes)
    for index in np.ndindex(found.undecided.shape):
        point = found.isel(dict(zip(axes, index, strict=True)))
        assert_agrees_with_census(point, ladder(**{name: float(point[name]) for name in axes}))


@pytest.mark.long
def test_a_load_can_be_an_axis():
    found = fl.stability_map(ladder(10), force=[-0.05, 0.3, 0.63, 0.65])
    assert found.straight.values.tolist() == [False, False, False, True]
    for force in found.force.values:
        assert_agrees_with_census(found.sel(force=force), ladder(10), fl.Loading(force=force))


def test_a_map_that_is_coiled_everywhere_has_no_stable_kind():
    found = fl.stability_map(ladder(25), warp=[0.9, 1.0])  # the helices end near 0.4
    assert not any(found[name].any() for name in (*KINDS, "undecided"))


def test_what_cannot_be_told_is_undecided():
    found = fl.stability_map(ladder(10), torsion_ratio=[0.04, 0.05])  # at ε = 0 every constant θ is neutral
    assert found.undecided.values.tolist() == [False, True]


@pytest.mark.long
def test_an_interrupted_map_resumes(tmp_path, local_map):
    def interrupt(done, total):
        if done > total / 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fl.stability_map(ladder(10), checkpoint=tmp_path, progress=interrupt, **GRID)
    damaged, *kept = tmp_path.iterdir()
    damaged.write_bytes(damaged.read_bytes()[:100])
    reports = []
    resumed = fl.stability_map(ladder(10), checkpoint=tmp_path, progress=lambda *r: reports.append(r), **GRID)
    assert (reports[0][0], reports[-1]) == (512 * len(kept), (4096, 4096))
    assert kept
    xarray.testing.assert_identical(resumed, local_map)

    other_design = dataclasses.replace(ladder(10), precurvature=0.999)
    for model, grid in ((other_design, GRID), (ladder(10), {**GRID, "warp": GRID["warp"] ** 2})):
        with pytest.raises(fl.InputError, match="different design"):
            fl.stability_map(model, checkpoint=tmp_path, **grid)


@pytest.mark.long
def test_dask_gives_the_same_map_even_if_a_worker_is_killed(local_map):
    from dask.distributed import Client, LocalCluster

    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        client.run(fl.keep_compiled_code)
        xarray.testing.assert_identical(fl.stability_map(ladder(10), client=client, **GRID), local_map)
        victims = list(client.run(os.getpid).values())[:1]

        def kill(done, total):
            if done and victims:
                os.kill(victims.pop(), signal.SIGKILL)

        survived = fl.stability_map(ladder(10), client=client, progress=kill, **GRID)
    assert not victims
    xarray.testing.assert_identical(survived, local_map)


@pytest.mark.parametrize(
    ("axes", "message"),
    [
        ({}, "1 to 8 axes"),
        ({"wrap": [0, 1]}, "Did you mean 'warp'"),
        ({"warp": []}, "warp must be given once, as a flat list"),
        ({"warp": [0, np.nan]}, "warp must be a finite"),
        ({"length": [-1, 5]}, "length must be positive"),
        ({"length": [5, 1e6]}, "past the limit"),
        ({"warp": np.zeros(10**4), "camber": np.zeros(10**4)}, "past the limit"),
        ({"camber": [0, 1], "force": [0, 1]}, "straight axis"),
    ],
)
def test_bad_axes(axes, message):
    with pytest.raises(fl.InputError, match=message):
        fl.stability_map(ladder(10), **axes)


@pytest.mark.long
@pytest.mark.parametrize(
    ("stretch", "awkward"),
    [
        # Perversions that a start which reaches the crest at π would miss.
        (None, [[17.6, -0.777, 0.798, 0.1446, 0.0704], [13.57, -1.147, -0.313, 0.0792, 0.0113]]),
        # The straight state is stable beside wells that only stretch makes.
        (0.232, [[22.54, 0.0, 0.89312, 0.119067, 0.107836]]),
    ],
)
def test_the_shortcuts_for_free_ladders_lose_no_state(stretch, awkward):
    rng = np.random.default_rng(0)
    length, precurvature = rng.uniform(2, 18, 512), rng.choice([0, 0.5, 1, 1, 1.2], 512)
    # About where contact begins.
    warp = np.hypot(rng.uniform(0, 0.5, 512), 2 * np.pi / length * rng.uniform(0, 1.5, 512))
    ratios = np.full(512, 0.05), rng.choice([0.01, 0.01, 0.08], 512)
    points = np.column_stack([length, warp * rng.choice([-1, 1], 512), precurvature, *ratios])
    points[: len(awkward)] = awkward
    names = "length", "warp", "precurvature", "bending_ratio", "torsion_ratio"
    case_at = partial(with_fields, (ladder(10, stretch_stiffness=stretch), None), names)
    plan = Plan(case_at, names, 8, blind=False, wraps=True, fingerprint=str(stretch), is_free=True)
    thorough = dataclasses.replace(plan, is_free=False)
    assert plan.coarse(points)[0].converged.mean() < 0.9 < thorough.coarse(points)[0].converged.mean()
    quick, expected = solve_chunk(plan, points), solve_chunk(thorough, points)
    assert np.isfinite(expected.energy[:, : len(awkward)]).any(axis=0).all()
    np.testing.assert_allclose(quick.energy, expected.energy, rtol=1e-8)


def test_designs_that_agree_only_at_the_corners_are_posed_apart():
    def posed_warp(power):
        plan = Plan.of(lambda values: (ladder(10, warp=values[0] ** power), None), {"x": np.arange(2.0)})
        table = plan.pose(np.array([[0.5]]), 1)[1][0].constants.table[0]
        _, minus, plus = Constants(table, None, ()).properties
        return plus.relaxed_edgewise - minus.relaxed_edgewise

    assert [posed_warp(1), posed_warp(2)] == [0.5, 0.25]

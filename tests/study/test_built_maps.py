from dataclasses import replace

import numpy as np
import pytest
import xarray

import femladder as fl

PROTOTYPE = fl.SpokedLadder(
    fl.Ladder(3.14, 0.003735, 0.000437, stretch_stiffness=481), 6, fl.Ribbon(0.158, 0.000263, poisson=0.3)
)
SMALL = fl.SpokedLadder(fl.Ladder(1, 0.004, 0.0005), 3, fl.Ribbon(0.15, 3e-4))


@pytest.mark.long
def test_the_prototype_is_tristable_where_an_outside_solver_says():
    """From a warp of 0.99589 to 1.0725."""
    found = fl.stability_map(PROTOTYPE, warp=[0.99, 1.0, 1.07, 1.08])
    assert found.left_helix.values.tolist() == found.right_helix.values.tolist() == [True, True, True, False]
    assert found.perversion.values.tolist() == [False, True, True, True]
    assert not found.undecided.any()


@pytest.mark.long
def test_a_straight_cantilever_buckles_at_eulers_load():
    beam = fl.SpokedLadder(fl.Ladder(6, 1, 2, precurvature=0), 4)
    forces = -(np.pi**2) / 6**2 * np.array([0.99, 1.01])
    found = fl.stability_map(beam, loading=fl.Loading(support="cantilever"), **{"tip_force.2": forces})
    # Beyond it the ladder bends, with θ still 0, and so stores energy.
    assert found.straight_energy[0] == pytest.approx(0, abs=1e-12)
    assert not found.straight_energy[1] < 1e-3


def test_spokes_and_gravity_are_axes_and_a_checkpoint_serves(tmp_path):
    axes = {"spokes": [2, 3], "gravity.0": [1e-3]}
    found = fl.stability_map(SMALL, checkpoint=tmp_path, **axes)
    for count in (2, 3):
        loading = fl.Loading(gravity=(1e-3, 0, 0))
        state = fl.minimize(replace(SMALL, spokes=count), "left_helix", loading=loading)
        point = found.sel(spokes=count).squeeze()
        assert point.left_helix_energy == pytest.approx(state.energy, rel=1e-8)
        assert point.left_helix_eigenvalue == pytest.approx(state.eigenvalues[0], rel=1e-5)
    xarray.testing.assert_identical(fl.stability_map(SMALL, checkpoint=tmp_path, **axes), found)
    with pytest.raises(fl.InputError, match="different design"):
        fl.stability_map(replace(SMALL, spoke_mass=1), checkpoint=tmp_path, **axes)


@pytest.mark.parametrize(
    ("model", "axes", "message"),
    [
        (SMALL, {"spokes": [2, 2.5, 3]}, "whole numbers"),
        (SMALL, {"tip_force.0": [0, 1]}, "cantilever"),
        (SMALL, {"extension": [0.5, 2]}, "less than the flanges' length"),
        (SMALL.model, {"gravity.1": [0, 1]}, "real spokes"),
    ],
)
def test_bad_axes(model, axes, message):
    with pytest.raises(fl.InputError, match=message):
        fl.stability_map(model, **axes)

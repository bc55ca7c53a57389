import dataclasses
import io

import matplotlib
import numpy as np
import pytest
import xarray
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure

import femladder as fl

LADDER = fl.Ladder(10, 0.05, 0.01, warp=0.3)


@pytest.fixture(scope="module")
def census():
    return fl.equilibria(LADDER)


@pytest.fixture(scope="module")
def perversion(census):
    return next(state for state in census.stable if state.kind == "perversion")


@pytest.fixture
def ax():
    return Figure().add_subplot()


def points(ax, label):
    found = [line.get_xydata() for line in ax.lines if line.get_label().startswith(label)]
    return np.concatenate(found or [np.empty((0, 2))])


def blank_map(**axes):
    cells = (list(axes), np.zeros([len(values) for values in axes.values()], dtype=bool))
    kinds = ("left_helix", "right_helix", "perversion", "straight", "undecided")
    return xarray.Dataset(dict.fromkeys(kinds, cells), coords=axes)


@pytest.mark.parametrize("name", ["fields", "ladder", "modes", "phase_plane", "potential", "spectrum"])
def test_a_plot_draws_on_its_axes_labels_them_and_changes_no_setting(name, perversion, ax):
    before = dict(matplotlib.rcParams.copy())
    assert getattr(fl.plot, name)(perversion, ax) is ax
    assert ax.get_xlabel() and ax.get_ylabel()
    ax.figure.savefig(io.BytesIO(), format="svg")
    assert dict(matplotlib.rcParams.copy()) == before


@pytest.mark.parametrize("name", fl.plot.__all__)
def test_a_plot_refuses_what_it_cannot_draw(name, ax):
    with pytest.raises(fl.InputError):
        getattr(fl.plot, name)(LADDER, ax)


def test_new_axes_are_3d_at_true_proportions(perversion):
    from matplotlib import pyplot

    ax = fl.plot.ladder(perversion)
    ax.figure.savefig(io.BytesIO(), format="png")
    pyplot.close(ax.figure)
    scales = ax.get_box_aspect() / np.ptp([ax.get_xlim(), ax.get_ylim(), ax.get_zlim()], axis=1)
    assert scales == pytest.approx(scales[0])


def test_a_physical_ladder_is_drawn_in_its_own_units(ax):
    design = fl.read_design("prototype")
    fl.plot.ladder(fl.minimize(design.model, "left_helix"), ax, design=design)
    assert ax.get_xlabel() == "x (mm)"
    assert ax.dataLim.width == pytest.approx((179 + 9) / np.sqrt(2), rel=1e-3)


@pytest.mark.parametrize("name", ["phase_plane", "potential"])
def test_the_crossings_that_make_up_j_are_marked(name, perversion, ax):
    getattr(fl.plot, name)(perversion, ax)
    assert points(ax, "maximum of V")[:, 0] == pytest.approx([-np.pi / 2, np.pi / 2])
    assert points(ax, "minimum of V")[:, 0] == pytest.approx([0], abs=1e-9)
    assert "perversion, J = −1" in [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_graded_ladder_has_a_phase_plane_but_no_potential(ax):
    state = fl.minimize(dataclasses.replace(LADDER, warp=fl.Profile([0, 10], [0.1, 0.2])), "left_helix")
    assert points(fl.plot.phase_plane(state, ax), "left helix")[[0, -1], 1] == pytest.approx(
        [0.1, 0.2], abs=1e-6
    )
    with pytest.raises(fl.InputError, match="warp varies"):
        fl.plot.potential(state, ax)


def test_the_spectrum_of_a_helix_is_the_closed_form(ax):
    fl.plot.spectrum(fl.minimize(dataclasses.replace(LADDER, warp=0), "left_helix"), ax, count=4)
    assert points(ax, "positive")[:, 1] == pytest.approx(0.16 + (np.arange(4) * np.pi / 10) ** 2)


def test_saddles_stand_above_the_helices_by_the_barrier(ax):
    design = fl.read_design("prototype")
    fl.plot.energies(fl.equilibria(design.model), ax, design=design)
    assert points(ax, "left helix") == pytest.approx(np.array([[np.pi / 2, 0.11959778]]))
    assert points(ax, "saddle")[:, 1] == pytest.approx([0.11959778 + 0.86515014])


def test_a_branch_is_solid_exactly_where_it_is_stable(perversion, ax):
    fl.plot.bifurcation(fl.follow(perversion, "warp", 0.1), ax)
    limit = fl.exact_windows(LADDER)["perversion"][0][0]
    spans = {line.get_linestyle(): sorted(line.get_xdata()[[0, -1]]) for line in ax.lines}
    assert spans["-"] == pytest.approx([limit, 0.3], abs=1e-6)
    assert spans["--"] == pytest.approx([0.1, limit], abs=1e-6)
    assert points(ax, "branch point")[:, 0] == pytest.approx([limit])


def test_the_exact_limits_lie_over_a_map(ax):
    fl.plot.stability_map(blank_map(warp=np.linspace(0, 1, 9), length=[10.0, 20, 30]), ax, model=LADDER)
    curves = [drawn.get_paths()[0].vertices for drawn in ax.collections if isinstance(drawn, ContourSet)]
    at_shortest = [curve[curve[:, 1].argmin(), 0] for curve in curves]
    assert at_shortest == pytest.approx([0.20362015, 0.44884426, 0.69342365])


def test_a_map_has_no_exact_limits_where_the_closed_forms_fail(ax):
    fl.plot.stability_map(blank_map(warp=[0.0, 1.0]), ax, model=dataclasses.replace(LADDER, precurvature=0.8))
    assert not any(isinstance(drawn, ContourSet) for drawn in ax.collections)


def test_a_map_of_three_axes_must_be_cut(ax):
    dataset = blank_map(warp=[0.0, 1.0], length=[5.0, 10.0], camber=[0.0, 1.0])
    with pytest.raises(fl.InputError, match="sel"):
        fl.plot.stability_map(dataset, ax)
    assert fl.plot.stability_map(dataset.sel(camber=0), ax).get_ylabel() == "length (spoke lengths)"


@pytest.fixture(scope="module")
def built():
    return fl.minimize(fl.SpokedLadder(fl.Ladder(3, 0.05, 0.01, warp=0.1), [0, 0.7, 2, 3]), "left_helix")


@pytest.mark.parametrize("name", ["fields", "ladder", "modes", "phase_plane", "spectrum"])
def test_a_plot_takes_a_built_ladder(name, built, ax):
    getattr(fl.plot, name)(built, ax).figure.savefig(io.BytesIO(), format="svg")
    assert ax.has_data()


def test_a_built_ladder_has_angles_only_at_its_spokes_and_no_potential(built, ax):
    assert points(fl.plot.fields(built, ax), "θ")[:, 0] == pytest.approx([0, 0.7, 2, 3])
    assert len(ax.lines) == 1
    with pytest.raises(fl.InputError, match="between the spokes"):
        fl.plot.potential(built, ax)

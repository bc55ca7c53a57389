"""The optimizer's derivatives, against JAX's and against differences of whole solves."""

import jax
import numpy as np
import pytest

import femladder as fl
from femladder.analysis.optimize.slopes import Neighbours
from femladder.analysis.optimize.space import Space
from femladder.analysis.optimize.trials import Bench
from femladder.design.examples import example_text
from femladder.design.part.model import case_of
from femladder.design.part.scaling import units_of
from femladder.design.part.values import with_values
from femladder.design.reader import parse_design

VARY = '[goal.vary]\nwidth = ["8 mm", "10 mm"]\nlength = ["170 mm", "190 mm"]\n'
KIND, MIDDLE = "left_helix", np.full(2, 0.5)


def slopes_at_the_middle(source, levels):
    bench = Bench(Space(parse_design(source + VARY)), (KIND,), 0, 1)
    trial = bench.surveyed((), MIDDLE)
    return bench, trial, Neighbours(bench, trial, np.arange(2)).slopes(lambda each: levels(bench, each))


@pytest.mark.long
def test_a_built_ladders_figures_change_as_whole_solves_say():
    def levels(bench, trial):
        names = ("stiffness", "frequency", "length", "peak_strain")
        state = trial.wells[KIND].state
        figures = [bench.figure(trial, (name, KIND)) for name in names]
        return np.log([state.potential, state.spectrum(1)[0], *figures])

    loading = '[loading]\nsupport = "cantilever"\ngravity = [0, "-1 g", 0]\n'
    bench, _, slopes = slopes_at_the_middle(example_text("built") + loading, levels)
    for axis, step in enumerate(2e-3 * np.eye(2)):
        less, more = (levels(bench, bench.surveyed((), MIDDLE + side * step)) for side in (-1, 1))
        np.testing.assert_allclose(slopes[:, axis], (more - less) / 4e-3, rtol=0.01, atol=1e-4)


@pytest.mark.long
def test_an_ideal_ladders_energy_changes_as_jax_says():
    def levels(_, trial):
        return np.array([trial.wells[KIND].state.energy * trial.design.units.joules])

    bench, trial, slopes = slopes_at_the_middle(example_text("prototype"), levels)
    well = trial.wells[KIND]

    def joules(place):
        changes = {
            path: key.low * (key.high / key.low) ** at
            for key, at in zip(bench.space.ranges, place, strict=True)
            for path in key.paths
        }
        part = with_values(trial.design.part, changes)
        return fl.solve(case_of(part)[0], well.state, mesh=fl.Mesh(4, 6)).energy * units_of(part).joules

    np.testing.assert_allclose(slopes[0], jax.jit(jax.jacfwd(joules))(MIDDLE), rtol=1e-4)

"""`view` reads results. Whatever looks for an equilibrium lies below it."""

import importlib
import pkgutil

from matplotlib.figure import Figure

import femladder as fl
from femladder import view
from femladder.study import barriers

VERBS = (
    *("minimize", "solve", "equilibria", "barriers", "stability_map", "tolerance", "optimize"),
    *("follow", "switch", "follow_event", "windows", "pull", "limit_load"),
)


def test_no_module_holds_a_verb_that_solves():
    verbs = {id(getattr(fl, name)): name for name in VERBS}
    names = [found.name for found in pkgutil.walk_packages(view.__path__, "femladder.view.")]
    assert "femladder.view.plot.landscape" in names
    for name in names:
        held = [verbs[id(each)] for each in vars(importlib.import_module(name)).values() if id(each) in verbs]
        assert held == [], name


def test_a_census_finds_its_barriers_once_however_often_it_is_drawn(monkeypatch):
    census, find, calls = fl.equilibria(fl.Ladder(3, 0.05, 0.01)), fl.barriers, []
    monkeypatch.setattr(barriers, "barriers", lambda given: calls.append(given) or find(given))
    for _ in range(2):
        assert "saddle" in fl.plot.energies(census, Figure().add_subplot()).get_legend_handles_labels()[1]
    assert len(calls) == 1

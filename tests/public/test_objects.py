"""Every public object pickles, and hands out no array through which it could be changed."""

import copy
import inspect
import pickle
from functools import cache

import numpy as np
import pytest

import femladder as fl
from femladder.design.examples import example_text
from femladder.design.reader import parse_design
from tests.public.readings import readings

LADDER = fl.Ladder(10, 0.05, 0.01, warp=0.3)
PROFILE = fl.Profile([0, 10], [0.2, 0.3])


@cache
def helix():
    return fl.minimize(LADDER, "left_helix")


@cache
def branch():
    return fl.follow(helix(), "warp", 0.455)


OBJECTS = {
    "Ladder": lambda: fl.Ladder(10, 0.05, 0.01, warp=PROFILE),
    "Birod": lambda: fl.Ladder(10, 0.05, 0.01, warp=PROFILE, camber=np.sin).as_birod(),
    "Flange": lambda: fl.Flange(0.05, PROFILE),
    "Profile": lambda: PROFILE,
    "Ribbon": lambda: fl.Ribbon(PROFILE, 1e-3),
    "SpokedLadder": lambda: fl.SpokedLadder(LADDER, 6, fl.Ribbon(0.1, 1e-3)),
    "Loading": lambda: fl.Loading(twist=1, support="cantilever", gravity=(0, -1, 0)),
    "Mesh": lambda: fl.Mesh(4, 3),
    "Equilibrium": helix,
    "SpokedEquilibrium": lambda: fl.minimize(
        fl.SpokedLadder(fl.Ladder(1, 0.004, 0.0005), 3, fl.Ribbon(0.15, 3e-4)),
        "left_helix",
        loading=fl.Loading(support="cantilever"),
    ),
    "Census": lambda: fl.equilibria(fl.read_design("bristol").model),
    "Transition": lambda: fl.barriers(fl.equilibria(fl.read_design("bristol").model))[0],
    "CrossCheck": lambda: fl.cross_check(fl.minimize(LADDER, "perversion")),
    "Branch": branch,
    "Event": lambda: branch().events[0],
    "LoadCurve": lambda: fl.pull(helix(), "force", 0.01, steps=2),
    "Shape": lambda: fl.shape(helix(), 5),
    "Shape, relaxed": lambda: fl.relaxed_shape(LADDER, 5),
    "Design": lambda: fl.read_design("angle-ply"),
    "Design, dimensionless": lambda: fl.read_design("bristol"),
    "a parameter": lambda: fl.read_design("prototype").parameter("warp"),
    "a parameter of several fields": lambda: fl.read_design("prototype").parameter("width"),
    "a limit load": lambda: fl.limit_load(fl.minimize(LADDER, "left_helix", loading=fl.Loading(force=-0.05))),
    "a curve of events": lambda: fl.follow_event(branch(), branch().events[0], "length", 10.1),
    "windows": lambda: fl.windows(LADDER, "warp", 0.3, 0.31),
    "ToleranceStudy": lambda: fl.tolerance(
        parse_design(example_text("extensible").replace("0.3", '"0.3 ± 0.01"')), 2
    ),
    "Optimization": lambda: fl.optimize(
        parse_design(example_text("tristable") + "[goal.vary]\nlength = [9, 10, 11]")
    ),
    "InputError": lambda: fl.InputError("message"),
    "ConvergenceError": lambda: fl.ConvergenceError("message"),
}
_LONG = ("a limit", "a curve", "windows", "Tolerance", "Optim")
_SLOW = ("eigenvalues", "spectrum")  # for the many states of a branch


def read(item):
    return dict(readings(item, skip=_SLOW if isinstance(item, fl.Branch | fl.LoadCurve) else ()))


def test_every_public_class_is_tried():
    assert {name for name in fl.__all__ if inspect.isclass(getattr(fl, name))} <= OBJECTS.keys()


def test_every_public_function_and_class_pickles():
    for owner in (fl, fl.plot):
        for item in filter(callable, (getattr(owner, name) for name in owner.__all__)):
            assert pickle.loads(pickle.dumps(item)) is item


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.long] * name.startswith(_LONG)) for name in OBJECTS]
)
def test_it_pickles_and_no_array_that_it_hands_out_can_change_it(name):
    original = OBJECTS[name]()
    fresh = pickle.dumps(original)
    before = copy.deepcopy(read(original))
    for item in (
        pickle.loads(fresh),
        pickle.loads(pickle.dumps(original)),
        copy.deepcopy(original),
        original,
    ):
        assert type(item) is type(original)
        for value in read(item).values():
            if isinstance(value, np.ndarray) and value.flags.writeable:
                value[...] = value == 0
        np.testing.assert_equal(read(item), before)


def test_a_loaded_result_is_as_safe(tmp_path):
    fl.save(branch(), tmp_path / "branch")
    loaded = fl.load(tmp_path / "branch")
    assert not any(array.flags.writeable for array in (loaded.values, loaded.states[0].nodes))

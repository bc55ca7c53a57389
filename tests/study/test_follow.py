import pickle
from dataclasses import dataclass, replace

import numpy as np
import pytest

import femladder as fl
from femladder.solver.task import Task
from femladder.study.continuation.tracing import walk
from femladder.theory.limits import warp_limits

LADDER = fl.Ladder(10.0, 0.05, 0.01)
EPSILON = 0.04
L0 = np.pi / (2 * np.sqrt(EPSILON))
EXACT = warp_limits(EPSILON, 10.0)


def values(branch, kind):
    return [event.value for event in branch.events if event.kind == kind]


def helix(**changes):
    return fl.minimize(replace(LADDER, **changes), "left_helix")


@pytest.fixture(scope="module")
def warped():
    return fl.follow(helix(), "warp", 1.0)


@pytest.fixture(scope="module")
def loop():
    return fl.follow(helix(precurvature=0.8), "warp", 1.0)


def test_events_of_the_warped_helix(warped):
    # A branch point wherever the ladder holds a whole number of the pendulum's half turns.
    turns = [EXACT.helix, warp_limits(EPSILON, 10 / 2).perversion_from, warp_limits(EPSILON, 10 / 3).helix]
    assert values(warped, "branch_point") == pytest.approx(turns, abs=1e-9)
    assert values(warped, "contact") == pytest.approx([EXACT.helix], abs=1e-9)
    assert values(warped, "fold") == pytest.approx([0.46296872, 0.46287504], abs=1e-8)  # AUTO-07p
    assert (warped.ending, warped.values[0], warped.values[-1]) == ("reached", 0, 1)


def test_states_are_those_that_solve_gives(warped):
    marked = {event.position for event in warped.events}
    at = np.linspace(0, 10, 7)
    for position, (value, state) in enumerate(zip(warped.values, warped.states, strict=True)):
        assert state.model.warp == value
        assert state.error < 1e-7
        if position not in marked:
            again = fl.solve(state.model, state)
            assert state.theta(at) == pytest.approx(again.theta(at), abs=1e-8)
            assert (state.morse_index, state.stability) == (again.morse_index, again.stability)


def test_states_are_judged_when_they_are_read_or_pickled(monkeypatch, warped):
    start, judged, run = helix(), [], Task.run
    monkeypatch.setattr(Task, "run", lambda task, *rest: judged.append(task) or run(task, *rest))
    branch = fl.follow(start, "warp", 1.0)
    assert "folds" in repr(branch)
    assert len(judged) <= 2
    copy = pickle.loads(pickle.dumps(branch))
    assert len(judged) == len(branch.values)
    assert [state.error for state in copy.states] == [state.error for state in warped.states]
    assert all(event.state is copy.states[event.position] for event in copy.events)


@pytest.mark.long
def test_the_mesh_is_refined_on_the_way():
    branch = fl.follow(helix(warp=0.2), "length", 400.0)
    assert branch.states[0].mesh.elements < branch.states[-1].mesh.elements
    assert max(state.error for state in branch.states) < 1e-7


@pytest.mark.long
def test_a_field_on_which_the_problem_does_not_depend_linearly():
    birod = replace(LADDER, warp=0.1).as_birod()
    for state in fl.follow(fl.minimize(birod, "left_helix"), "plus.spoke_angle", 0.2).states:
        assert state.theta(1.0) == pytest.approx(fl.minimize(state.model, state).theta(1.0), abs=1e-8)


def test_an_event_is_singular_and_never_called_stable(warped):
    for event in warped.events:
        assert event.state is warped.states[event.position]
        assert abs(event.state.eigenvalues).min() < 1e-9
        assert not event.state.stable


def test_follow_starts_from_each_of_its_events(warped):
    for event in warped.events:
        for to in (0.3, 1.0, event.value + 1e-4):
            branch = fl.follow(event.state, "warp", to)
            assert (branch.values[0], branch.values[-1], branch.ending) == (event.value, to, "reached")
            end = branch.states[-1]
            assert end.theta(5.0) == pytest.approx(np.pi / 2, abs=1e-7)  # still the helix's own branch
            assert end.theta(0.0) == pytest.approx(fl.solve(end.model, end).theta(0.0), abs=1e-7)


def test_from_a_fold_the_stable_half_is_taken(loop):
    fold = loop.events[0]
    back = fl.follow(fold, "warp", 0.25)
    assert all(state.stable for state in back.states[1:])
    assert back.states[-1].energy == pytest.approx(helix(precurvature=0.8, warp=0.25).energy, rel=1e-10)
    assert fl.follow(fold, "length", 9.0).states[-1].stable


def test_a_side_branch_may_end_close_to_its_branch_point():
    straight = fl.follow(fl.solve(replace(LADDER, precurvature=0.0), "straight"), "precurvature", 0.5)
    end = fl.switch(straight, straight.events[0], 0.2 + 1e-6).states[-1]
    assert end.theta(3.0) == pytest.approx(np.arccos(0.05 * (0.8 - 1e-6) / EPSILON), rel=1e-6)


def test_a_loop_closes_through_branch_points_met_along_their_side_branch(loop):
    assert loop.closed
    assert values(loop, "fold") == pytest.approx(0.32868954 * np.array([1, 1, -1, -1]), abs=1e-8)
    assert values(loop, "branch_point") == pytest.approx([0.18471369, -0.18471369], abs=1e-8)


def test_switch_from_the_side_branch_onto_the_perversion(loop):
    crossing = loop.events[1]
    upward, downward = fl.switch(loop, crossing, 0.8), fl.switch(loop, crossing, 0.0)
    assert values(upward, "branch_point") == pytest.approx([0.75204103], abs=1e-8)
    assert (upward.states[2].kind, upward.states[2].stability) == ("perversion", "stable")
    assert (downward.states[-1].kind, downward.states[-1].morse_index) == ("perversion", 1)


def test_switch_onto_either_half_of_a_pitchfork():
    straight = fl.follow(fl.solve(replace(LADDER, precurvature=0.0), "straight"), "precurvature", 0.5)
    assert values(straight, "branch_point") == pytest.approx([0.01 / 0.05], abs=1e-10)
    for side in (1, -1):
        end = fl.switch(straight, straight.events[0], 0.5, side=side).states[-1]
        assert end.theta(3.0) == pytest.approx(side * np.arccos(0.05 * 0.5 / EPSILON), abs=1e-9)


def test_many_eigenvalues_cross_in_one_step():
    branch = fl.follow(fl.solve(replace(LADDER, length=1.0), "straight"), "length", 50.0)
    assert values(branch, "branch_point") == pytest.approx(L0 * np.arange(1, 7), abs=1e-7)
    assert branch.states[-1].morse_index == 7


def test_a_long_perversion_with_a_tiny_eigenvalue():
    onset = warp_limits(EPSILON, 30.0).perversion_from
    branch = fl.follow(fl.solve(replace(LADDER, length=30.0), "perversion"), "warp", 0.3)
    assert values(branch, "branch_point") == pytest.approx([onset], rel=1e-8)
    side = fl.switch(branch, branch.events[0], 0.5)
    assert side.closed
    assert not values(side, "fold")
    assert min(values(side, "branch_point")) == pytest.approx(onset, rel=1e-7)


@pytest.mark.parametrize("taper", [1e-3, 1e-7])
@pytest.mark.long
def test_a_slightly_broken_pitchfork_is_a_fold(taper):
    tapered = replace(LADDER, bending_ratio=fl.Profile([0, 10], [0.05, 0.05 * (1 + taper)]), warp=0.4)
    first = fl.follow(fl.minimize(tapered, "perversion"), "warp", 0.0).events[0]
    assert first.kind == "fold"
    assert 0.01 < (first.value - EXACT.perversion_from) / taper ** (2 / 3) < 1  # Koiter's law


@pytest.mark.long
def test_length_passes_the_corners_of_a_profile():
    graded = replace(
        LADDER, length=2.0, warp=0.3, bending_ratio=fl.Profile([0, 3, 7, 12], [0.05, 0.06, 0.045, 0.05])
    )
    branch = fl.follow(fl.minimize(graded, "left_helix"), "length", 12.0)
    assert branch.ending == "reached"
    for state in branch.states:
        assert state.theta(1.0) == pytest.approx(fl.minimize(state.model, "left_helix").theta(1.0), abs=1e-8)


@dataclass
class ByRadius:
    value: float
    name: str = "radius"

    def at(self, value):
        return replace(LADDER, warp=1 / value), None


def test_a_family_that_is_not_affine(warped):
    branch = fl.follow(helix(warp=0.05), ByRadius(20.0), 1.0)
    assert branch.parameter == "radius"
    assert [e.kind for e in branch.events] == [e.kind for e in warped.events]
    assert [1 / e.value for e in branch.events] == pytest.approx([e.value for e in warped.events], abs=1e-8)


def test_a_dotted_name():
    birod = replace(LADDER, precurvature=0.15).as_birod()
    branch = fl.follow(fl.solve(birod, "straight"), "plus.torsion", 1e-4)
    # The mean of the two torsion stiffnesses falls to b·û.
    assert values(branch, "branch_point") == pytest.approx([2 * 0.05 * 0.15 - 0.01], abs=1e-10)


def test_steps_asks_for_more_states():
    assert np.diff(fl.follow(helix(), "warp", 0.3, steps=40).values).max() < 1.05 * 0.3 / 40


def test_going_nowhere_gives_one_state():
    assert len(fl.follow(helix(), "warp", 0.0).states) == 1


def test_the_work_is_bounded(monkeypatch):
    monkeypatch.setattr(walk, "_MAX_STEPS", 3)
    assert fl.follow(helix(), "warp", 1.0).ending == "step_limit"


@pytest.mark.parametrize(
    ("parameter", "to", "message"),
    [
        ("wrap", 1.0, "Did you mean 'warp'"),
        ("warp", np.nan, "to must be a finite"),
        ("warp", "1", "to must be a real"),
        ("length", -1.0, "length must be positive"),
        ("stretch_stiffness", 10.0, "stretch_stiffness is None"),
        (3, 1.0, "parameter must name a field"),
        (ByRadius(3.0), 1.0, "no equilibrium"),
    ],
)
def test_bad_input(parameter, to, message):
    with pytest.raises(fl.InputError, match=message):
        fl.follow(helix(), parameter, to)


def test_switch_needs_a_branch_point(warped):
    with pytest.raises(fl.InputError, match="must be a branch point"):
        fl.switch(warped, next(event for event in warped.events if event.kind == "fold"), 1.0)

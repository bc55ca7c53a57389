"""The Morse index, the eigenvalues and the frequencies, against dense algebra and closed forms."""

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import null_space

import femladder as fl
from femladder.built.algebra.stage import POSE, Parts
from femladder.built.vibration import _Dynamics
from tests.built.ladders import HEAVY, cantilever, irregular, prototype, straight

MESH = fl.Mesh(1, 10)


class Dense:
    """A state's matrices written out whole, on the motions that its support and its chain of poses allow."""

    def __init__(self, state, floating=False):
        linear = state._linear()
        dynamics = _Dynamics(linear)
        free = dynamics.free._replace(inner=np.ones(dynamics.stiffness.inner.shape[:3]))
        free.node[0, :POSE] *= floating or state.loading is not None
        unit = np.eye(sum(part.size for part in free))[:, self.flat(free, ()) > 0]
        columns = dynamics.split(unit)
        node, stages = columns.node, state._layout.stage.collect(columns)[0]
        ties = (linear.transfers @ stages - node[1:, :POSE]).reshape(-1, unit.shape[1])
        # Only the unknowns in a tie are mixed, so that the rest keep their own scales.
        tied = abs(ties).max(axis=0) > 0
        basis = np.hstack([unit[:, ~tied], unit[:, tied] @ null_space(ties[:, tied])])
        columns = dynamics.split(basis)
        self.stiffness, self.mass = (
            basis.T @ self.flat(system.times(columns)) for system in (dynamics.stiffness, dynamics.mass)
        )
        self.theta = columns.node[state._layout.spokes, POSE]
        self.multipliers = free.link[:, POSE:].sum() + free.border.sum()

    @staticmethod
    def flat(parts: Parts, columns=None):
        columns = parts.border.shape[1:] if columns is None else columns
        return np.concatenate([part.reshape(-1, *columns) for part in parts])

    def morse_index(self):
        return (np.linalg.eigvalsh(self.stiffness) < 0).sum() - self.multipliers

    def eigenvalues(self, positions):
        roots = np.sqrt(np.convolve(np.diff(positions), [0.5, 0.5]))[:, None] * self.theta
        inverses = np.linalg.eigvalsh(roots @ np.linalg.solve(self.stiffness, roots.T))
        return np.sort(1 / inverses[abs(inverses) > 1e-9])

    def squared_frequencies(self, shift=1e-2):
        inverses = np.linalg.eigvals(np.linalg.solve(self.stiffness + shift * self.mass, self.mass)).real
        return np.sort(1 / inverses[inverses > 1e-6] - shift)


def column(share, verb=fl.solve):
    """One bay in grips, at a share of the force that buckles each flange as a clamped strut."""
    model = fl.SpokedLadder(fl.Ladder(6, 0.01, 0.02, precurvature=0, stretch_stiffness=1e4), 2)
    return verb(model, "straight", loading=fl.Loading(force=-share * 16 * np.pi**2 * 0.01 / 6**2), mesh=MESH)


STATES = {
    "helix": lambda: fl.solve(prototype(4), "left_helix", mesh=MESH),
    "saddle": lambda: fl.solve(prototype(4, warp=0.9), "perversion", mesh=MESH),
    "straight, with many ways down": lambda: fl.solve(
        fl.SpokedLadder(fl.Ladder(24, 0.05, 0.002), 4), "straight", mesh=MESH
    ),
    "heavy cantilever": lambda: fl.solve(irregular(), "left_helix", loading=HEAVY, mesh=MESH),
    "both held": lambda: fl.solve(
        prototype(5), "left_helix", loading=fl.Loading(extension=2.21, twist=-4.47), mesh=MESH
    ),
    "buckling sideways": lambda: fl.solve(
        fl.SpokedLadder(fl.Ladder(6, 0.003735, 0.000437), 5),
        "left_helix",
        loading=cantilever(force=-0.008),
        mesh=MESH,
    ),
    "a bay past its limit": lambda: column(2.5),
    "a bay that has buckled": lambda: fl.minimize(prototype(3, warp=1.5), "perversion", mesh=MESH),
}


@pytest.mark.parametrize("name", STATES)
def test_index_and_eigenvalues_agree_with_a_dense_solver(name):
    state = STATES[name]()
    dense = Dense(state)
    assert state.morse_index == dense.morse_index()
    assert state.stability == ("unstable" if dense.morse_index() else "stable")
    assert state.spectrum(2) == approx(dense.eigenvalues(state.spoke_positions)[:2], rel=1e-6)


@pytest.mark.parametrize(("share", "verdict"), [(0.99, "stable"), (1.01, "unstable")])
def test_a_bay_buckles_while_every_eigenvalue_is_positive(share, verdict):
    state = column(share)
    assert (state.stability, state.morse_index) == (verdict, 2 * (share > 1))
    assert min(state.eigenvalues) > 0


@pytest.mark.parametrize(
    ("share", "verdict"), [(1 - 1e-6, "stable"), (1, "marginal"), (1 + 1e-6, "unstable")]
)
def test_a_straight_cantilever_buckles_at_eulers_force(share, verdict):
    loading = cantilever(tip_force=(0, 0, -share * np.pi**2 / 12**2))
    assert fl.solve(straight(12, 7), "straight", loading=loading).stability == verdict


@pytest.mark.parametrize(("load", "verdict"), [(7.8372, "stable"), (7.8375, "unstable")])
def test_a_straight_cantilever_buckles_at_greenhills_weight(load, verdict):
    loading = cantilever(gravity=(0, 0, -load * 4 / 12**3 / 2))
    assert fl.solve(straight(12, 7), "straight", loading=loading).stability == verdict


def test_a_floating_ladder_has_six_zero_modes_and_the_frequencies_are_the_rest():
    state = fl.minimize(prototype(3, warp=0.3), "left_helix", mesh=fl.Mesh(1, 16))
    squares = Dense(state, floating=True).squared_frequencies()
    assert (abs(squares) < 1e-7 * squares[6]).sum() == 6 and squares[6] > 1e-4
    assert state.frequencies(10) == approx(np.sqrt(squares[6:16]), rel=1e-4)


@pytest.mark.parametrize(
    ("model", "guess", "loading"),
    [
        (irregular(), "left_helix", HEAVY),
        (straight(4, 5, 0.01), "straight", cantilever(root_angle=0.0)),  # its flanges' modes come in clusters
    ],
)
@pytest.mark.long
def test_no_frequency_is_skipped_or_doubled(model, guess, loading):
    state = fl.minimize(model, guess, loading=loading, mesh=fl.Mesh(1, 14))
    assert state.frequencies(20) == approx(np.sqrt(Dense(state).squared_frequencies()[:20]), rel=1e-4)


def test_an_unstable_state_has_no_frequencies():
    with pytest.raises(fl.InputError, match="unstable"):
        STATES["saddle"]().frequencies(1)


@pytest.mark.parametrize("warp", [1.03, 1.06, 1.072])
@pytest.mark.parametrize("find", [fl.minimize, fl.solve])
def test_no_step_leaps_the_shallow_well_beside_a_fold(find, warp):
    # A separate rod solver puts the helix's fold at a warp of 1.07254.
    state = find(prototype(warp=warp), "left_helix")
    assert (state.kind, state.stability) == ("left_helix", "stable")

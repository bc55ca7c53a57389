"""Against the separate solver."""

import numpy as np
import pytest

import femladder as fl
from tests.built.ladders import REFERENCE, built

TOLERANCES = {  # relative, absolute
    "theta": (0, 1e-4),
    "energy": (1e-5, 0),
    "eigenvalues": (2e-3, 1e-7),
    "morse_index": (0, 0),
    "span": (1e-5, 0),
    "tip": (0, 1e-4),
    "frequencies": (1e-3, 0),
}
READERS = {
    "theta": lambda state: state.spoke_angles,
    "eigenvalues": lambda state: state.eigenvalues[:2],
    "frequencies": lambda state: state.frequencies(3),
}


def reproduced(case, expected):
    model, stable = built(case), not expected.get("morse_index")
    state = (fl.minimize if stable else fl.solve)(
        model,
        lambda position: np.interp(position, model.spoke_positions, expected["theta"]),
        loading=case.get("loading") and fl.Loading(**case["loading"]),
    )
    assert state.stability == ("stable" if stable else "unstable")
    for name in TOLERANCES.keys() & expected.keys():
        found = READERS[name](state) if name in READERS else getattr(state, name)
        np.testing.assert_allclose(found, expected[name], *TOLERANCES[name], err_msg=name)
    return state


@pytest.mark.parametrize("name", REFERENCE["states"])
def test_floating_states(name):
    case = REFERENCE["states"][name]
    for expected in case["states"]:
        reproduced(case, expected)


@pytest.mark.parametrize("name", REFERENCE["service"])
def test_states_in_service(name):
    case = REFERENCE["service"][name]
    state, compliance = reproduced(case, case["state"]), case["state"].get("compliance")
    if compliance:
        np.testing.assert_allclose(state.compliance, compliance, rtol=0, atol=1e-3 * np.abs(compliance).max())


@pytest.mark.parametrize(("guess", "number"), [("left_helix", 0), ("right_helix", 1), ("perversion", 2)])
def test_a_named_guess_reaches_its_state_of_the_tristable_prototype(guess, number):
    case = REFERENCE["states"]["prototype_tristable"]
    state = fl.minimize(built(case), guess)
    assert (state.kind, state.stability) == (guess, "stable")
    np.testing.assert_allclose(state.spoke_angles, case["states"][number]["theta"], atol=1e-4)

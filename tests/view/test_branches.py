import numpy as np
import pytest

import femladder as fl
from femladder.study.continuation.branch import ENDINGS
from femladder.view.results.branches import ending_of


@pytest.mark.parametrize("ending", ENDINGS)
def test_every_way_a_branch_can_end_has_a_sentence(ending):
    helix = fl.minimize(fl.Ladder(10, 0.05, 0.01), "left_helix")
    branch = fl.Branch("warp", np.array([0.0, 10.0]), (helix, helix), (), ending)
    assert ending_of(branch, "{:g}".format).endswith(" 10.")

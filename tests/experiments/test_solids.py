"""Today's built ladder against CalculiX's kept answers."""

from pathlib import Path

import pytest

from experiments import solid_model
from experiments.solids.cases import CASES
from experiments.solids.results import kept
from experiments.solids.tables import compared, tables
from femladder.calculix.figures import confirmed

MISSES = {
    "prototype": ["frequency 2"],
    "prototype, warp 1": ["frequency 1", "frequency 2", "frequency 3"],
    "prototype, level": ["sag", "frequency 2", "frequency 3"],
    "[0_3] boom, tip mass": ["frequency 1"],
    "[0_3], in grips": ["frequency 2", "frequency 3"],
}


def test_every_case_has_a_kept_run_of_its_present_design():
    assert list(kept()) == list(CASES)


@pytest.mark.long
@pytest.mark.parametrize("name", CASES)
def test_the_solid_confirms_the_state_and_misses_only_where_it_is_known_to(name):
    rows = compared(name)
    assert confirmed(rows)
    assert [row.name for row in rows if row.verdict != "agrees"] == MISSES.get(name, [])


@pytest.mark.long
def test_the_docs_hold_todays_tables():
    page = (Path(__file__).parents[2] / "docs" / "calculix.md").read_text(encoding="utf-8")
    for table in tables():
        assert table in page


@pytest.mark.long
def test_the_ideal_ladder_misses_the_solid_where_the_built_one_does_not(table_of):
    row = {row["design"]: row for row in table_of(solid_model.run())}["[0_3], 1200 mm, warped"]
    energies = [row[f"{model} energy (J)"] for model in ("ideal", "built", "solid")]
    assert energies == pytest.approx([0.488, 0.158, 0.155], rel=0.02)

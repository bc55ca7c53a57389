"""The optimizer against closed forms, and against optima found by other means."""

import numpy as np
import pytest
from scipy.optimize import brentq

import femladder as fl
from femladder.analysis.optimize import levels, study
from femladder.design.examples import example_text
from femladder.design.reader import parse_design

STRIP = """
[ladder]
length = "1200 mm"
spoke_length = "50 mm"
[flange]
width = "5 mm"
radius = "50 mm"
layup = "[0_3]"
density = "1600 kg/m^3"
[flange.ply]
thickness = "0.11 mm"
e1 = "143 GPa"
e2 = "10 GPa"
g12 = "4.35 GPa"
nu12 = 0.3
"""
WINDOW = 2.072421, 3.227457  # of the strip's warp, in 1/m
WARP = 'warp = ["1 1/m", "4 1/m"]'


def optimized(source=STRIP, goal="", vary=WARP, require="", **options):
    text = f'{source}\n[goal]\nstable = "tristable"\n{goal}\n[goal.vary]\n{vary}\n[goal.require]\n{require}'
    return fl.optimize(parse_design(text), **options)


def barriers(design):
    steps = fl.barriers(fl.equilibria(design.model))
    return {step.start.kind: step.height * design.units.joules for step in steps}


@pytest.mark.long
def test_the_best_warp_is_where_the_barriers_cross():
    result = optimized(goal='maximize = "barrier"')
    assert result.settings[0].optimum == pytest.approx(2.75759, abs=5e-6)
    assert result.optimum == pytest.approx(0.04586, abs=5e-6)
    assert 'warp = "2.7576 1/m"' in result.design.source
    assert result.value == pytest.approx(min(barriers(result.design).values()), rel=1e-9)
    assert result.meets_goal and result.evidence.agreeing == result.evidence.starts > 1


@pytest.mark.long
def test_a_window_of_a_ten_thousandth_of_the_range_is_found():
    result = optimized(example_text("tristable").replace("warp = 1.0", ""), vary="warp = [0.1, 3]")
    ((low, high),) = fl.exact_windows(result.design.model)["tristable"]
    assert high - low < 3e-4 and low < result.design.model.warp < high
    assert result.meets_goal


def test_a_requirement_holds_the_optimum_back_and_survives_rounding():
    def strain(warp):
        design = parse_design(STRIP).with_values({"warp": warp})
        return design.peak_strain(fl.minimize(design.model, "left_helix"))

    result = optimized(require='peak_strain = "< 0.45 %"')
    warp = brentq(lambda warp: strain(warp) - 0.0045, 2.1, 2.75)
    assert result.settings[0].optimum == pytest.approx(warp, rel=1e-5)
    assert strain(result.settings[0].value) <= 0.0045 and result.value > 0.998 * result.optimum


def test_the_search_goes_on_if_the_final_check_finds_a_lower_barrier(monkeypatch):
    def overrated(trial, figure):
        """Until a design has been read back from its file, the helices' barriers seem twice as high."""
        was_written.append('\nwarp = "' in trial.design.source)
        return np.multiply(true(trial, figure), 1 if any(was_written) or figure[1] == "perversion" else 2)

    def noted(aim, trial):
        drawn = rounded(aim, trial)
        warps.append(drawn.design.part.warp)
        return drawn

    true, rounded, was_written, warps = levels._two_barriers, study.rounded, [], []
    monkeypatch.setattr(levels, "_two_barriers", overrated)
    monkeypatch.setattr(study, "rounded", noted)
    assert optimized().value == pytest.approx(0.04586, abs=5e-6)
    assert warps[0] > 2.8


def test_a_range_short_of_the_window_gives_its_nearer_end():
    result = optimized(vary='warp = ["0 1/m", "2 1/m"]')
    assert [miss.state for miss in result.misses] == ["perversion"]
    assert result.settings[0].value == 2


def test_the_requirement_that_blocks_is_told_from_those_that_can_be_met():
    result = optimized(require='peak_strain = "< 0.45 %"\nbarrier = "> 1 J"')
    assert {miss.requirement.measure for miss in result.misses} == {"barrier"}
    strains = [each.value for each in result.readings if each.measure == "peak_strain"]
    assert 0.00449 < max(strains) <= 0.0045


def test_every_combination_of_choices_is_tried():
    warps, widths = (2.2, 2.6, 3.0), (4.5, 5.0, 5.5)
    result = optimized(vary=f"warp = {[f'{w} 1/m' for w in warps]}\nwidth = {[f'{w} mm' for w in widths]}")
    least = {}
    for warp, width in ((warp, width / 1000) for warp in warps for width in widths):
        found = barriers(result.start.with_values({"warp": warp, "minus.width": width, "plus.width": width}))
        least[warp, width] = min(found.values()) if len(found) == 3 else 0
    assert [each.value for each in result.settings] == pytest.approx(max(least, key=least.get))
    assert result.evidence.combinations == 9


@pytest.mark.long
def test_the_lightest_design_that_keeps_its_barrier():
    vary = 'warp = ["1 1/m", "8 1/m"]\nlength = ["0.5 m", "2 m"]\nlayup = ["[0_2]", "[0_3]", "[0_4]"]'
    result = optimized(goal='minimize = "mass"', vary=vary, require='barrier = "> 20 mJ"')
    assert list(barriers(result.design).values()) == pytest.approx([0.02] * 3, rel=0.02)
    assert min(barriers(result.design).values()) >= 0.02
    plies, length = len(result.design.minus.plies), result.design.part.length
    assert result.value == pytest.approx(2 * 1600 * 0.005 * plies * 0.11e-3 * length)
    # No lay-up can keep that barrier with 2 % less mass.
    for other in (2, 3, 4):
        shorter = STRIP.replace("1200 mm", f"{0.98 * length * plies / other} m").replace("0_3", f"0_{other}")
        assert optimized(shorter, vary='warp = ["0.5 1/m", "12 1/m"]').value < 0.02


@pytest.mark.long
def test_with_no_barrier_to_keep_the_optimum_is_at_the_edge_of_the_window():
    source = STRIP.replace("layup", 'warp = "2.6 1/m"\nlayup')
    result = optimized(source, 'minimize = "mass"', 'length = ["0.5 m", "2 m"]')
    ((low, high),) = fl.exact_windows(result.design.model)["tristable"]
    assert low < result.design.model.warp < low * 1.003 < high


@pytest.mark.long
def test_the_best_yield_is_in_the_middle_of_the_window():
    from scipy.stats import norm

    result = optimized(STRIP.replace("layup", 'warp = "1.5 ± 1.2 1/m"\nlayup'), 'maximize = "yield"')
    assert result.settings[0].value == pytest.approx(np.mean(WINDOW), abs=0.04)
    low, high = result.sampled.interval
    assert low < 2 * norm.cdf(np.ptp(WINDOW) / 2 / 0.4) - 1 < high
    assert "± 1.2 1/m" in result.design.source


@pytest.mark.long
def test_a_required_yield_holds_the_optimum_back():
    from scipy.stats import norm

    source = STRIP.replace("layup", 'warp = "2.6 ± 0.3 1/m"\nlayup')
    result = optimized(source, 'minimize = "mass"', 'length = ["0.5 m", "2 m"]', 'yield = "> 90 %"')
    (window,) = np.array(fl.exact_windows(result.design.model)["tristable"]) / 0.05
    assert result.meets_goal
    assert np.diff(norm.cdf(window, 2.6, 0.1))[0] == pytest.approx(0.905, abs=0.007)


@pytest.mark.long
def test_a_built_ladder_balances_its_barriers():
    source = example_text("built").replace("18.07", "0")
    result = optimized(source, vary='warp = ["10 1/m", "30 1/m"]')
    found = barriers(result.design)
    assert found["perversion"] == pytest.approx(found["left_helix"], rel=0.003)
    assert 0.99589 < result.settings[0].value * 0.057 < 1.0725  # its window, by following the branches


@pytest.mark.parametrize(
    ("goal", "options", "message"),
    [
        ("", {}, "nothing to vary"),
        (f"[goal.vary]\n{WARP}", {"seed": -1}, "seed must be"),
        (f"[goal.vary]\n{WARP}", {"samples": 10}, "samples is for a yield"),
        ('[goal.vary]\nextension = ["2 m", "3 m"]', {}, "no design that can be solved.*out of reach"),
    ],
)
def test_bad_requests_are_refused(goal, options, message):
    with pytest.raises(fl.InputError, match=message):
        fl.optimize(parse_design(STRIP + goal), **options)

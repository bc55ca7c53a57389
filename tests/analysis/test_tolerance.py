import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom, norm

import femladder as fl
from femladder.analysis.measures import _IN_MODEL_UNITS, Well, measure
from femladder.analysis.tolerance.judge import Judge, outcomes_of
from femladder.analysis.tolerance.results import Yield
from femladder.analysis.tolerance.runner import Runner
from femladder.analysis.tolerance.study import estimate_yield
from femladder.cli.main import run
from femladder.design.goal import MEASURES
from femladder.design.reader import parse_design
from femladder.theory.limits import warp_limits
from tests.design.designs import edited, edited_text, graded

ONSET, FOLD = 2.072421, 3.227457  # the strip's tri-stable window in 1/m, from the closed forms
YIELD = norm.cdf(FOLD, 2.2, 0.1) - norm.cdf(ONSET, 2.2, 0.1)


def strip_text(tail="", **keys):
    size = {"length": '"1200 mm"', "spoke_length": '"50 mm"', "width": '"5 mm"', "radius": '"50 mm"'}
    return edited_text("angle-ply", tail, **size | {"layup": '"[0_3]"', "warp": '"2.2 ± 0.3 1/m"'} | keys)


def strip(tail="", **keys):
    return parse_design(strip_text(tail, **keys))


def samples_of(design, count):
    """A judge, its samples, and the design of each."""
    judge = Judge.of(design)
    offsets = judge.workshop.offsets(judge.workshop.deviates(count, 0))
    return judge, offsets, [judge.workshop.sample(one) for one in offsets]


@pytest.fixture(scope="module")
def study():
    return fl.tolerance(strip(), 1024)


@pytest.mark.long
def test_the_yield_of_a_scattered_warp(study):
    low, high = study.interval
    assert round(YIELD, 4) == 0.8990
    assert low < YIELD < high < low + 0.04
    assert study.share == pytest.approx(YIELD, abs=0.002)
    assert study.failures == {"the perversion is not stable": study.counts.failed}


@pytest.mark.long
def test_how_far_the_warp_must_close(study):
    (allowance,) = study.allowances
    assert allowance.yield_if_exact == 1
    assert 0.1 * allowance.factor == pytest.approx((2.2 - ONSET) / norm.ppf(0.99), rel=0.04)


@pytest.mark.long
def test_the_nominal_figures_are_those_of_a_census(study):
    design = study.design
    ways = fl.barriers(fl.equilibria(design.model))
    way = next(way for way in ways if way.start.kind == "perversion")
    ours = {each.measure: each for each in study.spreads if each.state == "perversion"}
    assert ours["barrier"].nominal == pytest.approx(way.height * design.units.joules)
    assert ours["length"].nominal == pytest.approx(fl.shape(way.start).span * 0.05)
    assert all(each.low < each.nominal < each.high for each in ours.values())


@pytest.mark.long
def test_the_interval_holds_the_true_yield_over_200_seeds():
    design = strip()
    intervals = np.array([estimate_yield(design, 24, seed).interval for seed in range(200)])
    assert np.mean((intervals[:, 0] < YIELD) & (intervals[:, 1] > YIELD)) >= 0.9
    assert len(np.unique(intervals, axis=0)) > 1


def test_the_interval_is_exact_and_the_undecided_widen_it():
    low, high = Yield(80, 15, 5).interval
    assert (binom.sf(79, 100, low), binom.cdf(85, 100, high)) == pytest.approx((0.025, 0.025))
    assert Yield(80, 15, 5).share == 80 / 95
    assert (Yield(0, 0, 9).interval, Yield(9, 0, 0).interval[1]) == ((0, 1), 1)


def test_a_uniform_and_lopsided_band():
    design = strip('[scatter]\ndistribution = "uniform"', warp='"2.2 +0.2/-0.4 1/m"')
    assert estimate_yield(design, 256).share == pytest.approx((2.4 - ONSET) / 0.6, abs=1 / 256)


def test_each_verdict_on_matched_flanges_is_that_of_the_closed_forms():
    spoke = '"50 mm"'  # as the radius, since the closed forms need û = 1
    design = strip("[scatter]\nmatched = true", width='"5 ± 1 mm"', e1='"143 GPa ± 20 %"', spoke_length=spoke)
    judge, offsets, samples = samples_of(design, 64)
    right = []
    for ladder in (sample.model for sample in samples):
        low, helix, high = warp_limits(ladder.bending_ratio - ladder.torsion_ratio, ladder.length)
        right.append(low < ladder.warp < min(helix, high))
    assert 0 < sum(right) < 64
    assert outcomes_of(judge.checks(offsets)["checks"]).tolist() == right


@pytest.mark.long
@pytest.mark.parametrize(
    "tail", ["", '[goal.require]\nlength = "> 0 mm"'], ids=["in batches", "one at a time"]
)
def test_each_verdict_on_unequal_flanges_is_that_of_a_census(tail):
    design = strip(tail, width='"5 ± 0.5 mm"', layup='"[0_3] ± 2 deg"', spoke_length='"50 ± 1 mm"')
    judge, offsets, samples = samples_of(design, 24)
    stable = [{s.kind for s in fl.equilibria(sample.model).stable} for sample in samples]
    right = [[kind in kinds for kinds in stable] for kind in judge.wells]
    assert (judge.mapper is None) == bool(tail)
    assert 0 < sum(right[2]) < 24
    assert judge.checks(offsets)["checks"][1:4].tolist() == right


@pytest.mark.long
def test_followed_barriers_and_stiffnesses_are_those_of_a_census_and_a_pull():
    judge, offsets, samples = samples_of(strip(warp='"2.6 ± 0.5 1/m"'), 4)
    ours = judge.figures([("barrier", "left_helix"), ("stiffness", "left_helix")], offsets)["figures"]
    for (barrier, stiffness), sample in zip(ours.T, samples, strict=True):
        way = next(w for w in fl.barriers(fl.equilibria(sample.model)) if w.start.kind == "left_helix")
        assert barrier == pytest.approx(way.height * sample.units.joules, rel=1e-6)
        pulled = fl.pull(way.start, "force", 1e-4, steps=1)
        assert stiffness == pytest.approx(pulled.stiffness * sample.units.si("stiffness"), rel=1e-4)


@pytest.mark.long
@pytest.mark.parametrize("loading", ["", '[loading]\nforce = "0.002 N"'], ids=["free", "pulled"])
def test_figures_in_batches_are_those_of_single_solves(loading):
    design = strip(f"[scatter]\nmatched = true\n{loading}", width='"5 ± 0.5 mm"', spoke_length='"50 ± 2 mm"')
    judge, offsets, _ = samples_of(design, 12)
    wanted = [(name, kind) for name in ("barrier", "length", "stiffness") for kind in judge.wells]
    ours, right = (each.figures(wanted, offsets)["figures"] for each in (judge, replace(judge, mapper=None)))
    assert judge.mapper.can_measure(wanted)
    assert judge.mapper.figures(wanted, offsets)[1].sum() < 4
    assert 0 < np.isnan(right).any(axis=0).sum() < 12
    assert ours == pytest.approx(right, rel=1e-6, nan_ok=True)


@pytest.mark.long
@pytest.mark.parametrize("loads", [{"force": 0.002}, {"twist": -8.0}])
def test_stiffnesses_are_the_slopes_of_the_load_curves(loads):
    model = fl.Ladder(6, 0.05, 0.01, warp=0.1, stretch_stiffness=3)
    design = fl.read_design("prototype")
    state = fl.minimize(model, "left_helix", loading=fl.Loading(**loads))
    for name, held, load in (("stiffness", "extension", "force"), ("torsional_stiffness", "twist", "torque")):
        others = {key: value for key, value in loads.items() if key not in (held, load)}
        less, more = (
            fl.solve(model, state, loading=fl.Loading(**others, **{load: getattr(state, load) + change}))
            for change in (-1e-6, 1e-6)
        )
        slope = 2e-6 / (getattr(more, held) - getattr(less, held))
        assert _IN_MODEL_UNITS[name](design, Well(state)) == pytest.approx(slope, rel=1e-5)


def test_a_sample_that_is_drawn_twice_is_solved_once():
    runner = Runner(Judge.of(strip(), saddles=False))
    warps = np.array([2.3, 2.0, 2.3, 3.3, 2.0])
    assert runner.outcomes(warps[:, None] - 2.2).tolist() == ((warps > ONSET) & (warps < FOLD)).tolist()
    assert runner.done == 3


@pytest.mark.long
def test_requirements_fail_samples_and_tolerances_are_ranked():
    # The helix of an unwarped ladder is its length over √2 long, whatever its width.
    goal = (
        f'[goal]\nstable = ["left_helix"]\n[goal.require]\nlength = "< {180 / 2**0.5} mm"\nyield = "> 90 %"'
    )
    design = edited(
        "prototype", goal + "\n[scatter]\nmatched = true", length='"179 ± 3 mm"', width='"9 ± 0.1 mm"'
    )
    study = fl.tolerance(design, 128)
    assert study.share == pytest.approx(norm.cdf(1), abs=0.01)
    assert [(each.tolerance.name, each.factor) for each in study.allowances] == [
        ("length", pytest.approx(1 / norm.ppf(0.9), rel=0.06)),
        ("width", 0),
    ]
    assert next(iter(study.failures)).endswith("is missed by the left helix")


@pytest.mark.long
def test_a_tolerance_that_may_open():
    (allowance,) = fl.tolerance(strip(warp='"2.2 ± 0.06 1/m"'), 512, wanted_yield=0.9).allowances
    assert 0.02 * allowance.factor == pytest.approx((2.2 - ONSET) / norm.ppf(0.9), rel=0.04)


@pytest.mark.long
def test_a_straight_state_that_is_slightly_bent_is_still_there():
    design = edited(
        "steel", force=None, warp='"0 ± 0.1 1/m"', width=graded("0.5 ± 0.01 in", "0.4 in", length="12 in")
    )
    assert estimate_yield(design, 16) == (16, 0, 0)


@pytest.mark.long
def test_an_impossible_part_from_the_far_tail_fails_alone():
    judge = Judge.of(strip("[scatter]\nmatched = true", width='"5 ± 4.9 mm"', warp='"2.6 1/m"'))
    checks = judge.checks(judge.workshop.offsets(np.array([[0.0], [-1.1], [0.01]])))["checks"]
    assert (outcomes_of(checks).tolist(), checks[0].tolist()) == ([1, 0, 1], [1, 0, 1])


@pytest.mark.long
def test_an_interrupted_study_resumes(study, tmp_path):
    def interrupt(done, total):
        if done >= 1024:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fl.tolerance(strip(), 1024, checkpoint=tmp_path, progress=interrupt)
    reports = []
    again = fl.tolerance(strip(), 1024, checkpoint=tmp_path, progress=lambda *report: reports.append(report))
    assert reports[0][0] == 1024
    assert reports[-1][0] == reports[-1][1]
    assert (again.counts, again.spreads, again.allowances) == (study.counts, study.spreads, study.allowances)


@pytest.mark.long
def test_a_cluster_gives_the_same_study():
    from distributed import Client

    with Client(
        n_workers=1, threads_per_worker=1, processes=False, dashboard_address=None, set_as_default=False
    ) as client:
        there = fl.tolerance(strip(), 16, client=client)
    here = fl.tolerance(strip(), 16)
    assert (there.counts, there.spreads) == (here.counts, here.spreads)


@pytest.mark.parametrize(
    ("design", "arguments", "message"),
    [
        (lambda: fl.read_design("prototype"), {}, "has no tolerances"),
        (lambda: strip().model, {}, "what read_design returns"),
        (strip, {"samples": 0}, "samples must be a whole number from 1 to 1,000,000"),
        (strip, {"samples": 10**7}, "samples must be"),
        (strip, {"seed": -1}, "seed must be"),
        (strip, {"wanted_yield": 95}, "wanted_yield must be"),
        (lambda: edited("steel", width='"0.5 ± 0.01 in"'), {}, "matched = true"),
    ],
)
def test_bad_requests_are_refused_at_once(design, arguments, message):
    with pytest.raises(fl.InputError, match=message):
        fl.tolerance(design(), **arguments)


@pytest.mark.long
def test_the_command_gives_json_and_a_report(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("FEMLADDER_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr("femladder.fem.compiled.keep_compiled_code", lambda: None)
    (tmp_path / "strip.toml").write_text(strip_text(), encoding="utf-8")
    with pytest.raises(SystemExit) as stop:
        run(
            [
                "tolerance",
                str(tmp_path / "strip.toml"),
                "--samples",
                "100",
                "--yield=99%",
                "--json",
                "--out",
                str(tmp_path / "out"),
            ]
        )
    record = json.loads(capsys.readouterr().out)
    assert stop.value.code == 0
    assert record["interval"][0] < YIELD < record["interval"][1]
    assert record["yield"] == record["passed"] / 100
    assert record == json.loads((tmp_path / "out" / "tolerance.json").read_text())
    assert "must close to ±" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert not list((tmp_path / "cache" / "tolerance").iterdir())


BUILT = """
spokes = { count = 6 }
flange = { width = 0.158, crosswise = 0.000263, poisson = 0.3 }
goal = { stable = ["left_helix", "perversion"] }
[ladder]
length = 3.14
bending_ratio = 0.003735
torsion_ratio = 0.000437
stretch_stiffness = 481
warp = "1.03 ± 0.05"
"""


@pytest.mark.long
def test_verdicts_on_a_built_ladder_change_at_the_edges_of_its_window():
    onset, fold = 0.99589, 1.07254  # from an independent rod solver
    warps = np.array([onset - 3e-4, onset + 3e-4, fold - 3e-4, fold + 3e-4])
    checks = Judge.of(parse_design(BUILT), saddles=False).checks(warps[:, None] - 1.03)["checks"]
    assert checks[1:].tolist() == [[1, 1, 1, 0], [0, 1, 1, 1]]


@pytest.mark.long
def test_the_figures_of_a_built_sample_are_those_of_its_own_file():
    spokes = '0\npositions = [0, "{}", "120 mm", "179 mm"]'
    edits = {"warp": None, "count": None, "tail": '[goal]\nstable = ["left_helix"]'}
    design = edited("built", mass=spokes.format("60 ± 5 mm"), spoke_length='"57 ± 2 mm"', **edits)
    made = edited("built", mass=spokes.format("64 mm"), spoke_length='"55 mm"', **edits)
    wanted = [(name, "left_helix") for name in ("length", "sideways_stiffness", "frequency", "twist")]
    ours = Judge.of(design, saddles=False).figures(wanted, np.array([[-0.002, 0.004]]))["figures"]
    state, units = fl.minimize(made.model, "left_helix"), made.units
    sideways = units.newtons / 0.055 / np.linalg.eigvalsh(state.compliance[:2, :2]).max()
    right = [0.055 * state.span, sideways, state.frequencies(1)[0] * units.hertz]
    assert ours[:3, 0] == pytest.approx(right, rel=1e-4)
    assert ours[3, 0] == pytest.approx(-(2**0.5) * 179 / 55, rel=0.05)  # that of the ideal helix


def test_every_measure_of_a_goal_can_be_measured():
    assert {name for name, kind in MEASURES.items() if kind.of_state} == set(_IN_MODEL_UNITS)


@pytest.mark.long
def test_the_limit_and_the_stowed_length_are_those_of_their_verbs():
    design = edited("built", '[loading]\nforce = "-2 N"', warp=None, count=4)
    state = fl.minimize(design.model, "left_helix", loading=design.loading)
    limit, stowed = (
        measure(design, {"left_helix": Well(state)}, (name, "left_helix"))
        for name in ("limit_load", "stowed_length")
    )
    assert limit == fl.limit_load(state).value > 1
    pressed = fl.pull(state, "extension", 0.0, steps=5).branch.states[-1]
    assert (stowed, pressed.clearance) == pytest.approx((0.057 * pressed.extension, 0), abs=1e-6)

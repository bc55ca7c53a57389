"""The built ladder: against CalculiX, as spokes are added, from the command line, and in a batch."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import jax
import numpy as np

import femladder as fl
from experiments.benchmarks.measure import Row, duration, in_turn, require, seconds, sized
from experiments.benchmarks.processes import against_import, growth
from experiments.solids.cases import CASES
from femladder.calculix.assembly import Assembly
from femladder.calculix.deck import deck
from femladder.calculix.describe import MODES, describe, expected
from femladder.calculix.figures import compare, confirmed
from femladder.calculix.run import execute, read

SPOKES, _FEW = (20, 200, 2_000), (20, 60)
BATCH = 1_000


def _against_ccx(work: str, design: fl.Design, ours: Callable[[], Any], modes: int, target: str) -> Row:
    """The deck finds as many frequencies as we do, and writing it is not timed."""
    state = ours()
    assembly = Assembly(describe(state, design)._replace(modes=modes))
    with TemporaryDirectory() as folder:
        Path(folder, "ladder.inp").write_text(deck(assembly), encoding="ascii")
        printed: list[str] = []
        rounds = [
            (seconds(lambda: printed.append(execute(Path(folder)))), seconds(ours, 50))
            for _ in range(sized(5, 1))
        ]
    rows = compare(expected(state, design), read(assembly, printed[0]))
    require(state.stable and confirmed(rows), "CalculiX finds another state")
    theirs, mine = np.transpose(rounds)
    details = f"{duration(mine)} against {duration(theirs)} on {assembly.bricks} bricks"
    return Row(work, "times faster", list(theirs / mine), target, details)


def built_solve() -> Iterator[Row]:
    design = CASES["prototype"].design

    def solve(model: Any = design.model) -> Any:
        state = fl.solve(model, "left_helix")
        require(state.stability == "stable", "the prototype's helix is not stable")
        return state

    row = _against_ccx("the six-spoke prototype against ccx", design, solve, 0, "≥ 300")
    same, anew = in_turn(solve, lambda: solve(replace(design.model)), calls=3)
    yield row._replace(details=f"{row.details}; a new model takes {np.median(anew / same):.2f} times as long")


def built_service() -> Iterator[Row]:
    design = CASES["prototype, level"].design

    def vibrate() -> Any:
        state = fl.solve(design.model, "left_helix", loading=design.loading)
        state.frequencies(MODES)
        return state

    yield _against_ccx("a loaded state with six frequencies against ccx", design, vibrate, MODES, "≥ 200")


def built_spokes() -> Iterator[Row]:
    yield from growth("spokes", sized(SPOKES, _FEW), "spokes")


def loaded_spokes() -> Iterator[Row]:
    yield from growth("loaded_spokes", sized(SPOKES, _FEW), "spokes, loaded, with six frequencies")


def built_startup() -> Iterator[Row]:
    yield against_import("built", "≤ 5")


def built_batch() -> Iterator[Row]:
    built, warps = fl.read_design("built").model, np.random.default_rng(0).uniform(0, 0.9, sized(BATCH, 20))

    def warped(warp: Any) -> fl.SpokedLadder:
        return replace(built, model=replace(built.model, warp=warp))

    def solve(warp: Any, mesh: fl.Mesh | None) -> tuple:
        state = fl.solve(warped(warp), "left_helix", mesh=mesh)
        return state.energy, state.stable

    mesh = fl.solve(warped(0.9), "left_helix").mesh
    together = jax.jit(jax.vmap(lambda warp: solve(warp, mesh)))
    compiling = seconds(lambda: jax.block_until_ready(together(warps)))
    energies, stable = together(warps)
    sample = warps[:20].tolist()
    alone = [solve(warp, None)[0] for warp in sample]
    require(bool(stable.all()) and np.allclose(energies[:20], alone, rtol=1e-6), "the batch has other states")
    batch, loop = in_turn(
        lambda: jax.block_until_ready(together(warps)),
        lambda: [solve(warp, mesh) for warp in sample],
        rounds=3,
    ) / [[len(warps)], [len(sample)]]
    details = f"{duration(batch)} against {duration(loop)} on {mesh}; compiling took {duration(compiling)}"
    yield Row(
        f"{len(warps):,} built ladders against one warm solve",
        "times faster",
        list(loop / batch),
        "≥ 3",
        details,
    )

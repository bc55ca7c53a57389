"""The left helix at û = 1 as the warp goes from 0 to 1, against AUTO-07p."""

from collections.abc import Iterator

import femladder as fl
from experiments.benchmarks.auto_peer import build_auto_peer
from experiments.benchmarks.measure import Row, duration, in_turn, require, seconds

EVENTS = [
    ("branch_point", 0.44884426),
    ("fold", 0.46296872),
    ("fold", 0.46287504),
    ("branch_point", 0.56642419),
    ("branch_point", 0.98537501),
]


def _ours() -> list[tuple[str, float]]:
    branch = fl.follow(fl.solve(fl.Ladder(10, 0.05, 0.01), "left_helix"), "warp", 1.0)
    return [(event.kind, event.value) for event in branch.events if event.kind != "contact"]


def branch() -> Iterator[Row]:
    work, auto = "a branch against AUTO-07p", build_auto_peer()
    if auto is None:
        yield Row(work, "skipped", [], "≤ 1.5", "install Debian's auto-07p and gfortran, or set AUTO_DIR")
        return
    compiling = seconds(_ours)
    for side, events in (("femladder", _ours()), ("AUTO-07p", auto())):
        agree = [a[0] == b[0] and abs(a[1] - b[1]) < 1e-7 for a, b in zip(events, EVENTS, strict=False)]
        require(len(events) == len(EVENTS) and all(agree), f"{side} found the events {events}")
    mine, theirs = in_turn(_ours, auto, calls=3)
    details = f"{duration(mine)} against {duration(theirs)}; compiling took {duration(compiling)}"
    yield Row(work, "times its time", list(mine / theirs), "≤ 1.5", details)

"""Either check, on every core or on a cluster."""

from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np

from femladder._errors import InputError
from femladder.study.batches.checkpoint import Columns
from femladder.study.batches.job import Job, Progress, chunks_of
from femladder.study.verify.every_state import check_every_state
from femladder.study.verify.ladders import random_ladder
from femladder.study.verify.quick import BLOCK, check_block
from femladder.study.verify.tally import Verification

DEFAULT_COUNT = 300
MOST_LADDERS = 1_000_000


def verify(
    count: int = DEFAULT_COUNT,
    seed: int = 0,
    progress: Progress | None = None,
    *,
    quick: bool = False,
    client: Any = None,
) -> Verification:
    """Cross-check every state of `count` random ladders or, if `quick`, those that descents end on."""
    if not isinstance(count, Integral) or not 1 <= count <= MOST_LADDERS:
        raise InputError(f"count must be a whole number from 1 to {MOST_LADDERS:,}, not {count!r}.")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed must be a whole number, 0 or more, not {seed!r}.")
    if quick:
        job = Job(partial(_named, check_block, seed), lambda span: span, count, BLOCK, mostly_python=True)
    else:
        generator = np.random.default_rng(seed)
        solve = partial(_named, check_every_state)
        job = Job(solve, lambda _: random_ladder(generator), count, 1, mostly_python=True)
    chunks = chunks_of(job, client, None, lambda done, total: done and progress and progress(done, total))
    found = sum((columns["found"] for _, columns in chunks), Verification())
    # Chunks finish in any order, and a seed should always give the same report.
    offences, incomplete = (tuple(sorted(each, key=str)) for each in (found.offences, found.incomplete))
    return replace(found, offences=offences, incomplete=incomplete)


def _named(check: Any, *arguments: Any) -> Columns:
    return {"found": check(*arguments)}

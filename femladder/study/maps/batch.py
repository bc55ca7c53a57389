"""The compiled kernels of a map: many ideal ladders, each from several starts."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax

from femladder._arrays import Array
from femladder.fem.compiled import call
from femladder.fem.lanes import in_chunks
from femladder.fem.newton import Controls, iterate
from femladder.fem.problem import Problem, Unknowns
from femladder.solver.formulation import Formulation
from femladder.solver.kernels import Solution, judge
from femladder.study.maps.ends import End


class Reached(NamedTuple):
    end: End
    unknowns: Unknowns
    morse_index: Array


def end_of(solution: Solution) -> End:
    outcome, judged, energy = solution
    return End(outcome.converged, energy, judged.lowest.value, judged.eigenvalue_error, judged.error)


def _reach(formulation: Formulation, problem: Problem, start: Unknowns, controls: Controls) -> Reached:
    """For designs in lanes. They are not judged if none has converged."""
    outcome = iterate(formulation, problem, start, controls)

    def judged() -> tuple[End, Array]:
        solution = judge(formulation, problem, outcome)
        index = solution.assessment.lowest.negatives + solution.assessment.local_negatives
        return end_of(solution), index.astype(float)

    unknown = jnp.full_like(outcome.reach, jnp.nan)
    lost = End(outcome.converged, *[unknown] * (len(End._fields) - 1)), unknown
    end, index = lax.cond(outcome.converged.any(), judged, lambda: lost)
    return Reached(end, outcome.unknowns, index)


def reach_all(formulation: Formulation, problems: Problem, starts: Unknowns, controls: Controls) -> Reached:
    """For stacked designs, each with a start of its own."""
    return in_chunks(partial(_reach, formulation), starts.local[0, 0].size, (problems, starts, controls))


def descend_all(
    formulation: Formulation, problems: Problem, starts: Unknowns, controls: Controls
) -> tuple[End, Array]:
    """The ends and their fields of θ, for stacked designs that have several fields each to start from."""

    def from_start(field: Array) -> tuple[End, Array]:
        # Neighbouring points take about as many steps from the same start, so they share their lanes.
        end, unknowns, _ = reach_all(formulation, problems, starts._replace(field=field), controls)
        return end, unknowns.field

    results = lax.map(from_start, starts.field.swapaxes(0, 1))
    return jax.tree.map(lambda array: array.swapaxes(0, 1), results)


def in_blocks(kernel: Callable, formulation: Formulation, arguments: tuple, size: int) -> Any:
    """The kernel's results for any number of stacked designs, though it is compiled for `size` of them."""
    leaves, structure = jax.tree.flatten(arguments)
    count, results = len(leaves[0]), []
    for first in range(0, count, size):
        block = [leaf[first : first + size] for leaf in leaves]
        if spare := size - len(block[0]):  # designs of NaN take no step
            block = [np.concatenate([leaf, np.full((spare, *leaf.shape[1:]), np.nan)]) for leaf in block]
        results.append(call(kernel, formulation, *jax.tree.unflatten(structure, block)))
    return first_of(results, count)


def first_of(blocks: list, count: int) -> Any:
    """The first `count` designs of these blocks, in NumPy. One block alone is not copied."""
    whole = blocks[0] if len(blocks) == 1 else jax.tree.map(lambda *parts: np.concatenate(parts), *blocks)
    return jax.tree.map(lambda array: np.asarray(array)[:count], whole)

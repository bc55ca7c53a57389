"""The compiled corrector on flat vectors, since the host pays for each array that it takes apart."""

from typing import NamedTuple

import jax.numpy as jnp

from femladder._arrays import Array
from femladder.fem.arclength import Corrected, Hints, Normal, Pencil, Place
from femladder.fem.assembly import mass_times
from femladder.solver.corrector import correct_and_watch
from femladder.solver.formulation import Formulation
from femladder.study.continuation.ladders.ideal_grid import IdealGrid


class Stepped(NamedTuple):
    vectors: Array  # the place and the tangent
    facts: Array  # the Morse index, the rounding level, and whether it has converged
    readings: Array  # for each of two eigenvalues: its value, its rate and the width of its bracket
    modes: Array


def step(formulation: Formulation, pencil: Pencil, vectors: Array, facts: Array, hints: Hints) -> Stepped:
    """From a place, across a heading. The parameter counts from the pencil's origin.

    If the `facts` say that it has converged, it stays, and has the heading for its tangent.
    """
    nodes = pencil.problem.nodes
    grid = IdealGrid(nodes / nodes[-1], formulation)
    place, heading = (Place(grid.unknowns(vector), vector[-1]) for vector in vectors)
    normal = Normal(mass_times(heading.unknowns.field, grid.widths), heading.parameter)
    found, watch = correct_and_watch(formulation, pencil, Corrected(place, heading, *facts), normal, hints)
    finite = jnp.isfinite(tangent := _flat(found.tangent)).all() & jnp.isfinite(watch.rates).all()
    return Stepped(
        vectors=jnp.stack([_flat(found.place), tangent]),
        facts=jnp.stack([found.negatives, found.rounding, found.converged * finite]),
        readings=jnp.stack([watch.values, watch.rates, watch.widths], axis=1),
        modes=watch.modes,
    )


def _flat(place: Place) -> Array:
    return jnp.concatenate([*place.unknowns, place.parameter], axis=None)

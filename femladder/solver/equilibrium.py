"""The result of a solve."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any

import jax
import numpy as np

from femladder._arrays import Array, is_traced, namespace
from femladder._errors import InputError
from femladder._jax_settings import own_settings, require_float64
from femladder._notebook import ShownInNotebooks
from femladder.fem import fields
from femladder.fem.basis import element
from femladder.fem.mesh import Mesh
from femladder.fem.problem import Unknowns
from femladder.model.checks import snapped
from femladder.model.energy import Point
from femladder.model.ladder import Model
from femladder.model.loading import CONJUGATES, Loading, axial_rates
from femladder.model.ratios import without_units
from femladder.model.records import pytree
from femladder.solver.kinds import CONTACT, KINDS, VERDICTS, kind_code, names, verdict_code
from femladder.solver.modes import SecondVariation


def _in_float64(method: Callable) -> Callable:
    """Shield a method from the caller's JAX settings, unless all that it reads is on the host."""

    @wraps(method)
    def wrapper(state: "Equilibrium", *arguments: Any) -> Any:
        if type(state.energy) is float and not is_traced(*arguments):
            return method(state, *arguments)
        if is_traced(state, arguments):
            require_float64()
        with own_settings():
            return method(state, *arguments)

    return wrapper


def per_design(method: Callable) -> Callable:
    """Let a method written for one state serve a batch that `vmap` returned."""

    @_in_float64
    @wraps(method)
    def wrapper(state: "Equilibrium", *arguments: Any) -> Any:
        if state.nodes.ndim > 1:
            return jax.vmap(lambda one: wrapper(one, *arguments))(state)
        return method(state, *arguments)

    return wrapper


def on_ladder(position: Array, nodes: Array) -> Array:
    """R as an array, refused if it is known to lie off the ladder."""
    xp = namespace(position)
    position = xp.asarray(without_units("R", position), dtype=float)
    if xp is np and position.size and not is_traced(nodes):
        length = float(nodes[-1])
        if position.max() > length:
            position = snapped(position, length)
        if not (position.min() >= -1e-9 * length and position.max() <= (1 + 1e-9) * length):
            raise InputError(f"R must lie on the ladder, from 0 to {length:g}.")
    return position


@pytree
@dataclass(frozen=True, eq=False, repr=False)
class Equilibrium(ShownInNotebooks):
    """A state in which the energy is stationary, with its stability and the error of both.

    It is a pytree, so `jit` and `vmap` can return it. `stability` and `kind` are strings, and can be read
    only outside a transformation; inside one, use `stable`.
    """

    model: Model
    loading: Loading | None
    mesh: Mesh
    nodes: Array
    energy: Array
    morse_index: Array
    eigenvalue_error: Array
    error: Array
    converged: Array
    _unknowns: Unknowns
    _second_variation: SecondVariation
    _symmetric: Array  # whether the flanges are identical parts

    @per_design
    def theta(self, position: Array) -> Array:
        """The angle between the flanges' tangents at R."""
        return fields.value(self._unknowns.field, self.nodes, on_ladder(position, self.nodes))

    @per_design
    def slope(self, position: Array) -> Array:
        """θ' at R."""
        return fields.slope(self._unknowns.field, self.nodes, on_ladder(position, self.nodes))

    @per_design
    def bending(self, position: Array) -> Array:
        """𝒰, the rate of bending about the spoke, at R."""
        return fields.local_value(self._unknowns.local[0], self.nodes, on_ladder(position, self.nodes))

    @per_design
    def stretch(self, position: Array) -> tuple[Array, Array]:
        """(α⁻, α⁺) at R."""
        at = on_ladder(position, self.nodes)
        minus, plus = (1 + fields.local_value(alpha - 1, self.nodes, at) for alpha in self._stretches())
        return minus, plus

    @per_design
    def mode(self, number: int, position: Array) -> Array:
        """δθ at R of the mode with that number (0 is the lowest), scaled so that ∫δθ² dR = 1."""
        return fields.value(*self._second_variation.mode(number, self.nodes), on_ladder(position, self.nodes))

    @property
    def eigenvalues(self) -> Array:
        """The three lowest eigenvalues of the second variation, ascending."""
        return self._eigenvalues.copy() if not is_traced(self.nodes, self.energy) else self.spectrum(3)

    @cached_property
    def _eigenvalues(self) -> Array:
        return self.spectrum(3)

    @per_design
    def spectrum(self, count: int) -> Array:
        """The `count` lowest eigenvalues. The mesh is refined for those that need it.

        In a batch or under a transformation it cannot be, and those are NaN.
        """
        return self._second_variation.eigenvalues(count, self.nodes)

    @property
    def stable(self) -> Array:
        """Whether the verdict is `stable`; unlike `stability`, it can be traced."""
        return self._verdict() == VERDICTS.index("stable")

    @property
    def stability(self) -> Any:
        """`stable`, `unstable`, or `marginal` when the lowest eigenvalue is within its error of zero."""
        return names(VERDICTS, self._verdict())

    @property
    def contact(self) -> Any:
        """Whether |θ| reaches π, where the flanges touch."""
        field = namespace(self._unknowns.field).asarray(self._unknowns.field)
        peak = abs(fields.samples(field)).max(axis=-1)
        if is_traced(field) or field.ndim > 2:
            return peak >= CONTACT
        return bool(peak >= CONTACT or (peak > np.pi - 0.05 and self._peak() >= CONTACT))

    @property
    def kind(self) -> Any:
        """`straight`, `left_helix`, `right_helix`, `perversion`, `multiple_perversion` or `coiled`.

        A design that failed in a batch is `unconverged`.
        """
        theta = fields.samples(np.asarray(self._unknowns.field))
        code = kind_code(theta, np.asarray(self.error), np.asarray(self.contact))
        return names((*KINDS, "unconverged"), np.where(self.converged, code, len(KINDS)))

    @property
    def extension(self) -> Array | None:
        """The length of the axis. Like `twist`, `force` and `torque`, None unless the axis is straight."""
        return self._if_straight(self._axial()[0])

    @property
    def twist(self) -> Array | None:
        """The turn of one end spoke against the other, right-handed positive."""
        return self._if_straight(self._axial()[1])

    @property
    def potential(self) -> Array:
        """The energy less the work of the dead loads."""
        if self.loading is None:
            return self.energy
        extension, twist = self._axial()
        return self.energy - self.loading.force * extension - self.loading.torque * twist

    @property
    def force(self) -> Array | None:
        return self._if_straight(self._load("force"))

    @property
    def torque(self) -> Array | None:
        return self._if_straight(self._load("torque"))

    def __repr__(self) -> str:
        if is_traced(self) or np.ndim(self.energy):
            return f"<Equilibrium: {'traced' if is_traced(self) else f'batch of {np.shape(self.energy)}'}>"
        return (
            f"<Equilibrium: {self.stability} {self.kind.replace('_', ' ')}, energy {self.energy:.6g}, "
            f"lowest eigenvalue {self._second_variation.lowest:.4g}, Morse index {self.morse_index}>"
        )

    @_in_float64
    def _verdict(self) -> Array:
        return verdict_code(self._second_variation.lowest, self.eigenvalue_error)

    def _peak(self) -> float:
        field = np.asarray(self._unknowns.field)
        return max(fields.maximum(field), fields.maximum(-field))

    def _stretches(self) -> list[Array]:
        """α⁻ and α⁺ at the quadrature points."""
        birod, (bending, *unknown) = self.model.as_birod(), self._unknowns.local
        return [
            1 + 0 * bending if flange.stretch is None else unknown.pop(0)
            for flange in (birod.minus, birod.plus)
        ]

    @per_design
    def _axial(self) -> list[Array]:
        table = element(len(self._unknowns.field), self._unknowns.local.shape[1])
        point = Point(None, table.values.T @ self._unknowns.field, None, None, *self._stretches())
        return [table.weights @ rate @ (self.nodes[1:] - self.nodes[:-1]) for rate in axial_rates(point)]

    @_in_float64
    def _load(self, name: str) -> Array:
        if self.loading is None:
            return 0.0
        unknown = [load for held, load in CONJUGATES.items() if getattr(self.loading, held) is not None]
        return (
            self._unknowns.multipliers[..., unknown.index(name)]
            if name in unknown
            else getattr(self.loading, name)
        )

    @_in_float64
    def _if_straight(self, value: Array) -> Array | None:
        # Identical flanges can still be bent sideways by an `extra_energy`.
        straight = self._symmetric & (abs(self._unknowns.local[..., 0, :, :]).max(axis=(-2, -1)) < 1e-7)
        if is_traced(straight, value) or np.ndim(straight):
            return namespace(straight, value).where(straight, value, np.nan)
        return float(value) if straight else None

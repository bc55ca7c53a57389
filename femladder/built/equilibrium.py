"""The result of solving a built ladder."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from numbers import Integral
from typing import Any, TypeAlias

import jax
import numpy as np

from femladder._arrays import Array, is_traced, namespace, read_only, sealed
from femladder._errors import InputError
from femladder._notebook import ShownInNotebooks
from femladder.built import service, softness
from femladder.built.algebra.blas_threads import one_blas_thread
from femladder.built.flanges import Flanges
from femladder.built.layout import EXTENSION, TWIST, Layout
from femladder.built.linearization import Linearization, spine_of
from femladder.built.task import Problem
from femladder.fem.mesh import Mesh
from femladder.model.checks import check_number
from femladder.model.loading import Loading
from femladder.model.records import pytree
from femladder.model.shape import DEFAULT_SAMPLES, Shape, sample_positions
from femladder.model.spoked import SpokedLadder
from femladder.solver.equilibrium import Equilibrium, on_ladder, per_design
from femladder.solver.kinds import CONTACT, KINDS, VERDICTS, kind_code, names

MOST_MODES = 200
HELIX_SHARE = (
    0.25  # a helix stays stable after θ at one end has crossed zero by this much of its other extreme
)


def kind_of_angles(theta: np.ndarray, error: Array = 0.0) -> Array:
    """The index into KINDS, from θ at the spokes along the last axis."""
    high, low = theta.max(axis=-1, keepdims=True), theta.min(axis=-1, keepdims=True)
    slight = np.where(theta < 0, -low < HELIX_SHARE * high, high < -HELIX_SHARE * low)
    return kind_code(np.where(slight, 0, theta), error, abs(theta).max(axis=-1) >= CONTACT)


@pytree
@sealed
@dataclass(frozen=True, eq=False, repr=False)
class SpokedEquilibrium(ShownInNotebooks):
    """A state of a `SpokedLadder` in which the potential is stationary, with its stability and its errors.

    Like an `Equilibrium` it is a pytree. Shapes, frequencies and the clearance can be read only from one
    state, outside `jit`, `vmap` and `grad`.
    """

    model: SpokedLadder
    loading: Loading | None
    mesh: Mesh
    nodes: Array
    energy: Array
    potential: Array
    morse_index: Array
    eigenvalue_error: Array
    error: Array
    converged: Array
    _verdict: Array
    _layout: Layout
    _problem: Problem
    _vector: Array

    @property
    def spoke_positions(self) -> Array:
        return self.nodes[..., self._layout.spokes]

    @property
    def spoke_angles(self) -> Array:
        """θ at each spoke."""
        return self._layout.theta(self._vector.T).T

    @per_design
    def theta(self, position: Array) -> Array:
        """The angle between the flanges' tangents: exact at the spokes, and linear between them."""
        return self._between_spokes(self.spoke_angles, position)

    @per_design
    def slope(self, position: Array) -> Array:
        """The mean of θ' over the bay at R."""
        at, spokes = on_ladder(position, self.nodes), self.spoke_positions
        xp = namespace(at, self._vector, spokes)
        return (xp.diff(self.spoke_angles) / xp.diff(spokes))[xp.searchsorted(spokes[1:-1], at, side="right")]

    def strains(self, position: Array) -> tuple[tuple[Array, ...], tuple[Array, ...]]:
        """(Δ₁, Δ₂, Δ₃, α − 1) of the minus flange and of the plus flange, at R."""
        flanges, at = self._flanges(), on_ladder(position, self.nodes)
        minus, plus = np.moveaxis(flanges.strains(at.ravel()), 0, -1).reshape(2, 4, *at.shape)
        return tuple(minus), tuple(plus)

    def stretch(self, position: Array) -> tuple[Array, Array]:
        """(α⁻, α⁺) at R."""
        minus, plus = self.strains(position)
        return 1 + minus[3], 1 + plus[3]

    def flanges(self, position: Array) -> Shape:
        """The centrelines and material frames at each R."""
        return self._flanges().shape(np.ravel(on_ladder(position, self.nodes)))

    @property
    def stable(self) -> Array:
        """Whether the verdict is `stable`; unlike `stability`, it can be traced."""
        return self._verdict == VERDICTS.index("stable")

    @property
    def stability(self) -> Any:
        """`stable`, `unstable` or `marginal`, against every motion, in the bays and sideways too."""
        return names(VERDICTS, self._verdict)

    @property
    def eigenvalues(self) -> Array:
        """The three lowest eigenvalues in θ at the spokes. A bay can be unstable while all are positive."""
        return self.spectrum(min(3, len(self._layout.spokes) - self._layout.held[2]))

    @per_design
    def spectrum(self, count: int) -> Array:
        """The `count` lowest eigenvalues."""
        _check_count("count", count, 1, len(self._layout.spokes) - self._layout.held[2])
        if is_traced(self):
            return self._from_hessian(softness.traced_theta_eigenvalues)[:count]
        return self._theta_modes(count)[0][:count].copy()

    def mode(self, number: int, position: Array) -> Array:
        """δθ at R of the mode with that number (0 is the lowest), scaled so that Σ mₖ δθₖ² = 1."""
        _check_count("number", number, 0, len(self._layout.spokes) - self._layout.held[2] - 1)
        mode = self._single("a mode")._theta_modes(number + 1)[1][:, number]
        return self._between_spokes(
            mode * np.sign(mode[np.argmax(abs(mode) > 1e-6 * abs(mode).max())]), position
        )

    @property
    def contact(self) -> Any:
        """Whether |θ| reaches π at a spoke. `clearance` also knows the strips' width."""
        touches = abs(self.spoke_angles).max(axis=-1) >= CONTACT
        return touches if is_traced(touches) or np.ndim(touches) else bool(touches)

    @property
    def kind(self) -> Any:
        """As for an `Equilibrium`, but a helix may cross θ = 0 by a quarter of its other extreme."""
        code = kind_of_angles(np.asarray(self.spoke_angles), np.asarray(self.error))
        return names((*KINDS, "unconverged"), np.where(self.converged, code, len(KINDS)))

    @property
    @per_design
    def tip(self) -> Array:
        """The last spoke's midpoint. A floating ladder is placed as a cantilever would be."""
        return spine_of(self._layout.split(self._vector))[1][-1]

    @property
    def span(self) -> Array:
        """The distance between the midpoints of the end spokes."""
        span = (self.tip**2).sum(axis=-1) ** 0.5
        return span if is_traced(span) or np.ndim(span) else float(span)

    @property
    def extension(self) -> Array | None:
        """The tip's z. Like `twist`, it is None for a floating ladder whose tip is off that axis."""
        return self._axial(EXTENSION)

    @property
    def twist(self) -> Array | None:
        """The turn of the last spoke about z, whole turns included, right-handed positive."""
        return self._axial(TWIST)

    @property
    def force(self) -> Array:
        return self._axial_load("force", EXTENSION)

    @property
    def torque(self) -> Array:
        return self._axial_load("torque", TWIST)

    @property
    @per_design
    def compliance(self) -> Array:
        """The 3 × 3 matrix of the tip's movement per force on it."""
        return self._from_hessian(service.compliance)

    @property
    @per_design
    def stiffness(self) -> service.Stiffness:
        """At the tip: `axial`, the two `sideways` ones, softer first, and `torsional`."""
        return self._from_hessian(service.stiffness)

    @property
    @per_design
    def reactions(self) -> service.Reactions:
        """The force and moment that the supports apply at the `root` and at the `tip`."""
        return self._from_hessian(service.reactions)

    @property
    def spoke_loads(self) -> service.SpokeLoads:
        """The force and moment on each pin, and the tension in each spoke."""
        return service.spoke_loads(self._single("spoke_loads")._linear(), self._flanges())

    def frequencies(self, count: int) -> np.ndarray:
        """The `count` lowest angular frequencies, without the six zeros of a floating ladder."""
        _check_count("count", count, 1, MOST_MODES)
        return self._vibration(count).frequencies[:count].copy()

    def vibration(self, number: int, amplitude: float = 0.1, samples: int = DEFAULT_SAMPLES) -> Shape:
        """The shape, moved by `amplitude` spoke lengths along that frequency's mode (0 is the lowest)."""
        _check_count("number", number, 0, MOST_MODES - 1)
        amplitude = float(np.reshape(check_number("amplitude", amplitude), ()))
        return self._vibration(number + 1).displaced(number, amplitude, self._positions(samples))

    @property
    def clearance(self) -> float:
        """The least gap between parts of the flanges that could touch; negative if they overlap."""
        from femladder.built.clearance import clearance

        return self._kept("clearance", lambda: clearance(self._flanges()))

    def as_guess(self, length: Array) -> Callable[[Array], Array]:
        """θ as a function of R, stretched to a ladder of that length."""
        return lambda position: self.theta(position * (self.nodes[-1] / length))

    def __repr__(self) -> str:
        if is_traced(self) or np.ndim(self.energy):
            return (
                f"<SpokedEquilibrium: {'traced' if is_traced(self) else f'batch of {np.shape(self.energy)}'}>"
            )
        return (
            f"<SpokedEquilibrium: {self.stability} {self.kind.replace('_', ' ')} on "
            f"{len(self._layout.spokes)} spokes, energy {self.energy:.6g}, Morse index {self.morse_index}>"
        )

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_results"}

    @cached_property
    def _results(self) -> dict[str, Any]:
        return {}

    def _kept(
        self, name: str, compute: Callable[[], Any], enough: Callable[[Any], bool] = lambda _: True
    ) -> Any:
        if name not in self._results or not enough(self._results[name]):
            with one_blas_thread():
                self._results[name] = compute()
        return self._results[name]

    def _single(self, what: str) -> "SpokedEquilibrium":
        if is_traced(self) or np.ndim(self.energy) or not self.converged:
            raise InputError(f"{what} needs one converged state, outside jit, vmap and grad.")
        return self

    def _arrays(self) -> tuple[Layout, Problem, Array]:
        """On the host, in NumPy even if `jit` returned them."""
        if is_traced(self):
            return self._layout, self._problem, self._vector
        return self._layout, Problem(*map(np.asarray, self._problem)), np.asarray(self._vector)

    def _linear(self) -> Linearization:
        return self._kept("linear", lambda: Linearization(*self._arrays(), posed=True))

    def _from_hessian(self, function: Callable[[Linearization], Any]) -> Any:
        return _traced(function, *self._arrays()) if is_traced(self) else function(self._linear())

    def _flanges(self) -> Flanges:
        return self._single("a shape")._kept("flanges", lambda: Flanges(*self._arrays()))

    def _positions(self, samples: int) -> np.ndarray:
        return sample_positions(float(self._single("a shape").nodes[-1]), samples)

    def _theta_modes(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        def compute() -> tuple[np.ndarray, np.ndarray]:
            values, modes = softness.theta_modes(self._linear(), max(count, 3))
            if len(values) < count:
                raise InputError(f"this state has only {len(values)} eigenvalues; ask for fewer.")
            return read_only(values), self._layout.theta(modes)

        return self._single("eigenvalues")._kept("theta", compute, lambda found: len(found[0]) >= count)

    def _vibration(self, count: int) -> Any:
        from femladder.built.vibration import vibration_of

        if self._single("frequencies").stability == "unstable":
            raise InputError("an unstable state has no frequencies. Take the state that minimize finds.")
        return self._kept(
            "vibration",
            lambda: vibration_of(self._linear(), count),
            lambda found: len(found.frequencies) >= count,
        )

    def _between_spokes(self, values: Array, position: Array) -> Array:
        at = on_ladder(position, self.nodes)
        return namespace(at, values, self.nodes).interp(at, self.spoke_positions, values)

    @per_design
    def _axial(self, entry: int) -> Array | None:
        value, straight = service.axial_measures(self._layout, self._arrays()[2])
        if is_traced(value):
            return namespace(value).where(straight, value[entry], np.nan)
        return float(value[entry]) if straight else None

    def _axial_load(self, name: str, entry: int) -> Array:
        load = getattr(self.loading, name, 0.0) + self._layout.split(self._vector.T).border[entry].T
        return load if is_traced(load) or np.ndim(load) else float(load)


State: TypeAlias = Equilibrium | SpokedEquilibrium


@partial(jax.jit, static_argnums=0)  # else a plain `grad` compiles a thousand operations one by one
def _traced(function: Callable, layout: Layout, problem: Problem, vector: Array) -> Any:
    return function(Linearization(layout, problem, vector, posed=True))


def _check_count(name: str, value: object, least: int, most: int) -> None:
    if not isinstance(value, Integral) or not least <= int(value) <= min(most, MOST_MODES):
        raise InputError(
            f"{name} must be a whole number from {least} to {min(most, MOST_MODES)}, not {value!r}."
        )

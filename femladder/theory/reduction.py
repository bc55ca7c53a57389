"""The energy with 𝒰 and α± eliminated: ½ p (θ' − A)² − V(θ)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from femladder._arrays import Array
from femladder.model.energy import Point, elastic_density
from femladder.model.ladder import Model
from femladder.model.loading import Loading, axial_rates, is_held, is_loaded
from femladder.model.profile import Profile
from femladder.model.properties import properties_at
from femladder.model.records import named_fields
from femladder.theory.potential import ROUNDING, Potential

_SAMPLES = (32, 128, 512)


@dataclass(frozen=True, eq=False)
class ReducedForm:
    """The equilibria solve p θ'' = −V'(θ), with θ' = A at both ends."""

    length: float
    stiffness: float  # p
    end_slope: float  # A
    potential: Potential  # V
    slope_noise: float  # what rounding may have done to A

    @property
    def rate(self) -> float:
        """A bound on √(|V''|/p), the rate at which neighbouring trajectories part or oscillate."""
        return (self.potential.bound(2) / self.stiffness) ** 0.5

    def first_integral(self, theta: Array, slope: Array) -> Array:
        """½ p θ'² + V(θ), which is constant along an equilibrium."""
        return self.stiffness * slope**2 / 2 + self.potential(theta)


class NotReducible(Exception):
    """The model lies outside the index theorem's hypotheses. The message says why."""


def reduced_form(model: Model, loading: Loading | None = None) -> ReducedForm:
    """The reduced form of a uniform birod under dead loads. Raises `NotReducible` for any other."""
    _check_hypotheses(model, loading)
    birod = model.as_birod()
    properties = properties_at(birod, np.zeros(()))
    if max(abs(properties.minus.sin_spoke_angle), abs(properties.plus.sin_spoke_angle)) > ROUNDING:
        raise NotReducible("a spoke angle couples θ' to θ")
    force, torque = (0.0, 0.0) if loading is None else (float(loading.force), float(loading.torque))
    extensible = [flange.stretch is not None for flange in (birod.minus, birod.plus)]

    def density(theta: Array, slope: Array, bending: Array, *stretches: Array) -> Array:
        unknown = list(stretches)
        point = Point(0.0, theta, slope, bending, *(unknown.pop(0) if free else 1.0 for free in extensible))
        extension, twist = axial_rates(point)
        return np.asarray(elastic_density(point, properties) - force * extension - torque * twist)

    # Without a spoke angle, θ' and 𝒰 meet only each other, so one angle serves to relax them.
    relaxed = [1.0] * sum(extensible)
    rates, hessian = _minimum(lambda *rates: density(0.0, *rates, *relaxed), np.zeros((2, 1)))
    slope, bending = rates[:, 0]
    period = 4 * np.pi if is_loaded(loading) else 2 * np.pi

    def potential(theta: np.ndarray) -> np.ndarray:
        def energy(*stretches: Array) -> Array:
            return density(theta, slope, bending, *stretches)

        return -energy(*(_minimum(energy, np.ones((len(relaxed), len(theta))))[0] if relaxed else ()))

    noise = 4 * ROUNDING * (1 + abs(bending) + abs(density(0.0, slope, bending, *relaxed)))
    return ReducedForm(
        length=float(birod.length),
        stiffness=float(1 / np.linalg.inv(hessian[0])[0, 0]),
        end_slope=float(slope) if abs(slope) > noise else 0.0,
        potential=_fourier_series(potential, period),
        slope_noise=float(noise),
    )


def _check_hypotheses(model: Model, loading: Loading | None) -> None:
    if is_held(loading):
        raise NotReducible("a held extension or twist constrains the variations")
    if model.as_birod().extra_energy is not None:
        raise NotReducible("the energy has an extra_energy term")
    for name, field in named_fields(model):
        if callable(field) and not (isinstance(field, Profile) and np.ptp(field.values) == 0):
            raise NotReducible(f"{name} varies along the ladder")


def _minimum(quadratic: Callable[..., Array], start: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The minimizer (unknowns, cases) and the Hessian of a quadratic, for which differences are exact."""
    unit = np.eye(len(start))[..., None]
    along, across = unit[:, :, None, :], unit[:, None, :, :]
    point = start
    for _ in range(2):  # the second round removes the rounding of the first
        centre = point[:, None, None, :]
        both = quadratic(*(centre + along + across)) + quadratic(*(centre - along - across))
        opposed = quadratic(*(centre + along - across)) + quadratic(*(centre - along + across))
        hessian = np.moveaxis(both - opposed, -1, 0) / 4
        gradient = (quadratic(*(point[:, None] + unit)) - quadratic(*(point[:, None] - unit))) / 2
        point = point - np.linalg.solve(hessian, gradient.T[..., None])[..., 0].T
    return point, hessian


def _fourier_series(function: Callable[[np.ndarray], np.ndarray], period: float) -> Potential:
    """Terms at the level of rounding are made zero, so that a symmetric V is exactly so."""
    for count in _SAMPLES:
        values = function(period * np.fft.fftfreq(count))
        series = np.fft.rfft(values)[1:] * 2 / count
        parts, noise = series.view(float), 2 * ROUNDING * abs(values).max()
        parts[abs(parts) < noise] = 0
        series = np.trim_zeros(series, "b")
        if len(series) < 0.4 * count:
            return Potential(series, period, noise)
    raise NotReducible("the flanges stretch so easily that the potential cannot be resolved")

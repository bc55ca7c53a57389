"""Natural frequencies: the Hessian against the mass of the flanges, the spokes and the tip."""

import math
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from femladder._errors import ConvergenceError, InputError
from femladder.built.algebra.chain import Factors
from femladder.built.algebra.dense import eye
from femladder.built.algebra.spectrum import Pencil, Unresolved, lowest
from femladder.built.algebra.stage import POSE, Parts, System
from femladder.built.element.basis import element, resampling
from femladder.built.element.density import Material
from femladder.built.element.rotations import CONJUGATE, about, compose, from_turn, rotate
from femladder.built.estimate import ENRICHMENT
from femladder.built.flanges import Flanges
from femladder.built.inertia import mass_matrix
from femladder.built.linearization import Linearization
from femladder.model.shape import Shape

_MOST_DEGREE = 45


class Vibration(NamedTuple):
    frequencies: np.ndarray
    modes: Parts  # as columns
    linear: Linearization

    def displaced(self, number: int, amplitude: float, positions: np.ndarray) -> Shape:
        """The mode is scaled until it moves some point of a flange by about `amplitude`."""
        layout, problem, here = self.linear.layout, self.linear.problem, self.linear.unknowns
        node, link, inner, _ = (part[..., number] for part in self.modes)
        blank = layout.blank()[1]
        mode = blank._replace(node=node, link=link, inner=inner[..., : blank.inner.shape[-1]]).flat()
        root = about(0, here.node[0, 0])

        def moved(size: float) -> Shape:
            vector = here.flat() + size * mode * (layout.in_state * (np.arange(layout.size) > 0))
            placed = compose(root, compose(from_turn(size * node[0, :3]), root * CONJUGATE))
            return Flanges(layout, problem, vector, placed, rotate(root, size * node[0, 3:POSE])).shape(
                positions
            )

        nudge = 1e-6 / abs(mode * (layout.reach + 1 - layout.in_state)).max()
        before, after = moved(0.0), moved(nudge)
        travel = max(
            np.linalg.norm(b - a, axis=-1).max()
            for a, b in ((before.minus, after.minus), (before.plus, after.plus))
        )
        # A mode that mostly twists the strips would turn them over and over.
        return moved(amplitude * nudge / max(travel, 2e-7))


def vibration_of(linear: Linearization, count: int) -> Vibration:
    """The degree rises until one that is higher still finds the last frequency where it was."""
    if not linear.problem.mass > 0:
        raise InputError("frequencies need a mass: set flange_mass, spoke_mass or tip_mass above 0.")
    rigid, dynamics = 0 if linear.layout.support else POSE, _Dynamics(linear)
    while dynamics.linear.layout.degree < _MOST_DEGREE:
        richer, pencil = dynamics.enriched(), dynamics.pencil()
        try:
            values, modes = lowest(
                pencil, rigid + count, -pencil.scale if rigid else 0.0, judge=richer.pencil()
            )
        except Unresolved:
            dynamics = richer
            continue
        if len(values) < rigid + count:
            raise InputError(
                f"these masses have only {len(values) - rigid} frequencies; give the flanges a mass."
            )
        return Vibration(np.sqrt(values[rigid:].clip(0)), dynamics.split(modes[:, rigid:]), dynamics.linear)
    raise ConvergenceError(f"frequency {count} is not resolved. Ask for fewer, or solve with a finer mesh.")


class _Dynamics:
    """Each rod gains a stretch at each Gauss point, since only at rest does its tension decide that."""

    def __init__(self, linear: Linearization) -> None:
        self.linear, layout, rods = linear, linear.layout, linear.problem.material
        stage, stages, inner, coupling, tip = linear.system
        size = inner.shape[-1]
        springs = np.where(rods.give > 0, 2 * rods.stretch * rods.measure, 1.0)[..., 1:-1]
        springs = springs @ eye(layout.degree, size + layout.degree, size)
        self.stiffness = System(
            stage,
            stages,
            springs[..., None] * eye(springs.shape[-1]),
            eye(springs.shape[-1], size) @ coupling,
            tip,
        )
        self.stiffness.inner[..., :size, :size] = inner
        self.mass = mass_matrix(linear)
        self.free = layout.split(layout.free.copy()).parts
        if not layout.support:
            self.free.node[0, :POSE] = 1
        self._shapes = [*(part.shape for part in self.free[:2]), springs.shape, self.free.border.shape]
        self._ends = [0, *accumulate(map(math.prod, self._shapes))]

    def split(self, columns: np.ndarray) -> Parts:
        places = zip(pairwise(self._ends), self._shapes, strict=True)
        return Parts._make([columns[a:b].reshape(shape + columns.shape[1:]) for (a, b), shape in places])

    @staticmethod
    def _flat(parts: Parts) -> np.ndarray:
        return np.concatenate([part.reshape(-1, part.shape[-1]) for part in parts])

    def pencil(self) -> Pencil:
        dynamics, problem = self, self.linear.problem

        class Shifted(Factors):
            def solve(self, loads: np.ndarray) -> np.ndarray:  # type: ignore[override]
                return dynamics._flat(super().solve(dynamics.split(loads))[0])

        length = problem.nodes[-1]
        scale = problem.stiffness / (problem.mass * length * (1 + length**2))
        return Pencil(
            factor=lambda shift: Shifted(
                self.stiffness.plus(-shift, self.mass) if shift else self.stiffness,
                self.linear.transfers,
                self.free,
            ),
            mass=lambda columns: (
                self._flat(self.mass.times(self.split(columns))) if columns.size else columns
            ),
            size=int(self._ends[-1]),
            scale=scale,
            rounding=1e-10 * scale,
        )

    def enriched(self) -> "_Dynamics":
        layout, problem = self.linear.layout, self.linear.problem
        rich = layout.with_degree(layout.degree + ENRICHMENT)
        reference = element(rich.degree)
        rods = Material(*problem.table[..., 1:-1] @ resampling(layout.degree, rich.degree).T)
        rods = rods._replace(measure=rods.own_length * reference.weights, end=0 * rods.end + reference.ends)
        vector = layout.at_degree(self.linear.unknowns.flat(), rich.degree)
        linear = Linearization(rich, problem._replace(table=np.array(rods)), vector, posed=True)
        if layout.support:  # the degree does not change it
            linear.tip = self.linear.tip
        return _Dynamics(linear)

"""One stage on one grid: the kernels' arrays, and the length of their steps."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from solver.engines.plane.kernels import data
from solver.engines.plane.kernels.march import march
from solver.engines.plane.program import Reactions
from solver.engines.plane.terrain import Terrain
from solver.formulas.arrays import Flags, Floats, Ints
from solver.formulas.expression import evaluator
from solver.theory.demography import demography_of

_STABLE = 2.5  # diffusion alone needs 2
_COUNTED = 0.2  # reaction times between counts of the burden
_MOST_UNCOUNTED = 32  # steps
_SAMPLE = 61  # cells at which stiffness is tried, besides those where something peaks


class Stepper:
    """Made at the start of a stage. It changes `fill`, `arrival` and `tallies` in place."""

    def __init__(
        self, terrain: Terrain, densities: Floats, fill: Floats, arrival: Floats, tallies: Floats
    ) -> None:
        self.terrain, grid, ground = terrain, terrain.grid, terrain.ground
        self._coefficients = terrain.coefficients(terrain.start)
        self._reactions = reactions = Reactions(terrain.stage, grid, self._coefficients)
        is_inside = fill >= 1
        reactions.copies[:], reactions.inside[:] = densities, is_inside
        one, other, _ = terrain.cells.faces
        is_listed = is_inside.copy()
        is_listed[other[is_inside[one]]] = is_listed[one[is_inside[other]]] = True
        (edge,) = (is_listed & ~is_inside).nonzero()
        front = np.empty(grid.size, np.int64)
        front[: edge.size] = edge
        stirred = np.array([self._spans_of(is_listed | (fill > 0))] * 2)
        self.state = data.State(
            store=reactions.store, inside=reactions.inside, fill=fill, arrival=arrival,
            front=front, is_listed=is_listed, stirred=stirred, spans=np.zeros_like(stirred),
            rest=densities[: ground.hosts].copy(), unrest=np.zeros(ground.hosts),
            counters=np.array([0, edge.size, 0, 0]), tallies=tallies, rates=np.zeros(3),
            inflows=np.zeros(len(densities)),
        )  # fmt: skip
        peaks = [np.argmax(np.abs(v)) for v in self._coefficients.values() if np.ndim(v)]
        self._sample = np.append(np.linspace(0, grid.size - 1, _SAMPLE), peaks).astype(int)

    def _spans_of(self, flags: Flags) -> Ints:
        stride = self.terrain.grid.stride
        rows = flags.reshape(-1, stride)
        spans = np.column_stack((rows.argmax(axis=1), stride - rows[:, ::-1].argmax(axis=1)))
        return np.where(rows.any(axis=1, keepdims=True), spans, [stride, 0])

    def wake(self, share: float, horizon: float, multiplying: Collection[str]) -> None:
        """Compute the hosts wherever they would change by this share within the horizon.

        For hosts that multiply when rare, it is a share of their lowest density on the map.
        """
        terrain, state = self.terrain, self.state
        stage, (one, other, conductance) = terrain.stage, terrain.cells.faces
        names, life = stage.model.everywhere, demography_of(stage)
        state.unrest[:] = share * state.rest.max(axis=1)
        for k, name in enumerate(names):
            if name in multiplying:
                state.unrest[k] = share * state.rest[k, terrain.cells.volume > 0].min(initial=1e300)
        values = dict.fromkeys(stage.model.compartments, 0.0) | self._coefficients
        values |= dict(zip(names, state.rest, strict=True))
        quiet = [term for term in stage.kinetics.terms if not term.needs(stage.model.infected)]
        is_awake = np.full(
            terrain.grid.size, life.changes or bool(stage.changing and stage.fields_of(quiet))
        )
        for name, rest, unrest in zip(names, state.rest, state.unrest, strict=True):
            with np.errstate(all="ignore"):
                slope = sum(
                    t.flow.moves[name] * t.rate(values) for t in quiet if name in t.flow.moves
                )
            is_awake |= np.abs(slope) * horizon > unrest
            if stage.diffusion(name) and np.ptp(rest):
                flow = stage.diffusion(name) * conductance * np.abs(rest[one] - rest[other])
                is_awake[one[flow * horizon > unrest]] = True
        state.stirred[0] = self._spans_of((is_awake & (terrain.cells.volume > 0)) | state.is_listed)
        # A step of no length sets the spans, and counts the rates at the start.
        march(self._reactions.program, terrain.ground, state, terrain.start, 0.0, 1, 1)

    @property
    def densities(self) -> Floats:
        """[compartment, cell]"""
        return np.asarray(self._reactions.copies[self.state.counters[data.PARITY]])

    def values_at(self, cells: Any) -> dict[str, Any]:
        """Return a copy of the densities and the coefficients in some cells."""
        names = self.terrain.stage.model.compartments
        values: dict[str, Any] = dict(zip(names, self.densities[:, cells].copy(), strict=True))
        return values | {k: v[cells] if np.ndim(v) else v for k, v in self._coefficients.items()}

    def stiffness(self) -> float:
        """The fastest rate at which any compartment now acts on itself."""
        stage = self.terrain.stage
        values = self.values_at(np.append(self._sample, self.densities.argmax(axis=1)))
        rates: dict[str, Any] = {}
        with np.errstate(all="ignore"):
            for term in stage.kinetics.terms:
                for name in term.reads.intersection(term.flow.moves):
                    slope = values[term.coefficient] * evaluator(term.slopes[name])(values)
                    rates[name] = rates.get(name, 0.0) + term.flow.moves[name] * slope
        return max(
            (float(np.nan_to_num(np.abs(r), posinf=0).max()) for r in rates.values()), default=0.0
        )

    def longest_step(self, rate: float) -> float:
        """That is stable where no reaction is faster than this."""
        grid = self.terrain.grid
        return 1 / (_STABLE * self.terrain.fastest_spread * (grid.dx**-2 + grid.dy**-2) + rate)

    def march(self, t: float, dt: float, steps: int, rate: float) -> int:
        """Take these steps, and return their cost in updates of one compartment in one cell."""
        terrain, counters = self.terrain, self.state.counters
        counters[data.UPDATES] = 0
        if terrain.stage.changing:
            self._coefficients = terrain.coefficients(t + dt * steps / 2)
            self._reactions.set(self._coefficients)
            fields = sum(np.size(each) for each in self._coefficients.values())
            counters[data.UPDATES] += 40 * fields + 200_000
        every = min(math.ceil(_COUNTED / (rate * dt)), _MOST_UNCOUNTED)
        march(self._reactions.program, terrain.ground, self.state, t, dt, steps, every)
        return int(counters[data.UPDATES])

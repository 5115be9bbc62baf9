"""Hold the kernels' arrays for one stage on one grid, and choose the length of their steps."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from solver.engines.plane.kernels import data
from solver.engines.plane.kernels.march import march
from solver.engines.plane.medium import Medium
from solver.engines.plane.program import Reactions
from solver.formulas.arrays import Flags, Floats, Ints
from solver.formulas.expression import evaluator
from solver.theory.counting import is_counted_infection
from solver.theory.demography import demography_of

_STABLE = 2.5  # diffusion alone needs 2
_COUNTED = 0.2  # reaction times between counts of the burden
_MOST_UNCOUNTED = 32  # steps
_SAMPLE = 61  # cells at which stiffness is tried, besides those where something peaks


class Stepper:
    """A stepper serves one stage, and changes `fill`, `arrival` and `tallies` in place."""

    def __init__(
        self, medium: Medium, densities: Floats, fill: Floats, arrival: Floats, tallies: Floats
    ) -> None:
        self.medium, grid, stencil = medium, medium.grid, medium.stencil
        self._coefficients = medium.coefficients(medium.start)
        self._reactions = reactions = Reactions(medium.stage, grid, self._coefficients)
        is_inside = fill >= 1
        reactions.copies[:], reactions.inside[:] = densities, is_inside
        one, other, _ = medium.cells.faces
        is_listed = is_inside.copy()
        is_listed[other[is_inside[one]]] = is_listed[one[is_inside[other]]] = True
        (edge,) = (is_listed & ~is_inside).nonzero()
        front = np.empty(grid.size, np.int64)
        front[: edge.size] = edge
        active = np.array([self._spans_of(is_listed | (fill > 0))] * 2)
        self.state = data.State(
            store=reactions.store, inside=reactions.inside, fill=fill, arrival=arrival,
            front=front, is_listed=is_listed, active=active, spans=np.zeros_like(active),
            baseline=densities[: stencil.hosts].copy(), thresholds=np.zeros(stencil.hosts),
            counters=np.array([0, edge.size, 0, 0]), tallies=tallies, rates=np.zeros(3),
            inflows=np.zeros(len(densities)),
        )  # fmt: skip
        peaks = [np.argmax(np.abs(v)) for v in self._coefficients.values() if np.ndim(v)]
        self._sample = np.append(np.linspace(0, grid.size - 1, _SAMPLE), peaks).astype(int)

    def _spans_of(self, flags: Flags) -> Ints:
        stride = self.medium.grid.stride
        rows = flags.reshape(-1, stride)
        spans = np.column_stack((rows.argmax(axis=1), stride - rows[:, ::-1].argmax(axis=1)))
        return np.where(rows.any(axis=1, keepdims=True), spans, [stride, 0])

    def activate(self, share: float, horizon: float, multiplying: Collection[str]) -> None:
        """Compute the hosts wherever they would change by this share within the horizon.

        For hosts that multiply when rare, it is a share of their lowest density on the map.
        """
        medium, state = self.medium, self.state
        stage, (one, other, conductance) = medium.stage, medium.cells.faces
        names, demography = stage.model.everywhere, demography_of(stage)
        state.thresholds[:] = share * state.baseline.max(axis=1)
        for k, name in enumerate(names):
            if name in multiplying:
                state.thresholds[k] = share * state.baseline[k, medium.cells.volume > 0].min(
                    initial=1e300
                )
        values = dict.fromkeys(stage.model.compartments, 0.0) | self._coefficients
        values |= dict(zip(names, state.baseline, strict=True))
        quiet = [term for term in stage.kinetics.terms if not term.needs(stage.model.infected)]
        is_active = np.full(
            medium.grid.size, demography.changes or bool(stage.changing and stage.fields_of(quiet))
        )
        for name, baseline, thresholds in zip(names, state.baseline, state.thresholds, strict=True):
            with np.errstate(all="ignore"):
                slope = sum(
                    t.flow.moves[name] * t.rate(values) for t in quiet if name in t.flow.moves
                )
            is_active |= np.abs(slope) * horizon > thresholds
            if stage.diffusion(name) and np.ptp(baseline):
                flow = stage.diffusion(name) * conductance * np.abs(baseline[one] - baseline[other])
                is_active[one[flow * horizon > thresholds]] = True
        state.active[0] = self._spans_of((is_active & (medium.cells.volume > 0)) | state.is_listed)
        # A step of no length sets the spans, and counts the rates at the start.
        march(self._reactions.program, medium.stencil, state, medium.start, 0.0, 1, 1)

    @property
    def densities(self) -> Floats:
        """Return the densities as [compartment, cell]."""
        return np.asarray(self._reactions.copies[self.state.counters[data.PARITY]])

    def values_at(self, cells: Any) -> dict[str, Any]:
        """Return a copy of the densities and the coefficients in some cells."""
        names = self.medium.stage.model.compartments
        values: dict[str, Any] = dict(zip(names, self.densities[:, cells].copy(), strict=True))
        return values | {k: v[cells] if np.ndim(v) else v for k, v in self._coefficients.items()}

    def incidence(self) -> tuple[slice, Floats]:
        """Return the rows of cells that hold the infection, and their new cases in unit time."""
        stage, spans, stride = self.medium.stage, self.state.spans[1], self.medium.grid.stride
        (rows,) = (spans[:, 1] > spans[:, 0]).nonzero()
        cells = slice(rows[0] * stride, (rows[-1] + 1) * stride) if rows.size else slice(0)
        values = dict(zip(stage.model.compartments, self.densities[:, cells], strict=True))
        values |= {k: v[cells] if np.ndim(v) else v for k, v in self._coefficients.items()}
        terms = (t for t in stage.network.terms if is_counted_infection(stage.model, t.flow))
        with np.errstate(all="ignore"):
            rate = sum(term.rate(values) for term in terms)
        return cells, np.fmax(rate * self.medium.cells.volume[cells], 0.0)

    def stiffness(self) -> float:
        """Return the fastest rate at which any compartment now acts on itself."""
        stage = self.medium.stage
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
        """Return the longest stable Euler step where no reaction is faster than `rate`."""
        grid = self.medium.grid
        return 1 / (_STABLE * self.medium.fastest_spread * (grid.dx**-2 + grid.dy**-2) + rate)

    def march(self, t: float, dt: float, steps: int, rate: float) -> int:
        """Take these steps, and return their cost in updates of one compartment in one cell."""
        medium, counters = self.medium, self.state.counters
        counters[data.UPDATES] = 0
        if medium.stage.changing:
            self._coefficients = medium.coefficients(t + dt * steps / 2)
            self._reactions.set(self._coefficients)
            fields = sum(np.size(each) for each in self._coefficients.values())
            counters[data.UPDATES] += 40 * fields + 200_000
        every = min(math.ceil(_COUNTED / (rate * dt)), _MOST_UNCOUNTED)
        march(self._reactions.program, medium.stencil, self.state, t, dt, steps, every)
        return int(counters[data.UPDATES])

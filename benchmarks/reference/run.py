"""Solve a scenario by Chebyshev collocation in front-fixing coordinates, and SciPy's BDF.

The infected region is one interval. S has one more beyond each front, which moves with that front.
A state holds the region's two ends, and then each compartment's values inside its intervals.
"""

import math
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.outside.problem import Phase, Problem
from benchmarks.reference.chebyshev import Grid
from benchmarks.reference.equations import MODELS, diffusion, evaluate, rates_at
from solver.formulas.arrays import Floats

_TOLERANCE = 1e-8
_UNDERSHOOT = 1e-4  # of the peak: infection further below zero shows that the grid is too coarse


class Run:
    def __init__(self, problem: Problem, grid: Grid, margin: float) -> None:
        """Start at t = 0, with S followed as far as `margin` beyond each front."""
        self.problem, self.grid, self.model = problem, grid, MODELS[problem.data["model"]]
        self.fronts = {"line": [0, 1], "radial": [1]}.get(problem.kind, [])
        beyond = self.fronts if "S" in self.model.compartments else []
        self._outer = [(end, margin if end else -margin) for end in beyond]
        self._region = int(0 in beyond)  # its number among the intervals
        self._spans = {
            name: slice(0, len(beyond) + 1)
            if name == "S"
            else slice(self._region, self._region + 1)
            for name in self.model.compartments
        }
        ends = np.array([-problem.size if problem.kind == "line" else 0, problem.size])
        x = self._places(self._boundaries(ends[None]))[0, :, 1:-1]
        start = {
            name: (evaluate(problem, problem.data["initial"][name], x[span]) + 0 * x[span]).ravel()
            for name, span in self._spans.items()
        }
        self._splits = np.cumsum([2, *(each.size for each in start.values())])[:-1]
        self.first_cases = max(start[name].max() for name in self.model.infected)
        # Below this density the tolerance is absolute, or a large population's rounding stalls it.
        self._faint = np.clip(1e-5 * problem.density, 1e-3 * self.first_cases, self.first_cases)
        self.t, self.state = 0.0, np.concatenate([ends, *start.values()])
        self._pieces: list[Any] = []

    def _boundaries(self, ends: Floats) -> Floats:
        columns = [ends[:, 0], ends[:, 1]]
        for end, offset in self._outer:
            columns.insert(len(columns) * end, ends[:, end] + offset)
        return np.stack(columns, axis=1)

    def _places(self, boundaries: Floats) -> Floats:
        return boundaries[:, :-1, None] + np.diff(boundaries)[..., None] * self.grid.points

    def _unpack(self, states: Floats) -> tuple[Floats, Floats, dict[str, Floats]]:
        """Return the places, widths and densities, by [state, interval, point]."""
        boundaries = self._boundaries(states[:, :2])
        widths = np.diff(boundaries)[..., None]
        _, *blocks = np.split(states, self._splits, axis=1)
        densities = {}
        for (name, span), block in zip(self._spans.items(), blocks, strict=True):
            inner = block.reshape(len(states), -1, self.grid.points.size - 2)
            zero_at = [] if name == "S" else self.fronts
            densities[name] = self.grid.with_ends(inner, widths[:, span], zero_at)
        return self._places(boundaries), widths, densities

    def _change(self, _: float, columns: Floats, phase: Phase) -> Floats:
        """Return the time derivative of each column, so that a Jacobian takes one call."""
        x, widths, densities = self._unpack(columns.T)
        rates = rates_at(self.problem, phase, x[..., 1:-1])
        slopes, everywhere = {}, []
        for name, span in self._spans.items():
            slopes[name] = self.grid.slope(densities[name]) / widths[:, span]
            everywhere.append(np.zeros_like(x[..., 1:-1]))
            everywhere[-1][:, span] = densities[name][..., 1:-1]
        speeds = np.zeros((len(x), 2))
        for end in self.fronts:
            speeds[:, end] = -rates.expansion * sum(
                slopes[k][:, 0, -end] for k in self.model.pushing
            )
        moved = self._boundaries(speeds) - self._boundaries(0 * speeds)
        carried = self._places(moved)[..., 1:-1] - rates.advection
        changes = [speeds]
        reactions = self.model.reactions(rates, *everywhere)
        for (name, span), reaction in zip(self._spans.items(), reactions, strict=True):
            slope = slopes[name][..., 1:-1]
            laplacian = (self.grid.slope(slopes[name]) / widths[:, span])[..., 1:-1]
            if self.problem.dimension > 1:
                laplacian += (self.problem.dimension - 1) * slope / x[:, span, 1:-1]
            change = diffusion(rates, name) * laplacian + carried[:, span] * slope
            changes.append((change + reaction[:, span]).reshape(len(x), -1))
        return np.concatenate(changes, axis=1).T

    def _check_sign(self, t: float, state: Floats) -> None:
        """Give up on negative infection, which grows without bound and stalls the integrator."""
        infected = self._unpack(state[None])[2]["I"]
        if infected.min() < -_UNDERSHOOT * max(infected.max(), self.first_cases):
            raise ArithmeticError(f"The grid is too coarse at t = {t:g}.")

    def _jacobian(self, t: float, state: Floats, phase: Phase) -> Floats:
        self._check_sign(t, state)
        # Steps follow each compartment's peak, because rounding errors do.
        ends, *blocks = np.split(np.abs(state), self._splits)
        sizes = [np.full(each.size, max(each.max(), self.first_cases)) for each in blocks]
        steps = 1e-6 * np.concatenate([[ends.max()] * 2, *sizes])
        changes = self._change(t, np.column_stack([state, state[:, None] + np.diag(steps)]), phase)
        return (changes[:, 1:] - changes[:, :1]) / steps

    def advance(self, until: float) -> None:
        for phase, length in self.problem.spans(until):
            end = min(phase.start + length, until)
            if end <= self.t:
                continue
            if self.t <= phase.start and "S" in self._spans:
                self.state[2 : self._splits[1]] *= phase.unvaccinated
            found = solve_ivp(
                self._change, (self.t, end), self.state, "BDF", args=(phase,), jac=self._jacobian,
                vectorized=True, dense_output=True,
                rtol=_TOLERANCE, atol=_TOLERANCE * self._faint,
            )  # fmt: skip
            if not found.success:
                raise ArithmeticError(f"Stopped at t = {found.t[-1]:g}. {found.message}")
            self._pieces.append(found.sol)
            self.t, self.state = end, found.y[:, -1].copy()

    def _state_at(self, t: float) -> Floats:
        return next(piece for piece in reversed(self._pieces) if piece.t_min <= t)(t)

    def ends(self, t: float) -> tuple[float, float]:
        left, right = self._state_at(t)[:2]
        return float(left), float(right)

    def profile(self, name: str, t: float) -> tuple[Floats, Floats]:
        """Return the places in the infected region, and a compartment's density at each."""
        x, _, densities = self._unpack(self._state_at(t)[None])
        return x[0, self._region], densities[name][0, self._region - self._spans[name].start]

    def total(self, name: str, t: float) -> float:
        x, density = self.profile(name, t)
        if self.problem.kind == "radial":
            density = density * (2, 2 * math.pi * x, 4 * math.pi * x**2)[self.problem.dimension - 1]
        return float((x[-1] - x[0]) * self.grid.weights @ density)

    def at_origin(self, name: str, t: float) -> float:
        x, density = self.profile(name, t)
        return self.grid.interpolate(density, -x[0] / (x[-1] - x[0]))

"""This is the method of lines as a SciPy user would write it, sharing no numerics with Epifront.

Second-order differences on the mapped, graded mesh, under BDF with a sparsity pattern. The six
models of the papers are spelt out here; any other is evaluated from its rates as they were written.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp

from solver import Scenario
from solver.formulas.arrays import Floats
from solver.formulas.expression import evaluator
from solver.formulas.formula import Op, changes, evaluate, varies

Rates = Mapping[str, Any]
_MOST_CALLS = 20_000


def _sir(p: Rates, s: Floats, i: Floats, r: Floats) -> list[Floats]:
    new = p["transmission"] * s * i
    return [
        -new,
        new - (p["recovery"] + p["death_I"]) * i,
        p["recovery"] * i - p["death_R"] * r,
    ]


def _siar(p: Rates, s: Floats, i: Floats, a: Floats, r: Floats) -> list[Floats]:
    new = p["transmission"] * s * (i + a)
    return [
        -new,
        p["symptomatic"] * new - (p["disease_death"] + p["recovery_I"] + p["death"]) * i,
        (1 - p["symptomatic"]) * new - (p["recovery_A"] + p["death"]) * a,
        p["recovery_I"] * i + p["recovery_A"] * a - p["death"] * r,
    ]


def _sirs(p: Rates, s: Floats, i: Floats, r: Floats) -> list[Floats]:
    new = p["transmission"] * s * i / (1 + p["saturation"] * i)
    return [
        p["direct_return"] * i + p["waning"] * r - new,
        new - (p["death"] + p["direct_return"] + p["recovery"] + p["disease_death"]) * i,
        p["recovery"] * i - (p["death"] + p["waning"]) * r,
    ]


def _siri(p: Rates, s: Floats, i: Floats, r: Floats) -> list[Floats]:
    new = p["transmission"] * s * i
    return [
        -new,
        new - (p["disease_death"] + p["recovery"] + p["death"]) * i + p["relapse"] * r,
        p["recovery"] * i - (p["death"] + p["relapse"]) * r,
    ]


def _sis_logistic(p: Rates, i: Floats) -> list[Floats]:
    return [(p["transmission"] * (1 - i / p["population"]) - p["recovery"]) * i]


def _sis(p: Rates, s: Floats, i: Floats) -> list[Floats]:
    net = p["transmission"] * s * i / (s + i) - p["recovery"] * i
    return [-net, net]


# Without the births and deaths of S, which also happen outside the infected region.
REACTIONS: dict[str, Callable[..., list[Floats]]] = {
    "sir": _sir, "siar": _siar, "sirs": _sirs, "siri": _siri,
    "sis-logistic": _sis_logistic, "sis": _sis,
}  # fmt: skip


@dataclass(frozen=True)
class Settings:
    cells: int  # in the infected region
    grading: float  # towards the fronts
    outer_share: float  # cells beyond each front, per inner cell
    rtol: float


@dataclass(frozen=True)
class Solution:
    left: Floats
    right: Floats
    totals: Mapping[str, Floats]  # within the infected region
    total_infected: Floats  # of the model's main case


class Baseline:
    def __init__(self, scenario: Scenario, settings: Settings) -> None:
        self.scenario, self.settings, self.calls = scenario, settings, 0
        stage = self.stage = scenario.first_stage
        self.names, self.fronts = scenario.model.compartments, scenario.habitat.fronts
        self.rates: dict[str, Any] = {key: stage.number(key) for key in stage.values}
        rates = self.rates
        self.births = rates.get("recruitment", 0.0) * (1 - rates.get("vaccination", 0.0))
        self.deaths = rates.get("death_S", rates.get("death", 0.0))
        self.everywhere, self.is_spelt_out = (
            scenario.model.everywhere,
            scenario.model.key in REACTIONS,
        )
        self.varying = {k: v for k, v in stage.values.items() if varies(v) or changes(v)}
        self.length = stage.size
        self.advection, self.dimension = rates.get("advection", 0.0), stage.dimension
        self.diffusion = [stage.diffusion(name) for name in self.names]
        self.pushers = [self.names.index(name) for name in stage.pushers]

        u = np.linspace(-1.0 if self.fronts == 2 else 0.0, 1.0, settings.cells + 1)
        graded = np.tanh(settings.grading * u) if self.fronts else u
        self.inner_share = (graded - graded[0]) / (graded[-1] - graded[0])
        beyond = self._outer_offsets()
        before = -beyond[::-1] if self.fronts == 2 else beyond[:0]
        self.share = np.concatenate((0 * before, self.inner_share, 1 + 0 * beyond))
        self.offset = np.concatenate((before, 0 * self.inner_share, beyond))
        self.inner = slice(before.size, before.size + u.size)
        self.homes = [
            slice(0, self.share.size) if n in self.everywhere else self.inner for n in self.names
        ]
        self.cuts = np.cumsum([0, *(home.stop - home.start for home in self.homes)])

    def _outer_offsets(self) -> Floats:
        if not self.fronts or not self.everywhere:
            return np.empty(0)
        memory = min(self.scenario.t_end, 4 / self.deaths if self.deaths else np.inf)
        widest = max(self.diffusion[: len(self.everywhere)]) or self.length**2 / memory
        length = 5 * np.sqrt(widest * memory) + abs(self.advection) * memory
        near = np.sqrt(widest * min(memory, 1.0)) / 2
        if any(varies(self.scenario.initial[name]) for name in self.everywhere):
            length, near = length + self.scenario.t_end, 4 * near
        cells = max(round(self.settings.outer_share * self.settings.cells), 4)
        return np.asarray(near * np.sinh(np.linspace(0, np.arcsinh(length / near), cells + 1)[1:]))

    def _speed(self, u: list[Floats], x: Floats, nodes: tuple[int, int, int]) -> float:
        near, far = x[nodes[1]] - x[nodes[0]], x[nodes[2]] - x[nodes[0]]
        rise = sum(u[k][nodes[1]] * far / near - u[k][nodes[2]] * near / far for k in self.pushers)
        return float(-self.rates["expansion"] * rise / (far - near))

    def _spelt_out(self, u: list[Floats], x: Floats, t: float) -> list[Floats]:
        rates = self.rates | {
            k: evaluate(v, x[self.inner], self.length, t) for k, v in self.varying.items()
        }
        inside = [v[self.inner] if n == "S" else v for n, v in zip(self.names, u, strict=True)]
        reactions = REACTIONS[self.scenario.model.key](rates, *inside)
        if self.everywhere:
            infection, reactions[0] = reactions[0], self.births - self.deaths * u[0]
            reactions[0][self.inner] += infection
        return reactions

    def _as_written(self, u: list[Floats], x: Floats, t: float) -> list[Floats]:
        everywhere, changes = np.zeros((2, len(u), x.size))
        for row, home, density in zip(everywhere, self.homes, u, strict=True):
            row[home] = density
        values: dict[Any, Any] = {**self.rates, Op.X: x, Op.T: t, Op.H0: self.length}
        values |= {key: evaluate(value, x, self.length, t) for key, value in self.varying.items()}
        values |= zip(self.names, everywhere, strict=True)
        for flow in self.scenario.model.flows:
            rate = evaluator(flow.rate)(values)
            for name, gain in flow.moves.items():
                changes[self.names.index(name)] += gain * rate
        return [row[home] for row, home in zip(changes, self.homes, strict=True)]

    def slope(self, t: float, y: Floats) -> Floats:
        self.calls += 1
        if self.calls > _MOST_CALLS:
            raise ArithmeticError("the baseline has stalled")
        left, right = y[-2] if self.fronts == 2 else 0.0, y[-1] if self.fronts else self.length
        x = left + (right - left) * self.share + self.offset
        u = [y[a:b] for a, b in zip(self.cuts, self.cuts[1:], strict=False)]
        inner_x = x[self.inner]
        out = np.zeros(y.size)
        if self.fronts:
            out[-1] = self._speed(u, inner_x, (-1, -2, -3))
        if self.fronts == 2:
            out[-2] = self._speed(u, inner_x, (0, 1, 2))
        velocity = out[-2] + (out[-1] - out[-2]) * self.share - self.advection
        gaps = x[1:] - x[:-1]
        reactions = (self._spelt_out if self.is_spelt_out else self._as_written)(u, x, t)
        for k, home in enumerate(self.homes):
            change, gap = out[self.cuts[k] : self.cuts[k + 1]], gaps[home.start : home.stop - 1]
            rise, diffusion = (u[k][1:] - u[k][:-1]) / gap, self.diffusion[k]
            carried = velocity[home][1:-1]
            if self.dimension > 1:
                carried = carried + diffusion * (self.dimension - 1) / x[home][1:-1]
            change[1:-1] = (
                2 * diffusion * (rise[1:] - rise[:-1])
                + carried * (rise[1:] * gap[:-1] + rise[:-1] * gap[1:])
            ) / (gap[1:] + gap[:-1])
            change[0] = 2 * self.dimension * diffusion * rise[0] / gap[0]
            change[-1] = -2 * diffusion * rise[-1] / gap[-1]
            change += reactions[k]
            if self.names[k] not in self.everywhere:
                change[-1] *= not self.fronts
                change[0] *= self.fronts < 2
        return out

    def sparsity(self) -> sparse.csc_matrix:
        node = np.concatenate([np.arange(home.start, home.stop) for home in self.homes])
        size = node.size + 2
        at_node = sparse.csr_matrix(
            (np.ones(node.size), (np.arange(node.size), node)), (size, node.max() + 1)
        )
        dense = [size - 1, size - 2][: self.fronts]
        for k in self.pushers if self.fronts else []:
            dense += [self.cuts[k + 1] - 2, self.cuts[k + 1] - 3]
            dense += [self.cuts[k] + 1, self.cuts[k] + 2] * (self.fronts == 2)
        rows, columns = np.tile(np.arange(size), len(dense)), np.repeat(dense, size).astype(int)
        border = sparse.csr_matrix((np.ones(rows.size), (rows, columns)), (size, size))
        neighbours = sparse.diags([1.0, 1.0, 1.0], [-1, 0, 1], (size, size))
        return sparse.csc_matrix(at_node @ at_node.T + neighbours + border)

    def solve(self, times: Floats) -> Solution:
        size = self.stage.size
        left = -size if self.fronts == 2 else 0.0
        x = left + (size - left) * self.share + self.offset
        start = []
        for name, home in zip(self.names, self.homes, strict=True):
            start.append(evaluate(self.scenario.initial[name], x[home], size))
            if name not in self.everywhere:
                start[-1][-1] *= not self.fronts
                start[-1][0] *= self.fronts < 2
        infected = self.names.index(self.scenario.model.main_case)
        first = max(start[self.names.index(name)].max() for name in self.stage.infected)
        solved = solve_ivp(
            self.slope,
            (0.0, times[-1]),
            np.concatenate([*start, [left, size]]),
            method="BDF",
            t_eval=times,
            rtol=self.settings.rtol,
            atol=1e-2 * self.settings.rtol * first,
            jac_sparsity=self.sparsity(),
        )
        if not solved.success:
            raise ArithmeticError(solved.message)
        r = solved.y[-2] + (solved.y[-1] - solved.y[-2]) * self.inner_share[:, None]
        surface = (
            (2, 2 * np.pi * r, 4 * np.pi * r**2)[self.dimension - 1] if self.fronts == 1 else 1
        )
        totals = {}
        for name, density in zip(self.names, np.split(solved.y[:-2], self.cuts[1:-1]), strict=True):
            inside = density[self.inner] if name in self.everywhere else density
            totals[name] = np.trapezoid(surface * inside, r, axis=0)
        return Solution(solved.y[-2], solved.y[-1], totals, totals[self.names[infected]])

"""Make long runs of a scenario that states its model, parameters and initial data in full."""

import math
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from benchmarks.outside.families import stepping
from benchmarks.outside.families.formulas import Compiler, values_of
from benchmarks.outside.families.stepping import DENSITIES, EMPTY, LEFT, RIGHT, TIME, Floats, State
from benchmarks.outside.problem import Phase, Problem

_FAINT = -(10**7)  # the binary exponent of an infection that stays too faint to affect its hosts
_WORK = 2e7  # nodes times steps, at a fineness of 1
_OVERHEAD = 20  # a step costs as much as this many more nodes
_STRETCH = 0.25  # the growth of one cell over the last, where the grid widens
_WALL = 12.0  # diffusion lengths to the outer boundary


@dataclass(frozen=True)
class Run:
    """A run holds the records of the last phase that was begun."""

    rows: Floats
    is_last_phase: bool
    has_left_grid: bool

    @property
    def t(self) -> Floats:
        return self.rows[:, TIME]

    @property
    def highest(self) -> Floats:
        """Return the log of each compartment's peak between the fronts, by time and compartment."""
        return np.hsplit(self.rows[:, DENSITIES:], 2)[0]

    @property
    def lowest(self) -> Floats:
        return np.hsplit(self.rows[:, DENSITIES:], 2)[1]

    @property
    def leading_front(self) -> Floats:
        """Return the course of the front that ends farther out."""
        is_left = self.rows[-1, RIGHT] < -self.rows[-1, LEFT] < math.inf
        return self.rows[:, LEFT if is_left else RIGHT]


def _normalised(densities: Floats, fronts: Floats) -> State:
    exponents = np.frexp(densities.max(axis=1))[1].astype(np.int64)
    return State(np.ldexp(densities, -exponents[:, None]), exponents, fronts, np.zeros(2))


def _copy(state: State) -> State:
    return State(state.values.copy(), state.exponents.copy(), state.fronts.copy(), np.zeros(2))


class WrittenProblem:
    """This holds a written model in its habitat, and the scales for its grid and its horizon."""

    def __init__(self, setting: Problem) -> None:
        self.setting, self.data = setting, setting.data
        self.groups = self.data["model"]["compartments"]
        self.names, self.flows = list(self.groups), self.data["model"]["flows"]
        self.infected, self.everywhere = self._flag("infected"), self._flag("everywhere")
        self.diffusion = np.array([float(each["diffusion"]) for each in self.groups.values()])
        self.drift = abs(self.data["habitat"].get("advection", 0))
        self.last = setting.phases[-1]
        self.expansion = self._number(self.last, "expansion")
        formulas = map(str, self.data["parameters"].values())
        self.landscape = [each for each in formulas if re.search(r"\bx\b", each)]
        self.is_moving = any(re.search(r"\bt\b", each) for each in self.landscape)
        right = setting.size * (np.geomspace(1, 1e4, 400) - 1 if setting.has_front else 1)
        self.survey = np.union1d(right, np.linspace(0, setting.size, 20))
        if setting.kind == "line":
            self.survey = np.union1d(-self.survey, self.survey)
        self.density = max(float(self.initial(self.survey).max()), self._capacity())
        self.unit_rate, self.fastest_rate, self.slowest_rate = self._rates()
        mobile = self.diffusion[self.infected & (self.diffusion > 0)]
        self.least_diffusion = float(mobile.min()) if mobile.size else 1.0
        self.unit_length = math.sqrt(self.least_diffusion / self.unit_rate)

    def _flag(self, key: str) -> NDArray[np.bool_]:
        return np.array([bool(each.get(key)) for each in self.groups.values()])

    @staticmethod
    def _number(phase: Phase, key: str) -> float:
        factor, value = phase.factors[key]
        return factor * float(value)

    def _definitions(self, phase: Phase) -> dict[str, float | str]:
        scaled = {key: f"{factor}*({value})" for key, (factor, value) in phase.factors.items()}
        return {**scaled, "h0": self.setting.size}

    def _capacity(self) -> float:
        """Return the highest steady density of any healthy compartment alone, at the centre."""
        levels, capacity = np.geomspace(1e-9, 1e12, 500), 0.0
        rates = self._definitions(self.setting.phases[0])
        known = {key: re.sub(r"\b[xt]\b", "0", str(value)) for key, value in rates.items()}
        for name in np.array(self.names)[self.everywhere]:
            alone = known | dict.fromkeys(self.names, "0") | {name: "x"}  # x stands for the level
            gain, loss = (
                sum(values_of(f["rate"], levels, **alone) for f in self.flows if f.get(end) == name)
                for end in ("to", "from")
            )
            grows = np.broadcast_to(gain > 1.001 * loss, levels.shape)
            if not grows[-1]:
                capacity = max(capacity, float(levels[grows].max(initial=0)))
        return capacity

    def _rates(self) -> tuple[float, float, float]:
        """Return the fastest rate at which cases move on, and the fastest and slowest of all."""
        crowded = dict.fromkeys(self.names, self.density)
        of_cases, of_all = [], []
        for phase in self.setting.phases:
            known = self._definitions(phase) | crowded | {"t": 0}
            for flow in self.flows:
                rate = np.abs(values_of(flow["rate"], self.survey, **known)).max() / self.density
                of_all += [rate] if rate > 0 else []
                of_cases += [rate] if self.groups.get(flow.get("from"), {}).get("infected") else []
        return float(max(of_cases)), float(max(of_all)), float(min(of_all))

    def initial(self, x: Floats) -> Floats:
        """Return the densities at the start, by compartment and place."""
        given, size = self.data["initial"], self.setting.size
        start = np.array([values_of(given[name], x, h0=size) for name in self.names])
        if self.setting.has_front:
            start[np.ix_(~self.everywhere, np.abs(x) >= size)] = 0
        return np.maximum(start, 0)

    @cached_property
    def last_feature(self) -> float:
        """Return the distance beyond which the rates and the hosts are uniform at the start."""
        x, farthest = self.survey, self.setting.size
        for field in (*self.initial(x), *(values_of(each, x, t=0) for each in self.landscape)):
            differs = np.abs(field - np.where(x < 0, field[0], field[-1])) > 1e-3 * field.max()
            farthest = max(farthest, float(np.abs(x[differs]).max(initial=0)))
        return farthest

    def _grid(self, spacing: float, edge: float, until: float, fineness: float) -> Floats:
        size = self.setting.size
        if self.setting.kind == "well-mixed":
            return np.zeros(1)
        cells = math.ceil(max(size / spacing, fineness * (10 if self.setting.has_front else 20)))
        nodes, step = list(np.linspace(0, size, cells + 1)), size / cells
        wall = 2 * edge + _WALL * math.sqrt(self.diffusion.max() * until) + self.drift * until
        while self.setting.has_front and nodes[-1] < wall:
            step *= 1 + _STRETCH / fineness
            step = min(step, spacing) if nodes[-1] < edge + 4 * spacing else step
            nodes.append(nodes[-1] + step)
        right = np.array(nodes)
        return np.concatenate([-right[:0:-1], right]) if self.setting.kind == "line" else right

    def solve(self, until: float, reach: float, fineness: float) -> Run:
        """Run until a time, or until a front is `reach` unit lengths beyond the last feature."""
        setting = self.setting
        spacing = 0.8 * math.sqrt(self.least_diffusion / self.fastest_rate) / fineness
        can_move = any(self._number(phase, "expansion") for phase in setting.phases)
        edge = self.last_feature + (reach if can_move else 3) * self.unit_length
        x = self._grid(spacing, edge, until, fineness)
        left = -setting.size if setting.kind == "line" else -math.inf
        fronts = np.array([left, setting.size if setting.has_front else math.inf])
        state = _normalised(self.initial(x), fronts)
        return self._march(x, state, until, fineness, spacing, edge)

    def far_field(self, side: float, until: float, fineness: float) -> Run:
        """Run the hosts far away on one side, with an infection too faint to affect them."""
        x = np.array([math.copysign(self.survey[-1], side)])
        values = self.initial(x)
        values[self.infected] = 1
        state = _normalised(values, np.array([-math.inf, math.inf]))
        state.exponents[self.infected] = _FAINT
        return self._march(x, state, until, fineness, math.inf, math.inf)

    def _march(
        self, x: Floats, state: State, until: float, fineness: float, spacing: float, edge: float
    ) -> Run:
        steps = int(_WORK * fineness**2 / (x.size + _OVERHEAD))
        tolerance = (1e-2 if x.size > 1 else 3e-3) / fineness**2
        first, second, third = (_copy(state) for _ in range(3))
        removed = [self.names.index(name) for name in self.data["model"].get("vaccinate", [])]
        for phase, length in self.setting.spans(until):
            state.values[removed] *= phase.unvaccinated
            state.exponents[~state.values.any(axis=1)] = EMPTY
            state.speeds[:] = 0
            compiler = Compiler([*self.names, "t"], self._definitions(phase), x)
            transport = stepping.Transport(
                x, self.setting.dimension, edge,
                self._number(phase, "advection"), self._number(phase, "expansion"),
                self.diffusion, ~self.everywhere, self._flag("pushes"),
            )  # fmt: skip
            rows, taken = stepping.march(
                compiler.program(self.names, self.flows), transport,
                stepping.Control(tolerance, 0.9 / fineness, self.unit_rate, spacing, steps),
                (state, first, second, third), phase.start, phase.start + length,
            )  # fmt: skip
            steps -= taken
            if rows[-1, TIME] < phase.start + length:
                break
        farthest = np.abs(state.fronts[np.isfinite(state.fronts)]).max(initial=0)
        return Run(rows, phase is self.last, bool(farthest > edge))

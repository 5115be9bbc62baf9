"""Hold a scenario's tables, from which runs start: chains with no space, and particles in one."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from solver.engines.chance.kernels import data
from solver.engines.chance.line_space import LineSpace
from solver.engines.chance.map_space import MapSpace
from solver.engines.chance.program import Reactions, compartments_of
from solver.engines.chance.space import Space
from solver.errors import ScenarioError
from solver.formulas.arrays import Flags, Floats
from solver.scenarios.scenario import Scenario

_FOR_EVER = 1e15
_LATER_CYCLES = (60, 20, 5)
_AT_REST = 1e-5  # the most that resting hosts change by the end of the plot, relatively


class Start(NamedTuple):
    """A start replaces the number of first cases, or their profile by one place (x + iy)."""

    cases: int | None = None
    place: complex | None = None


class Records(NamedTuple):
    """These are the ledgers of some runs, and their frames as [run, frame, entry]."""

    ledgers: Floats
    frames: Floats


class Tables(NamedTuple):
    """This is what the kernels need for one stage."""

    reactions: Reactions
    lattice: data.Lattice
    is_open: Flags
    spared: Mapping[int, Any]  # of the compartments, at its start
    hosts_rest: bool  # so that only those near the outbreak need steps


def new_records(runs: int, frames: int, most_work: float) -> Records:
    """Return the records of runs that have yet to start."""
    ledgers = np.zeros((runs, data.LEDGER))
    ledgers[:, [data.DEADLINE, data.EXTINCT_AT, data.FEWEST]] = most_work, math.nan, math.inf
    return Records(ledgers, np.zeros((runs, frames, data.RECORDED)))


def random_words(seed: int, numbers: range) -> Any:
    """Return four words for each run, which depend on its number and the seed alone."""
    return np.random.Philox(key=seed, counter=numbers.start).random_raw((len(numbers), 4))


def _with_later_cycles(scenario: Scenario) -> Scenario:
    """Measures that repeat for ever have stages only up to `t_end`, and runs look beyond it."""
    if not (cycle := scenario.cycle):
        return scenario
    for cycles in _LATER_CYCLES:
        longer = replace(scenario, t_end=max(scenario.t_end, cycle.start) + cycles * cycle.length)
        with suppress(ScenarioError):  # too many stages
            if longer.stages:
                return longer
    return scenario


class Simulator:
    """A `fineness` above 1 shortens the steps and cells, and keeps individuals for longer."""

    def __init__(self, scenario: Scenario, fineness: float = 1.0) -> None:
        self.fineness, self.times = fineness, scenario.frame_times
        self.scenario = _with_later_cycles(scenario)
        horizon = self.scenario.t_end if scenario.cycle else _FOR_EVER
        self.ends = [*(start for start, _ in self.scenario.stages[1:]), horizon]
        self.compartments = compartments_of(self.scenario)
        self.space: Space = (
            MapSpace(self.scenario, fineness)
            if scenario.habitat.has_area
            else LineSpace(self.scenario, fineness, scenario.t_end)
        )
        self._alike: dict[Any, Tables] = {}
        self._tables: dict[int, Tables] = {}

    def first_counts(self, start: Start) -> dict[str, float]:
        """Return the whole numbers infected at first. The cases make up their rounded total."""
        totals = {name: self.space.totals[name] for name in self.compartments.individuals}
        counted = [name for name in self.scenario.model.cases if totals[name]]
        cases = np.array([totals[name] for name in counted or totals])
        if not cases.any():
            return dict.fromkeys(totals, 0.0)
        if start.place is not None:
            return dict.fromkeys(totals, 0.0) | {
                [*(counted or totals)][cases.argmax()]: start.cases or 1
            }
        scale = 1.0 if start.cases is None else start.cases / cases.sum()
        whole = np.floor(cases * scale)
        left_over = int(math.floor(cases.sum() * scale + 0.5) - whole.sum())
        whole[np.argsort(whole - cases * scale, kind="stable")[:left_over]] += 1
        others = {name: float(math.floor(total * scale + 0.5)) for name, total in totals.items()}
        return others | dict(zip(counted or totals, whole.tolist(), strict=True))

    def first_cases(self, start: Start) -> int:
        """Return how many cases there are at first, or failing those, how many others infected."""
        counts = self.first_counts(start)
        cases = sum(counts[name] for name in self.scenario.model.cases)
        return round(cases or sum(counts.get(name, 0.0) for name in self.scenario.ever_infected))

    def tables(self, number: int) -> Tables:
        """Return a stage's tables. Each needs those before it, which a run has asked for."""
        if number not in self._tables:
            self._tables[number] = self._with_hosts(number)
        return self._tables[number]

    def _with_hosts(self, number: int) -> Tables:
        scenario, space, (names, hosts, _, _) = self.scenario, self.space, self.compartments
        start, stage = scenario.stages[number]
        if (key := (stage, len(scenario.drawn.zones_at(start)))) not in self._alike:
            self._alike[key] = self._translate(number)
        tables, shares = self._alike[key], space.spared(number)
        spared = {k: shares[name] for k, name in enumerate(names) if name in shares}
        before, lattice = self.tables(number - 1) if number else None, tables.lattice
        rest = before.lattice.rest if before else lattice.rest
        if spared:
            rest = rest.copy()
            for k in spared.keys() & range(len(hosts)):
                rest[k] *= spared[k]
        slopes = tables.reactions.host_slopes(dict(zip(hosts, rest, strict=True)))
        hosts_rest = slopes is not None and (before is None or before.hosts_rest)
        for k, slope in enumerate(slopes.values() if slopes else ()):
            hops = lattice.hops[int(lattice.movement[data.PATTERN, k])]
            moving = (hops * (rest[k][lattice.neighbours] - rest[k][:, None])).sum(axis=1)
            hosts_rest &= bool((abs(slope + moving) * self.times[-1] <= _AT_REST * rest[k]).all())
        return tables._replace(
            lattice=lattice._replace(rest=rest), spared=spared, hosts_rest=hosts_rest
        )

    def _translate(self, number: int) -> Tables:
        space, names, stage = self.space, self.compartments.names, self.scenario.stages[number][1]
        reactions = Reactions(
            stage, self.compartments, space.places, space.factors(number), float(self.times[-1]),
            stage.habitat.has_space,
        )  # fmt: skip
        keys = [stage.model.groups[name].diffusion for name in names]
        patterns = list(dict.fromkeys(keys))
        ways = [space.movement(number, names[keys.index(key)]) for key in patterns]
        movement = [
            (way.diffusion, name in stage.pushers, pattern, way.hops.sum(axis=1).max())
            for name, pattern in zip(names, map(patterns.index, keys), strict=True)
            for way in [ways[pattern]]
        ]
        cells, layers = space.volumes(number), np.arange(space.layer_of[-1] + 1)
        hosts = [space.densities[name] for name in self.compartments.hosts]
        lattice = data.Lattice(
            form=space.form,
            dimension=space.dimension,
            spacing=float(space.spacing),
            ball=space.ball,
            drift=float(stage.number("advection")),
            expansion=float(stage.number("expansion")),
            growth=float(space.rates.growth),
            last_layer=space.last_layer,
            layer_ends=np.searchsorted(space.layer_of, layers, side="right"),
            layer_of=space.layer_of,
            neighbours=np.ascontiguousarray(cells.neighbours),
            volume=cells.volume,
            one=1 / cells.volume,
            movement=np.array(movement, dtype=float).T.copy(),
            hops=np.array([way.hops for way in ways], order="C"),
            pushes=np.array([way.pushes for way in ways]),
            rest=np.array(hosts).reshape(-1, space.fill.size),
        )
        return Tables(reactions, lattice, cells.is_open, {}, False)


_simulator = lru_cache(maxsize=4)(Simulator)


def simulator_of(scenario: Scenario, fineness: float = 1.0) -> Simulator:
    """Return the same simulator for the same scenario, so that its tables are made once."""
    return _simulator(scenario, float(fineness))

"""Draw one seed's jumps as a Poisson process, whose intensity is the rate times the cases."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

import numpy as np

from solver import limits
from solver.engines.jumps.landing import Hosts
from solver.engines.jumps.on_grid import GridScout
from solver.engines.jumps.on_mesh import MeshScout, WholeMap
from solver.engines.plane.grid import Grid
from solver.engines.wide.choice import is_wide
from solver.engines.wide.errors import UnsuitedError
from solver.formulas.arrays import Floats
from solver.results.result import Jump
from solver.scenarios.jumps import Jumps
from solver.scenarios.measures.travel import travel_shares, without_jumps
from solver.scenarios.plane.drawing import Outbreak
from solver.scenarios.scenario import Scenario

_MOST_COUNTED = 1e15


class Scout(Protocol):
    """A scout is a coarse run that can take new outbreaks as it goes."""

    t: float
    work: float

    @property
    def exhausted(self) -> bool:
        """This says whether it can go no further."""

    def step(self, wanted: float) -> None:
        """Go on a little, and if it can, no further than this time."""

    def counts(self) -> tuple[float, float, float, float]:
        """Return the cases now, the infections and deaths so far, and the infected area."""

    def source(self, random: np.random.Generator) -> complex:
        """Draw where a case is."""

    def has_reached(self, place: complex) -> bool:
        """Return whether a place is in the infected region."""

    def found(self, t: float, outbreak: Outbreak) -> None:
        """Start an outbreak that began during the last step."""

    def arrivals(self) -> tuple[Grid, Floats, Floats]:
        """Return the cells, when each was reached or else ∞, and the share of each that is land."""


class Counts(NamedTuple):
    """These are the series of a coarse run, at its own times."""

    t: Floats
    cases: Floats
    infections: Floats
    deaths: Floats
    area: Floats


@dataclass(frozen=True, eq=False)
class Draw:
    """This holds one seed's jumps, and the coarse run in which they were drawn."""

    jumps: tuple[Jump, ...]
    unlisted: int  # made after `cut_at`, and counted but not followed
    cut_at: float  # when the limit on jumps was reached, or ∞
    counts: Counts
    grid: Grid
    arrival: Floats
    land: Floats
    is_thin: bool
    is_complete: bool  # or else the run stopped before `t_end`
    work: float
    streams: int  # of random numbers that it used

    @property
    def count(self) -> int:
        """This is the number of jumps made."""
        return len(self.jumps) + self.unlisted


def radius_of_new(scenario: Scenario) -> float:
    """Return the radius of the disc that a jump founds."""
    return (scenario.jumps and scenario.jumps.size) or scenario.drawn.h0


def outbreak_at(scenario: Scenario, jump: Jump) -> Outbreak:
    """Return the disc that a jump founds."""
    radius = radius_of_new(scenario)
    return Outbreak(jump.x, jump.y, radius, radius)


def stream_of(seed: int, family: int, number: int) -> np.random.Generator:
    """Return the random numbers of one jump, which do not depend on what earlier ones used."""
    return np.random.Generator(np.random.Philox(key=[seed, family], counter=[0, 0, 0, number]))


def exposure_of(scenario: Scenario) -> tuple[Floats, Floats]:
    """Return times, and the jumps that one case would make by each. It is linear between them."""
    shares = {t: share for t, share in travel_shares(scenario).items() if t < scenario.t_end}
    times, rate = np.array([*shares, scenario.t_end]), scenario.jumps.rate if scenario.jumps else 0
    return times, np.append(0.0, np.cumsum(rate * np.diff(times) * [*shares.values()]))


def expected_jumps(scenario: Scenario, t: Floats, cases: Floats) -> float:
    """Return ∫ rate × cases dt, by the trapezoid rule."""
    return float(np.trapezoid(cases, np.interp(t, *exposure_of(scenario))))


@lru_cache(maxsize=3)
def _whole_map(plain: Scenario) -> WholeMap | None:
    try:
        return WholeMap(plain) if is_wide(plain) else None
    except UnsuitedError:
        return None


_hosts_of = lru_cache(maxsize=4)(Hosts)


def draw(scenario: Scenario, family: int = 0, earlier: Draw | None = None) -> Draw:
    """Draw the jumps up to `t_end`, or go on from an `earlier` draw that stopped sooner.

    Each `family` is another set of seeds. No budget, tolerance or clock bears on the result.
    """
    plain = replace(without_jumps(scenario), frames=2, tolerance=0.01)
    if whole := _whole_map(plain):
        with suppress(UnsuitedError):
            return _Process(scenario, plain, MeshScout(whole), family, earlier).follow()
    scout = GridScout(replace(plain, jumps=scenario.jumps))
    return _Process(scenario, plain, scout, family, earlier).follow()


@lru_cache(maxsize=8)
def own_draw(scenario: Scenario) -> Draw:
    """Return the draw of the scenario's own seed."""
    return draw(scenario)


def local_draw(scenario: Scenario) -> Draw:
    """Return the same coarse run with no jumps."""
    return own_draw(without_jumps(scenario))


class _Process:
    """The next jump comes once ∫ rate × cases dt has grown by an exponential variate."""

    def __init__(
        self, scenario: Scenario, plain: Scenario, scout: Scout, family: int, earlier: Draw | None
    ) -> None:
        self._scenario, self._march_coarsely, self._family = scenario, scout, family
        self._settings = scenario.jumps or Jumps(0.0, 1.0)
        self._hosts, self._exposure = _hosts_of(plain), exposure_of(scenario)
        self._jumps = list(earlier.jumps if earlier else ())
        self._replayed = self._jumps[::-1]
        self._since = float(earlier.counts.t[-1]) if earlier else 0.0
        self._cut_at = earlier.cut_at if earlier else math.inf
        self._number = earlier.streams if earlier else 0
        self._next()
        if self._cut_at < math.inf:
            self._wait = 0.0

    def _next(self) -> None:
        self._random = stream_of(self._settings.seed, self._family, self._number)
        self._number += 1
        self._wait = self._random.standard_exponential()

    def follow(self) -> Draw:
        scout, end, (times, exposure) = self._march_coarsely, self._scenario.t_end, self._exposure
        rows: list[Any] = [(0.0, *scout.counts())]
        while scout.t < end and not scout.exhausted:
            limits.check_in()
            start, before = max(scout.t, self._since), scout.counts()[0]
            low = float(np.interp(start, times, exposure))
            wanted = self._replayed[-1].t if self._replayed else end
            if before > 0 and not self._replayed and self._cut_at == math.inf:
                wanted = float(np.interp(low + 1.001 * self._wait / before, exposure, times))
            scout.step(wanted)
            rows.append((scout.t, *scout.counts()))
            while self._replayed and self._replayed[-1].t <= scout.t:
                self._found(self._replayed.pop())
            high = float(np.interp(scout.t, times, exposure))
            if high > low:
                self._jump_within(low, high, (before + rows[-1][1]) / 2)
        unlisted = 0
        if self._cut_at < math.inf:
            unlisted = int(self._random.poisson(min(-self._wait, _MOST_COUNTED)))
        return Draw(
            tuple(self._jumps), unlisted, self._cut_at, Counts(*np.array(rows).T),
            *scout.arrivals(), isinstance(scout, MeshScout), scout.t >= end, scout.work,
            self._number,
        )  # fmt: skip

    def _jump_within(self, low: float, high: float, cases: float) -> None:
        """Make the jumps of a step, in which one case's exposure rises from `low` to `high`."""
        times, exposure = self._exposure
        while self._cut_at == math.inf and self._wait < cases * (high - low):
            low += self._wait / cases
            t = min(float(np.interp(low, exposure, times)), self._march_coarsely.t)
            if len(self._jumps) == limits.JUMPS:
                self._cut_at, self._wait = t, 0.0
                break
            source = self._march_coarsely.source(self._random)
            place = self._hosts.landing(self._settings, source, t, self._random)
            self._next()
            if place is not None:
                is_new = not self._march_coarsely.has_reached(place)
                self._jumps.append(
                    Jump(t, source.real, source.imag, place.real, place.imag, is_new)
                )
                self._found(self._jumps[-1])
        self._wait -= cases * (high - low)

    def _found(self, jump: Jump) -> None:
        self._march_coarsely.found(jump.t, outbreak_at(self._scenario, jump))

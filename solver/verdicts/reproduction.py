"""R0, the risk index and the critical size, at the hosts that a stage has without the disease."""

import math
from functools import cached_property, lru_cache

from solver.engines import engine_for
from solver.engines.interface import Spectrum
from solver.models.host_equations import Levels
from solver.scenarios.scenario import Scenario, Stage, Values
from solver.theory.comparison import comparison_of
from solver.theory.linearisation import linearised
from solver.theory.matrices import spectral_radius
from solver.theory.population import population_of


class Risk:
    """The reproduction numbers of one stage at one state of the hosts."""

    def __init__(self, stage: Stage, hosts: Values) -> None:
        self.stage = stage
        self.linear = linearised(stage, hosts)

    @cached_property
    def spectrum(self) -> Spectrum:
        """On the regions of a habitat with one coordinate."""
        return engine_for(self.stage.habitat).spectrum(self.linear)

    @cached_property
    def r0(self) -> float | None:
        """None where the rates have no far value, or where it is 0 ÷ 0."""
        linear = self.linear
        if not linear.gain.any() and not linear.highest_local_r0:
            return None if self.stage.network.trapped else 0.0
        if linear.varies and not self.stage.habitat.fronts:
            r0 = self.spectrum.first_index if linear.loss.any() else math.inf
        elif linear.changes:
            r0 = linear.far_seasons.r0 if linear.far_seasons else math.nan
        else:
            r0 = float(spectral_radius(*linear.far_field)) if linear.far_field else math.nan
        return None if math.isnan(r0) else r0

    @cached_property
    def has_index(self) -> bool:
        """False if the front cuts off hosts, whose disease-free state then depends on the front."""
        return not (self.stage.habitat.fronts and self.stage.network.cut_off)

    @property
    def first_index(self) -> float:
        """The risk index on the region at the start."""
        return self.spectrum.first_index if self.has_index else math.nan

    @property
    def critical_size(self) -> float | None:
        """The size of the centred region whose risk index is 1."""
        return self.spectrum.critical_size if self.has_index else None


@lru_cache(maxsize=128)
def risk_at(stage: Stage, hosts: Values) -> Risk:
    """The same object for the same question."""
    return Risk(stage, hosts)


def risk_of(scenario: Scenario, number: int = 0, means: Levels | None = None) -> Risk | None:
    """Return the numbers that are shown for a stage, or None if it has no known disease-free state.

    `means` are the compartments' mean densities when it starts, as a run found them. Where
    vaccination drains the susceptible for ever, the numbers are those of the stage's start.
    """
    people, stage = population_of(scenario), scenario.stages[number][1]
    is_regular = bool(stage.period) or not stage.changing
    if is_regular and people.demographies[number].is_drained and (hosts := people.at_start(number)):
        return risk_at(stage, hosts)
    return long_run_risk(scenario, number, means)


def long_run_risk(scenario: Scenario, number: int, means: Levels | None = None) -> Risk | None:
    """Return the numbers at the state that a stage's hosts tend to with no disease."""
    people, stage = population_of(scenario), scenario.stages[number][1]
    if stage.changing and not stage.period:
        return None
    hosts, life = people.disease_free(number, means), people.demographies[number]
    # Where only the hosts' shares count, their growth or decay does not change the numbers.
    is_unbalanced = life.grows_exponentially if hosts is None else not any(hosts.values())
    is_one_kind = life.has_births and len(life.network.pools) == 1
    if is_unbalanced and is_one_kind and comparison_of(stage).is_scale_free:
        hosts = Values(dict.fromkeys(life.network.pools, 1.0))
    return None if hosts is None else risk_at(stage, hosts)


def deciding_risk(scenario: Scenario) -> Risk | None:
    """Return the last stage's long-run numbers. Of endless hosts, any level shows the sign."""
    life = population_of(scenario).last
    if life.is_endless and not life.stage.changing:
        return risk_at(life.stage, Values(dict.fromkeys(life.network.pools, 1.0)))
    return long_run_risk(scenario, -1)

"""This module checks what the theorems assume of the last stage, from its flows and values.

The upper bound fails with reinfection, saturating care, an Allee effect, hosts that hinder
infection, and waning immunity where groups diffuse differently. Host recovery fails where hosts
dwindle, can be driven extinct, cannot reach empty land, or are lost over a cordon and not replaced,
and where a strain cannot push the front. Both fail with births that vary in space, an Allee effect
in the hosts, predators and rival species.
"""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from solver.scenarios.scenario import Scenario
from solver.theory.comparison import comparison_of
from solver.theory.disease_free import deciding_linearisation
from solver.theory.population import population_of
from solver.theory.recovery import hosts_return


class Assumption(NamedTuple):
    """An assumption is one line of the list that the page shows."""

    needed_for: str  # "any", "vanishing" or "lasting"
    text: str
    holds: bool


class Assumptions:
    """Each assumption is checked when it is first needed. `assumptions_of` makes this."""

    def __init__(self, scenario: Scenario) -> None:
        self._people, self._stage = population_of(scenario), scenario.last_stage
        self._demography, self._network = self._people.last, self._stage.network
        self._linear = deciding_linearisation(scenario)
        self._scenario, self._comparison = scenario, comparison_of(self._stage)

    @property
    def has_even_hosts(self) -> bool:
        """Return whether the hosts tend to one state everywhere, apart from an initial pattern."""
        is_cut_off = self._stage.habitat.fronts and self._network.cut_off
        return self._demography.has_one_attractor and not (is_cut_off or self._demography.varies)

    @cached_property
    def is_cooperative(self) -> bool:
        """Return whether infected compartments never reduce each other in the linearisation."""
        if self._linear is None or len(self._stage.infected) == 1 or self._network.is_mass_action:
            return True
        gain, loss = self._linear.least_favourable
        across = (gain - loss) * (1 - np.eye(len(gain)))
        return bool(
            across.min() >= -1e-9 * np.abs(across).max() and gain.min() >= -1e-9 * gain.max()
        )

    @cached_property
    def reaches_front(self) -> bool:
        """Return whether every strain that can persist leads to a compartment that pushes."""
        pushers, network = set(self._stage.pushers), self._network
        return all(
            pushers.intersection(fed) for name, fed in network.linear_feeds.items() if name in fed
        )

    @property
    def hosts_return(self) -> bool:
        """Return whether the hosts go back to their disease-free state once infection is gone."""
        return hosts_return(self._scenario)

    @property
    def _are_basics_met(self) -> bool:
        return self._stage.is_regular and self.has_even_hosts and self.is_cooperative

    @property
    def is_sublinear(self) -> bool:
        """Return whether many cases grow no faster than a few among the most favourable hosts."""
        return self._comparison.is_sublinear

    @cached_property
    def has_host_bound(self) -> bool:
        """Return whether the disease-free state bounds how favourable the hosts can become.

        Hosts that hinder infection have no lower bound, so that state must have none of them.
        """
        people = self._people
        hosts = self._linear.hosts if self._linear else people.ceiling(people.starts[-1])
        is_hindered = any(hosts.get(name, 0.0) != 0 for name in self._comparison.hindering)
        return not is_hindered and self._comparison.is_bounded

    @cached_property
    def is_bounded_above(self) -> bool:
        """Return whether infection lies below its linearisation at a bound on the hosts."""
        return self._are_basics_met and self.is_sublinear and self.has_host_bound

    @cached_property
    def can_prove_lasting(self) -> bool:
        """Return whether a number above 1 proves that the disease spreads, or stays."""
        reaches = self.reaches_front or not self._stage.front_moves
        return self._are_basics_met and reaches and self.hosts_return

    def listed(self) -> tuple[Assumption, ...]:
        """Return all the assumptions, in plain words."""
        has_state = self._linear is not None and self.has_even_hosts
        rows = [
            ("any", "The rates are steady, or repeat with a period.", self._stage.is_regular),
            ("any", "With no disease, the hosts settle to one state everywhere.", has_state),
            ("any", "A few cases of one kind never reduce those of another.", self.is_cooperative),
            ("vanishing", "Every case ends.", self._network.cases_end),
            (
                "vanishing",
                "Many cases grow no faster than a few: there is no reinfection, no care that runs "
                "out and no Allee effect.",
                self.is_sublinear,
            ),
            (
                "vanishing",
                "The disease never leaves more people susceptible than there would be without it.",
                self.has_host_bound,
            ),
            (
                "lasting",
                "Once the infection is gone, the hosts return to that state.",
                self.hosts_return,
            ),
        ]
        if self._stage.front_moves:
            rows.append(
                (
                    "lasting",
                    "Infection reaches a compartment that pushes the front.",
                    self.reaches_front,
                )
            )
        return tuple(Assumption(*row) for row in rows)


@lru_cache(maxsize=32)
def assumptions_of(scenario: Scenario) -> Assumptions:
    """Return the same object for the same scenario."""
    return Assumptions(scenario)

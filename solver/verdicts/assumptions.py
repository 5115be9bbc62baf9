"""What the rules assume of the last stage, checked from its flows and values."""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from solver.scenarios.scenario import Scenario, Values
from solver.theory.comparison import comparison_of
from solver.theory.population import population_of
from solver.verdicts.reproduction import deciding_risk


class Assumption(NamedTuple):
    """One line of the list that the page shows."""

    needed_for: str  # "any", "vanishing" or "lasting"
    text: str
    holds: bool


class Assumptions:
    """Made by `assumptions_of`. Each is checked when it is first needed."""

    def __init__(self, scenario: Scenario) -> None:
        self._people, self._stage = population_of(scenario), scenario.last_stage
        self._life, self._network = self._people.last, self._stage.network
        self._risk = deciding_risk(scenario)
        hosts = (
            self._risk.linear.hosts
            if self._risk
            else Values(self._people.ceiling(self._people.starts[-1]))
        )
        self._comparison = comparison_of(self._stage, hosts)

    @property
    def is_regular(self) -> bool:
        """The rates are steady, or have a period."""
        return bool(self._stage.period) or not self._stage.changing

    @property
    def has_even_hosts(self) -> bool:
        """Nothing but a fading or spreading pattern makes the hosts differ from place to place."""
        is_cut_off = self._stage.habitat.fronts and self._network.cut_off
        return not (is_cut_off or self._life.varies or self._life.has_rival_states)

    @cached_property
    def is_cooperative(self) -> bool:
        """Infected compartments never reduce each other in the linearisation."""
        if self._risk is None or len(self._stage.infected) == 1 or self._network.is_mass_action:
            return True
        linear = self._risk.linear
        gain, loss = linear.matrices_at(linear.places if linear.varies else 0.0)
        across = (gain - loss) * (1 - np.eye(linear.diffusion.size))
        return bool(
            across.min() >= -1e-9 * np.abs(across).max() and gain.min() >= -1e-9 * gain.max()
        )

    @cached_property
    def reaches_front(self) -> bool:
        """Every infection that can keep itself going leads to one that pushes the front."""
        pushers, network = set(self._stage.pushers), self._network
        return all(
            pushers.intersection(fed) for name, fed in network.linear_feeds.items() if name in fed
        )

    @cached_property
    def hosts_return(self) -> bool:
        """Once infection is gone, the hosts return to their disease-free state."""
        life, stage, network = self._life, self._stage, self._network
        is_refilled = stage.habitat.fronts and all(map(stage.diffusion, network.pools))
        if life.can_be_wiped_out and not is_refilled:
            return False
        if not self._people.needs_susceptibles or life.level is not None or life.is_endless:
            return True
        if not life.is_linear:
            return False
        others = [name for name in network.pools if name not in life.restored]
        mixes = stage.habitat.kind == "well-mixed" or all(map(stage.diffusion, others))
        if stage.habitat.fronts:
            return mixes or bool(stage.number("advection"))
        return mixes and (life.keeps_everyone or all(map(network.is_conserved, others)))

    @property
    def _are_basics_met(self) -> bool:
        return self.is_regular and self.has_even_hosts and self.is_cooperative

    @property
    def is_sublinear(self) -> bool:
        """Many cases grow no faster than a few."""
        return self._comparison.is_below_linearisation

    @cached_property
    def is_bounded_above(self) -> bool:
        """Infection lies below its linearisation at a bound on the hosts."""
        return (
            self._are_basics_met
            and self._comparison.is_below_linearisation
            and self._comparison.is_bounded
        )

    @cached_property
    def can_prove_lasting(self) -> bool:
        """Whether a number above 1 proves that the disease spreads, or stays."""
        reaches = self.reaches_front or not self._stage.front_moves
        return self._are_basics_met and reaches and self.hosts_return

    def listed(self) -> tuple[Assumption, ...]:
        """All of them, in plain words."""
        comparison, has_state = self._comparison, self._risk is not None and self.has_even_hosts
        rows = [
            ("any", "The rates are steady, or repeat with a period.", self.is_regular),
            ("any", "With no disease, the hosts settle to one state everywhere.", has_state),
            ("any", "A few cases of one kind never reduce those of another.", self.is_cooperative),
            ("vanishing", "Every case ends.", self._network.cases_end),
            (
                "vanishing",
                "Many cases grow no faster than a few: there is no reinfection, no care that runs "
                "out and no growth that needs company.",
                comparison.is_below_linearisation,
            ),
            (
                "vanishing",
                "The disease never leaves more people susceptible than there would be without it.",
                comparison.is_bounded,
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
    """The same object for the same scenario."""
    return Assumptions(scenario)

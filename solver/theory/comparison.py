"""The inequalities behind the vanishing rules, tried on a fixed sample of states, places and times.

Mass action needs no trial, because there they follow from the form of the flows.
"""

from collections.abc import Mapping
from functools import cached_property, lru_cache

import numpy as np

from solver.formulas.arrays import Floats
from solver.formulas.formula import evaluate
from solver.formulas.survey import survey
from solver.models.network import hosts_of
from solver.scenarios.stage import Stage
from solver.scenarios.table import Values
from solver.scenarios.trials import _EXCESSES, _FILLS, _ROUNDING, _SHARES, Trials
from solver.theory.demography import demography_of
from solver.theory.linearisation import local_matrices


class Comparison:
    """Made by `comparison_of`, for a stage whose disease-free state is like `hosts`."""

    def __init__(self, stage: Stage, hosts: Values) -> None:
        self._stage, self._network, self._hosts = stage, stage.network, hosts

    @cached_property
    def _trials(self) -> Trials:
        return Trials(self._stage)

    @cached_property
    def _bounds(self) -> dict[str, Floats]:
        """The disease-free state and multiples of it, with 1 standing in for a level of 0."""
        trials, hosts = self._trials, self._hosts
        levels = {
            k: evaluate(hosts.get(k, 0.0), trials.x, self._stage.size, trials.t)
            for k in self._network.pools
        }
        return {name: np.where(level > 0, level, 1.0) * _EXCESSES for name, level in levels.items()}

    @cached_property
    def is_scale_free(self) -> bool:
        """Whether infection is below its linearisation however many hosts there are."""
        return not self._network.is_mass_action and self._is_below(self._trials.densities())

    @cached_property
    def is_below_linearisation(self) -> bool:
        """Whether infection grows no faster than a trace of it would, among bounded hosts."""
        network, space = self._network, self._stage.space
        keeps_signs = all(survey(field, space).low >= 0 for field in self._stage.fields)
        if network.reinfects or (keeps_signs and (network.is_mass_action or network.only_crowds)):
            return not network.reinfects
        filled = {
            k: bound * fill for (k, bound), fill in zip(self._bounds.items(), _FILLS, strict=False)
        }
        return self._is_below(self._trials.densities() | filled)

    def _is_below(self, state: Mapping[str, Floats]) -> bool:
        trials, infected = self._trials, self._stage.infected
        helps = hosts_of(self._stage.model)
        # Those that only hinder infection have no lower bound, so they must be none at the start.
        if any(
            self._hosts.get(name, 0.0) != 0 for name in self._bounds if helps.get(name) is False
        ):
            return False
        with np.errstate(all="ignore"):
            gain, loss = local_matrices(self._stage, self._bounds, trials.x, trials.t)
            cases = np.stack([state[name] for name in infected], axis=-1)
            linear = ((gain - loss) * cases[:, None]).sum(axis=-1)
            found = trials.reactions(state, {name: (name,) for name in infected}).values()
            return not any(
                np.any(total > linear[:, k] + _ROUNDING * size)
                for k, (total, size) in enumerate(found)
            )

    @cached_property
    def is_bounded(self) -> bool:
        """Whether the hosts can never outnumber what they would be with no disease."""
        pools, stage = self._network.pools, self._stage
        if not pools or (self._network.is_mass_action and not self._network.returning):
            return True
        # The sum over a pool obeys a maximum principle only if all of it moves alike.
        moves_alike = stage.habitat.kind == "well-mixed" or all(
            len({stage.diffusion(name) for name in pool}) == 1 for pool in pools.values()
        )
        return (moves_alike and all(map(self._holds_at_its_bound, pools))) or self.is_scale_free

    def _holds_at_its_bound(self, head: str) -> bool:
        trials, pools, state = self._trials, self._network.pools, self._trials.densities()
        shares = dict(zip(state, _SHARES + 1e-12, strict=False))
        for (name, pool), fill in zip(pools.items(), _FILLS, strict=False):
            total = (
                self._bounds[name]
                * (1.0 if name == head else fill)
                / sum(shares[member] for member in pool)
            )
            state |= {member: total * shares[member] for member in pool}
        with np.errstate(all="ignore"):
            total, size = trials.reactions(state, {head: pools[head]})[head]
            undisturbed = demography_of(self._stage).slope(self._bounds, trials.coefficients)[head]
            return not np.any(total > undisturbed + _ROUNDING * (size + abs(undisturbed)))


@lru_cache(maxsize=64)
def comparison_of(stage: Stage, hosts: Values) -> Comparison:
    """The same object for the same question."""
    return Comparison(stage, hosts)

"""This module follows the hosts through all the stages without solving for the disease."""

import bisect
import math
from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from solver.formulas.arrays import Floats
from solver.formulas.expression import apply, times, value_of
from solver.formulas.formula import Formula, Op, Value, evaluate, scaled, varies
from solver.formulas.survey import far_means, mean_over, survey
from solver.formulas.values import Values
from solver.models.host_equations import Levels
from solver.models.network import Names, hosts_of, infectable_in
from solver.scenarios.scenario import Scenario
from solver.theory.demography import demography_of

_CUTS = np.geomspace(1e-4, 1.0, 13)  # heights above the far level, as shares of the greatest


class Population:
    """Stages go by their number in `scenario.stages`. `population_of` makes this."""

    def __init__(self, scenario: Scenario, all_hosts: bool) -> None:
        self._scenario, model = scenario, scenario.model
        self._network = scenario.network.with_all_hosts if all_hosts else scenario.network
        self.starts = [start for start, _ in scenario.stages]
        self._stages = [stage for _, stage in scenario.stages]
        self.demographies = [demography_of(stage, all_hosts) for stage in self._stages]
        self.last = self.demographies[-1]
        self._carried: dict[object, list[dict[str, Any]]] = {}
        self._helps = hosts_of(model)
        self.needs_susceptibles = bool(self.last.network.hosts)
        self.names, self.returns = self._network.background, self._network.returning
        self._highest = {
            name: survey(value, self._stages[0].home(name)).high
            for name, value in scenario.initial.items()
        }
        # Those whose initial data are there to stay, as opposed to being left by the outbreak.
        self.residents = model.everywhere if scenario.habitat.fronts else self.names
        self.patterns = [name for name in self.residents if varies(scenario.initial[name])]
        self.is_uneven = bool(self.patterns) or any(
            demography.varies for demography in self.demographies
        )

    def carry(
        self, state: Mapping[str, Any], t: float, counts_campaigns: bool = True
    ) -> dict[str, Any]:
        """Evolve hosts from time 0 to time t with no disease, and past any campaign at t."""
        if t < 0:
            return dict(state)
        # With many stages, starting from time 0 for each would take quadratic time.
        is_plain = all(isinstance(level, float) for level in state.values())
        key = tuple(state.items()), counts_campaigns
        at_starts = self._carried.setdefault(key, []) if is_plain else []
        last = bisect.bisect_right(self.starts, t) - 1
        for number in range(len(at_starts), last + 1):
            start = self.starts[number]
            before = self._evolved(at_starts[number - 1], number - 1, start) if number else state
            is_counted = counts_campaigns or not start
            # A slice leaves the same list if another thread has got here first.
            at_starts[number : number + 1] = [
                self.vaccinated(before, start) if is_counted else dict(before)
            ]
        return self._evolved(at_starts[last], last, t)

    def _evolved(self, state: Mapping[str, Any], number: int, t: float) -> dict[str, Any]:
        start, demography = self.starts[number], self.demographies[number]
        moves = t > start and demography.names
        return {**state, **(demography.evolve(state, start, t) if moves else {})}

    def vaccinated(self, state: Mapping[str, Any], t: float) -> dict[str, Any]:
        """Return the state after any campaign at this time."""
        shares = self._scenario.vaccinated_shares.get(t, {})
        return {k: level * (1 - shares[k]) if k in shares else level for k, level in state.items()}

    def _travel(self, t: float, pace: Callable[[Any], float]) -> float:
        spans = zip(self._stages, self.starts, [*self.starts[1:], math.inf], strict=True)
        return sum(pace(stage) * (min(end, t) - start) for stage, start, end in spans if start < t)

    def undisturbed(self, x: Floats, t: Floats) -> dict[str, Any]:
        """Return the last stage's hosts with no disease, as if diffusion did not smooth them.

        Births and deaths alone must move them.
        """
        start, stage, initial = self.starts[-1], self._stages[-1], self._scenario.initial
        shift = self._travel(start, lambda each: each.number("advection"))
        origin = x - shift - stage.number("advection") * (t - start)
        lasting = [
            name for name in self.names if name in self.residents and name not in self.returns
        ]
        first = {name: evaluate(initial[name], origin, stage.size) for name in lasting}
        return self.last.evolve(self.carry(first, start), start, t)  # type: ignore[arg-type]

    def favourable(self, state: Mapping[str, Value]) -> Values:
        """Return the hosts, less those whose presence only hinders infection.

        The susceptible stay even so, since a rate such as bites per person divides by them.
        """
        struck = infectable_in(self._scenario.model)
        kept = {k for k, helps in self._helps.items() if helps or k in struck}
        return Values({k: state.get(k, 0.0) if k in kept else 0.0 for k in self._helps})

    def ceiling(self, t: float) -> dict[str, float]:
        """Return the most of each host anywhere at time t, counting all who may return to it."""
        own = {name: self._highest[name] for name in self.names if name not in self.returns}
        state = self.carry(own, t, counts_campaigns=not self.returns)
        for head, pool in self._network.pools.items():
            state[head] += sum(self._highest[name] for name in pool if name != head)
        return {name: float(level) for name, level in state.items()}

    def undisturbed_ceiling(self, t: float) -> dict[str, float]:
        """Return the most of each host at time t with no disease, in an unbounded habitat."""
        highest = {name: self._highest[name] for name in self.names if name in self.residents}
        if not self.last.relaxation_rate and all(
            demography.lines is not None for demography in self.demographies
        ):
            for name in highest.keys() & self.patterns:
                if (spread := self._travel(t, lambda each, k=name: each.diffusion(k))) > 0:  # type: ignore[misc]
                    # The heat kernel spreads whatever lies above a cut over this volume at least.
                    cuts, masses = self._masses_above[name]
                    volume = (4 * math.pi * spread) ** (self._stages[0].dimension / 2)
                    highest[name] = min(highest[name], float((cuts + masses / volume).min()))
        return self.carry(highest, t)

    @cached_property
    def _masses_above(self) -> dict[str, tuple[Floats, Floats]]:
        stage, found = self._stages[0], {}
        for name in self.patterns:
            initial = self._scenario.initial[name]
            x = np.union1d(stage.space.samples(), [survey(initial, stage.space).high_at])
            values = evaluate(initial, x, stage.size)
            far = float(values[np.abs(x) > x[-1] / 10].max())
            cuts = far + (self._highest[name] - far) * _CUTS
            tops = np.maximum(values[:-1], values[1:])
            masses = np.maximum(tops - cuts[:, None], 0.0) @ np.diff(stage.volume_within(x))
            found[name] = cuts, masses
        return found

    def bound(self, t: float, highest: Callable[[Names], float]) -> Values | None:
        """Return hosts at least as favourable as any, anywhere, from now on in the last stage.

        `highest` gives the greatest sum of some compartments now. The bound is rounded up so that
        it serves a while, and holds only if `comparison.is_bounded` does.
        """
        demography, pools = self.last, self.last.network.pools
        if demography.fields or demography.is_endless:
            return None
        beyond = self.undisturbed_ceiling(t) if self._scenario.habitat.fronts else {}
        levels, most = self.resting_levels, {}
        for head, pool in pools.items():
            level = levels.get(head, 0.0)
            most[head] = max(highest(pool), sum(beyond.get(name, 0.0) for name in pool))
            excess = max(most[head] - level, 1e-6 * level, 1e-300)
            # With no deaths the excess may never fade, so it is rounded by less.
            steps = 1 if demography.relaxation_rate else 16
            most[head] = level + 2.0 ** (math.ceil(steps * math.log2(excess)) / steps)
        if demography.lines is None and most:  # hosts that turn into each other rise together
            factor = max(most[k] / levels[k] if levels.get(k) else 0.0 for k in most)
            most = {k: max(level, factor * levels.get(k, 0.0)) for k, level in most.items()}
        slopes = demography.slope(most, demography.stage.coefficients_at())
        rounding = 1e-9 * demography.rates.max() * max(most.values(), default=0.0)
        return self.favourable(most) if all(slopes[k] <= rounding for k in most) else None

    @cached_property
    def resting_levels(self) -> dict[str, float]:
        """Return the most of each host that is left anywhere with no disease, if known."""
        states = [self.last.level] if self.last.level else self.far_limits(-1) or ()
        names = {name for state in states for name in state}
        return {
            name: max(survey(state[name], self._stages[0].space).high for state in states)
            for name in names
        }

    def far_states(self, t: float) -> list[dict[str, float]] | None:
        """Return the hosts far away at time t, on each open side. None if they have no mean."""
        stage, names = self._stages[0], [name for name in self.names if name in self.residents]
        means = [far_means(self._scenario.initial[name], stage.space) for name in names]
        if None in means or not stage.habitat.fronts:
            return None
        return [
            self.carry({k: found[side] for k, found in zip(names, means, strict=True) if found}, t)
            for side in range(stage.habitat.fronts)
        ]

    def far_limits(self, number: int) -> tuple[Values, ...] | None:
        """Return where a stage's hosts end up far away, on each open side. None if nowhere."""
        if (sides := self.far_states(self.starts[number])) is None:
            return None
        limits = [self.demographies[number].limit(side) for side in sides]
        return None if None in limits else tuple(each for each in limits if each is not None)

    def at_start(self, number: int) -> Values | None:
        """Return the hosts when a stage starts, with no disease: far away, or else their mean."""
        stage, start = self._stages[number], self.starts[number]
        sides = (
            self.far_states(start)
            if stage.habitat.fronts
            else [self.carry(self.first_means, start)]
        )
        if sides is None:
            return None
        states = tuple(Values({k: float(side.get(k, 0.0)) for k in self.names}) for side in sides)
        return _local_limit(states, stage.number("advection"))

    @cached_property
    def first_means(self) -> dict[str, float]:
        """Return each compartment's mean density before any campaign, where there is no front."""
        space = self._stages[0].space
        return {name: mean_over(value, space) for name, value in self._scenario.initial.items()}

    def disease_free(self, number: int, means: Levels | None = None) -> Values | None:
        """Return the hosts at which a stage's reproduction numbers are counted, if that is known.

        `means` are the compartments' mean densities when the stage starts, as a run found them.
        """
        demography, stage, start = (
            self.demographies[number],
            self._stages[number],
            self.starts[number],
        )
        if not self.needs_susceptibles:
            return Values({})
        if demography.level is not None or demography.varies or demography.is_endless:
            return self._where_present(number)
        if stage.habitat.fronts:
            sides = self.far_limits(number)
            return _local_limit(sides, stage.number("advection")) if sides else None
        if (
            demography.network.returning
        ):  # immunity wanes, so in the end the whole pool is susceptible
            if means is None and (not start or self._keeps_first_pools(number)):
                means = self.vaccinated(self.first_means, 0.0)
            return None if means is None else demography.limit(self._recovered(means, number))
        if (
            not start
            and self.patterns
            and demography.lines is not None
            and not demography.rates.any()
        ):
            spared = self.vaccinated(dict.fromkeys(demography.names, 1.0), 0.0)
            return Values(
                {k: scaled(self._scenario.initial[k], share) for k, share in spared.items()}
            )
        return demography.limit(self.carry(self.first_means, start))

    def _where_present(self, number: int) -> Values | None:
        """Return the hosts' level, but only on their own land if they breed there and stay put."""
        demography, stage = self.demographies[number], self._stages[number]
        level, names = demography.level, demography.names
        if level is None or demography.breeding != names or len(names) != 1:
            return level
        (name,), earlier = names, self.demographies[: number + 1 or None]
        stays_put = not stage.habitat.has_area and not any(
            each.stage.diffusion(name) or each.stage.number("advection") or each.network.returning
            for each in earlier
        )
        start = self._scenario.initial[name]
        if not stays_put or not varies(start) or survey(start, stage.space).low > 0:
            return level
        present = times("level", apply(Op.STEP, "start"))
        return Values({name: value_of(present, {"level": level[name], "start": start}, stage.size)})

    def _recovered(self, means: Levels, number: int) -> dict[str, float]:
        """Return the hosts once the cases that lead back to them have got there."""
        state, infected = dict(means), self._scenario.model.infected
        for head, pool in self.demographies[number].network.pools.items():
            state[head] += sum(state.pop(name, 0.0) for name in pool if name in infected)
        return {name: max(level, 0.0) for name, level in state.items()}

    def _keeps_first_pools(self, number: int) -> bool:
        """Return whether the pools when a stage starts are those at time 0, disease or not."""
        pools, start = self.demographies[number].network.pools, self.starts[number]
        is_kept = all(
            demography.network.pools == pools and all(map(demography.network.is_conserved, pools))
            for demography in self.demographies[:number]
        )
        return is_kept and not any(0 < t <= start for t in self._scenario.campaigns)

    @cached_property
    def stays_infected(self) -> bool:
        """Return whether anybody is, or comes to be, in a trapped compartment in the last stage."""
        if not self.last.network.trapped:
            return False
        empty = {name for name, highest in self._highest.items() if not highest > 0}
        for start, stage in self._scenario.stages:
            shares = self._scenario.vaccinated_shares.get(start, {})
            empty.update(name for name, share in shares.items() if share == 1)
            for term in stage.network.terms * len(empty):
                if not term.needs(empty):
                    empty -= {k for k in term.flow.moves if stage.network.gain(term, k) > 0}
        return not empty.issuperset(self.last.network.trapped)


@lru_cache(maxsize=64)
def population_of(scenario: Scenario, all_hosts: bool = False) -> Population:
    """Return the same object for the same question. `Network.with_all_hosts` explains the flag."""
    network = scenario.network
    return _population(scenario, all_hosts and network.with_all_hosts is not network)


_population = lru_cache(maxsize=64)(Population)


def _local_limit(sides: tuple[Values, ...], advection: float) -> Values | None:
    """Return what hosts tend to in any one place, which is the upstream side or a mix of both."""
    left, right = sides[0], sides[-1]
    if advection or left == right:
        return left if advection > 0 else right
    if any(isinstance(level, Formula) for side in sides for level in side.values()):
        return None
    return Values({name: (left[name] + right[name]) / 2 for name in left})  # type: ignore[operator]

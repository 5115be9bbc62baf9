"""Apply Floquet theory to measures that repeat for ever. docs/verdicts.md gives the arguments.

The cycle starts once every change that does not repeat has been made. Hosts that nothing restores
and no repeated measure touches stay at their level. The number over a cycle is computed with two
sizes of step, and decides nothing within their difference of 1. With drift, the risk index needs
the same drift and the same diffusion throughout the cycle.
"""

import bisect
import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from solver.errors import ScenarioError
from solver.formulas.arrays import Floats
from solver.formulas.formula import Formula
from solver.formulas.survey import survey
from solver.models.host_equations import Levels
from solver.models.network import hosts_of
from solver.scenarios.scenario import Scenario, Stage
from solver.theory.assumptions import Assumption, Assumptions, assumptions_of
from solver.theory.demography import Demography, demography_of
from solver.theory.floquet import GAUSS_POINTS, FloquetProblem
from solver.theory.linearisation import local_matrices
from solver.theory.patches import has_even_hosts, patches_of
from solver.theory.population import population_of
from solver.theory.scales import scales_of
from solver.theory.waiting_times import relaxation_time

_NEWTON_STEPS = 60
_SETTLED = 1e-9  # relative, in the hosts
_LINEAR_NUDGE, _NUDGE = 1.0, 1e-4  # relative, for the slopes of the map over one period
_LINEAR_CONTRACTION, _CONTRACTION = 1e-9, 1e-4  # the least that those slopes can show
_LEAST_MARGIN = 1e-9
_FEWEST_STEPS, _MOST_STEPS, _STEPS_PER_SEASON = 4, 512, 256  # in one phase, on the coarser grid
_PLACES = 100
_LIFETIMES = 3
_TRACE = 1e-12
_SAME_LEVEL = 1.01


class Phase(NamedTuple):
    """A phase is the part of a cycle in which one stage is in force."""

    start: float
    end: float
    shares: Mapping[str, float]  # are vaccinated as it starts
    patches: tuple[Scenario, ...]  # as if it lasted for ever: the open land, and then any zones

    @property
    def stage(self) -> Stage:
        return self.patches[0].first_stage

    @property
    def hosts(self) -> Demography:
        return demography_of(self.stage, all_hosts=True)


class Number(NamedTuple):
    """This brackets a reproduction number over a whole cycle, for its error and for all places."""

    low: float
    high: float

    @property
    def value(self) -> float:
        return (self.low + self.high) / 2


class RepeatedMeasures:
    """This holds what is known of a cycle without solving for the disease. See `repeated_in`."""

    def __init__(self, scenario: Scenario) -> None:
        """Take a scenario that is shown for long enough to hold a late cycle."""
        assert scenario.cycle
        self._scenario, self.cycle = scenario, scenario.cycle
        starts, length = [start for start, _ in scenario.stages], self.cycle.length
        # The first round may overlap other measures in an order of its own, so take the second.
        # Starting between two changes, rounding cannot put one on the wrong side of an end.
        after = self.cycle.start + length
        after = next((t for t in starts if after <= t < after + length), after)
        first = (after + next((t for t in starts if t > after), after + length)) / 2
        edges = [first, *(t for t in starts if first < t < first + length), first + length]
        self._numbers = [bisect.bisect_right(starts, t) - 1 for t in edges[:-1]]
        self.phases = tuple(
            Phase(start, end, scenario.vaccinated_shares.get(start, {}), self._patches(number))
            for start, end, number in zip(edges, edges[1:], self._numbers, strict=False)
        )
        self._people = population_of(scenario, all_hosts=True)
        self._names = self.phases[0].hosts.names

    def _patches(self, number: int) -> tuple[Scenario, ...]:
        scenario, stage = self._scenario, self._scenario.stages[number][1]
        patches: Iterable[Scenario] = [replace(scenario, values=stage.values, interventions=())]
        if scenario.habitat.has_area:
            patches = patches_of(scenario, number)
        # Other phases fill infected compartments that this one alone would leave empty.
        filled = {k: scenario.initial[k] or _TRACE for k in stage.infected}
        return tuple(replace(each, initial=scenario.initial | filled) for each in patches)

    def _assumptions(self) -> Iterable[Assumptions]:
        return map(assumptions_of, dict.fromkeys(k for each in self.phases for k in each.patches))

    @property
    def stages(self) -> list[Stage]:
        return [phase.stage for phase in self.phases]

    @property
    def front_moves(self) -> bool:
        return any(stage.front_moves for stage in self.stages)

    @property
    def reaction_time(self) -> float:
        """This is the shortest time in which the reactions can change the infection by much."""
        return 1 / max(scales_of(self._scenario)[n].reaction_rate for n in self._numbers)

    @property
    def has_births(self) -> bool:
        return any(phase.hosts.has_births for phase in self.phases)

    @property
    def is_uniform(self) -> bool:
        """This says whether the land ahead of a front is like that behind it, with no drift."""
        is_plain = not any(stage.varying or stage.number("advection") for stage in self.stages)
        return is_plain and not (self._people.patterns and self._attractor is None)

    @cached_property
    def leaves_hosts_alone(self) -> bool:
        """This says whether the hosts obey the same equations all through a cycle."""

        def equations(phase: Phase) -> list[Any]:
            values = phase.stage.coefficients
            return [
                (term.flow, term.shape, [values[name] for name in term.coefficients])
                for term in phase.hosts.terms
            ]

        first = equations(self.phases[0])
        return all(not phase.shares and equations(phase) == first for phase in self.phases)

    @cached_property
    def uses_up_hosts(self) -> bool:
        """This says whether every chain of infection takes hosts whom nothing ever replaces."""
        stages = [each.first_stage for phase in self.phases for each in phase.patches]
        networks = (self._scenario.network, *(stage.network for stage in stages))
        return all(stage.is_regular for stage in stages) and all(
            each.depletes_hosts and each.with_all_hosts.hosts for each in networks
        )

    @cached_property
    def _is_one_system(self) -> bool:
        """This says whether all phases have the same infection, and the same hosts everywhere."""
        scenario, first = self._scenario, self.phases[0]
        return self.cycle.period is not None and all(
            phase.stage.is_regular
            and phase.stage.absent == scenario.stages[number][1].absent
            and phase.hosts.network.pools == first.hosts.network.pools
            and phase.hosts.names == self._names
            and not phase.hosts.varies
            and phase.hosts.has_one_attractor
            and all(each.first_stage.infected == first.stage.infected for each in phase.patches)
            and (not scenario.habitat.has_area or has_even_hosts(scenario, number))
            for phase, number in zip(self.phases, self._numbers, strict=True)
        )

    def _after_a_period(self, levels: Floats) -> Floats:
        state = dict(zip(self._names, levels.tolist(), strict=True))
        for phase in self.phases:
            state = phase.hosts.evolve(_spared(state, phase), phase.start, phase.end)
        return np.array([state[name] for name in self._names])

    @cached_property
    def _attractor(self) -> tuple[dict[str, float], float] | None:
        """Find the periodic disease-free state, and the factor by which a period shrinks a change.

        This is Newton's method on the Poincaré map. That is monotone and concave, so from above the
        method falls to the one state that attracts.
        """
        if not (self._is_one_system and self._names):
            return None
        is_linear = all(phase.hosts.is_linear for phase in self.phases)
        nudge, least = (_LINEAR_NUDGE, _LINEAR_CONTRACTION) if is_linear else (_NUDGE, _CONTRACTION)
        known = [*self._people.ceiling(0.0).values()]
        for phase in self.phases:
            known += [survey(v, phase.stage.space).high for v in (phase.hosts.level or {}).values()]
        scale = max(known, default=0.0) or 1.0
        state, identity = np.full(len(self._names), 2 * scale), np.eye(len(self._names))
        for _ in range(_NEWTON_STEPS):
            later, steps = self._after_a_period(state), nudge * (state + 1e-3 * scale)
            rises = [self._after_a_period(state + each) - later for each in np.diag(steps)]
            slopes = np.array(rises).T / steps
            if not (contraction := float(np.abs(np.linalg.eigvals(slopes)).max())) < 1 - least:
                return None
            change = np.linalg.solve(identity - slopes, later - state)
            state = np.maximum(state + change, 0.0)
            if np.abs(change).max() <= (1 if is_linear else 100) * _SETTLED * scale:
                state[state < _SETTLED * scale] = 0.0
                return dict(zip(self._names, state.tolist(), strict=True)), contraction
        return None

    @cached_property
    def disease_free(self) -> Levels | None:
        """These are the hosts at the start of each cycle, in the long run with no disease."""
        if self._attractor or not self._is_one_system:
            return self._attractor and self._attractor[0]
        if not self._names:
            return {}
        # Nothing restores these hosts, so they stay where earlier stages have left them.
        stage, hosts, people = self.phases[0].stage, self.phases[0].hosts, self._people
        if not self.leaves_hosts_alone or people.patterns or hosts.changes or hosts.is_endless:
            return None
        pools = hosts.network.pools
        mixes = all(each.diffusion(name) for each in self.stages for name in pools)
        if stage.habitat.has_area or (stage.habitat.has_space and people.returns and not mixes):
            return None
        state = people.disease_free(self._numbers[0])
        if state is None or any(isinstance(level, Formula) for level in state.values()):
            return None
        return {name: float(level) for name, level in state.items()}  # type: ignore[arg-type]

    @cached_property
    def has_host_bound(self) -> bool:
        """This says whether the periodic state bounds the hosts.

        It does not if a campaign misses people who are ill or immune, and later susceptible again.
        """
        pools = self.phases[0].hosts.network.pools
        return all(len(pools.get(name, ())) < 2 for phase in self.phases for name in phase.shares)

    @cached_property
    def is_bounded_above(self) -> bool:
        """This says whether a number below 1 proves that the disease vanishes."""
        is_known = self.disease_free is not None and self.has_host_bound
        return is_known and all(each.is_bounded_above for each in self._assumptions())

    @cached_property
    def can_prove_lasting(self) -> bool:
        """This says whether a number above 1 proves that the disease spreads, or stays."""
        if (state := self.disease_free) is None or self._scenario.habitat.has_area:
            return False
        # A rate such as S*I/(S + I) has no slope where no host is left.
        is_smooth = all(stage.network.is_mass_action for stage in self.stages) or (
            all(state.get(name, 0.0) > 0 for name in self.phases[0].hosts.network.pools)
            and all(share < 1 for phase in self.phases for share in phase.shares.values())
        )
        return is_smooth and all(each.can_prove_lasting for each in self._assumptions())

    @cached_property
    def wait(self) -> float:
        """This is the time after which the hosts have forgotten how they started."""
        if self._attractor:
            return _LIFETIMES * self.cycle.length / -math.log(max(self._attractor[1], 1e-3))
        return max(relaxation_time(phase.patches[0]) for phase in self.phases)

    @cached_property
    def starts_within_bound(self) -> bool:
        """This says whether the hosts never much exceed their periodic state, even at first."""
        state, most = self.disease_free, self._people.ceiling(self.phases[0].start)
        if state is None or not self.is_bounded_above:
            return False
        return all(level <= _SAME_LEVEL * state.get(name, 0.0) for name, level in most.items())

    def number(self, escape: float = 0.0, hosts: Levels | None = None) -> Number | None:
        """Return the factor by which F must be divided to make the Floquet multiplier 1.

        `escape` is the region's first eigenvalue of the Laplacian. The hosts start each cycle at
        `disease_free`, unless others are given.
        """
        state = self.disease_free if hosts is None else hosts
        leaks = [self._leak(stage, escape) for stage in self.stages]
        if state is None or not self._is_one_system or any(each is None for each in leaks):
            return None
        found = []
        for fineness in (1, 2):
            lengths, phases, gain, loss = self._samples(tuple(state.items()), fineness)
            loss = loss + np.array(leaks)[phases][:, None]
            best = FloquetProblem.in_steps(lengths, gain[1], loss[0]).r0
            is_even = np.array_equal(*gain) and np.array_equal(*loss)
            worst = best if is_even else FloquetProblem.in_steps(lengths, gain[0], loss[1]).r0
            found.append(np.array([worst, best]))
        if np.isnan(found).any():
            return None
        with np.errstate(invalid="ignore"):
            error = np.nan_to_num(np.abs(found[1] - found[0])) + _LEAST_MARGIN
        return Number(max(float(found[1][0] - error[0]), 0.0), float(found[1][1] + error[1]))

    def _leak(self, stage: Stage, escape: float) -> Floats | None:
        """Return what crossing the fronts adds to V, if one eigenfunction serves every phase."""
        diffusion = np.array([stage.diffusion(name) for name in stage.infected])
        if not escape:
            return np.diag(0 * diffusion)
        drifts = {each.number("advection") for each in self.stages}
        if drifts == {0.0}:
            return np.diag(escape * diffusion)
        spreads = {each.diffusion(name) for each in self.stages for name in each.infected}
        if len(drifts) > 1 or len(spreads) > 1 or not diffusion.all():
            return None
        return np.diag(escape * diffusion + drifts.pop() ** 2 / (4 * diffusion))

    @lru_cache(maxsize=8)  # noqa: B019 (these objects are kept by a cache in any case)
    def _samples(
        self, first: tuple[tuple[str, float], ...], fineness: int
    ) -> tuple[Floats, Any, Floats, Floats]:
        """Return each step's length and phase, and F and V at its two Gauss points.

        Each of F and V is [least or most anywhere, step, point, row, column].
        """
        state, lengths, phases, matrices = dict(first), [], [], []
        for number, phase in enumerate(self.phases):
            steps = fineness * self._steps_in(phase)
            length = (phase.end - phase.start) / steps
            t = phase.start + length * (np.arange(steps)[:, None] + GAUSS_POINTS).ravel()
            path, state = [], _spared(state, phase)
            for start, end in zip([phase.start, *t], [*t, phase.end], strict=True):
                state = phase.hosts.evolve(state, start, end) if self._names else state
                path.append(state)
            felt = hosts_of(phase.stage.model)
            hosts = {k: np.array([each[k] for each in path[:-1]]) for k in state if k in felt}
            both = np.concatenate([_everywhere(k.first_stage, hosts, t) for k in phase.patches], 1)
            extremes = np.array([both.min(axis=1), both.max(axis=1)]).swapaxes(0, 1)
            matrices.append(extremes.reshape(2, 2, steps, 2, *both.shape[-2:]))
            lengths += [length] * steps
            phases += [number] * steps
        gain, loss = np.concatenate(matrices, axis=2)
        return np.array(lengths), np.array(phases), gain, loss

    def _steps_in(self, phase: Phase) -> int:
        stage, pace = phase.stage, 2 * float(phase.hosts.rates.max()) if self._names else 0.0
        if stage.changing and stage.period:
            pace = max(pace, _STEPS_PER_SEASON / stage.period)
        if len(stage.infected) > 1 and not self.leaves_hosts_alone:
            pace = max(pace, 0.1 / self.reaction_time)
        if not phase.hosts.is_linear:  # they change fastest far from their level
            pace *= 4
        return min(max(math.ceil(pace * (phase.end - phase.start)), _FEWEST_STEPS), _MOST_STEPS)

    def listed(self) -> tuple[Assumption, ...]:
        """Return the assumptions in plain words. Those of one stage must hold in every phase."""
        rows: dict[tuple[str, str], bool] = {}
        for needed_for, text, holds in (
            row for each in self._assumptions() for row in each.listed()
        ):
            rows[needed_for, text] = rows.get((needed_for, text), True) and holds
        own = [
            ("any", "The measures and any seasons share a period.", bool(self.cycle.period)),
            (
                "any",
                "With no disease, the hosts settle to one cycle.",
                self.disease_free is not None,
            ),
            (
                "vanishing",
                "No campaign misses people who will be susceptible again.",
                self.has_host_bound,
            ),
        ]
        if self._scenario.habitat.has_area:
            own.append(("lasting", "The infected region is a disc, a ball or an interval.", False))
        listed = (*own, *((*key, holds) for key, holds in rows.items()))
        return tuple(Assumption(*row) for row in listed)


def _spared(state: Levels, phase: Phase) -> dict[str, float]:
    return {name: level * (1 - phase.shares.get(name, 0.0)) for name, level in state.items()}


def _everywhere(stage: Stage, hosts: Mapping[str, Floats], t: Floats) -> Floats:
    """Return F and V as [F or V, place, time, row, column], at enough places to bound them."""
    x = np.zeros(1)
    if stage.varying:
        x, surveys = stage.space.samples(), [survey(each, stage.space) for each in stage.fields]
        extremes = [at for found in surveys for at in (found.low_at, found.high_at)]
        x = np.append(x[:: 1 + x.size // _PLACES], extremes)
    with np.errstate(all="ignore"):
        return local_matrices(stage, hosts, x[:, None] + 0 * t, t)


def repeated_in(scenario: Scenario) -> RepeatedMeasures | None:
    """Return the theory of a scenario's cycle, or None if a cycle holds too many changes."""
    assert scenario.cycle
    # Neither the time shown nor the frames have any part in it.
    t_end = scenario.cycle.start + 4 * scenario.cycle.length
    return _repeated_in(replace(scenario, t_end=t_end, frames=2))


@lru_cache(maxsize=16)
def _repeated_in(scenario: Scenario) -> RepeatedMeasures | None:
    try:
        return RepeatedMeasures(scenario)
    except ScenarioError:
        return None

"""Translate a scenario into the engine's arrays, and find its natural scales.

The outer mesh reaches 16 diffusion lengths, and further if the hosts' initial data are formulas.
With no deaths that length grows with time, and a run that outlives its mesh starts again on a
longer one. A pattern in the initial S is resolved as far as it could travel to a front before it
fades, and across the plotted range up to eight times that distance.

An immobile compartment that starts with a step, or drifts, is given a diffusion of the tolerance
times the infection's, which falls with each level.
"""

import math
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from solver.engines.invasion import Lineage, lineages_of
from solver.engines.line.containment import ComparisonRegions
from solver.engines.line.kernels.data import Problem
from solver.engines.line.kernels.programs import pack_programs
from solver.engines.line.translation import tables_of
from solver.formulas.arrays import Floats
from solver.formulas.formula import Value, evaluate
from solver.formulas.survey import merged_landmarks, survey
from solver.scenarios.scenario import Scenario
from solver.theory.demography import Demography
from solver.theory.population import Population, population_of
from solver.theory.scales import Scales, scales_of

FAINT = 1e-40  # the usual `Problem.faint`
_SCARCE = 1e-3  # of the highest initial density
_ROUNDING = 1e-12  # cos(π/2) is not quite zero
_STILL, _DAMPING = 0.01, 1.0  # ripples are damped below this share of the infection's D
_WALL_LENGTHS = 16  # of diffusion; a wall this far off sends back less than exp(−32)
_UNIFORM_HORIZON, _PATTERN_HORIZON = (
    1e3,
    50.0,
)  # natural times, for which the outer mesh is first made


@dataclass(frozen=True)
class Setup:
    """A setup holds everything about a scenario that does not depend on the resolution."""

    scenario: Scenario
    people: Population
    problems: tuple[Problem, ...]  # one for each stage
    scales: tuple[Scales, ...]
    lineages: tuple[Lineage, ...]
    initial_programs: Floats
    initial_landmarks: Floats
    jumps: tuple[dict[str, float], ...]  # initial values that drop to zero at each front
    smoothed: Floats  # 1 for a compartment that stays put, yet has a step to carry along
    reach: float
    horizon: float  # until then the outer mesh is long enough, and `reach` far enough
    deadline: float  # on this thread's processor clock
    regions: ComparisonRegions = field(default_factory=ComparisonRegions)


def set_up(scenario: Scenario, deadline: float = math.inf, duration: float = 0.0) -> Setup:
    """Prepare for runs that last until `duration`, the plot's end and the last intervention."""
    stages, people = [stage for _, stage in scenario.stages], population_of(scenario)
    first, moments = stages[0], [*people.starts, scenario.t_end]
    initial = {name: survey(value, first.home(name)) for name, value in scenario.starting.items()}
    scales = scales_of(scenario)
    outer_length, reach, horizon = _outer_domain(scenario, people, scales, max(*moments, duration))
    jumps = tuple(
        _jumps(scenario, side * first.size) if first.habitat.fronts >= needed else {}
        for side, needed in ((-1, 2), (1, 1))
    )
    return Setup(
        scenario=scenario,
        people=people,
        problems=tuple(_problem(scenario, each, outer_length) for each in scales),
        scales=scales,
        lineages=lineages_of(scenario),
        initial_programs=pack_programs(list(scenario.starting.values()), first.size),
        initial_landmarks=merged_landmarks(initial.values()),
        jumps=jumps,
        smoothed=_smoothed(scenario, {*jumps[0], *jumps[1]}),
        reach=reach,
        horizon=horizon,
        deadline=deadline,
    )


def _jumps(scenario: Scenario, front: float) -> dict[str, float]:
    jumps = {}
    for name, value in scenario.initial.items():
        if name not in scenario.model.everywhere and value:
            centre, at_front = _at_centre_and_front(value, front)
            if at_front > _ROUNDING * centre:
                jumps[name] = at_front
    return jumps


@lru_cache(maxsize=64)
def _at_centre_and_front(value: Value, front: float) -> list[float]:
    return list(evaluate(value, (0.0, front), abs(front)).tolist())


def _smoothed(scenario: Scenario, jumping: set[str]) -> Floats:
    stages, model = [stage for _, stage in scenario.stages], scenario.model
    if not any(stage.front_moves for stage in stages):
        jumping = set()
    if any(stage.number("advection") for stage in stages):  # it meets a front on its way out
        jumping = set(model.compartments).difference(model.everywhere)
    still = {name for name in jumping if not all(stage.diffusion(name) for stage in stages)}
    return np.array([float(name in still) for name in model.compartments])


def _outer_domain(
    scenario: Scenario, people: Population, scales: tuple[Scales, ...], duration: float
) -> tuple[float, float, float]:
    """Return the outer mesh's length, how far it is resolved, and until when both suffice."""
    if not scenario.model.everywhere:
        return 0.0, math.inf, math.inf
    stages = list(zip(scales, people.demographies, strict=True))
    memories = [
        1 / demography.relaxation_rate
        if demography.relaxation_rate
        else max(duration, _UNIFORM_HORIZON / each.rate)
        for each, demography in stages
    ]
    length = max(map(_depletion_range, scales, memories))
    horizon = math.inf if people.last.relaxation_rate else memories[-1]
    reach = math.inf
    invaders = [each for each in lineages_of(scenario) if _may_invade(scenario, people, each)]
    if people.is_uneven or invaders:
        durations = [max(duration, _PATTERN_HORIZON / each.rate) for each in scales]
        fading = [
            _fading_time(demography, scenario.tolerance) for demography in people.demographies
        ]
        if invaders:  # empty land is never forgotten, and is crossed at Fisher's speed
            fading = [math.inf] * len(fading)
        reach = max(map(_memory_range, scales, durations, fading))
        reach += max(durations) * max((_fisher_speed(scenario, k) for k in invaders), default=0.0)
        length = max(length, _WALL_LENGTHS * reach)
        if durations[-1] < fading[-1]:
            horizon = min(horizon, durations[-1])
    return length, reach, horizon if scenario.habitat.fronts else math.inf


def _may_invade(scenario: Scenario, people: Population, lineage: Lineage) -> bool:
    """Return whether a lineage can be present in some places and all but absent from others."""
    first = scenario.first_stage
    surveys = [survey(scenario.initial[name], first.home(name)) for name in lineage.names]
    return (
        all(found.low <= _SCARCE * found.high for found in surveys)
        or any(share >= 1 - _SCARCE for share in scenario.campaigns.values())
        or any(demography.varies and demography.changes for demography in people.demographies)
    )


def _fisher_speed(scenario: Scenario, lineage: Lineage) -> float:
    """Return 2√(D·growth), the speed at which a lineage invades empty land."""
    widest = max(stage.diffusion(name) for _, stage in scenario.stages for name in lineage.names)
    return 2 * math.sqrt(widest * lineage.growth)


def _sedentary(scenario: Scenario) -> dict[str, bool]:
    """Return the hosts whose range is fixed, and whether the outbreak can reseed each of them."""
    model, network, found = scenario.model, scenario.network, dict[str, bool]()
    if not scenario.habitat.fronts or any(k.number("advection") for _, k in scenario.stages):
        return {}
    confined = [name for name in model.compartments if name not in model.everywhere]
    for lineage in lineages_of(scenario):
        names, space = lineage.names, scenario.first_stage.space
        if _fisher_speed(scenario, lineage) or not set(names).isdisjoint(confined):
            continue
        sources = [term for term in network.terms if term.flow.target in names]
        has_gaps = all(survey(scenario.initial[name], space).low <= 0 for name in names)
        if has_gaps and all(term.needs((*names, *confined)) for term in sources):
            found |= dict.fromkeys(names, not all(term.needs(names) for term in sources))
    return found


def _depletion_range(scales: Scales, memory: float) -> float:
    """Return how far beyond a front a loss of susceptibles can be felt within this time."""
    stage, drift = scales.linear.stage, abs(scales.linear.advection)
    widest = max(map(stage.diffusion, stage.model.everywhere))
    return _WALL_LENGTHS * (math.sqrt(widest * memory) + drift * memory) or scales.length


def _fading_time(demography: Demography, tolerance: float) -> float:
    """Return the time by which deaths have worn away a pattern in the initial S."""
    return (
        math.log(1 + 0.1 / tolerance) / demography.relaxation_rate
        if demography.relaxation_rate
        else math.inf
    )


def _memory_range(scales: Scales, duration: float, fading: float) -> float:
    """Return the distance from which a pattern in the initial S can meet a front."""
    linear, stage, memory = scales.linear, scales.linear.stage, min(duration, fading)
    widest = max(stage.diffusion(name) for name in stage.infected + stage.model.everywhere)
    # A pattern that fades matters less the further out it lies, and the levels' reaches see that.
    rates = linear.far_field if fading < duration and linear.far_field else linear.most_favourable
    speed = max(linear.linear_speed(rates) if stage.front_moves else 0.0, abs(linear.advection))
    return speed * memory + 4 * math.sqrt(widest * memory)


def _problem(scenario: Scenario, scales: Scales, outer_length: float) -> Problem:
    stage, model, network = scales.linear.stage, scenario.model, scenario.network
    diffusion = np.array([stage.diffusion(name) for name in model.compartments], dtype=float)
    names, surveys = model.compartments, [survey(each, stage.space) for each in stage.fields]
    moments = merged_landmarks(found.in_time for found in surveys if found.in_time) * (1.0, 0.5)
    if stage.period:  # a step may run on into the next period
        moments = np.concatenate((moments, moments + np.array((stage.period, 0.0))))
    lineage = np.array([network.strain_of.get(name, -1) for name in names], dtype=np.int64)
    invasion_length, sedentary = np.zeros(len(names)), _sedentary(scenario)
    for number, (members, growth) in enumerate(lineages_of(scenario), len(names)):
        rows = list(map(names.index, members))
        lineage[rows], invasion_length[rows] = number, math.sqrt(diffusion[rows].max() / growth)
    return Problem(
        fronts=stage.habitat.fronts,
        dimension=stage.dimension,
        unbounded=len(model.everywhere),
        coupled=1 + names.index(network.influential[-1]),
        outer_length=float(outer_length),
        advection=float(stage.number("advection")),
        expansion=float(stage.number("expansion")) if stage.front_moves else 0.0,
        diffusion=diffusion,
        damping=_DAMPING * (diffusion < _STILL * scales.slowest) * bool(stage.habitat.fronts),
        infected=np.array([name in network.infected for name in names]),
        pushes=np.array([name in stage.pushers for name in names]),
        counted=np.array([name in model.cases for name in names]),
        lineage=lineage,
        invasion_length=invasion_length,
        sedentary=np.array(list(map(names.index, sedentary)), dtype=np.int64),
        is_reseeded=np.array(list(sedentary.values()), dtype=bool),
        first_ranges=pack_programs([scenario.starting[name] for name in sedentary], stage.size),
        faint=FAINT,
        programs=pack_programs(stage.fields, stage.size),
        landmarks=merged_landmarks(surveys),
        is_timed=stage.changing,
        period=float(stage.period or 0.0),
        moments=moments,
        **tables_of(stage, network.infected)._asdict(),
    )

"""How fast the fronts end up moving, and the state that they leave behind."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from solver.engines import engine_for
from solver.engines.interface import Extent, Run
from solver.engines.warmup import warm_up
from solver.formulas.arrays import Flags, Floats
from solver.formulas.formula import evaluate
from solver.formulas.survey import survey
from solver.limits import deadline
from solver.scenarios.scenario import Scenario, Stage, Values
from solver.theory.demography import demography_of
from solver.theory.linearisation import linearised
from solver.theory.population import population_of
from solver.verdicts.assumptions import assumptions_of
from solver.verdicts.reproduction import risk_of
from solver.verdicts.terrain import Passage, prospect

_BUDGET = 5_000_000
_SETTLED = 1e-4
_LEAST_GAIN = 0.2  # of the width, while the age doubles
_LEG = 200  # steps
_LONGEST = 1e12
_FIRST_SHARES = (1.0, 0.01, 1e-4, 100.0, 1e4)  # of the hosts, at which infection is first tried


@dataclass(frozen=True)
class LateSpeeds:
    """Outward speeds, averaged over the last part of a run that went on until `until`."""

    left: float | None
    right: float
    settled: bool
    until: float


def late_speeds(scenario: Scenario) -> LateSpeeds:
    """Double the length of a run until its mean speeds hold, and nothing ahead would alter them."""
    warm_up()
    scenario = replace(scenario, tolerance=min(scenario.tolerance, _SETTLED))
    run = engine_for(scenario.habitat).start(scenario, 1, np.empty(0), _BUDGET, deadline(_BUDGET))
    while True:
        speeds = _watch(scenario, run)
        if speeds.settled or run.exhausted or run.t < run.horizon:
            return speeds
        run = run.longer(run.budget - run.work)


def _watch(scenario: Scenario, run: Run) -> LateSpeeds:
    while not run.in_last_stage and not run.exhausted:
        run.advance(math.inf, _LEG)
    start, age = scenario.stages[-1][0], 4 * run.reaction_time
    earlier: tuple[float, Extent] | None = None
    speeds, agreements, is_settled = np.zeros(2), 0, False
    while not (is_settled or run.exhausted) and run.t < run.horizon and age < _LONGEST:
        while run.t < start + age and not run.exhausted:
            run.advance(start + age, _LEG)
        if earlier is not None and run.t > earlier[0]:
            then, before = earlier
            passages = [
                Passage(then, run.t, *ends) for ends in zip(before, run.extent, strict=True)
            ]
            previous, speeds = speeds, np.abs([each.velocity for each in passages])
            is_travelling = before.width < (1 - _LEAST_GAIN) * run.extent.width
            is_steady = np.abs(speeds - previous).max() < _SETTLED * speeds.max()
            agreements = agreements + 1 if is_travelling and is_steady else 0
            moving = (each for each in passages if abs(each.velocity) > _SETTLED * speeds.max())
            is_settled = agreements >= 2 and all(_stays_alike(scenario, each) for each in moving)
        earlier, age = (run.t, run.extent), 2 * max(age, run.t - start)
    left, right = speeds.tolist()
    return LateSpeeds(left if scenario.habitat.fronts == 2 else None, right, is_settled, run.t)


def _stays_alike(scenario: Scenario, passage: Passage) -> bool:
    return max(map(abs, prospect(scenario, passage))) < _SETTLED


def linear_bounds(scenario: Scenario) -> tuple[float, float] | None:
    """The outward speeds, left and right, that no front keeps up: those of the linear wave."""
    risk, people = risk_of(scenario, -1), population_of(scenario)
    if risk is None or not assumptions_of(scenario).is_bounded_above:  # many cases can be faster
        return None
    linear = risk.linear
    if people.patterns and people.last.level is None:  # the sides may differ
        linear = linearised(risk.stage, Values(people.resting_levels))
    rates = linear.far_seasons or linear.seasons or linear.far_field or linear.most_favourable
    speed = linear.linear_speed(rates)
    return max(speed - linear.advection, 0.0), max(speed + linear.advection, 0.0)


def endemic_state(stage: Stage) -> dict[str, float] | None:
    """The uniform steady state with infection, at the far-field rates; None if none is found."""
    names, coefficients = stage.model.compartments, {}
    for name, (number, field) in stage.coefficients.items():
        far = survey(field, stage.space).far_value if field in stage.fields and field else 1.0
        if far is None:
            return None
        coefficients[name] = number * far
    hosts = demography_of(stage).level if stage.network.background else Values({})
    if hosts is None:
        return None
    is_infected = np.array([name in stage.infected for name in names])
    level = np.array([float(evaluate(hosts.get(name, 0.0), 0.0, 0.0)) for name in names])
    scale = level.max() or 1.0

    def slope(state: Floats) -> Floats:
        values, change = (
            dict(zip(names, state.tolist(), strict=True)) | coefficients,
            np.zeros(len(names)),
        )
        for term in stage.network.terms:
            for name, gain in term.flow.moves.items():
                change[names.index(name)] += gain * term.rate(values)
        return change

    is_filled = np.array([name in stage.network.filled for name in names])
    for share in _FIRST_SHARES:
        first = np.where(level > 0, level / (1 + share), share * scale)[is_filled]
        found = _steady_state(slope, is_filled, first)
        if found is not None and found[is_infected].max() > 1e-12 * scale:
            return dict(zip(names, found.tolist(), strict=True))
    return None


def _steady_state(
    slope: Callable[[Floats], Floats], is_filled: Flags, first: Floats
) -> Floats | None:
    """Solved for the logarithms and per head, so that the disease-free state is no root."""

    def state_at(logs: Floats) -> Floats:
        state = np.zeros(is_filled.size)
        state[is_filled] = np.exp(np.clip(logs, -200, 200))
        return state

    def per_head(logs: Floats) -> Floats:
        return np.asarray(slope(state := state_at(logs))[is_filled] / state[is_filled])

    with np.errstate(all="ignore"):
        scale = np.abs(per_head(np.log(first))).max() + 1e-300
        found = least_squares(
            lambda logs: np.arcsinh(per_head(logs) / scale),
            np.log(first),
            xtol=1e-15,
            ftol=1e-15,
            gtol=1e-15,
            max_nfev=200,
        )
    is_isolated = np.linalg.cond(found.jac) < 1e9
    return state_at(found.x) if is_isolated and np.abs(found.fun).max() < 1e-11 else None

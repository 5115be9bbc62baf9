"""This module finds the asymptotic front speeds, and the endemic equilibrium behind them."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import least_squares

from solver.engines import front_engine_for
from solver.engines.interface import LateSpeeds as LateSpeeds
from solver.engines.repeating.speeds import mean_speeds
from solver.engines.reproduction import risk_of
from solver.engines.warmup import warm_up
from solver.formulas.arrays import Flags, Floats
from solver.formulas.formula import evaluate
from solver.formulas.survey import survey
from solver.scenarios.scenario import Scenario, Stage, Values
from solver.theory.assumptions import assumptions_of
from solver.theory.demography import demography_of
from solver.theory.linearisation import linearised
from solver.theory.population import population_of

_FIRST_SHARES = (1.0, 0.01, 1e-4, 100.0, 1e4)  # of the hosts, at which infection is first tried


def late_speeds(scenario: Scenario) -> LateSpeeds:
    """Return the speeds at which the fronts end up moving."""
    warm_up()
    engine = front_engine_for(scenario.habitat)
    return mean_speeds(scenario, engine) if scenario.cycle else engine.late_speeds(scenario)


def linear_bounds(scenario: Scenario) -> tuple[float, float] | None:
    """Return the linear spreading speeds, left and right, which bound those of the fronts."""
    risk, people = risk_of(scenario, -1), population_of(scenario)
    if scenario.cycle:  # no one stage sets the pace
        return None
    if risk is None or not assumptions_of(scenario).is_bounded_above:  # many cases can be faster
        return None
    linear = risk.linear
    if people.patterns and people.last.level is None:  # the sides may differ
        linear = linearised(risk.stage, Values(people.resting_levels))
    rates = linear.far_seasons or linear.seasons or linear.far_field or linear.most_favourable
    speed = linear.linear_speed(rates)
    return max(speed - linear.advection, 0.0), max(speed + linear.advection, 0.0)


def endemic_state(stage: Stage) -> dict[str, float] | None:
    """Return the uniform endemic equilibrium at the far-field rates, or None if none is found."""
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

    def derivative(state: Floats) -> Floats:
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
        found = _steady_state(derivative, is_filled, first)
        if found is not None and found[is_infected].max() > 1e-12 * scale:
            return dict(zip(names, found.tolist(), strict=True))
    return None


def _steady_state(
    derivative: Callable[[Floats], Floats], is_filled: Flags, first: Floats
) -> Floats | None:
    """Find an equilibrium by nonlinear least squares.

    The unknowns are logarithms and the rates per capita, so the disease-free state is no root.
    """

    def state_at(logs: Floats) -> Floats:
        state = np.zeros(is_filled.size)
        state[is_filled] = np.exp(np.clip(logs, -200, 200))
        return state

    def per_capita(logs: Floats) -> Floats:
        return np.asarray(derivative(state := state_at(logs))[is_filled] / state[is_filled])

    with np.errstate(all="ignore"):
        scale = np.abs(per_capita(np.log(first))).max() + 1e-300
        found = least_squares(
            lambda logs: np.arcsinh(per_capita(logs) / scale),
            np.log(first),
            xtol=1e-15,
            ftol=1e-15,
            gtol=1e-15,
            max_nfev=200,
        )
    is_isolated = np.linalg.cond(found.jac) < 1e9
    return state_at(found.x) if is_isolated and np.abs(found.fun).max() < 1e-11 else None

"""This module finds how R0 and the first risk index depend on the parameters, with no solve."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from solver.engines.reproduction import Risk, risk_of
from solver.formulas.formula import Value, evaluate, scaled
from solver.models.parameter import Role
from solver.scenarios.interventions import Intervention
from solver.scenarios.scenario import Scenario, Stage, Values, initial_keys
from solver.theory.demography import demography_of
from solver.theory.linearisation import linearised

_LOG_STEP = 1e-4


class ReproductionNumbers(NamedTuple):
    """These are R0 and the risk index. Each is NaN where it does not apply."""

    r0: float
    risk_index: float


def reproduction_numbers_with(
    scenario: Scenario, changes: Mapping[str, Value]
) -> ReproductionNumbers:
    """Return R0 and R0^F on the first region at the start, with some parameters changed."""
    stage = scenario.first_stage
    values = stage.values | {key: value for key, value in changes.items() if key in stage.values}
    initial = {
        k: changes.get(key, scenario.initial[k]) for k, key in initial_keys(stage.model).items()
    }
    campaigns = [
        Intervention(
            0.0,
            vaccinate=float(evaluate(changes.get(f"i{n}.vaccinate", share), 0.0, 0.0)),
            among=each.among or None,
        )
        for n, each in enumerate(scenario.interventions, start=1)
        if each.t == 0 and (share := each.vaccinate) is not None
    ]
    risk = risk_of(
        replace(scenario, values=values, initial=Values(initial), interventions=tuple(campaigns))
    )
    if risk is None:
        return ReproductionNumbers(math.nan, math.nan)
    return ReproductionNumbers(
        math.nan if risk.r0 is None else risk.r0,
        risk.first_index if stage.habitat.fronts else math.nan,
    )


def elasticities(scenario: Scenario) -> dict[str, ReproductionNumbers]:
    """Return the elasticities to each parameter that matters, the largest first.

    Each is the per cent change for a 1% rise, found by central differences in the logarithms.
    """
    stage, found = scenario.first_stage, {}
    for key, parameter in scenario.parameters.items():
        if parameter.whole:
            continue
        rise = 0.0 if parameter.is_fraction and stage.number(key) > 1 - 2 * _LOG_STEP else _LOG_STEP
        up, down = (
            reproduction_numbers_with(scenario, {key: scaled(stage.values[key], math.exp(step))})
            for step in (rise, -_LOG_STEP)
        )
        found[key] = ReproductionNumbers(
            *(
                math.log(a / b) / (rise + _LOG_STEP) if 0 < a < math.inf and b > 0 else math.nan
                for a, b in zip(up, down, strict=True)
            )
        )
    sizes = {
        key: max((abs(each) for each in pair if not math.isnan(each)), default=0.0)
        for key, pair in found.items()
    }
    return {key: found[key] for key in sorted(found, key=lambda k: -sizes[k]) if sizes[key] > 1e-5}


def coverage_for_r0_of_one(scenario: Scenario) -> float | None:
    """Return the critical vaccination coverage of newcomers, 1 − 1/R0, in the last stage.

    Return None where there is no R0 that coverage could change.
    """
    if scenario.cycle:
        return None
    uncovered = _uncovered(scenario)
    if not (level := demography_of(uncovered).level) or not any(level.values()):
        return None
    r0 = Risk(linearised(uncovered, level)).r0  # which is proportional to the unvaccinated share
    return None if r0 is None else 1 - 1 / max(r0, 1.0)


def why_coverage_is_idle(scenario: Scenario) -> str:
    """Explain that the coverage of newcomers has nobody to act on, or else return no text."""
    if demography_of(_uncovered(scenario)).has_births:
        return ""
    return (
        "No coverage changes R₀: it applies to newborns and newcomers, and there are none. "
        "Add a vaccination campaign instead."
    )


def _uncovered(scenario: Scenario) -> Stage:
    stage = scenario.last_stage
    return replace(
        stage, values=stage.values | dict.fromkeys(stage.model.keys_for(Role.COVERAGE), 0.0)
    )

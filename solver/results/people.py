"""These functions find whether a scenario counts heads, and what follows when it does."""

import numpy as np

from solver.formulas.arrays import Floats
from solver.formulas.formula import Formula, evaluate
from solver.results.formatting import worded
from solver.results.result import Burden, Series
from solver.scenarios.scenario import Scenario

_CROWD = 100  # a smaller population is more likely a density or a share


def counts_heads(scenario: Scenario) -> bool:
    """Return whether totals are numbers of people or animals, and not amounts in no stated unit."""
    if scenario.habitat.has_space:
        return bool(scenario.units.distance)
    counted = (name for name, each in scenario.model.groups.items() if each.counted)
    return sum(float(evaluate(scenario.initial[name], 0.0, 1.0)) for name in counted) >= _CROWD


def people_reached(scenario: Scenario, series: Series) -> float | None:
    """Return how many lived at first on the land inside the last fronts, if they lived evenly."""
    groups = scenario.model.groups.values()
    levels = [scenario.initial[each.name] for each in groups if each.counted and each.everywhere]
    if series.right is None or any(isinstance(level, Formula) for level in levels):
        return None
    ends = np.array([0.0 if series.left is None else series.left[-1], series.right[-1]])
    volume = float(np.diff(scenario.first_stage.volume_within(ends))[0])
    return volume * sum(float(evaluate(level, 0.0, 1.0)) for level in levels)


def people_at_risk(scenario: Scenario, series: Series, burden: Burden) -> float | None:
    """Return the number of people among whom an attack rate is counted, if there is one."""
    if burden.attack_rate is None:
        return people_reached(scenario, series)
    return burden.infections / burden.attack_rate if burden.attack_rate else None


def amount(scenario: Scenario, value: float) -> str:
    """Write a total as whole people, if the scenario counts heads."""
    return headcount(value) if counts_heads(scenario) else worded(value)


def headcount(value: float) -> str:
    """Write a number as whole people, to three digits."""
    if 0 < value < 0.5:
        return "under 1"
    rounded = round(float(f"{value:.3g}"))
    return f"{rounded:,}" if rounded < 1e7 else f"{rounded / 1e6:,g} million"


def percent(share: float) -> str:
    """Write a share, never rounded up to everyone nor down to nobody."""
    if 0.9995 <= share < 1:
        return "over 99.9%"
    return "under 0.01%" if 0 < share < 1e-4 else f"{100 * share:,.{3 if share < 9 else 6}g}%"


def new_cases(series: Series) -> Floats:
    """Return the epidemic curve, as infections per unit of time from each frame to the next."""
    return np.maximum(np.diff(series.infections), 0.0) / np.diff(series.t)


def time_below_one_case(scenario: Scenario, series: Series, lasts: bool) -> float | None:
    """Return when infection first falls below one case, if it comes back or the disease `lasts`.

    Infected vectors count too, because the disease can survive in them.
    """
    if not counts_heads(scenario):
        return None
    totals = (series.total[name] for name in scenario.model.infected)
    infected = np.sum([each for each in totals if each is not None], axis=0)
    falls = np.flatnonzero((infected[:-1] >= 1) & (infected[1:] < 1))
    if not falls.size or not (lasts or infected[falls[0] + 1 :].max() >= 1):
        return None
    around = [falls[0] + 1, falls[0]]
    return float(np.interp(0.0, np.log(np.maximum(infected[around], 1e-300)), series.t[around]))

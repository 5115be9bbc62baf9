"""This module formats words and numbers for the page and the report."""

import math

from solver import Result, Scenario
from solver.analysis.burden_summary import capacity_verdicts
from solver.models.parameter import Parameter
from solver.results.formatting import beside, worded
from solver.results.outbreak import OUTBREAKS
from solver.results.outbreak import ending_of as ending_of
from solver.scenarios.scenario import Units

HEADLINES = {
    "spreading": "The disease spreads",
    "vanishing": "The disease vanishes",
    "endemic": "The disease stays endemic",
    "undecided": "The outcome is undecided",
    **OUTBREAKS,
}
BASES = {
    "theorem": ("Proved by theorem", "theorem"),
    "certificate": ("Numerical certificate", "numerical certificate"),
    "observed": ("Observed, not proved", "observed"),
}


def headline_of(result: Result) -> str:
    """Return the headline as plain text. It begins with whether each capacity is enough."""
    room = (words for words, _ in capacity_verdicts(result))
    return " ".join((*room, HEADLINES[ending_of(result)]))


def shown(value: float | None, digits: int = 4, unit: str = "") -> str:
    if value is None or math.isnan(value):
        return "none"
    return f"{worded(value, digits)} {unit}".strip()


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def singular(unit: str) -> str:
    """Return a unit in the singular, as in "per day". A short one, such as "ms", keeps its s."""
    return unit.removesuffix("s") if len(unit) > 3 else unit


def speed_unit(units: Units) -> str:
    return f"{units.distance} per {singular(units.time)}" if units.distance and units.time else ""


def area_unit(units: Units) -> str:
    return units.distance and f"{units.distance}²"


def per_volume(scenario: Scenario) -> str:
    """Return the unit of a density, such as "per km²", or no text if distance has no unit."""
    distance = scenario.habitat.has_space and singular(scenario.units.distance)
    power = {2: "²", 3: "³"}.get(scenario.first_stage.dimension, "")
    return f"per {distance}{power}" if distance else ""


def unit_of(parameter: Parameter, units: Units) -> str:
    """Return a parameter's unit, or no text unless the user has named every unit that it needs."""
    if any(f"{{{name}}}" in parameter.unit and not label for name, label in vars(units).items()):
        return ""
    time = singular(units.time) if "per {time}" in parameter.unit else units.time
    if "{time}" not in parameter.unit and "{distance}" not in parameter.unit:
        return ""
    # Not str.format: a written model's unit may hold any other braces.
    return parameter.unit.replace("{time}", time).replace("{distance}", units.distance)


def accuracy_line(result: Result) -> str:
    estimate, tolerance = result.accuracy.estimate, worded(result.scenario.tolerance)
    if estimate is None and result.accuracy.met:
        return "The accuracy is checked when the slider comes to rest."
    if estimate is None:
        return f"Accuracy not checked; the tolerance of {tolerance} is not met."
    right = result.series.right
    of = "totals" if right is None or right[0] == right[-1] else "fronts"
    of = of if result.series.area is None else "area"
    start = f"Estimated relative error in the {of}"
    if result.accuracy.met:
        return f"{start}: {worded(estimate, 2)}, within the tolerance of {tolerance}."
    if estimate <= result.scenario.tolerance:
        return f"{start}: {worded(estimate, 2)}. It may be larger, and is not to be trusted."
    error = beside(estimate, result.scenario.tolerance)
    return f"{start}: {error}, which does not meet the tolerance of {tolerance}."

"""Find what would keep a compartment within its capacity, such as patients within the beds.

A search follows each epidemic to its end, or for 64 times the plot. One that is still growing by
then, and is under the capacity, is undecided. On a map, only the contacts and the capacity itself
are tried.
"""

import math
from dataclasses import replace
from functools import lru_cache

from solver import limits
from solver.analysis.actions import action_for, round_down
from solver.analysis.free_parameters import FreeParameter, free_parameters_of
from solver.analysis.threshold import OVER, SCAN_POINTS, WITHIN, Finding, Tipping, find_tipping
from solver.engines import engine_of
from solver.errors import ScenarioError
from solver.models.parameter import Role, Slider
from solver.results.capacity import occupancies_of
from solver.results.final_size import size_so_far
from solver.results.result import cases_in
from solver.results.series import burden_of, series_of
from solver.scenarios.links import SCALE
from solver.scenarios.scenario import Scenario

_LONGER, _ROUNDS = 4.0, 4  # each run is this many times as long as the one before
_FRAMES = 401
_SETTLED = (
    1.001  # the most by which cases that have levelled off still grow in a run's last quarter
)


def capacity_parameters(scenario: Scenario) -> list[FreeParameter]:
    """Return the contacts, the measures' numbers, and what fills, empties or bounds a capacity."""
    model, parameters = scenario.model, free_parameters_of(scenario)
    if not model.capacities:
        return []
    keys = [*model.keys_for(Role.CONTACTS)]
    if not scenario.habitat.has_area:  # each run takes seconds there
        keys += [key for key in parameters if key.startswith("i") and "." in key]
        flows = [flow for flow in model.flows if flow.moves.keys() & model.capacities.keys()]
        fatal = {name for flow in flows if flow.kills for name in flow.names}
        # A fatality only divides those who leave, unless it is also their rate of leaving.
        keys += [
            name
            for flow in flows
            for name in flow.names
            if name in parameters
            and not (name in fatal and parameters[name].declaration.is_fraction)
            and parameters[name].declaration.role is None
        ]
    keys += model.capacities.values()
    found = (parameters[key] for key in dict.fromkeys(keys) if key in parameters)
    return [each for each in found if not each.declaration.whole]


def find_capacity_tipping(
    scenario: Scenario, parameter: FreeParameter, span: Slider, seconds: float = 60.0
) -> Tipping:
    """Find the values of one parameter at which a peak just meets its capacity."""
    return find_tipping(scenario, parameter, span, seconds, lambda each, _level: judged(each))


@lru_cache(maxsize=128)
def judged(scenario: Scenario) -> Finding:
    """Say whether a capacity is ever exceeded, however long after the plot has ended.

    Otherwise a measure that only delayed the peak would seem to work.
    """
    t_end = max(scenario.t_end, scenario.stages[-1][0])
    for _ in range(_ROUNDS):
        try:
            run = replace(scenario, t_end=t_end, frames=_FRAMES)
            solution = engine_of(run).solve(run, limits.WORK_PER_SOLVE)
        except ScenarioError:  # its measures repeat too often for so long a run
            return Finding("undecided")
        series = series_of(run, solution.frames)
        if any(each.time_over for each in occupancies_of(run, series)):
            return Finding(OVER)
        if series.t.size < _FRAMES:
            return Finding("undecided")
        if size_so_far(run, series, burden_of(run, solution.frames, series)).is_over:
            return Finding(WITHIN)
        t_end *= _LONGER
    cases, quarter = cases_in(run, series), _FRAMES // 4
    is_settled = cases[-quarter:].max() <= _SETTLED * cases[:-quarter].max()
    return Finding(WITHIN, is_observed=True) if is_settled else Finding("undecided")


def capacity_action(scenario: Scenario, found: Tipping) -> str:
    """Return an action such as "Cut contacts by 41%", rounded to the side that works."""
    parameter = found.parameter
    if len(found.flips) == 2 and found.flips[0].above == WITHIN:
        return _between(parameter, found.flips[0].high, found.flips[1].low)
    if len(found.flips) != 1:
        return ""
    if action := action_for(scenario, parameter, found.flips):
        return action
    flip = found.flips[0]
    if flip.below == WITHIN:
        verb, limit, is_met = "Cut", round_down(flip.low), parameter.value <= flip.low
    else:
        verb, limit, is_met = "Raise", -round_down(-flip.high), parameter.value >= flip.high
    if is_met or "." in parameter.key:
        return ""
    return f"{verb} the {parameter.name.removeprefix('the ')} to {parameter.show(limit)}"


def _between(parameter: FreeParameter, low: float, high: float) -> str:
    """A measure that ends can be too early or too hard, since it then leaves a second wave."""
    if f".{SCALE}" in parameter.key and high < 1:
        least, most = math.ceil(100 * (1 - high)), math.floor(100 * (1 - low))
        return f"Make this cut between {least}% and {most}%" if least < most else ""
    low, high = -round_down(-low), round_down(high)
    if not parameter.is_time or low >= high:
        return ""
    return f"Start between {parameter.show(low)} and {parameter.show(high)}"


def capacity_summary(scenario: Scenario, found: Tipping) -> str:
    """Say over which values of the parameter the capacity holds."""
    show, span = found.parameter.show, found.span
    what = f"within the {capacity_name(scenario)}"
    stretches, start = [], None
    for flip in found.flips:
        if flip.above == WITHIN:
            start = show(-round_down(-flip.high))
        else:
            end = show(round_down(flip.low))
            stretches.append(f"from {start} to {end}" if start else f"up to {end}")
            start = None
    stretches += [f"from {start} upwards"] if start else []
    tried = f"at each value tried, from {show(span.low)} to {show(span.high)}"
    if stretches:
        sentences = [f"It stays {what} for values {', or '.join(stretches)}."]
    elif set(found.outcomes) == {"undecided"}:
        return f"The solver could not tell whether it stays {what}."
    elif WITHIN in found.outcomes:
        sentences = [f"It stays {what} {tried}."]
    else:
        sentences = [f"This alone is not enough: it goes over {tried}."]
    if undecided := found.outcomes.count("undecided"):
        sentences.append(f"The solver could not tell at {undecided} of {SCAN_POINTS} values tried.")
    return " ".join(sentences)


def capacity_name(scenario: Scenario) -> str:
    """Name a model's capacities within a sentence, as in "beds"."""
    keys = dict.fromkeys(scenario.model.capacities.values())
    return " and ".join(scenario.parameters[key].noun for key in keys)

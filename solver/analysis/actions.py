"""This module words a threshold as an action, and rounds each figure to the side that works.

For example, measles with R₀ = 15 tips at 93.3%, and reads "Vaccinate 94%".
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from scipy.optimize import brentq

from solver import limits
from solver.analysis.description.reparameterisation import figures_of
from solver.analysis.drawn_parameters import is_strength
from solver.analysis.free_parameters import (
    OUTBREAK_SIZE,
    FreeParameter,
    free_parameters_of,
    with_values,
)
from solver.analysis.threshold import Flip, is_stopped
from solver.engines.reproduction import risk_of
from solver.models.parameter import Role
from solver.results.formatting import distance, moment, worded
from solver.results.people import amount, counts_heads
from solver.scenarios.habitats import EXPANSION, H0
from solver.scenarios.interventions import VACCINATE, Intervention
from solver.scenarios.links import SCALE
from solver.scenarios.phrases import counted_unit
from solver.scenarios.scenario import Scenario
from solver.simulate import simulate

_NEARLY_ALL = 1 - 1e-6


def with_first_campaign(scenario: Scenario) -> tuple[Scenario, FreeParameter] | None:
    """Add a vaccination at the start, with its share as a parameter, unless none can be added."""
    plan = scenario.interventions
    if scenario.model.why_no_vaccine or scenario.campaigns or len(plan) >= limits.INTERVENTIONS:
        return None
    campaign = Intervention(0, vaccinate=0.0)
    vaccinated = replace(scenario, interventions=(campaign, *plan))
    parameter = free_parameters_of(vaccinated)[f"i1.{VACCINATE.key}"]
    labelled = replace(parameter.declaration, label="Share vaccinated at the start")
    return vaccinated, replace(parameter, declaration=labelled)


def action_for(scenario: Scenario, parameter: FreeParameter, flips: Iterable[Flip]) -> str:
    """Return an action such as "Cut contacts by 41%".

    The text is empty unless there is exactly one threshold past which the disease is stopped.
    """
    stopping = [flip for flip in flips if is_stopped(flip.below) != is_stopped(flip.above)]
    if len(stopping) != 1:
        return ""
    is_ceiling = is_stopped(stopping[0].below)
    limit = stopping[0].low if is_ceiling else stopping[0].high
    return (_at_most if is_ceiling else _at_least)(scenario, parameter, limit)


def cost_of_waiting(scenario: Scenario, parameter: FreeParameter, flips: Sequence[Flip]) -> str:
    """Say how many catch it if a measure starts at the last moment, which can be very many."""
    if (
        not parameter.is_time
        or len(flips) != 1
        or not is_stopped(flips[0].below)
        or scenario.drawing
    ):
        return ""
    result = simulate(with_values(scenario, {parameter.key: flips[0].low}))
    if result.verdict.outbreak in (None, "never-takes-off") or not result.final_size:
        return ""
    if not counts_heads(scenario):
        return ""
    cases = amount(scenario, result.final_size.infections)
    return f"Acting that late still lets {cases} catch it."


def for_any_size(scenario: Scenario, parameter: FreeParameter) -> str:
    """Say what share brings R₀ below 1, found by Brent's method.

    A smaller share may contain a small outbreak, but not one of any size.
    """
    is_contacts = (parameter.key,) == scenario.model.keys_for(Role.CONTACTS)
    is_campaign = parameter.key.endswith(f".{VACCINATE.key}")
    if scenario.drawn.zones or scenario.cycle:  # where R₀ is another
        return ""
    if not (scenario.habitat.fronts and (is_campaign or (is_contacts and parameter.value))):
        return ""

    def excess(share: float) -> float:
        value = share if is_campaign else parameter.value * (1 - share)
        risk = risk_of(with_values(scenario, {parameter.key: value}), -1)
        return math.nan if risk is None or risk.r0 is None else risk.r0 - 1

    if not math.inf > excess(0.0) > 0 > excess(_NEARLY_ALL):
        return ""
    share = _percent_up(brentq(excess, 0.0, _NEARLY_ALL, xtol=1e-7) + 1e-7)
    return f"To bring R₀ below 1, and stop an outbreak of any size, takes {share}."


def _at_most(scenario: Scenario, parameter: FreeParameter, limit: float) -> str:
    if parameter.is_time:
        by_count = counted_unit(scenario) and limit >= 1
        return (
            f"Act before {moment(scenario, round_down(math.floor(limit) if by_count else limit))}"
        )
    if parameter.is_gap:
        return f"Repeat it at least every {parameter.show(round_down(limit))}"
    _, is_factor, scaled = parameter.key.rpartition(SCALE)
    if is_factor and limit < 1 and (name := _what_is_cut(scenario, scaled)):
        where = "zone" if is_strength(parameter.key) else "measure"
        return f"Cut {name} by {_percent_up(1 - limit)} in this {where}"
    if parameter.value <= limit:
        return ""
    if name := _what_is_cut(scenario, parameter.key):
        return f"Cut {name} by {_percent_up(1 - limit / parameter.value)} from the start"
    if parameter.key == H0.key:
        return (
            f"Keep the first outbreak within {distance(scenario, round_down(limit))} of its centre"
        )
    if parameter.key != OUTBREAK_SIZE.key:
        return ""
    cases = limit * figures_of(scenario).get("first_cases", 0.0)
    if counts_heads(scenario) and cases >= 1:
        return f"Keep the first cases to {worded(round_down(math.floor(cases)))}"
    return f"Cut the first cases by {_percent_up(1 - limit)}"


def _at_least(scenario: Scenario, parameter: FreeParameter, limit: float) -> str:
    if parameter.key.endswith(f".{VACCINATE.key}"):
        return (
            f"Vaccinate {_percent_up(limit)}{' of this zone' if is_strength(parameter.key) else ''}"
        )
    if parameter.is_vaccination_rate:
        return f"Vaccinate {parameter.show(-round_down(-limit))}"
    if parameter.key in scenario.model.keys_for(Role.COVERAGE):
        return f"Vaccinate {_percent_up(limit)} of newcomers"
    if (parameter.key,) == scenario.model.keys_for(Role.RECOVERY) and 0 < parameter.value < limit:
        return f"Make recovery {worded(-round_down(-limit / parameter.value))} times as fast"
    return ""


def _what_is_cut(scenario: Scenario, key: str) -> str:
    if (key,) == scenario.model.keys_for(Role.CONTACTS):
        return Role.CONTACTS.value
    return EXPANSION.label.lower() if key == EXPANSION.key else ""


def round_down(value: float) -> float:
    """Round down to three significant digits."""
    step = 10.0 ** (math.floor(math.log10(abs(value))) - 2) if value else 1.0
    return math.floor(round(value / step, 9)) * step


def _percent_up(share: float) -> str:
    """Round up to a whole per cent, with decimals only where that would reach everyone."""
    for scale in (1, 10, 100, 1000):
        if (percent := math.ceil(100 * scale * share) / scale) < 100:
            return f"{percent:g}%"
    return "100%"

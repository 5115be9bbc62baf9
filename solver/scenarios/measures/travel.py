"""`travel = 0.1` multiplies the rate of jumps on a map, as a travel ban does."""

import math
from dataclasses import replace

from solver.models.base import Model
from solver.models.parameter import Parameter, Slider
from solver.scenarios.habitats import Habitat
from solver.scenarios.interventions import Measure, Timing, register_measure
from solver.scenarios.measures import add_to_menu
from solver.scenarios.phrases import percent
from solver.scenarios.scenario import Scenario
from solver.scenarios.stage import Stage

TRAVEL = Parameter(
    "travel", "", "Travel that goes on",
    "A factor on the long journeys that are made. A total ban is 0, or a cut of 100%.",
    0.1, Slider(0, 1), unit="", valid=(0.0, 1.0),
)  # fmt: skip


@register_measure
class Travel(Measure):
    """It changes no rate of the equations, so it starts no stage."""

    key, order, timing = TRAVEL.key, 60, Timing.LASTING
    parameter = TRAVEL

    def refusal(self, model: Model, habitat: Habitat) -> str:
        if habitat.has_area:
            return ""
        return "Cases make long journeys only on a map. Remove this measure, or choose a map."

    def phrases(self, value: float, stage: Stage, time_unit: str) -> list[str]:
        return [f"cut travel by {percent(1 - value)}" if value else "ban all travel"]


add_to_menu("travel", "Travel ban", lambda *_: {TRAVEL.key: TRAVEL.default}, order=45)


def travel_shares(scenario: Scenario) -> dict[float, float]:
    """Return the factor on the rate of jumps, from each time at which any measure changes."""
    moments = scenario.schedule.moments
    return {
        t: math.prod(dict(each.effects).get(TRAVEL.key, 1.0) for _, each in active)
        for t, active in zip(moments, scenario.schedule.in_force(moments), strict=True)
    }


def bans_travel_in_vain(scenario: Scenario) -> bool:
    """Return whether a measure cuts travel, although there are no jumps to cut."""
    keys = (key for each in scenario.interventions for key, _ in each.effects)
    return not scenario.has_jumps and TRAVEL.key in keys


def without_jumps(scenario: Scenario) -> Scenario:
    """Return the scenario with no jumps, and no measures on them."""
    plan = (
        replace(each, effects=tuple(pair for pair in each.effects if pair[0] != TRAVEL.key))
        for each in scenario.interventions
    )
    return replace(scenario, jumps=None, interventions=tuple(each for each in plan if each.effects))

"""These rows come first among the tipping points of a model that has a capacity."""

from typing import Any, NamedTuple

from dash import html
from dash.development.base_component import Component

from callbacks.common import service
from layouts.analysis.findings import tipping_row
from layouts.parts import refusal
from solver import Scenario, ScenarioError
from solver.analysis.actions import with_first_campaign
from solver.analysis.capacity import (
    capacity_action,
    capacity_name,
    capacity_parameters,
    capacity_summary,
    find_capacity_tipping,
)
from solver.analysis.free_parameters import FreeParameter

_SECONDS = 5.0


class CapacitySearch(NamedTuple):
    """A search runs along one parameter. The first and the last bring a heading with them."""

    scenario: Scenario
    parameter: FreeParameter
    is_first: bool
    is_last: bool

    def row(self) -> Component:
        question = ["capacity", self.scenario.to_dict(), self.parameter.key]
        try:
            action, summary, brackets = service().remember(question, self._find)
            parts = [tipping_row(self.scenario, self.parameter, action, summary, brackets)]
        except ScenarioError as error:
            parts = [refusal(error)]
        if self.is_first:
            about = (
                f"Any one action in bold keeps it within the {capacity_name(self.scenario)}, "
                "even after the plot ends."
            )
            heading = html.H3("What would keep us under it?", className="question")
            parts = [heading, html.P(about, className="hint"), *parts]
        if self.is_last:
            parts.append(html.H3("What would stop it altogether?", className="question"))
        return html.Div(parts)

    def _find(self) -> list[Any]:
        scenario, parameter = self.scenario, self.parameter
        found = find_capacity_tipping(scenario, parameter, parameter.slider, _SECONDS)
        brackets = [(flip.below, flip.low, flip.above, flip.high) for flip in found.flips]
        return [capacity_action(scenario, found), capacity_summary(scenario, found), brackets]


def capacity_searches(scenario: Scenario) -> dict[str, CapacitySearch]:
    """Return the searches for a scenario's capacity, under keys that no field has."""
    pairs = [(scenario, each) for each in capacity_parameters(scenario)]
    if pairs and not scenario.drawing and (campaign := with_first_campaign(scenario)):
        pairs.insert(1, campaign)
    return {
        f"#capacity-{place}": CapacitySearch(*pair, place == 0, place == len(pairs) - 1)
        for place, pair in enumerate(pairs)
    }

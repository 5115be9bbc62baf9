"""Refuse what cannot be asked of a scenario on a map, and say why."""

from solver.errors import ScenarioError
from solver.scenarios.scenario import Scenario

NOT_ON_A_MAP = (
    "Front speeds and sensitivities need a front that is a point or a circle, and on a drawn map "
    "it has any shape. Choose the radial place, outwards from a centre, to see them."
)


def refuse_on_map(scenario: Scenario, field: str) -> None:
    """Raise `ScenarioError` if the scenario is in the plane."""
    if scenario.habitat.has_area:
        raise ScenarioError(field, NOT_ON_A_MAP)

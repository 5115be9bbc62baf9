"""A search or a sweep varies a scenario's own numbers, or its everyday figures, such as R₀."""

from collections.abc import Mapping, Sequence

from solver import Scenario, ScenarioError
from solver.analysis.description.derived_quantities import derived_quantities_of
from solver.analysis.description.front_speed import SPEED
from solver.analysis.free_parameters import (
    FreeParameter,
    find_parameter,
    free_parameters_of,
    with_values,
)
from solver.analysis.threshold import Vary
from solver.data.fitting.parameters import Parameters
from solver.models.tables import fold, read_choice


def number_to_vary(
    scenario: Scenario, key: str, field: str, whole: bool = False, *, exact_figures: bool = False
) -> FreeParameter:
    """Find a number or an everyday figure. `whole` admits those that take whole numbers only.

    A field's name in any letter case comes first, so r0 is R0 where the initial R can be varied.
    With `exact_figures`, a figure's exact name comes before that.
    """
    numbers = free_parameters_of(scenario)
    quantities = derived_quantities_of(scenario.model, scenario.habitat)
    is_figure = exact_figures and key in quantities and key not in numbers
    if (is_figure or fold(str(key)) not in map(fold, numbers)) and key not in scenario.values:
        figures = Parameters(scenario, {}).figures
        if key in figures:
            return figures[key]
        if key in (*quantities, SPEED.key):
            raise ScenarioError(field, f"{key} cannot be varied here. Vary one of the rates.")
        usable = (k for k, each in numbers.items() if whole or not each.declaration.whole)
        return figures[read_choice(key, [*usable, *figures], field)]
    return find_parameter(scenario, key, field, whole=whole)


def vary_for(scenario: Scenario, keys: Sequence[str], field: str) -> Vary:
    """Return the function that sets these keys, having checked that none overwrites another."""
    if len(set(keys)) < len(keys):
        raise ScenarioError(field, "A parameter is given twice. Remove one.")
    if free_parameters_of(scenario).keys() >= set(keys):
        return with_values
    Parameters(scenario, {}).check_apart(keys, field)
    return _with_figures


def _with_figures(scenario: Scenario, settings: Mapping[str, float]) -> Scenario:
    return Parameters(scenario, {}).applied(settings)

"""Offer the measures that a model suggests: those that it names, and a campaign for each group."""

from typing import Any

from solver import limits
from solver.formulas.values import Values
from solver.models.base import Model
from solver.scenarios.interventions import AMONG, VACCINATE
from solver.scenarios.measures import add_model_menu

_FIRST_FACTOR = 0.3


@add_model_menu
def named_cuts(model: Model) -> dict[str, dict[str, Any]]:
    """Cut the parameters that name a measure, such as the contacts that closing schools ends."""
    cuts: dict[str, dict[str, float]] = {}
    for each in (each for each in model.parameters if each.measure):
        cuts.setdefault(each.measure, {})[each.key] = _FIRST_FACTOR
    return {name: {"scale": Values(factors)} for name, factors in cuts.items()}


@add_model_menu
def campaigns_by_group(model: Model) -> dict[str, dict[str, Any]]:
    """Vaccinate the susceptible of one group."""
    return {
        f"Vaccinate {label.lower()}"[: limits.LABEL_CHARACTERS]: {
            VACCINATE.key: VACCINATE.default,
            AMONG: among,
        }
        for label, names in model.strata.items()
        if (among := tuple(name for name in model.vaccinated if name in names))
    }

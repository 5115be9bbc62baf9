"""Each file here declares a kind of measure or an entry in the menu, and is found by itself."""

import math
import pkgutil
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from typing import Any, TypeAlias

from solver import limits
from solver.errors import ScenarioError
from solver.models.base import Model
from solver.scenarios.habitats import Habitat
from solver.scenarios.interventions import MEASURES, Intervention, Timing
from solver.scenarios.scenario import Scenario

# This gives values by the key of each measure, or None where they have nothing to act on.
Effects: TypeAlias = Callable[[Model, Habitat], dict[str, Any] | None]
# This gives such values by the label of each intervention that a model suggests.
ModelMenu: TypeAlias = Callable[[Model], dict[str, dict[str, Any]]]

MENU: dict[str, tuple[int, str, Effects]] = {}
_MODEL_MENUS: list[ModelMenu] = []
_OWN_ORDER = 35
_WHOLE_FROM = 5.0


def add_to_menu(key: str, label: str, effects: Effects, order: int = 50) -> None:
    """Offer a ready-made intervention in the form. Those of lower `order` come first."""
    MENU[key] = order, label, effects


def add_model_menu(menu: ModelMenu) -> ModelMenu:
    """Decorate a function that offers ready-made interventions whose labels depend on the model."""
    _MODEL_MENUS.append(menu)
    return menu


def measures_for(model: Model, habitat: Habitat) -> dict[str, Intervention]:
    """Return the ready-made interventions that have something to act on in this model and place."""
    offered = {}
    entries = [(order, k, label, of(model, habitat)) for k, (order, label, of) in MENU.items()]
    own = (entry for menu in _MODEL_MENUS for entry in menu(model).items())
    entries += [(_OWN_ORDER, f"own-{n}", *entry) for n, entry in enumerate(own, start=1)]
    for _, key, label, values in sorted(entries, key=lambda entry: entry[0]):
        if values is not None and not any(MEASURES[k].refusal(model, habitat) for k in values):
            offered[key] = Intervention(0, label, **values)
    return offered


def with_measure(scenario: Scenario, added: Intervention, peak_time: float = math.inf) -> Scenario:
    """Add an intervention last: a quarter of the way to the end, or halfway to a peak."""
    plan = scenario.interventions
    if len(plan) >= limits.INTERVENTIONS:
        raise ScenarioError(
            "interventions", f"{limits.INTERVENTIONS} is the most. Remove one first."
        )
    if added.lift and not any(each.measures(Timing.LASTING) for each in plan):
        raise ScenarioError(
            "interventions", "There is nothing to lift. First add a measure that changes a rate."
        )
    last = max((each.t for each in plan), default=0.0)
    wait = max(scenario.t_end - last, 0) / 4
    if peak_time > last and not added.lift:
        wait = min(wait, (peak_time - last) / 2)
    t = float(f"{last + wait:.3g}")
    if scenario.units.time and wait >= _WHOLE_FROM:  # nobody plans for day 41.7
        t = float(round(t))
    return replace(scenario, interventions=(*plan, replace(added, t=max(t, last))))


def import_measures() -> None:
    """Import every file of this package, so that each registers what it declares."""
    for module in pkgutil.iter_modules(__path__, f"{__name__}."):
        import_module(module.name)


import_measures()

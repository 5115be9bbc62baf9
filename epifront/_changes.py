"""This module reads and changes a scenario by key: a field of its link, or an everyday figure."""

import json
import math
import re
from collections.abc import Mapping
from datetime import date, datetime, time
from typing import Any

import numpy as np

from solver import Scenario, ScenarioError, simulate
from solver.analysis.averted import without_measures
from solver.analysis.description.derived_quantities import R0, derived_quantities_of
from solver.analysis.description.front_speed import SPEED, mobility_for, speed_of
from solver.analysis.description.reparameterisation import FOR_LIFE, fields_for_quantity, figures_of
from solver.analysis.drawn_parameters import DRAWN_KEY
from solver.analysis.free_parameters import (
    OUTBREAK_SIZE,
    find_parameter,
    with_values,
)
from solver.analysis.map_placement import on_a_map
from solver.errors import printable
from solver.formulas.formula import as_text
from solver.models.packing import unpacked
from solver.models.tables import fold, read_choice, read_number, unknown_key
from solver.scenarios.habitats import EXPANSION, HABITATS
from solver.scenarios.links import (
    Fields,
    from_fields,
    intervention_fields,
    proper_fields,
    scenario_keys,
    spellings,
    to_fields,
)
from solver.scenarios.loading import build_scenario

_R0, _PLAN, _SETTING = R0.parameter.key, "interventions", ("v", "model", "habitat")
_INTERVENTION_KEY = re.compile(r"i\d+\..+")
_SPEED_SECONDS = 60.0


def changed(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """Apply the changes in an order in which none undoes another, whatever their own order."""
    left = {str(key): value for key, value in changes.items()}
    for key in [k for k in left if fold(k) in _SETTING and fold(k) not in left]:
        left[_proper_key(scenario, key)] = left.pop(key)
    scenario = _in_setting(scenario, left)
    given = {_proper_key(scenario, key): value for key, value in left.items()}
    if len(given) < len(left):
        raise ScenarioError("changes", "A key is given twice, in two spellings. Remove one.")
    own = scenario_keys(scenario.model, scenario.habitat)
    if _PLAN in given and _PLAN not in own:
        scenario = build_scenario(scenario.to_dict() | {_PLAN: given.pop(_PLAN) or []})
    fields = {key: given.pop(key) for key in [*given] if key in own or _INTERVENTION_KEY.match(key)}
    scenario = _with_fields(scenario, fields)
    for key in [key for key in given if _is_part(key)]:
        parameter = find_parameter(scenario, key, key)
        scenario = with_values(scenario, {parameter.key: parameter.read(given.pop(key), key)})
    for key in sorted(given, key=_figure_keys(scenario).index):
        rates = _fields_for_figure(scenario, key, given[key])
        before = to_fields(scenario)
        for clash in (each for each in rates if each in fields and rates[each] != before[each]):
            raise ScenarioError(
                key, f"This would change {clash}, which is given too. Leave one out, or change "
                "them one after the other.",
            )  # fmt: skip
        scenario = from_fields(before | rates)
    return scenario


def value_of(scenario: Scenario, typed: str) -> float | str:
    """Return what a key holds: a number if it is one, and otherwise its text in a link."""
    key, fields = _proper_key(scenario, str(typed)), to_fields(scenario)
    if key in fields:
        return _number_or_text(key, fields[key])
    if key == SPEED.key:
        value = speed_of(simulate(without_measures(scenario) or scenario))
    elif _is_part(key):
        value = find_parameter(scenario, key, key).value
    else:
        value = figures_of(scenario).get(key)
    if value is None:
        raise ScenarioError(key, "This scenario does not have this, or not as one number.")
    return value


def _figure_keys(scenario: Scenario) -> list[str]:
    """R₀ and the speed are last, because they depend on the others."""
    keys = derived_quantities_of(scenario.model, scenario.habitat)
    return [*(key for key in keys if key != _R0), _R0, SPEED.key]


def _is_part(key: str) -> bool:
    """Return whether a key changes a part of some field, as z1.vaccinate does."""
    return key == OUTBREAK_SIZE.key or bool(DRAWN_KEY.fullmatch(key))


def _proper_key(scenario: Scenario, typed: str) -> str:
    """An exact match goes first, so that r0 is the reproduction number and R0 is R at time 0."""
    own = scenario_keys(scenario.model, scenario.habitat)
    names = [*_figure_keys(scenario), OUTBREAK_SIZE.key, _PLAN, *own]
    known = spellings(names)
    if found := known.get(typed) or known.get(fold(typed)):
        return found
    if _INTERVENTION_KEY.match(fold(typed)):
        setting = {key: text for key, text in to_fields(scenario).items() if key in _SETTING}
        (entry,) = intervention_fields(proper_fields(setting | {typed: ""})).values()
        return f"{fold(typed).partition('.')[0]}.{next(iter(entry))}"
    if scenario.drawing and _is_part(fold(typed)):
        return typed
    raise ScenarioError(printable(typed), unknown_key(typed, [k for k in names if k != "v"]))


def _in_setting(scenario: Scenario, changes: dict[str, Any]) -> Scenario:
    """Take any new model or habitat out of the changes, and drop the fields that it lacks.

    The changes that it needs in order to be valid, such as new initial data, are made with it.
    """
    if changes.keys().isdisjoint(_SETTING[1:]):
        return scenario
    word = as_typed(changes.pop("model", to_fields(scenario)["model"]))
    model = unpacked(word)
    asked = changes.pop("habitat", model.nearest_habitat(scenario.habitat.kind))
    habitat = HABITATS[read_choice(asked, HABITATS, "habitat")]
    fields = to_fields(on_a_map(scenario) if habitat.has_area else scenario)
    keys = scenario_keys(model, habitat)
    kept = {
        key: text for key, text in fields.items() if key in keys or _INTERVENTION_KEY.match(key)
    }
    kept |= {
        key: as_typed(value) for key, value in changes.items() if key in keys and value is not None
    }
    return from_fields(kept | {"model": word, "habitat": habitat.kind})


def _with_fields(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    if not changes:
        return scenario
    fields = {**to_fields(scenario), **changes}
    return from_fields({key: as_typed(value) for key, value in fields.items() if value is not None})


def _fields_for_figure(scenario: Scenario, key: str, value: object) -> Fields:
    if key == SPEED.key:
        speed = read_number(value, SPEED, key)
        return {EXPANSION.key: as_text(mobility_for(scenario, speed, simulate, _SPEED_SECONDS))}
    if key not in derived_quantities_of(scenario.model, scenario.habitat):
        raise ScenarioError(key, "This model names no contact rate. Change the rates themselves.")
    is_endless = isinstance(value, float) and value == math.inf and key != _R0
    return fields_for_quantity(scenario, key, FOR_LIFE if is_endless else as_typed(value))


def as_typed(value: object) -> str:
    """Write a Python value as a link does."""
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, float | np.floating):
        return as_text(float(value))
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if isinstance(value, list | tuple | dict | np.ndarray):
        return json.dumps(value, default=_plain)
    return value.isoformat() if isinstance(value, date) else str(value)


def _plain(value: object) -> object:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else as_typed(value)


def _number_or_text(key: str, text: str) -> float | str:
    try:
        return text if key.endswith((".name", "_unit")) else float(text)
    except ValueError:
        return text

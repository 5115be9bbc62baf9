"""This module reads and changes a scenario by key: a field of its link, or an everyday figure."""

import math
import re
import warnings
from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from typing import Any

from epifront._values import as_typed, plain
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
from solver.engines.reproduction import risk_of
from solver.engines.warmup import announce_and_warm_up
from solver.errors import printable
from solver.formulas.formula import as_text
from solver.models.builder import read_model
from solver.models.packing import packed, unpacked
from solver.models.tables import fold, read_choice, read_number, read_table, unknown_key
from solver.scenarios.habitats import EXPANSION, HABITATS
from solver.scenarios.jumps import JUMP_FIELDS, JUMPS
from solver.scenarios.links import (
    UNIT_KEYS,
    Fields,
    from_fields,
    intervention_fields,
    proper_fields,
    scenario_keys,
    spellings,
    to_fields,
)
from solver.scenarios.loading import build_scenario
from solver.scenarios.plane.drawing import DRAWING_KEYS
from solver.scenarios.scenario import initial_keys

_R0, _PLAN, _SETTING = R0.parameter.key, "interventions", ("v", "model", "habitat")
_INTERVENTION_KEY = re.compile(r"i\d+\..+")
_SPEED_SECONDS = 60.0
_CALLER = 4  # frames up from a warning


def changed(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """Apply the changes in an order in which none undoes another, whatever their own order."""
    left = _flattened(scenario, {str(key): plain(value) for key, value in changes.items()})
    for key in [k for k in left if fold(k) in (*_SETTING, _PLAN) and fold(k) not in left]:
        left[_proper_key(scenario, key)] = left.pop(key)
    plan = None
    if _PLAN in left and _PLAN not in scenario.values:  # the old one need not suit what is new
        plan, scenario = left.pop(_PLAN), replace(scenario, interventions=())
    for key, value in left.items():
        if key.endswith(".among") and isinstance(value, list):
            left[key] = ",".join(map(str, value))
        _check_kind(key, left[key])
    scenario = _in_setting(scenario, left)
    given = _once_each([(_proper_key(scenario, key), value) for key, value in left.items()])
    _warn_of_capital_r0(scenario, changes)
    own = scenario_keys(scenario.model, scenario.habitat)
    fields = {key: given.pop(key) for key in [*given] if key in own or _INTERVENTION_KEY.match(key)}
    if plan:
        scenario = _with_fields(scenario, {key: fields[key] for key in fields if key in own})
        plan = [plan] if isinstance(plan, dict) else plan
        scenario = build_scenario(scenario.to_dict() | {_PLAN: plan})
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


def _flattened(scenario: Scenario, changes: dict[str, Any]) -> dict[str, Any]:
    """Replace the tables of a scenario file by the fields that they stand for."""
    if isinstance(table := changes.get("model"), dict):
        changes = changes | {"model": packed(read_model(table))}
    if isinstance(habitat := changes.get("habitat"), dict) and JUMPS in habitat:
        rest = {key: value for key, value in habitat.items() if key != JUMPS}
        changes = _once_each([*(changes | {"habitat": rest}).items(), (JUMPS, habitat[JUMPS])])
    pairs: list[tuple[str, Any]] = []
    for key, value in changes.items():
        if key == JUMPS and isinstance(value, dict | None) and key not in scenario.values:
            fields = {field.partition(".")[2]: field for field in JUMP_FIELDS}
            table = read_table(value or {}, fields, key)
            pairs += [(field, table.get(name)) for name, field in fields.items()]
        elif not isinstance(value, dict) or key not in (
            "parameters",
            "habitat",
            "initial",
            "units",
        ):
            pairs.append((key, value))
        elif key in ("parameters", "habitat"):
            pairs += [(key if name == "kind" else str(name), each) for name, each in value.items()]
        else:
            names = {name: field for field, name in UNIT_KEYS.items()}
            if key == "initial":
                word = changes.get("model")
                names = initial_keys(unpacked(as_typed(word)) if word else scenario.model)
            pairs += [(names[name], each) for name, each in read_table(value, names, key).items()]
    return _once_each(pairs)


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        raise ScenarioError("changes", "A key is given twice, in two ways. Remove one.")
    return found


def _check_kind(key: str, value: object) -> None:
    """Refuse what would be written as text that makes no sense as a formula."""
    if callable(value):
        problem = 'Give a formula as text, as in "1 + exp(-x^2)", and not as a function.'
    elif isinstance(value, timedelta):
        problem = "Give a length of time as a number, in the scenario's unit of time."
    elif isinstance(value, list) and fold(key) not in DRAWING_KEYS:
        problem = "Give one value. To try several, use sweep."
    else:
        return
    raise ScenarioError(printable(key), problem)


def _warn_of_capital_r0(scenario: Scenario, changes: Mapping[str, Any]) -> None:
    """Most people who type R0 mean the reproduction number, and would get a wrong answer."""
    value, slider = plain(changes.get("R0")), R0.parameter.slider
    is_likely = isinstance(value, int | float) and slider.low <= value <= slider.high
    if is_likely and "R0" in initial_keys(scenario.model).values():
        warnings.warn(
            "R0 sets the compartment R at time 0. For the reproduction number, write r0. "
            f'To set R with no warning, write initial={{"R": {value}}}.',
            stacklevel=_CALLER,
        )


def value_of(scenario: Scenario, typed: str) -> float | str:
    """Return what a key holds: a number if it is one, and otherwise its text in a link."""
    key, fields = _proper_key(scenario, str(typed)), to_fields(scenario)
    if key in fields:
        return _number_or_text(key, fields[key])
    if key == SPEED.key:
        announce_and_warm_up()
        value = speed_of(simulate(without_measures(scenario) or scenario))
    elif _is_part(key):
        value = find_parameter(scenario, key, key).value
    elif key == _R0 and key not in derived_quantities_of(scenario.model, scenario.habitat):
        risk = risk_of(without_measures(scenario) or scenario)
        value = risk.r0 if risk else None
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
        announce_and_warm_up()
        return {EXPANSION.key: as_text(mobility_for(scenario, speed, simulate, _SPEED_SECONDS))}
    if key not in derived_quantities_of(scenario.model, scenario.habitat):
        raise ScenarioError(key, "This model names no contact rate. Change the rates themselves.")
    is_endless = isinstance(value, float) and value == math.inf and key != _R0
    return fields_for_quantity(scenario, key, FOR_LIFE if is_endless else as_typed(value))


def _number_or_text(key: str, text: str) -> float | str:
    try:
        return text if key.endswith((".name", "_unit")) else float(text)
    except ValueError:
        return text

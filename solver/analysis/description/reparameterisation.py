"""Read a scenario's everyday figures, and change one while the others stay as they are."""

import math
from contextlib import suppress
from dataclasses import replace

from solver.analysis.description.derived_quantities import (
    R0,
    NotPlainError,
    Settings,
    Trait,
    traits_of,
)
from solver.errors import ScenarioError
from solver.formulas.factors import rounded
from solver.formulas.formula import as_text
from solver.models.parameter import Role
from solver.models.tables import fold, read_choice, read_number
from solver.scenarios.links import Fields, field_of, from_fields, to_fields
from solver.scenarios.scenario import Scenario

FOR_LIFE = "for life"
_NEVER_ENDING = tuple(map(fold, (FOR_LIFE, "life", "lifelong", "for ever", "forever", "∞")))
_DIGITS = 6  # of the rates written, which is two more than a figure is shown to
_CLOSE = 10.0 ** (1 - _DIGITS)
_MOST_ROUNDS = 40


def figures_of(scenario: Scenario) -> dict[str, float]:
    """Those of the model's traits that are one number here, before any measure."""
    plain, figures = _without_measures(scenario), {}
    for key, trait in traits_of(scenario.model, scenario.habitat).items():
        with suppress(NotPlainError):
            figures[key] = trait.read(plain)
    return figures


def described(scenario: Scenario, key: object, text: str) -> Fields:
    """The fields to change so that this trait has this value. R₀ stays, by way of the contacts."""
    traits, plain = traits_of(scenario.model, scenario.habitat), _without_measures(scenario)
    trait = traits[name := read_choice(key, traits, "trait")]
    value = _read(trait, text)
    try:
        if name == R0.parameter.key:
            return _with_r0(plain, {}, value)
        changes = _texts(trait.write(plain, value))
        r0 = figures_of(plain).get(R0.parameter.key) if R0.parameter.key in traits else None
        if r0:
            return _with_r0(plain, changes, r0)
        _changed(plain, changes)  # which refuses a rate that is out of range
        return changes
    except NotPlainError:
        raise ScenarioError(name, "No rates give this here. Change the rates themselves.") from None
    except ScenarioError as error:
        field = field_of(error, plain.model)
        label = plain.parameters[field].label if field in plain.parameters else field
        why = f"This needs a value of “{label}” that is out of range. Try a less extreme one."
        raise ScenarioError(name, why) from None


def changes_for(fields: Fields, key: str, value: float) -> Fields:
    """As `described`, for a number. Nothing, if this model or place cannot give the figure."""
    try:
        return described(
            from_fields(fields), key, FOR_LIFE if value == math.inf else as_text(value)
        )
    except ScenarioError:
        return {}


def _without_measures(scenario: Scenario) -> Scenario:
    return replace(scenario, interventions=()) if scenario.interventions else scenario


def _read(trait: Trait, text: str) -> float:
    if trait.parameter.unit == "{time}" and fold(text) in _NEVER_ENDING:
        return math.inf
    if trait.parameter.unit == "%":
        text = text.strip().removesuffix("%")
    return read_number(text, trait.parameter, trait.parameter.key)


def _texts(settings: Settings) -> Fields:
    return {key: as_text(rounded(value, _DIGITS)) for key, value in settings.items()}


def _changed(scenario: Scenario, changes: Fields) -> Scenario:
    fields = to_fields(scenario)
    return scenario if changes.items() <= fields.items() else from_fields(fields | changes)


def _with_r0(scenario: Scenario, changes: Fields, r0: float) -> Fields:
    """The changes, and the contacts that give this R₀ with them."""
    contacts = scenario.model.keys_for(Role.CONTACTS)
    changes = {key: as_text(scenario.values[key]) for key in contacts} | changes
    for _ in range(_MOST_ROUNDS):
        current = _changed(scenario, changes)
        if math.isclose(R0.read(current), r0, rel_tol=_CLOSE):
            return changes
        changes |= _texts(R0.write(current, r0))
    raise NotPlainError

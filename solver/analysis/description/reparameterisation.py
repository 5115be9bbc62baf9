"""Read a scenario's everyday figures, and change one while the others stay as they are.

Rates are rewritten to six digits. A time may name its unit, as in `2 weeks`, where a year is 365
days and a month is a twelfth of that.
"""

import math
import re
from contextlib import suppress

from solver.analysis.averted import without_measures
from solver.analysis.description.derived_quantities import (
    POPULATION,
    R0,
    DerivedQuantity,
    NotScalarError,
    Settings,
    derived_quantities_of,
)
from solver.errors import ScenarioError
from solver.formulas.factors import rounded
from solver.formulas.formula import as_text
from solver.models.parameter import Role
from solver.models.tables import fold, read_choice, read_number
from solver.scenarios.dates import in_unit
from solver.scenarios.links import Fields, field_of, from_fields, to_fields
from solver.scenarios.scenario import Scenario

FOR_LIFE = "for life"
_NEVER_ENDING = tuple(map(fold, (FOR_LIFE, "life", "lifelong", "for ever", "forever", "∞")))
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([,.'\s])\d{3}(\1\d{3})*")
_SCALES = re.compile(r"(.*\d)\s*(k|thousand|m|million)", re.IGNORECASE)
_DIGITS = 6  # of the rates written, which is two more than a figure is shown to
_TOLERANCE = 10.0 ** (1 - _DIGITS)
_MOST_ITERATIONS = 40


def figures_of(scenario: Scenario) -> dict[str, float]:
    """Return each derived quantity that is a single number here, before any measure."""
    baseline, figures = without_measures(scenario) or scenario, {}
    for key, quantity in derived_quantities_of(scenario.model, scenario.habitat).items():
        with suppress(NotScalarError):
            figures[key] = quantity.read(baseline)
    return figures


def fields_for_quantity(scenario: Scenario, key: object, text: str) -> Fields:
    """Return the fields that give a derived quantity this value.

    The contact rates are adjusted so that R₀ stays as it was.
    """
    quantities, baseline = (
        derived_quantities_of(scenario.model, scenario.habitat),
        without_measures(scenario) or scenario,
    )
    quantity = quantities[name := read_choice(key, quantities, "trait")]
    value = _read(quantity, text, scenario.units.time)
    try:
        if name == R0.parameter.key:
            return _with_r0(baseline, {}, value)
        changes = _texts(quantity.write(baseline, value))
        r0 = figures_of(baseline).get(R0.parameter.key) if R0.parameter.key in quantities else None
        if r0:
            return _with_r0(baseline, changes, r0)
        _changed(baseline, changes)  # which refuses a rate that is out of range
        return changes
    except NotScalarError:
        raise ScenarioError(name, "No rates give this here. Change the rates themselves.") from None
    except ScenarioError as error:
        field = field_of(error, baseline.model)
        label = baseline.parameters[field].label if field in baseline.parameters else field
        why = f"This needs a value of “{label}” that is out of range. Try a less extreme one."
        raise ScenarioError(name, why) from None


def changes_for(fields: Fields, key: str, value: float) -> Fields:
    """Return the changes that give a derived quantity this number, or none if none can."""
    try:
        return fields_for_quantity(
            from_fields(fields), key, FOR_LIFE if value == math.inf else as_text(value)
        )
    except ScenarioError:
        return {}


def _read(quantity: DerivedQuantity, text: str, time_unit: str) -> float:
    if quantity.parameter.unit == "{time}":
        if fold(text) in _NEVER_ENDING:
            return math.inf
        text = in_unit(text, time_unit)
    if quantity.parameter.unit == "%":
        text = text.strip().removesuffix("%")
    is_population = quantity.parameter.slider == POPULATION.slider  # or a group of it
    if is_population or quantity.parameter.key == "first_cases":
        text = as_digits(text.strip())
    return read_number(text, quantity.parameter, quantity.parameter.key)


def as_digits(people: str) -> str:
    """Read a number of people as it is written, such as 80,000 or 1.2 million."""
    grouped = _THOUSANDS.fullmatch(people)
    if grouped and (grouped[1] != "." or grouped[2]):  # 1.234 may be a population in no unit
        return people.replace(grouped[1], "")
    scaled = _SCALES.fullmatch(people)
    return f"({scaled[1]})*1e{6 if scaled[2].lower()[0] == 'm' else 3}" if scaled else people


def _texts(settings: Settings) -> Fields:
    return {
        key: value if isinstance(value, str) else as_text(rounded(value, _DIGITS))
        for key, value in settings.items()
    }


def _changed(scenario: Scenario, changes: Fields) -> Scenario:
    fields = to_fields(scenario)
    return scenario if changes.items() <= fields.items() else from_fields(fields | changes)


def _with_r0(scenario: Scenario, changes: Fields, r0: float) -> Fields:
    """Add to the changes the contact rates that give this R₀, found by fixed-point iteration."""
    contacts = scenario.model.keys_for(Role.CONTACTS)
    changes = {key: as_text(scenario.values[key]) for key in contacts} | changes
    for _ in range(_MOST_ITERATIONS):
        current = _changed(scenario, changes)
        if math.isclose(R0.read(current), r0, rel_tol=_TOLERANCE):
            return changes
        changes |= _texts(R0.write(current, r0))
    raise NotScalarError

"""Find the declarations behind a scenario's flat fields, for the form and the analyses."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

from solver.errors import ScenarioError
from solver.formulas.formula import as_text
from solver.models.base import Model
from solver.models.parameter import Parameter, Slider
from solver.models.tables import read_number
from solver.scenarios.dates import (
    YEAR,
    Calendar,
    calendar_of,
    calendar_unit,
    read_date,
    read_start_date,
    read_time,
    start_date_key,
)
from solver.scenarios.habitats import (
    HABITATS,
    INTERVENTION_TIME,
    PERIOD,
    RUN_PARAMETERS,
    T_END,
    Habitat,
)
from solver.scenarios.interventions import (
    EVERY,
    MEASURES,
    UNTIL,
    Measure,
    Timing,
    has_timing,
    measure_of,
)
from solver.scenarios.jumps import jump_parameters
from solver.scenarios.links import intervention_fields, model_of
from solver.scenarios.scenario import (
    declared_parameters,
    idle_keys,
    initial_keys,
    initial_parameter,
)

_MOST_ROUNDS = 100  # in the time shown, at the short end of the slider for a gap


def declared_fields(fields: Mapping[str, str]) -> dict[str, Parameter]:
    """Return the label, slider and valid range of each field that holds a number.

    The fields are under their proper names, but their texts need not be valid.
    """
    model, habitat = model_of(fields), HABITATS[fields["habitat"]]
    declared = declared_parameters(model, habitat)
    declared |= {key: initial_parameter(model, name) for name, key in initial_keys(model).items()}
    declared |= {each.key: each for each in (*RUN_PARAMETERS, PERIOD)}
    declared |= jump_parameters(fields)
    fields = with_times(fields)
    t_end = number_in(fields, T_END)
    effects = _controls(MEASURES.values(), model, habitat)
    for number, entry in intervention_fields(fields).items():
        t = number_in(entry, INTERVENTION_TIME)
        latest = max(t_end if t_end > t else 2 * t, number_in(entry, UNTIL))
        possible = {
            INTERVENTION_TIME.key: replace(INTERVENTION_TIME, slider=Slider(0, max(t_end, t))),
            UNTIL.key: replace(UNTIL, slider=Slider(t, latest)),
            **effects,
            MEASURES[EVERY.key].field(model): _gap_control(fields, entry, t_end),
        }
        declared |= {
            f"i{number}.{key}": each
            for key, each in possible.items()
            if key in entry or key == INTERVENTION_TIME.key
        }
    return declared


def additions(fields: Mapping[str, str], number: int) -> dict[str, str]:
    """Return the fields that can still be added to this intervention, with their labels."""
    entry = intervention_fields(fields).get(number)
    if entry is None:
        return {}
    model, habitat = model_of(fields), HABITATS[fields["habitat"]]
    usable = (
        each
        for each in MEASURES.values()
        if not each.refusal(model, habitat) and suits(each, entry, model)
    )
    offered = ({UNTIL.key: UNTIL} if can_end(entry, model) else {}) | _controls(
        usable, model, habitat
    )
    taken = {target_of(key, model) for key in entry} | idle_keys(model, habitat)  # set or scaled
    return {
        f"i{number}.{key}": each.label
        for key, each in offered.items()
        if target_of(key, model) not in taken
    }


def suits(measure: Measure, entry: Mapping[str, str], model: Model) -> bool:
    """Return whether an intervention's fields hold what a measure needs beside it."""
    every, has_end = MEASURES[EVERY.key], UNTIL.key in entry
    if measure is every:
        lifts = any(measure_of(key, model).ends_earlier for key in entry)
        return not lifts and (has_end or not can_end(entry, model))
    if measure.timing is Timing.LASTING and every.field(model) in entry and not has_end:
        return False
    return not measure.needs or any(MEASURES[key].field(model) in entry for key in measure.needs)


def without_loose_ends(entry: Mapping[str, str], model: Model) -> dict[str, str]:
    """Drop the end and the modifiers of an intervention that have lost what they applied to."""
    kept = {key: text for key, text in entry.items() if key != UNTIL.key or can_end(entry, model)}
    for measure in MEASURES.values():
        if measure.timing is Timing.MODIFIER and not suits(measure, kept, model):
            kept.pop(measure.field(model), None)
    return kept


def target_of(field: str, model: Model) -> str:
    """Return what an intervention's field acts on, such as `recovery` for `scale.recovery`."""
    return field.removeprefix(measure_of(field, model).prefix)


def can_end(entry: Mapping[str, str], model: Model) -> bool:
    """Return whether an intervention's fields hold a measure that lasts."""
    return any(has_timing(key, Timing.LASTING, model) for key in entry)


def is_moment(field: str) -> bool:
    """Return whether a field of a link holds a point in time, as opposed to a length of it."""
    return field == T_END.key or field.endswith((f".{INTERVENTION_TIME.key}", f".{UNTIL.key}"))


def calendar_in(fields: Mapping[str, str]) -> Calendar | None:
    """Return the calendar that the fields give, if they give a valid one."""
    unit = fields.get("time_unit", "")
    try:
        start = read_start_date(fields.get(start_date_key(model_of(fields))), unit)
    except ScenarioError:
        return None
    return calendar_of(start, unit)


def with_times(fields: Mapping[str, str]) -> dict[str, str]:
    """Return the fields with each typed date as its time, or blank if it stands for none."""
    calendar, timed = calendar_in(fields), dict(fields)
    for key in filter(is_moment, fields):
        try:
            if read_date(fields[key], key, calendar):
                timed[key] = as_text(read_time(fields[key], INTERVENTION_TIME, key, calendar))
        except ScenarioError:
            timed[key] = ""
    return timed


def _gap_control(fields: Mapping[str, str], entry: Mapping[str, str], t_end: float) -> Parameter:
    """A gap starts as a year if two are shown, and its slider keeps the plan valid."""
    lasts = max(number_in(entry, UNTIL) - number_in(entry, INTERVENTION_TIME), 0.0)
    year = YEAR.get(calendar_unit(fields.get("time_unit", "")), math.inf)
    usual = year if 2 * lasts <= year <= t_end / 2 else max(t_end / 4, 2 * lasts)
    low = max(lasts, t_end / _MOST_ROUNDS)
    span = Slider(low, max(t_end, 4 * low), log=True)
    return replace(EVERY, default=max(float(f"{usual:.3g}"), low), slider=span)


def number_in(fields: Mapping[str, str], parameter: Parameter) -> float:
    """Return what is typed for a parameter or, while that is no valid number, its default."""
    try:
        return read_number(fields.get(parameter.key), parameter, parameter.key)
    except ScenarioError:
        return parameter.default


def _controls(measures: Iterable[Measure], model: Model, habitat: Habitat) -> dict[str, Parameter]:
    return {
        key: measure.control(each)
        for measure in sorted(measures, key=lambda measure: measure.is_shown_last)
        for key, each in measure.parameters(model, habitat).items()
    }

"""Find the declarations behind a scenario's flat fields, for the form and the analyses."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from solver.errors import ScenarioError
from solver.models.base import Model
from solver.models.parameter import Parameter, Slider
from solver.models.tables import read_number
from solver.scenarios.habitats import (
    HABITATS,
    INTERVENTION_TIME,
    PERIOD,
    RUN_PARAMETERS,
    T_END,
    Habitat,
)
from solver.scenarios.interventions import MEASURES, UNTIL, Measure, Timing, has_timing, measure_of
from solver.scenarios.links import intervention_fields, model_of
from solver.scenarios.scenario import (
    declared_parameters,
    idle_keys,
    initial_keys,
    initial_parameter,
)


def declared_fields(fields: Mapping[str, str]) -> dict[str, Parameter]:
    """Return the label, slider and valid range of each field that holds a number.

    The fields are under their proper names, but their texts need not be valid.
    """
    model, habitat = model_of(fields), HABITATS[fields["habitat"]]
    declared = declared_parameters(model, habitat)
    declared |= {key: initial_parameter(model, name) for name, key in initial_keys(model).items()}
    declared |= {each.key: each for each in (*RUN_PARAMETERS, PERIOD)}
    t_end = number_in(fields, T_END)
    effects = _controls(MEASURES.values(), model, habitat)
    for number, entry in intervention_fields(fields).items():
        t = number_in(entry, INTERVENTION_TIME)
        latest = max(t_end if t_end > t else 2 * t, number_in(entry, UNTIL))
        possible = {
            INTERVENTION_TIME.key: replace(INTERVENTION_TIME, slider=Slider(0, max(t_end, t))),
            UNTIL.key: replace(UNTIL, slider=Slider(t, latest)),
            **effects,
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
    usable = (each for each in MEASURES.values() if not each.refusal(model, habitat))
    offered = ({UNTIL.key: UNTIL} if can_end(entry) else {}) | _controls(usable, model, habitat)
    taken = {*map(target_of, entry), *idle_keys(model, habitat)}  # set or scaled, but not both
    return {
        f"i{number}.{key}": each.label
        for key, each in offered.items()
        if target_of(key) not in taken
    }


def target_of(field: str) -> str:
    """Return what an intervention's field acts on, such as `recovery` for `scale.recovery`."""
    return field.removeprefix(measure_of(field).prefix)


def can_end(entry: Mapping[str, str]) -> bool:
    """Return whether an intervention's fields hold a measure that lasts."""
    return any(has_timing(key, Timing.LASTING) for key in entry)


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

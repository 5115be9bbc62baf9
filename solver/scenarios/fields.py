"""The declarations behind a scenario's flat fields, for the form and for the parameters."""

from collections.abc import Mapping
from dataclasses import replace

from solver.errors import ScenarioError
from solver.models.parameter import Parameter, Slider
from solver.models.tables import read_number
from solver.scenarios.habitats import HABITATS, INTERVENTION_TIME, PERIOD, RUN_PARAMETERS, T_END
from solver.scenarios.interventions import UNTIL, VACCINATE, factor_on
from solver.scenarios.links import SCALE, intervention_fields, model_of
from solver.scenarios.plans import PLAIN_KEYS
from solver.scenarios.scenario import (
    changeable_parameters,
    declared_parameters,
    idle_keys,
    initial_keys,
    initial_parameter,
)


def declared_fields(fields: Mapping[str, str]) -> dict[str, Parameter]:
    """The label, slider and valid range of each field that holds a number.

    The fields are under their proper names, but their texts need not be valid.
    """
    model, habitat = model_of(fields), HABITATS[fields["habitat"]]
    declared = declared_parameters(model, habitat)
    declared |= {key: initial_parameter(model, name) for name, key in initial_keys(model).items()}
    declared |= {each.key: each for each in (*RUN_PARAMETERS, PERIOD)}
    t_end = number_in(fields, T_END)
    effects = _effects(fields)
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
    """The fields that can still be added to this intervention, with their labels."""
    entry = intervention_fields(fields).get(number)
    if entry is None:
        return {}
    offered = {UNTIL.key: UNTIL, **_effects(fields)} if can_end(entry) else _effects(fields)
    if model_of(fields).why_no_vaccine:
        del offered[VACCINATE.key]
    taken = {key.removeprefix(SCALE) for key in entry}  # a value is set or scaled, not both
    taken |= idle_keys(model_of(fields), HABITATS[fields["habitat"]])
    return {
        f"i{number}.{key}": each.label
        for key, each in offered.items()
        if key.removeprefix(SCALE) not in taken
    }


def can_end(entry: Mapping[str, str]) -> bool:
    """Whether an intervention's fields set or scale anything."""
    return any(key not in PLAIN_KEYS for key in entry)


def number_in(fields: Mapping[str, str], parameter: Parameter) -> float:
    """What is typed for this parameter or, while that is no valid number, its default."""
    try:
        return read_number(fields.get(parameter.key), parameter, parameter.key)
    except ScenarioError:
        return parameter.default


def _effects(fields: Mapping[str, str]) -> dict[str, Parameter]:
    changeable = changeable_parameters(model_of(fields), HABITATS[fields["habitat"]])
    return {
        VACCINATE.key: VACCINATE,
        **{SCALE + key: factor_on(each) for key, each in changeable.items()},
        **{key: replace(each, label=f"{each.label} becomes") for key, each in changeable.items()},
    }

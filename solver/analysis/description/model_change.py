"""This module carries a disease's derived quantities, such as R₀, over to another model."""

import math

from solver.analysis.description.derived_quantities import R0, derived_quantities_of
from solver.analysis.description.natural_history import natural_history_of
from solver.analysis.description.reparameterisation import changes_for, figures_of
from solver.errors import ScenarioError
from solver.formulas.expression import names_in
from solver.models.base import Model
from solver.models.parameter import Role
from solver.results.formatting import worded
from solver.scenarios.links import Fields, from_fields, to_fields
from solver.scenarios.scenario import Scenario, initial_keys

_R0 = R0.parameter.key
_BIRTHS = "recruitment"
_HOSTS = ("population", "density")
_TOLERANCE = 1e-3


def carried_to_model(old: Scenario, fields: Fields) -> tuple[Fields, str]:
    """Return a new model's `fields` with the figures of the `old` scenario, and a notice of which.

    R₀ is matched with each model's own controls switched off. Otherwise transmission would rise
    to cancel them, and adding isolation would make an epidemic worse.
    """
    had = figures_of(old)
    wanted = had | {key: value for key, value in _uncontrolled(old).items() if key == _R0}
    controls = {key: fields[key] for key in _controls(from_fields(fields).model)}
    fields = fields | dict.fromkeys(controls, "0")
    # The hosts come first, because they scale whatever is a density.
    for key in sorted(wanted.keys() & _HOSTS)[:1]:
        fields = fields | changes_for(fields, key, wanted[key])
    fields = fields | _demography_and_initial_data(old, from_fields(fields))
    for key in sorted(wanted.keys() - _HOSTS, key=lambda key: (key == _R0, key)):
        fields = fields | changes_for(fields, key, wanted[key])
    new = from_fields(fields := fields | controls)
    found, quantities = figures_of(new), derived_quantities_of(new.model, new.habitat)
    kept = [
        quantities[key].parameter.symbol or quantities[key].parameter.label.lower()
        for key in found
        if math.isclose(found[key], had.get(key, math.nan), rel_tol=_TOLERANCE)
    ]
    start = f"Kept as they were: {', '.join(kept)}. Other rates" if kept else "The rates"
    notice = f"{start} are this model's defaults, so check that they suit."
    return fields, notice + _change_in_r0(old, new, had.get(_R0), found.get(_R0))


def _controls(model: Model) -> list[str]:
    """Find the parameters of the measures that are built into a model: isolation and coverage."""
    isolated, keys = natural_history_of(model).isolated, list(model.keys_for(Role.COVERAGE))
    for flow in model.flows:
        if flow.source == model.main_case and flow.target in isolated:
            keys += [each.key for each in model.parameters if each.key in names_in(flow.rate)]
    return keys


def _uncontrolled(scenario: Scenario) -> dict[str, float]:
    off = dict.fromkeys(_controls(scenario.model), "0")
    return figures_of(from_fields(to_fields(scenario) | off) if off else scenario)


def _change_in_r0(old: Scenario, new: Scenario, before: float | None, now: float | None) -> str:
    if before is None or now is None or math.isclose(before, now, rel_tol=_TOLERANCE):
        return ""
    owner, side = (new, "with") if now < before else (old, "without")
    names = " and ".join(owner.parameters[key].noun for key in _controls(owner.model))
    if not names:
        return ""
    return (
        f" The disease is as catching as before, so {side} {names} R₀ goes from "
        f"{worded(before)} to {worded(now)}."
    )


def _demography_and_initial_data(old: Scenario, new: Scenario) -> Fields:
    """Return the background births and deaths, and the initial data, that both models have."""
    texts, before, now = to_fields(old), initial_keys(old.model), initial_keys(new.model)
    shared = {now[name]: texts[before[name]] for name in before.keys() & now.keys()}
    deaths = old.model.keys_for(Role.DEATHS)
    if deaths and _BIRTHS in old.values and _BIRTHS in new.values:
        shared |= dict.fromkeys(new.model.keys_for(Role.DEATHS), texts[deaths[0]])
        shared[_BIRTHS] = texts[_BIRTHS]
    try:
        from_fields(to_fields(new) | shared)
    except ScenarioError:
        return {}
    return shared

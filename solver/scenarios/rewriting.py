"""Put an edited model in a scenario's fields, keeping every value that still has a place."""

import math
import re
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import Any

from solver.errors import ScenarioError
from solver.formulas.expression import names_in
from solver.formulas.formula import as_text, evaluate
from solver.models.base import Model
from solver.models.builder import read_model
from solver.models.defaults import derived_roles, divides_by_population
from solver.models.packing import packed
from solver.models.parameter import Role
from solver.models.tables import read_value
from solver.scenarios.habitats import HABITATS, PERIOD, T_END
from solver.scenarios.links import Fields, from_fields, model_of, setting_keys, start_date_for
from solver.scenarios.scenario import FORMAT, initial_keys

POPULATION = "N"  # by custom
_FIRST_R0 = 2
_ALIKE = 0.78  # of the letters match in a likely misspelling
_SHARE = 0.5  # the first value of a name that multiplies other parameters
_EVENTS_PER_RUN = 15  # the first value of a rate is this many times in the plot's length
_SUFFIX = re.compile(r"(_\w{1,2}|\d+)$")


def likely_meant(name: str, known: Collection[str], compartments: Collection[str]) -> str | None:
    """Return what a new name is probably a typo for: recovery for recovry, or S*I for SI."""
    by_case = {each.casefold(): each for each in known}
    if name.casefold() in by_case and name.isalpha() and (len(name) > 1 or name in "si"):
        return by_case[name.casefold()]
    if name.partition("_")[2] in compartments:  # such as death_Hospital
        return None
    longest_first = sorted(known, key=len, reverse=True)
    parts = re.findall("|".join(map(re.escape, longest_first)), name)
    if "".join(parts) == name and parts[-1] in compartments:
        return "*".join(parts)
    # death_E beside death_S, or beta2 beside beta, is meant.
    if _SUFFIX.search(name) and _SUFFIX.sub("", name) in {_SUFFIX.sub("", k) for k in known}:
        return None
    close = get_close_matches(name.casefold(), by_case, n=1, cutoff=_ALIKE)
    return by_case[close[0]] if close and len(name) > 2 else None


def names_used(model: Model) -> set[str]:
    """Return the parameters that some rate, diffusion or capacity reads."""
    return {*model.diffusion_keys, *model.rate_keys, *model.capacities.values()}


def with_declared_parameters(model: Model, fields: Fields) -> Model:
    """Drop the parameters that nothing uses, and give each new one a first value."""
    table, old = model.table, {each.key: each for each in model_of(fields).parameters}
    declared, used = table.get("parameters", {}), names_used(model)
    has_roles = any("role" in each for each in declared.values())
    roles = derived_roles(model.groups, model.flows) if has_roles else {}
    kept: dict[str, Any] = {}
    for each in (each for each in model.parameters if each.key in used):
        entry = kept[each.key] = dict(declared.get(each.key, {}))
        if each.key not in declared:
            entry["primary"] = each.key not in old or old[each.key].primary
            entry |= {"role": roles[each.key].value} if each.key in roles else {}
        if math.isnan(each.default):
            earlier = old[each.key].default if each.key in old else math.nan
            value = _first_value(each.key, model, fields) if math.isnan(earlier) else earlier
            entry["default"] = min(max(value, each.valid[0]), each.valid[1])
    return read_model(table | {"parameters": kept})


def _first_value(key: str, model: Model, fields: Fields) -> float:
    """Guess a value on the scale of the scenario's others, so that real units still work."""
    old = model_of(fields)
    numbers = {}
    for each in (*old.parameters, T_END):
        try:
            value = read_value(fields.get(each.key), each, each.key)
        except ScenarioError:
            continue
        numbers[each.key] = float(evaluate(value, 0.0, 1.0))

    def like(role: Role, otherwise: float) -> float:
        found = (numbers.get(name, 0.0) for name in old.keys_for(role))
        return float(f"{next((each for each in found if 0 < each < math.inf), otherwise):.3g}")

    flows = [flow for flow in model.flows if key in names_in(flow.rate)]
    if key in numbers and math.isfinite(numbers[key]):
        return numbers[key]
    if not flows:
        return like(Role.MOVEMENT, 1.0)
    if key == POPULATION:
        return _initial_population(fields)
    others = names_in(flows[0].rate) - {*model.groups, key}
    if others - {POPULATION}:
        return _SHARE
    pace = like(Role.RECOVERY, _EVENTS_PER_RUN / numbers.get(T_END.key, T_END.default))
    if flows[0].infects:
        is_per_head = others or divides_by_population(model.groups, flows[:1])
        return _FIRST_R0 * pace if is_per_head else like(Role.CONTACTS, 1.0)
    return pace if flows[0].target else like(Role.DEATHS, pace)


def _initial_population(fields: Fields) -> float:
    """Return the density of hosts at the centre at the start."""
    try:
        scenario = from_fields(fields)
    except ScenarioError:
        return 1.0
    starts = (scenario.initial[k] for k, each in scenario.model.groups.items() if each.counted)
    total = sum(float(evaluate(start, 0.0, scenario.first_stage.size)) for start in starts)
    return float(f"{total:.3g}") or 1.0


def renamed_value(fields: Fields, model: Model) -> Fields:
    """Return a parameter's value under its new name, if the edit did nothing else to the rates."""
    old = model_of(fields)
    gone, come = names_used(old) - names_used(model), names_used(model) - names_used(old)
    if not len(gone) == len(come) == 1:
        return {}
    (was,), (name,) = gone, come
    rates = [re.sub(rf"\b{was}\b", name, flow.full_text) for flow in old.flows]
    return {name: fields[was]} if rates == [flow.full_text for flow in model.flows] else {}


def with_model(fields: Fields, model: Model, earlier: Mapping[str, str]) -> Fields:
    """Carry the fields over, but for interventions. `earlier` has those of removed names.

    A default that the edit changed takes the place of the value.
    """
    old = model_of(fields)
    kind = model.nearest_habitat(fields["habitat"])
    defaults = {each.key: each.default for each in old.parameters if not math.isnan(each.default)}
    known = {**earlier, **fields}
    moved = {"v": str(FORMAT), "model": packed(model), "habitat": kind}
    for each in model.parameters:
        is_reset = defaults.get(each.key, each.default) != each.default or each.key not in known
        moved[each.key] = as_text(each.default) if is_reset else known[each.key]
    if kind == fields["habitat"]:
        gone = [name for name in old.groups if name not in model.groups]
        come = [name for name in model.groups if name not in old.groups]
        renamed = dict(zip(come, gone, strict=True)) if len(come) == len(gone) else {}
        for name, key in initial_keys(model).items():
            was = initial_keys(old).get(renamed.get(name, name), key)
            is_same_kind = name not in old.groups or (
                old.groups[name].start == model.groups[name].start
            )
            if was in known and is_same_kind:
                moved[key] = known[was]
    keys = (*setting_keys(HABITATS[kind]), PERIOD.key)
    return (
        moved | {key: fields[key] for key in keys if key in fields} | start_date_for(model, fields)
    )

"""Build a model from its table. What depends on a scenario's values is checked with those."""

import copyreg
import json
import math
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from solver import limits
from solver.errors import ScenarioError, printable, quoted, suggestion
from solver.formulas import unsupported
from solver.formulas.parser import BUILT_IN_NAMES, Scope, read_rate
from solver.formulas.tokens import FormulaError, is_name
from solver.models.base import REGISTERED_HABITATS, WRITTEN, Compartment, Flow, Model
from solver.models.defaults import (
    derived_roles,
    derived_vaccinated,
    divides_by_population,
    symbol_for,
    with_deaths,
)
from solver.models.lets import formula_text, read_lets
from solver.models.parameter import Parameter, Role, Slider
from solver.models.tables import read_choice, read_flag, read_label, read_number, read_table

_MODEL_KEYS = (
    "name", "summary", "source", "flows", "compartments", "let", "parameters", "habitats",
    "expansion_symbol", "vaccinate", "why_no_vaccine",
)  # fmt: skip
_COMPARTMENT_KEYS = (
    "label", "diffusion", "infected", "pushes", "everywhere", "counted", "start", "capacity",
    "group",
)  # fmt: skip
_FLOW_KEYS = ("from", "to", "rate", "infects", "kills")
_PARAMETER_KEYS = (
    "label", "symbol", "help", "unit", "default", "slider", "log", "range", "varies", "primary",
    "role", "section", "row", "column", "measure", "size_of",
)  # fmt: skip
_LARGEST = 1e12
_ANY_NUMBER = Parameter("", "", "", "", 0, Slider(0, 1), valid=(-_LARGEST, _LARGEST))
_NOT_NEGATIVE = replace(_ANY_NUMBER, valid=(0.0, _LARGEST))
_NO_VACCINE = "No compartment of this model holds susceptible hosts, so nobody can be vaccinated."
_SHRINKING_POPULATION = (
    "Infection here is divided by a sum of compartments, which the vaccinated would leave, so "
    "they would protect nobody else. Divide by a parameter that holds the population instead."
)
# These are the other fields of a link. Habitats and measures add theirs as they are registered.
RESERVED_NAMES = {
    "v", "model", "habitat", "period", "t_end", "frames", "tolerance", "time_unit", "distance_unit",
    "outbreak_size", "t", "x", "name", "until", "tab", "mode", "view", "lesson", "step",
    "example", "outbreaks", "zones", "outline",
}  # fmt: skip


def read_model(raw: object, given: Collection[str] = (), key: str = WRITTEN) -> Model:
    """Build a model from its table. `given` names the parameters that a scenario has values for.

    Any other name in a rate becomes a parameter too, with NaN as its default.
    """
    table = read_table(raw, _MODEL_KEYS, "model")
    try:
        model = model_from_text(_as_text(table), key)
    except ScenarioError:
        if not any(name in BUILT_IN_NAMES for name in given):
            raise
        model = None
    known = {each.key.casefold() for each in model.parameters} if model else set()
    # One that hides a built-in name, or that no rate uses, has to travel with the model.
    extra: dict[str, Any] = {
        name: {} for name in given if name in BUILT_IN_NAMES or name.casefold() not in known
    }
    declared = table.get("parameters", {})
    if model and (not extra or not isinstance(declared, Mapping)):
        return model
    return model_from_text(_as_text(table | {"parameters": extra | dict(declared)}), key)


def _as_text(table: Mapping[str, Any]) -> str:
    # In one order, because TOML moves plain keys above tables and that makes no other model.
    table = {key: table[key] for key in _MODEL_KEYS if key in table}
    try:
        return json.dumps(table, ensure_ascii=False, separators=(",", ":"))
    except (TypeError, ValueError, RecursionError):
        raise ScenarioError(
            "model", "This holds something other than text, numbers and tables."
        ) from None


@lru_cache(maxsize=64)
def model_from_text(text: str, key: str = WRITTEN) -> Model:
    """Build a model from JSON. The same text gives the same object, with all that it derived."""
    table = json.loads(text)
    declared = _named(table.get("parameters", {}), "model.parameters", limits.PARAMETERS)
    groups = _read_compartments(table.get("compartments"))
    for name in declared.keys() & groups.keys():
        raise ScenarioError(
            f"parameters.{name}", "A compartment has this name. Rename one of them."
        )
    lets = _named(table.get("let", {}), "model.let", limits.PARAMETERS)
    scope = read_lets(lets, groups, declared)
    for each in (each for each in groups.values() if each.diffusion in lets):
        raise ScenarioError(
            f"model.compartments.{each.name}.diffusion",
            f"{each.diffusion} is a shorthand, which only rates can use. {unsupported.MOVEMENT}",
        )
    for each in (each for each in groups.values() if each.capacity in lets):
        raise ScenarioError(
            f"model.compartments.{each.name}.capacity",
            f"{each.capacity} is a shorthand, which only rates can use. Name a parameter.",
        )
    flows = _read_flows(table.get("flows"), groups, scope)
    vaccinated = derived_vaccinated(groups, flows)
    if "vaccinate" in table:
        healthy = [name for name, each in groups.items() if not each.infected]
        vaccinated = _choices(table["vaccinate"], healthy, "model.vaccinate")
    why_no_vaccine = _sentence(table, "why_no_vaccine") or ("" if vaccinated else _NO_VACCINE)
    if not why_no_vaccine and "vaccinate" not in table and divides_by_population(groups, flows):
        why_no_vaccine = _SHRINKING_POPULATION
    return Model(
        key=key,
        text=text,
        label=read_label(
            table.get("name", "Your own model"), limits.LABEL_CHARACTERS, "model.name"
        ),
        summary=_sentence(table, "summary"),
        source=_sentence(table, "source"),
        groups=groups,
        flows=with_deaths(groups, flows),
        parameters=_read_parameters(declared, groups, flows),
        lets=scope.lets,
        listed_habitats=_read_habitats(table.get("habitats", []), key),
        expansion_symbol=_symbol(table.get("expansion_symbol", "μ"), "model.expansion_symbol"),
        vaccinated=() if why_no_vaccine else vaccinated,
        why_no_vaccine=why_no_vaccine,
    )


# A model is pickled as its table, so that each process derives the rest once.
copyreg.pickle(Model, lambda model: (model_from_text, (model.text, model.key)))


def _sentence(table: Mapping[str, Any], key: str, field: str = "model") -> str:
    return read_label(table.get(key, ""), limits.SENTENCE_CHARACTERS, f"{field}.{key}")


def _label(entry: Mapping[str, Any], key: str, field: str) -> str:
    return read_label(entry.get(key, ""), limits.LABEL_CHARACTERS, f"{field}.{key}")


def _symbol(raw: object, field: str) -> str:
    return read_label(raw, limits.UNIT_CHARACTERS, field)


def _choices(raw: object, choices: Collection[str], field: str) -> tuple[str, ...]:
    if not isinstance(raw, list):
        raise ScenarioError(field, f"Found {quoted(raw)}. Give a list of names, in brackets.")
    return tuple(dict.fromkeys(read_choice(each, choices, field) for each in raw))


def _read_habitats(raw: Any, key: str) -> tuple[str, ...]:
    if key != WRITTEN:  # the built-in models are read before any habitat is registered
        return tuple(raw)
    return _choices(raw, REGISTERED_HABITATS, "model.habitats")


def _named(raw: object, field: str, most: int) -> dict[str, Any]:
    if not isinstance(raw, dict):
        raise ScenarioError(field, f"Found {quoted(raw)}. Give a table with an entry for each.")
    if len(raw) > most:
        raise ScenarioError(field, f"There are {len(raw)}. Use at most {most}.")
    for name in raw:
        _check_name(name, f"{field}.{printable(name)}")
    return raw


def _check_name(name: str, field: str) -> None:
    if not is_name(name):
        raise ScenarioError(
            field,
            f"{quoted(name)} cannot be a name. Start with a letter, and use at most 24 letters, "
            "digits and underscores.",
        )


def _read_compartments(raw: object) -> dict[str, Compartment]:
    entries = _named(raw, "model.compartments", limits.COMPARTMENTS)
    groups = [_read_compartment(name, entry) for name, entry in entries.items()]
    if not any(each.infected for each in groups):
        raise ScenarioError(
            "model.compartments", "No compartment is infected. Give at least one infected = true."
        )
    return {each.name: each for each in sorted(groups, key=lambda each: not each.everywhere)}


def _read_compartment(name: str, raw: object) -> Compartment:
    field = f"model.compartments.{name}"
    entry = read_table(raw, _COMPARTMENT_KEYS, field)
    infected, pushes, everywhere = (
        read_flag(entry.get(key, False), f"{field}.{key}")
        for key in ("infected", "pushes", "everywhere")
    )
    if infected and everywhere:
        raise ScenarioError(
            f"{field}.everywhere",
            "An infected compartment cannot live beyond the front. Remove everywhere or infected.",
        )
    if pushes and not infected:
        raise ScenarioError(
            f"{field}.pushes", "Only an infected compartment can push the front. Remove pushes."
        )
    diffusion = entry.get("diffusion", 0)
    if not (isinstance(diffusion, str) and is_name(diffusion := diffusion.strip())):
        diffusion = _read_diffusion(diffusion, f"{field}.diffusion")
    start = entry.get("start")
    stage, stratum = _label(entry, "label", field) or name, _label(entry, "group", field)
    capacity = entry.get("capacity", "")
    if capacity != "" and not (isinstance(capacity, str) and is_name(capacity)):
        raise ScenarioError(
            f"{field}.capacity",
            f'Found {quoted(capacity)}. Name a parameter, such as "beds", and give that a value.',
        )
    return Compartment(
        name=name,
        label=f"{stage} ({stratum.lower()})" if stratum else stage,
        stage=stage,
        stratum=stratum,
        capacity=capacity,
        diffusion=diffusion,
        infected=infected,
        pushes=pushes,
        everywhere=everywhere,
        counted=read_flag(entry.get("counted", True), f"{field}.counted"),
        start=None if start is None else read_number(start, _NOT_NEGATIVE, f"{field}.start"),
    )


def _read_diffusion(raw: object, field: str) -> float:
    try:
        return read_number(raw, _NOT_NEGATIVE, field)
    except ScenarioError:
        if isinstance(raw, str) and re.search(r"(?<![\d.])[^\W\d_]", raw):  # it holds a name
            problem = f"{quoted(raw)} is a formula. {unsupported.MOVEMENT}"
            raise ScenarioError(field, problem) from None
        raise


def _read_flows(raw: object, groups: Mapping[str, Compartment], scope: Scope) -> tuple[Flow, ...]:
    if not isinstance(raw, list):
        raise ScenarioError(
            "model.flows", 'Give a list, such as [{ from = "I", to = "R", rate = "gamma*I" }].'
        )
    if len(raw) > limits.FLOWS:
        raise ScenarioError("model.flows", f"There are {len(raw)}. Use at most {limits.FLOWS}.")
    flows = tuple(
        _read_flow(each, groups, scope, f"model.flows.{number}")
        for number, each in enumerate(raw, start=1)
    )
    if not any(flow.infects for flow in flows):
        raise ScenarioError(
            "model.flows", "No flow infects anybody. Give the one that does infects = true."
        )
    return flows


def _read_flow(raw: object, groups: Mapping[str, Compartment], scope: Scope, field: str) -> Flow:
    entry = read_table(raw, _FLOW_KEYS, field)
    source, target = (
        read_choice(entry[end], groups, f"{field}.{end}") if entry.get(end) else None
        for end in ("from", "to")
    )
    if source == target:
        problem = "This flow ends where it starts." if source else "This flow has no ends."
        raise ScenarioError(field, f"{problem} Give it a from, a to, or two different ones.")
    text = formula_text(entry.get("rate", ""), f"{field}.rate")
    try:
        rate = read_rate(text, scope)
    except FormulaError as error:
        raise ScenarioError(f"{field}.rate", str(error)) from None
    infects, kills = (read_flag(entry.get(k, False), f"{field}.{k}") for k in ("infects", "kills"))
    if infects and not (target and groups[target].infected):
        infected = [name for name, each in groups.items() if each.infected]
        raise ScenarioError(
            f"{field}.to",
            "A flow that infects must lead to an infected compartment. "
            + suggestion(target or "", infected),
        )
    full_text = ", ".join([text, *(f"{name} = {scope.lets[name]}" for name in rate.lets)])
    return Flow(
        source=source,
        target=target,
        text=" ".join(text.split()),
        rate=rate.expression,
        infects=infects,
        kills=kills,
        full_text=" ".join(full_text.split()),
        lets=rate.lets,
        implied_products=rate.implied_products,
    )


def _read_parameters(
    declared: Mapping[str, Any], groups: Mapping[str, Compartment], flows: Iterable[Flow]
) -> tuple[Parameter, ...]:
    in_rates = [name for flow in flows for name in flow.names]
    moving = [each.diffusion for each in groups.values() if isinstance(each.diffusion, str)]
    for name in groups.keys() & moving:
        raise ScenarioError(
            "model.compartments", f"{name} is a compartment, so it cannot be a rate of movement."
        )
    capacities = [each.capacity for each in groups.values() if each.capacity]
    for name in groups.keys() & capacities:
        raise ScenarioError(
            "model.compartments", f"{name} is a compartment, so it cannot be a capacity."
        )
    named = (*declared, *in_rates, *moving, *capacities)
    keys = dict.fromkeys(name for name in named if name not in groups)
    _named(keys, "model.parameters", limits.PARAMETERS)
    for key in sorted(keys.keys() & RESERVED_NAMES):
        raise ScenarioError(
            f"parameters.{key}", f"Epifront uses the name {key} itself. Rename it, say to {key}_1."
        )
    has_roles = any(isinstance(each, dict) and "role" in each for each in declared.values())
    roles = {} if has_roles else derived_roles(groups, flows)
    is_ranked = any(
        isinstance(each, dict) and {"label", "primary"} <= each.keys() for each in declared.values()
    )
    parameters = [
        _read_parameter(key, declared.get(key, {}), roles.get(key), key in moving, is_ranked)
        for key in keys
    ]
    _check_layout(parameters, {each.stratum for each in groups.values()})
    return tuple(replace(p, spatial=False) if p.key in capacities else p for p in parameters)


def _check_layout(parameters: Iterable[Parameter], strata: Collection[str]) -> None:
    """Refuse a place in a table that is unclear or taken, and the size of an unknown group."""
    taken = set()
    for each in parameters:
        field = f"model.parameters.{each.key}"
        if each.cell and not (each.section and all(each.cell)):
            raise ScenarioError(field, "A place in a table needs a section, a row and a column.")
        if each.cell and (each.section, each.cell) in taken:
            raise ScenarioError(field, "Another parameter has this row and column. Change one.")
        taken.add((each.section, each.cell))
        if each.size_of and each.size_of not in strata:
            problem = f"No compartment has the group {quoted(each.size_of)}. Name one that does."
            raise ScenarioError(f"{field}.size_of", problem)


def _read_parameter(
    key: str, raw: object, role: Role | None, moves: bool, is_ranked: bool
) -> Parameter:
    """Read a declaration. `is_ranked` means that the model says which parameters come first."""
    field = f"model.parameters.{key}"
    entry = read_table(raw, _PARAMETER_KEYS, field)

    def pair(name: str, default: tuple[float, float], within: Parameter) -> tuple[float, float]:
        ends = entry.get(name, list(default))
        if not isinstance(ends, list) or len(ends) != 2:
            raise ScenarioError(f"{field}.{name}", "Give the lowest and the highest, as [0, 10].")
        low, high = (read_number(end, within, f"{field}.{name}") for end in ends)
        if not low < high:
            raise ScenarioError(f"{field}.{name}", "This is empty. Put the smaller value first.")
        return low, high

    def flag(name: str, default: bool) -> bool:
        return read_flag(entry.get(name, default), f"{field}.{name}")

    widest = _NOT_NEGATIVE if moves else _ANY_NUMBER
    allowed = replace(widest, valid=pair("range", widest.valid, widest))
    usual = allowed.valid if "range" in entry and allowed.valid[1] <= 10 else (0.01, 10.0)
    slider = Slider(
        *pair("slider", usual, widest), flag("log", usual[0] > 0 and "slider" not in entry)
    )
    if slider.log and slider.low <= 0:
        raise ScenarioError(
            f"{field}.slider", "A logarithmic slider cannot reach 0. Start above it."
        )
    if "role" in entry:
        role = Role(read_choice(entry["role"], [each.value for each in Role], f"{field}.role"))
    label = _label(entry, "label", field)
    cell = _label(entry, "row", field), _label(entry, "column", field)
    is_main = role in (Role.CONTACTS, Role.RECOVERY)
    return Parameter(
        key=key,
        symbol=_symbol(entry.get("symbol", symbol_for(key)), f"{field}.symbol"),
        label=label or key,
        help=_sentence(entry, "help", field),
        default=read_number(entry["default"], allowed, f"{field}.default")
        if "default" in entry
        else math.nan,
        slider=slider,
        unit=read_label(entry.get("unit", ""), limits.LABEL_CHARACTERS, f"{field}.unit"),
        valid=allowed.valid,
        spatial=flag("varies", True) and not moves,
        primary=flag("primary", is_main and not (is_ranked and "label" in entry)),
        role=role or (Role.MOVEMENT if moves else None),
        section=_label(entry, "section", field),
        cell=cell if any(cell) else None,
        measure=_label(entry, "measure", field),
        size_of=_label(entry, "size_of", field),
    )

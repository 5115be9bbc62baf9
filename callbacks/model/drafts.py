"""Read the model editor's draft: what is wrong with it and where, or the fields that it makes.

A new parameter starts on the scale of the scenario's other rates, and other values carry over. A
name that looks like a slip, such as `recovry`, `SI` or `N`, waits until the user says that it is
new. A model pasted with only [parameters] and [initial] keeps the place, units and measures.
"""

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from callbacks.form.edits import completed
from solver import ScenarioError, limits
from solver.errors import quoted
from solver.formulas.formula import as_text
from solver.formulas.parser import Scope, read_rate
from solver.formulas.tokens import FormulaError, tokenise
from solver.formulas.unsupported import about_name
from solver.models.base import WRITTEN, Model
from solver.models.builder import read_model
from solver.models.defaults import symbol_for
from solver.models.tables import read_table
from solver.scenarios.files import read_bytes
from solver.scenarios.links import (
    Fields,
    field_of,
    from_fields,
    model_of,
    proper_fields,
    to_fields,
)
from solver.scenarios.loading import build_scenario
from solver.scenarios.plane.drawing import DRAWING_KEYS
from solver.scenarios.rewriting import (
    POPULATION,
    likely_meant,
    names_used,
    renamed_value,
    with_declared_parameters,
    with_model,
)
from solver.scenarios.scenario import initial_keys
from solver.scenarios.transfer import transfer_interventions

Table = dict[str, Any]

_WITHOUT_A_PLACE = {"format", "model", "parameters", "initial"}
# The reader speaks of the text's keys, and the form has boxes to tick.
_IN_THE_FORM = {
    "Give at least one infected = true.": "Tick “Infected” for at least one.",
    "Give the one that does infects = true.": "Tick “Infects” for the one that does.",
    "Give an infected compartment pushes = true": "Tick “Pushes the front” for an infected one",
    "Remove everywhere or infected.": "Untick “Infected” or “Also beyond the front”.",
    "Remove pushes.": "Untick “Pushes the front”, or tick “Infected”.",
    "Give it a from, a to, or two different ones.": "Choose where it comes from or goes to.",
    "in [model.let]": "under “Shorthands”",
    "Give one a diffusion above 0": "Give one a movement above 0",
}


@dataclass(frozen=True)
class Fault:
    """A fault is at a row, such as flows.3, let.N or compartments.S, or at "" for the whole."""

    where: str
    text: str
    name: str = ""  # a new name, which may be a typo for
    meant: str = ""


@dataclass
class ParsedDraft:
    """This holds as much of a draft as could be read."""

    table: Table | None = None  # if the form can show it
    model: Model | None = None
    fields: Fields | None = None  # if it can be run
    faults: list[Fault] = field(default_factory=list)
    loss: str = ""  # the measures that would not carry over
    added: list[str] = field(default_factory=list)  # parameters that the draft gives no value


def first_table(model: Model) -> Table:
    """Return a table to start a draft from, less what a built-in model says of itself."""
    if model.key == WRITTEN:
        return model.table
    table = {key: each for key, each in model.table.items() if key not in ("summary", "source")}
    return table | {"name": f"My {model.label.partition(':')[0]}"[: limits.LABEL_CHARACTERS]}


def read_draft(draft: Table | str, fields: Fields, earlier: Fields, new: list[str]) -> ParsedDraft:
    """Read a draft. `earlier` holds its past values, and `new` the names said to be no typos."""
    parsed = ParsedDraft()
    try:
        _read(draft, completed(fields), earlier, new, parsed)
    except ScenarioError as error:
        found = [_fault_of(error, parsed), *_unreadable_rates(parsed.table or {})]
        # What follows from a typo would only suggest the wrong remedy.
        mistyped = {each.where for each in parsed.faults if each.where and each.meant}
        found = [each for each in found if each.where not in mistyped]
        parsed.faults += {each.where: each for each in reversed(found)}.values()
    if not isinstance(draft, str):
        parsed.faults = [_for_the_form(each) for each in parsed.faults]
    return parsed


def _read(
    draft: Table | str, old: Fields, earlier: Fields, new: list[str], found: ParsedDraft
) -> None:
    data = read_bytes(draft.encode()) if isinstance(draft, str) else draft
    is_file = isinstance(data, dict) and isinstance(data.get("model"), dict)
    table = data["model"] if is_file else data
    found.table = table if _fits_the_form(table) else None
    if is_file and data.keys() - _WITHOUT_A_PLACE:  # a whole scenario
        scenario = build_scenario(data)
        found.model, found.fields = scenario.model, to_fields(scenario)
        return
    beside = data if is_file else {}
    named = beside.get("parameters")
    table = _without_replaced_parameters(table, model_of(old)) if found.table else table
    found.model = read_model(table, [*named] if isinstance(named, dict) else ())
    given = _values_in(beside, found.model)
    declared = {*found.model.table.get("parameters", {}), *given}
    found.added = [each.key for each in found.model.parameters if each.key not in declared]
    found.faults = list(_likely_typos(found.model, model_of(old), [*new, *given]))
    model = with_declared_parameters(found.model, old)
    renamed = {key: text for key, text in renamed_value(old, model).items() if key in found.added}
    moved = with_model(old, model, earlier | renamed)
    moved |= given
    fields, found.loss = transfer_interventions(old, completed(moved), {})
    try:
        from_fields(fields)
    except ScenarioError as error:
        if field_of(error, model) in ("model", *DRAWING_KEYS):  # any other is shown at its own box
            raise
    if not found.faults:
        found.fields = proper_fields(fields)


def _without_replaced_parameters(table: Table, old: Model) -> Table:
    """Let a shorthand take the place of a parameter of the running model, as the form cannot."""
    replaced = table.get("let", {}).keys() & {each.key for each in old.parameters}
    kept = {key: each for key, each in table.get("parameters", {}).items() if key not in replaced}
    return table | {"parameters": kept} if replaced else table


def _values_in(data: Table, model: Model) -> Fields:
    """Return [parameters] and [initial] as fields. A bad value is shown at its own box."""
    starts = initial_keys(model)
    values = read_table(data.get("parameters", {}), sorted(names_used(model)), "parameters")
    for name, value in read_table(data.get("initial", {}), starts, "initial").items():
        values[starts[name]] = value
    return {key: str(value) for key, value in values.items()}


def _fits_the_form(table: Any) -> bool:
    def are_tables(entries: Any, most: int) -> bool:
        return len(entries) <= most and all(isinstance(each, dict) for each in entries)

    try:
        json.dumps(table, allow_nan=False)
        return (
            isinstance(table["flows"], list)
            and are_tables(table["flows"], limits.FLOWS)
            and are_tables(table["compartments"].values(), limits.COMPARTMENTS)
            and are_tables(table.get("parameters", {}).values(), limits.PARAMETERS)
            and len(lets := table.get("let", {}).values()) <= limits.PARAMETERS
            and all(isinstance(each, str | int | float) for each in lets)
        )
    except (TypeError, ValueError, KeyError, AttributeError, RecursionError):
        return False


def _likely_typos(model: Model, old: Model, new: list[str]) -> Iterator[Fault]:
    known = [*model.groups, *model.lets, *model.table.get("parameters", {})]
    known += [each.key for each in old.parameters if each.key in names_used(model)]
    # The diagram shows transmission as β, so beta may be typed for it.
    shown = {p.symbol: p.key for p in model.parameters if p.key in names_used(model) & {*known}}
    for name in sorted(names_used(model) - {*known, *new}):
        where = _first_use(name, model.table)
        texts = ", ".join(flow.full_text for flow in model.flows if name in flow.names)
        if name in old.groups:
            yield Fault(where, f"{name} is no longer a compartment. Take it out of this.", name)
        elif name in old.lets:
            yield Fault(where, f"{name} is no longer a shorthand. Take it out of this.", name)
        elif remedy := about_name(name, texts, model.compartments):
            yield Fault(where, f"{quoted(name)} cannot be read. {remedy}", name)
        elif name == POPULATION:
            total = f"({' + '.join(key for key, each in model.groups.items() if each.counted)})"
            yield Fault(where, f"{name} is new here. Did you mean everyone, {total}?", name, total)
        elif meant := shown.get(symbol_for(name) or name) or likely_meant(
            name, known, model.groups
        ):
            yield Fault(where, f"{quoted(name)} is new here. Did you mean {meant}?", name, meant)


def _first_use(name: str, table: Table) -> str:
    for where, text in _formulas(table).items():
        with suppress(FormulaError):
            if ("name", name) in tokenise(text):
                return where
    groups = table.get("compartments", {})
    users = (key for key, each in groups.items() if name in (key, each.get("diffusion")))
    return next((f"compartments.{key}" for key in users), "")


def _formulas(table: Table) -> dict[str, str]:
    """Return the text of each rate and shorthand, under the name of its row."""
    flows = enumerate(table.get("flows", []), start=1)
    rates = {f"flows.{number}": str(flow.get("rate", "")) for number, flow in flows}
    return rates | {f"let.{name}": str(text) for name, text in table.get("let", {}).items()}


def _unreadable_rates(table: Table) -> Iterator[Fault]:
    # Shorthands are not substituted here, so that a mistake in one shows in its own row alone.
    scope = Scope(
        table.get("compartments", {}), [*table.get("parameters", {}), *table.get("let", {})]
    )
    for where, text in _formulas(table).items():
        try:
            read_rate(text, scope)
        except FormulaError as error:
            yield Fault(where, str(error))


def _fault_of(error: ScenarioError, parsed: ParsedDraft) -> Fault:
    section, *path = error.field.removeprefix("model.").split(".")
    table = parsed.table or {}
    if section == "flows" and path and table:
        flow = table["flows"][int(path[0]) - 1]
        if path[1:] == ["rate"] and not str(flow.get("rate", "")).strip():
            return Fault(f"flows.{path[0]}", f"Give it a rate, such as k*{flow.get('from', 'I')}.")
    if section == "let" and path and not str(table.get("let", {}).get(path[0], 0)).strip():
        return Fault(f"let.{path[0]}", "Give it a formula, such as S + I.")
    if section in ("flows", "compartments", "let") and path:
        part = f"{path[1].capitalize()}: " if path[1:] in (["diffusion"], ["label"]) else ""
        if path[1:] and error.problem.startswith("This key"):
            part = f"{quoted(path[1])}: "
        return Fault(f"{section}.{path[0]}", part.replace("Diffusion", "Movement") + error.problem)
    if section == "parameters" and path:
        return Fault(_first_use(path[0], table), f"{path[0]}: {error.problem}")
    if path[:1] == ["zones"] and path[2:3] == ["scale"] and "not known" in error.problem:
        remedy = "Use it in a rate, or change that zone first."
        return Fault("", f"Zone {path[1]} of the map scales {path[-1]}, which is gone. {remedy}")
    is_general = section in ("model", "file", "flows", "compartments", "let")
    return Fault("", error.problem if is_general else str(error))


def _for_the_form(fault: Fault) -> Fault:
    text = fault.text
    for in_text, in_form in _IN_THE_FORM.items():
        text = text.replace(in_text, in_form)
    return Fault(fault.where, text, fault.name, fault.meant)


def values_to_keep(earlier: Mapping[str, str], fields: Fields) -> Fields:
    """Return the values that the user has set, to restore a parameter that is typed again."""
    parameters = model_of(fields).parameters
    kept = [(key, text) for key, text in earlier.items() if key not in fields]
    kept += [
        (each.key, fields[each.key])
        for each in parameters
        if each.key in fields
        and (math.isnan(each.default) or fields[each.key] != as_text(each.default))
    ]
    return dict(kept[-limits.PARAMETERS :])

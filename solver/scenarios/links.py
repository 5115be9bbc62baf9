"""Convert between a scenario and the flat text fields that the form and a link hold."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any, TypeAlias
from urllib.parse import parse_qsl, quote, urlencode

from solver import limits
from solver.errors import ScenarioError, nearest, printable
from solver.formulas.formula import as_text
from solver.models.base import WRITTEN, Model
from solver.models.packing import packed, unpacked
from solver.models.tables import fold, read_choice, unknown_key
from solver.scenarios.dates import START_DATE, start_date_key
from solver.scenarios.habitats import HABITATS, PERIOD, RUN_PARAMETERS, Habitat
from solver.scenarios.interventions import MEASURES, OWN_KEYS, Intervention, measure_of
from solver.scenarios.interventions import SCALE as SCALE
from solver.scenarios.jumps import JUMP_FIELDS, JUMPS, jumps_in
from solver.scenarios.loading import build_scenario, check_version
from solver.scenarios.plane.drawing import DRAWING_KEYS
from solver.scenarios.scenario import FORMAT, Scenario, initial_keys

Fields: TypeAlias = dict[str, str]

_INTERVENTION_KEY = re.compile(r"i([1-9]\d{0,2})\.(.+)")
_MAP_KEYS = (*DRAWING_KEYS, *JUMP_FIELDS)
UNIT_KEYS = {"time_unit": "time", "distance_unit": "distance"}
_BROKEN_ESCAPE = re.compile(r"%(?![0-9a-fA-F]{2})(?!&|$)")
_PLUS_IS_SPACE = re.compile(
    r"%2[8ABF]|%5E|\+[*/^)=]|[*/^(=]\+|^\+|\+$|(name|unit|date)=", re.IGNORECASE
)


def to_fields(scenario: Scenario) -> Fields:
    """Spell out every value. `frames` is last, so a cut link lacks it or has fewer frames."""
    fields = {"v": str(FORMAT), "model": packed(scenario.model), "habitat": scenario.habitat.kind}
    fields |= {key: as_text(value) for key, value in scenario.values.items()}
    fields |= {key: as_text(scenario.initial[k]) for k, key in initial_keys(scenario.model).items()}
    if scenario.drawing:
        fields |= scenario.drawing.to_fields()
        fields |= scenario.jumps.to_fields() if scenario.jumps else {}
    if scenario.period:
        fields[PERIOD.key] = as_text(scenario.period)
    fields = with_interventions(
        fields, (entry_of(each, scenario.model) for each in scenario.interventions)
    )
    units = vars(scenario.units)
    fields |= {key: units[name] for key, name in UNIT_KEYS.items() if units[name]}
    if calendar := scenario.calendar:
        fields[start_date_key(scenario.model)] = calendar.start.isoformat()
    return fields | {p.key: as_text(getattr(scenario, p.key)) for p in RUN_PARAMETERS}


def entry_of(intervention: Intervention, model: Model) -> Fields:
    """Return an intervention's fields, without their prefix."""
    entry = {key: value for key, value in intervention.to_dict().items() if key in OWN_KEYS}
    entry |= intervention.fields(model)
    return {key: "true" if value is True else as_text(value) for key, value in entry.items()}


def scenario_keys(model: Model, habitat: Habitat) -> tuple[str, ...]:
    """Return the name of every field, but for those of interventions."""
    numbers = (each.key for each in (*model.parameters, *habitat.parameters, *RUN_PARAMETERS))
    return (
        "v",
        "model",
        "habitat",
        *numbers,
        *(_MAP_KEYS if habitat.has_area else ()),
        *initial_keys(model).values(),
        PERIOD.key,
        *UNIT_KEYS,
        start_date_key(model),
    )


def setting_keys(habitat: Habitat) -> tuple[str, ...]:
    """Return the fields of the place, the run and the units, which outlast a change of model."""
    numbers = (each.key for each in (*habitat.parameters, *RUN_PARAMETERS))
    return (*UNIT_KEYS, *(_MAP_KEYS if habitat.has_area else ()), *numbers)


def start_date_for(model: Model, fields: Mapping[str, str]) -> Fields:
    """Return the start date of these fields, if they have one, as a field of another model."""
    text = fields.get(start_date_key(model_of(fields)))
    return {start_date_key(model): text} if text else {}


def entry_keys(model: Model, habitat: Habitat) -> tuple[str, ...]:
    """Return every name that may follow an intervention's prefix."""
    keys = [*OWN_KEYS]
    for measure in MEASURES.values():
        keys += measure.parameters(model, habitat) if measure.is_table else [measure.field(model)]
    return tuple(keys)


def model_of(fields: Mapping[str, str]) -> Model:
    """Return the model of these fields, which must have their proper names."""
    return unpacked(fields["model"])


def from_fields(fields: Mapping[str, str]) -> Scenario:
    """Build the scenario that a form's or a link's texts describe."""
    return build_scenario(_nest(proper_fields(fields)))


def proper_fields(fields: Mapping[str, str]) -> Fields:
    """Return the fields under their proper names. Unknown and repeated names are refused."""
    # In a written model, names may differ by their case alone, so an exact match goes first.
    folded = {fold(key): text for key, text in fields.items()} | dict(fields)
    if "v" not in folded:
        raise ScenarioError("link", "This link is damaged: it has no v=1. Ask for it again.")
    check_version(folded["v"], "link")
    model = unpacked(folded.get("model"))
    kind = read_choice(folded.get("habitat", model.habitats[0]), HABITATS, "habitat")
    names = spellings(scenario_keys(model, HABITATS[kind]))
    has_others = not fields.keys() <= names.keys()
    settable = spellings(entry_keys(model, HABITATS[kind])) if has_others else {}

    def proper_key(typed: str) -> str:
        if typed in names:
            return names[typed]
        match = _INTERVENTION_KEY.fullmatch(fold(typed))
        known, prefix, key = names, "", typed
        if match:
            known, prefix, key = settable, f"i{match[1]}.", typed.partition(".")[2] or match[2]
        if not (found := known.get(key) or known.get(fold(key))):
            problem = unknown_key(fold(key), known.values())
            if not nearest(fold(key), known.values()):
                problem += " Did you mean to choose another model or habitat?"
            raise ScenarioError(printable(fold(typed)), problem)
        return prefix + found

    proper = _unrepeated((proper_key(key), text) for key, text in fields.items())
    interventions = intervention_fields(proper).values()
    if len(interventions) > limits.INTERVENTIONS:
        raise ScenarioError(
            "interventions", f"There are too many. Use at most {limits.INTERVENTIONS}."
        )
    return with_interventions(proper, interventions) | {"model": packed(model), "habitat": kind}


def spellings(keys: Collection[str]) -> dict[str, str]:
    """Map each key's own spelling, and its folded one, to the key."""
    return {fold(key): key for key in keys} | {key: key for key in keys}


def intervention_fields(fields: Mapping[str, str]) -> dict[int, Fields]:
    """Return the fields of each intervention, without their prefix, by its number."""
    entries: dict[int, Fields] = {}
    for key, text in fields.items():
        if match := _INTERVENTION_KEY.fullmatch(key):
            entries.setdefault(int(match[1]), {})[match[2]] = text
    return dict(sorted(entries.items()))


def with_interventions(fields: Mapping[str, str], entries: Iterable[Fields]) -> Fields:
    """Return the fields with these interventions in place of their own, numbered from 1."""
    kept = {key: text for key, text in fields.items() if not _INTERVENTION_KEY.fullmatch(key)}
    for number, entry in enumerate(entries, start=1):
        kept |= {f"i{number}.{key}": text for key, text in entry.items()}
    return kept


def _nest(fields: Fields) -> dict[str, Any]:
    model, habitat = model_of(fields), HABITATS[fields["habitat"]]
    place = (*(each.key for each in habitat.parameters), *DRAWING_KEYS)

    def pick(names: Mapping[str, str]) -> Fields:
        return {name: fields[key] for key, name in names.items() if key in fields}

    return {
        "model": model.table if model.key == WRITTEN else model.key,
        **pick({each.key: each.key for each in (*RUN_PARAMETERS, PERIOD)}),
        **pick({start_date_key(model): START_DATE}),
        "habitat": {"kind": habitat.kind, **pick({key: key for key in place}), **jumps_in(fields)},
        "parameters": pick({each.key: each.key for each in model.parameters}),
        "initial": pick({key: name for name, key in initial_keys(model).items()}),
        "interventions": [
            _nest_entry(entry, model) for entry in intervention_fields(fields).values()
        ],
        "units": pick(UNIT_KEYS),
    }


def _nest_entry(entry: Fields, model: Model) -> dict[str, Any]:
    nested: dict[str, Any] = {}
    for key, text in entry.items():
        if key in OWN_KEYS:
            nested[key] = text
        elif not (measure := measure_of(key, model)).is_table:
            nested[measure.key] = text
        else:
            nested.setdefault(measure.key, {})[key.removeprefix(measure.prefix)] = text
    return nested


def field_of(error: ScenarioError, model: Model | None = None) -> str:
    """Return the name of the form field that an error is about."""
    section, *path = error.field.split(".")
    if model and section == START_DATE:
        return start_date_key(model)
    if not path or section == "model":
        return section
    if section == "habitat" and path[0] in DRAWING_KEYS:
        return path[0]
    if section == "habitat" and path[0] == JUMPS:
        return ".".join(path)
    if model and section == "initial":
        return initial_keys(model).get(path[-1], "model")
    if section == "interventions":
        number, *inner = path
        if model and len(inner) == 1 and inner[0] in MEASURES:
            inner = [MEASURES[inner[0]].field(model)]
        return ".".join([f"i{number}", *(part for part in inner if part != "set")])
    name = {"initial": f"{path[-1]}0", "units": f"{path[-1]}_unit"}.get(section, path[-1])
    return "habitat" if name == "kind" else name


def to_query(fields: Mapping[str, str]) -> str:
    """Encode the fields as the part of a link after its question mark."""
    return urlencode(fields, safe="*()/,", quote_via=quote)


def check_length(query: str) -> None:
    if len(query) > limits.LINK_CHARACTERS:
        raise ScenarioError("link", "This link is too long. Share the scenario as a file.")


def from_query(query: str) -> Fields:
    check_length(query)
    damaged = ScenarioError("link", "This link is damaged or cut short. Ask for it again.")
    query = query.removeprefix("?").replace("&amp;", "&").strip("& ")
    if _BROKEN_ESCAPE.search(query):
        raise damaged
    # A typed link means 1+x by "1+x"; one that a program has encoded means a space by "+".
    query = "&".join(
        part if _PLUS_IS_SPACE.search(part) else part.replace("+", "%2B")
        for part in query.split("&")
    )
    try:
        pairs = parse_qsl(query, keep_blank_values=True, strict_parsing=True, errors="strict")
    except ValueError:
        raise damaged from None
    return _unrepeated(pairs)


def _unrepeated(pairs: Iterable[tuple[str, str]]) -> Fields:
    fields: Fields = {}
    for key, text in pairs:
        if key in fields:
            raise ScenarioError(printable(key), "This key is given twice. Remove one.")
        fields[key] = text
    return fields

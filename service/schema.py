"""Derive the JSON Schemas of the scenario and the result from the models' declarations."""

from collections.abc import Iterable
from typing import Any

from solver import Result, limits
from solver.models import MODELS
from solver.models.base import Model
from solver.models.parameter import Parameter
from solver.results.serialisation import schema_of
from solver.scenarios.dates import START_DATE
from solver.scenarios.habitats import HABITATS, INTERVENTION_TIME, PERIOD, RUN_PARAMETERS, Habitat
from solver.scenarios.interventions import MEASURES, UNTIL, Measure
from solver.scenarios.jumps import JUMP_NUMBERS, JUMPS, TAIL, TAILS
from solver.scenarios.plane.drawing import OUTBREAK_NUMBERS, ZONE_DENSITY, ZONE_TIME, ZONE_VACCINATE
from solver.scenarios.plane.packing import PACKED
from solver.scenarios.scenario import FORMAT, initial_parameter

Schema = dict[str, Any]
_DIALECT = "https://json-schema.org/draft/2020-12/schema"


def _table(properties: Schema, *required: str) -> Schema:
    return {
        "type": "object",
        "properties": properties,
        "required": list(required),
        "additionalProperties": False,
    }


def _values(parameters: Iterable[Parameter]) -> Schema:
    return {
        each.key: {
            "description": f"{each.label}. {each.help}"
            + (" May be a formula in x and t." if each.spatial else ""),
            "type": ["integer" if each.whole else "number", "string"],
            "minimum": each.valid[0],
            "maximum": each.valid[1],
            "maxLength": limits.FORMULA_CHARACTERS,
        }
        for each in parameters
    }


def _text(most: int) -> Schema:
    return {"type": "string", "maxLength": most}


def _measure(measure: Measure, model: Model) -> Schema:
    if measure.flag_help:
        return {"description": measure.flag_help, "type": "boolean"}
    if measure.names_help:
        return {"description": measure.names_help, "type": ["array", "string"]}
    places = (measure.parameters(model, HABITATS[kind]) for kind in model.habitats)
    values = _values(each for place in places for each in place.values())
    return _table(values) if measure.is_table else values[measure.key]


def _interventions(measures: Schema) -> Schema:
    own = {**_values([INTERVENTION_TIME, UNTIL]), "name": _text(limits.LABEL_CHARACTERS)}
    tables = {key: each for key, each in measures.items() if MEASURES[key].is_table}
    items = _table(own | tables | measures, "t")
    return {"type": "array", "items": items, "maxItems": limits.INTERVENTIONS}


def _drawing(model: Model, habitat: Habitat) -> Schema:
    if not habitat.has_area:
        return {}

    def listed(entry: Schema, most: int, least: int = 0) -> Schema:
        return {"type": "array", "items": entry, "minItems": least, "maxItems": most}

    def or_packed(entry: Schema) -> Schema:
        return {"anyOf": [entry, {"type": "string", "pattern": f"^{PACKED}"}]}

    ring = listed(listed({"type": ["number", "string"]}, 2, 2), limits.PLACE_POINTS, 3)
    zone = {
        "points": ring,
        "name": _text(limits.LABEL_CHARACTERS),
        "blocked": {"type": "boolean"},
        "scale": {"type": "object", "additionalProperties": {"type": ["number", "string"]}},
        **_values([ZONE_TIME] if model.why_no_vaccine else [ZONE_TIME, ZONE_VACCINATE]),
        **_values([ZONE_DENSITY]),
    }
    return {
        "outbreaks": listed(_table(_values(OUTBREAK_NUMBERS)), limits.OUTBREAKS, 1),
        "zones": listed(or_packed(_table(zone, "points")), limits.ZONES + limits.DISTRICTS),
        "outline": listed(or_packed(ring), limits.DRAWN_POINTS),
        "centre": listed({"type": ["number", "string"]}, 2, 2),
        JUMPS: _table({**_values(JUMP_NUMBERS), TAIL: {"enum": list(TAILS)}}, "rate", "distance"),
    }


def _scenario_of(model: Model) -> Schema:
    habitats = [HABITATS[kind] for kind in model.habitats]
    measures = {
        key: _measure(each, model)
        for key, each in MEASURES.items()
        if not all(each.refusal(model, habitat) for habitat in habitats)
    }
    properties = {
        "format": {"const": FORMAT},
        "model": {"const": model.key},
        **_values((*RUN_PARAMETERS, PERIOD)),
        START_DATE: {"description": "The date of time 0, such as 2026-02-27.", "type": "string"},
        "habitat": {
            "anyOf": [
                _table({"kind": {"const": h.kind}, **_values(h.parameters), **_drawing(model, h)})
                for h in habitats
            ]
        },
        "parameters": _table(_values(model.parameters)),
        "initial": _table(_values(initial_parameter(model, k) for k in model.compartments)),
        "interventions": _interventions(measures),
        "units": _table(dict.fromkeys(("time", "distance"), _text(limits.UNIT_CHARACTERS))),
    }
    return {"title": model.label, **_table(properties, "model")}


def _written_scenario() -> Schema:
    """Its names are the user's own, so only the kinds of its values can be given."""
    value, text, flag = ({"type": kind} for kind in (["number", "string"], "string", "boolean"))

    def each(entry: Schema, most: int) -> Schema:
        return {"type": "object", "additionalProperties": entry, "maxProperties": most}

    flow = _table({"from": text, "to": text, "rate": value, "infects": flag, "kills": flag}, "rate")
    flags = dict.fromkeys(("infected", "pushes", "everywhere", "counted"), flag)
    texts = dict.fromkeys(("label", "group", "capacity"), text)
    compartment = _table({**texts, "diffusion": value, "start": value, **flags})
    model = {
        "type": "object",
        "properties": {
            "name": _text(limits.LABEL_CHARACTERS),
            "flows": {"type": "array", "items": flow, "maxItems": limits.FLOWS},
            "compartments": each(compartment, limits.COMPARTMENTS),
            "let": each(value, limits.PARAMETERS),
            "parameters": each({"type": "object"}, limits.PARAMETERS),
        },
        "required": ["flows", "compartments"],
    }
    widest = max(MODELS.values(), key=lambda m: (len(m.habitats), not m.why_no_vaccine))
    like, values = _scenario_of(widest)["properties"], each(value, limits.PARAMETERS + 2)
    plan = _interventions(
        {key: values if m.is_table else _measure(m, widest) for key, m in MEASURES.items()}
    )
    own = {"model": model, "parameters": values, "initial": values, "interventions": plan}
    return {"title": "A written model", **_table(like | own, "model")}


def scenario_schema() -> Schema:
    choices = [*map(_scenario_of, MODELS.values()), _written_scenario()]
    return {"$schema": _DIALECT, "title": "Epifront scenario", "oneOf": choices}


def result_schema() -> Schema:
    """Return the schema of `Result.to_dict`, with or without profiles."""
    schema = schema_of(Result, {"oneOf": scenario_schema()["oneOf"]})
    schema["properties"]["format"] = {"const": FORMAT}
    schema["properties"]["profiles"] = {"type": "object", "additionalProperties": {"type": "array"}}
    dates = {"type": "array", "items": {"type": "string"}}
    schema["properties"]["series"]["properties"]["date"] = dates
    schema["required"].insert(0, "format")
    return {"$schema": _DIALECT, "title": "Epifront result", **schema}

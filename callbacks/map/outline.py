"""These routes serve real places. They keep nothing, and go round Dash for a larger body.

GET /places?name=… lists the countries and US states that a name may mean.

To /outline, POST a line of JSON, {"fields": {...}, "kind": "auto"}, and then a map's file, or put
a `name` in that line instead. The reply has what to `say` and, unless the place was refused, the
new `fields`. If those would not fit in a link, it has a `file` in their place. For a file it
lists the `columns` of numbers, one of which may be sent as the hosts' `column`.

To /arrivals, POST {"fields": {...}, "form": "tables"}, or "csv" or "geojson" for a `file`.

To /redrawn, POST {"fields": {...}, "values": {"z1.breadth": "30"}} for the fields' `changes`.
"""

import threading
from typing import Any

import orjson
from flask import Blueprint, Response, abort, request

from callbacks.common import (
    components_response,
    fields_of,
    length_of,
    scenario_of,
    service,
    solved,
    text_of,
)
from callbacks.form.edits import edit
from service.admission import BusyError
from service.arrival_exports import arrival_tables, arrivals_csv, arrivals_geojson
from service.exports import file_stem, scenario_toml
from service.http import NOT_FROM_THIS_PAGE, larger_bodies
from solver import Scenario, ScenarioError, limits
from solver.analysis.free_parameters import free_parameters_of, with_values
from solver.data.places.gazetteer import CREDIT, outline_named, suggestions
from solver.data.places.placing import moved_to
from solver.models.tables import read_choice
from solver.results.formatting import worded
from solver.results.people import headcount
from solver.scenarios.habitats import HABITATS
from solver.scenarios.links import Fields, from_fields, to_fields
from solver.scenarios.plane.outline import KINDS, Outline, read_outline

routes = Blueprint("outline", __name__)
_ONE_AT_A_TIME = threading.Lock()  # a file takes some twenty times its size in memory
_TOO_LONG = (
    "With this scenario it is too detailed for a link, and so for the page. Save it as a file "
    "for the epifront command, or merge some districts."
)


@routes.get("/places")
def suggest() -> Response:
    found = [
        {
            "code": each.code,
            "label": each.label,
            "facts": f"{headcount(each.population)} people, {worded(each.density)} per km²",
        }
        for each in suggestions(request.args.get("name", ""))
    ]
    return components_response({"places": found, "credit": CREDIT})


@routes.post("/outline")
@larger_bodies(20)
def read() -> Response:
    line, _, content = request.get_data().partition(b"\n")
    try:
        asked = orjson.loads(line)
        fields, kind = fields_of(asked["fields"]), read_choice(asked["kind"], KINDS, "kind")
        name, column = text_of(asked.get("name")), text_of(asked.get("column"))
    except (orjson.JSONDecodeError, TypeError, KeyError):
        abort(400, NOT_FROM_THIS_PAGE)
    try:
        with service().admitted():
            scenario = _on_a_map(fields)
            outline = outline_named(name) if name else _read(content, kind, column)
            moved, said = moved_to(scenario, outline)
            if length_of(moved) <= limits.FIELDS_CHARACTERS:
                return components_response(
                    {"fields": moved, "say": said, "columns": outline.columns}
                )
            file = _file(
                "epifront-place.toml", "application/toml", scenario_toml(from_fields(moved))
            )
            return components_response({"file": file, "say": _TOO_LONG})
    except ScenarioError as error:
        is_of_the_place = error.field in ("outline", "place")
        return components_response({"say": error.problem if is_of_the_place else str(error)})


def _on_a_map(fields: Fields) -> Scenario:
    if (scenario := from_fields(fields)).drawing:
        return scenario
    kinds = [kind for kind in scenario.model.habitats if HABITATS[kind].has_area]
    if not kinds:
        raise ScenarioError("place", "This model has no front to cross a map. Choose another.")
    return from_fields(edit("habitat", fields, kinds[0]).fields)


def _read(content: bytes, kind: str, column: str) -> Outline:
    if not _ONE_AT_A_TIME.acquire(blocking=False):
        raise BusyError(503, "The server is reading another outline.")
    try:
        return read_outline(content, kind, column)
    finally:
        _ONE_AT_A_TIME.release()


def _file(name: str, media_type: str, content: str) -> dict[str, str]:
    return {"filename": name, "type": media_type, "content": content}


def _asked() -> dict[str, Any]:
    asked: Any = request.get_json(force=True, silent=True)
    if not isinstance(asked, dict) or not asked.get("fields"):
        abort(400, NOT_FROM_THIS_PAGE)
    return asked


@routes.post("/redrawn")
def redraw() -> Response:
    asked = _asked()
    with service().admitted():
        scenario, settings = scenario_of(asked["fields"]), {}
        parameters, before = free_parameters_of(scenario), to_fields(scenario)
        for typed, text in fields_of(asked.get("values")).items():
            key = read_choice(typed, parameters, "values")
            settings[key] = parameters[key].read(text, key)
        after = to_fields(with_values(scenario, settings))
    changes = {key: text for key, text in after.items() if text != before.get(key)}
    return components_response({"changes": changes})


@routes.post("/arrivals")
def arrivals() -> Response:
    asked = _asked()
    try:
        form = read_choice(asked.get("form"), ("tables", "csv", "geojson"), "form")
        result = solved(asked["fields"])
        name = f"{file_stem(result)}-arrivals.{form}"
        with service().admitted():
            if form == "tables":
                tables = [each._asdict() for each in arrival_tables(result)]
                return components_response({"tables": tables, "isAccurate": result.accuracy.met})
            if form == "csv":
                file = _file(name, "text/csv", arrivals_csv(result, asked.get("comma") is True))
            else:
                file = _file(name, "application/geo+json", arrivals_geojson(result))
        return components_response({"file": file})
    except ScenarioError as error:
        return components_response({"say": error.problem})

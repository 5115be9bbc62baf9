"""This route reads a GeoJSON outline. It keeps nothing, and goes round Dash for a larger body.

POST a line of JSON, {"fields": {...}, "kind": "auto"}, and then the file. The reply has what to
`say`, and the `changes` to the fields unless the file was refused.
"""

import threading

import orjson
from flask import Blueprint, Response, abort, request

from callbacks.common import components_response, fields_of, service
from service.admission import BusyError
from service.http import NOT_FROM_THIS_PAGE, larger_bodies
from solver import ScenarioError
from solver.analysis.map_placement import place_in_outline
from solver.models.tables import read_choice
from solver.scenarios.links import from_fields
from solver.scenarios.plane.outline import KINDS, read_outline

routes = Blueprint("outline", __name__)
_ONE_AT_A_TIME = threading.Lock()  # a file takes some twenty times its size in memory


@routes.post("/outline")
@larger_bodies(20)
def read() -> Response:
    line, _, content = request.get_data().partition(b"\n")
    try:
        asked = orjson.loads(line)
        fields, kind = fields_of(asked["fields"]), read_choice(asked["kind"], KINDS, "kind")
    except (orjson.JSONDecodeError, TypeError, KeyError):
        abort(400, NOT_FROM_THIS_PAGE)
    if not _ONE_AT_A_TIME.acquire(blocking=False):
        raise BusyError(503, "The server is reading another outline.")
    try:
        with service().admitted():
            scenario = from_fields(fields)
            if not scenario.drawing:
                raise ScenarioError("habitat", "Choose the map as the place first.")
            changes, said = place_in_outline(scenario, read_outline(content, kind))
        return components_response({"changes": changes, "say": said})
    except ScenarioError as error:
        return components_response(
            {"say": error.problem if error.field == "outline" else str(error)}
        )
    finally:
        _ONE_AT_A_TIME.release()

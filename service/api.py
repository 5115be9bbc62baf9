"""This module serves the HTTP API and the health check."""

import threading

from flask import Blueprint, Response, abort, request

from service.compression import gzipped
from service.http import json_response, larger_bodies
from service.schema import result_schema, scenario_schema
from service.solving import Service
from solver import simulate
from solver.models.tables import read_choice, read_table
from solver.scenarios.files import is_too_large, most_bytes, read_bytes
from solver.scenarios.loading import build_scenario

_SMALLEST_SOLVE = {"model": "sis", "habitat": {"kind": "well-mixed"}, "t_end": 0.1, "frames": 2}
_FLAGS = ("true", "1", "false", "0")


def api_routes(service: Service) -> Blueprint:
    """Return the routes that docs/interfaces.md lists under HTTP, apart from the pages."""
    routes = Blueprint("api", __name__)
    one_at_a_time = threading.Lock()

    @routes.post("/api/v1/simulate")
    @larger_bodies(3)  # room for a saved result with the most frames
    def solve() -> Response:
        options = read_table(request.args, ("profiles",), "")
        flag = read_choice(options.get("profiles", "false"), _FLAGS, "profiles")
        most = most_bytes(content := request.get_data())
        if is_too_large(content):
            abort(413, f"The scenario is too large. Keep it under {most // 1024} kB.")
        result = service.solve(build_scenario(read_bytes(content, most)))
        if flag not in _FLAGS[:2]:
            return json_response(result.to_dict())
        # Profiles are costly to write out, even from the cache, and can take 100 MB meanwhile.
        with service.admitted(), one_at_a_time:
            # Left as arrays, because lists of them would take four times the memory.
            profiles = dict(result.profile_arrays())
            return gzipped(json_response(result.to_dict() | {"profiles": profiles}))

    @routes.get("/api/v1/schema/<name>.json")
    def schema(name: str) -> Response:
        schemas = {"scenario": scenario_schema, "result": result_schema}
        if name not in schemas:
            abort(404, "Ask for scenario.json or result.json.")
        return json_response(schemas[name]())

    @routes.get("/api/<path:_rest>")
    def unknown(_rest: str) -> Response:
        """Refuse any other path of the API, which Dash would answer with the page."""
        if _rest == "v1/simulate":
            abort(405, description="POST a scenario to this address.", valid_methods=["POST"])
        abort(404, "There is no such route. POST a scenario to /api/v1/simulate.")

    @routes.get("/healthz")
    def health() -> Response:
        works = simulate(build_scenario(_SMALLEST_SOLVE)).accuracy.met
        return json_response({"status": "ok" if works else "failing"}, 200 if works else 503)

    return routes

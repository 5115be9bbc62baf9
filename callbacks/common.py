"""The callbacks share these helpers. Anyone can send a request, so nothing in one is trusted."""

import logging
from functools import partial
from typing import Any, NoReturn

import orjson
from dash import ClientsideFunction, Output, callback, clientside_callback, ctx
from dash.exceptions import PreventUpdate
from flask import Response, current_app
from werkzeug.exceptions import InternalServerError

from layouts.trees import Props
from service.admission import BusyError
from service.http import INTERNAL_FAULT
from service.solving import Service
from solver import Result, Scenario, ScenarioError, limits
from solver.analysis.averted import without_measures
from solver.scenarios.links import Fields, from_fields

SERVICE = "epifront"  # its key among Flask's extensions

# The page arrives with its state in place, so a callback has nothing to say until an input changes.
on = partial(callback, prevent_initial_call=True)


def in_browser(function: str, *dependencies: Any, at_start: bool = False) -> None:
    """Register a clientside callback. assets/js/main.js lists the functions."""
    named = ClientsideFunction("epifront", function)
    clientside_callback(named, *dependencies, prevent_initial_call=not at_start)


def service() -> Service:
    """Return the app's `Service`, which caches and admits work for the solver."""
    found: Service = current_app.extensions[SERVICE]
    return found


def text_of(value: object) -> str:
    """Validate a text from the page. None counts as an empty text."""
    if value is None:
        return ""
    # Half of a surrogate pair is valid in JSON, but cannot be sent back.
    if not isinstance(value, str) or value.encode(errors="ignore").decode() != value:
        raise ScenarioError("request", "This must be text. Reload the page.")
    return value


def fields_of(data: object) -> Fields:
    """Validate fields from the page. None counts as no fields."""
    if not isinstance(data, dict | None):
        raise ScenarioError("request", "These must be texts. Reload the page.")
    fields = {text_of(key): text_of(text) for key, text in (data or {}).items()}
    if length_of(fields) > limits.FIELDS_CHARACTERS:
        raise ScenarioError("scenario", "This is too long. Shorten its formulas.")
    return fields


def length_of(fields: Fields) -> int:
    """Return the fields' length as a link, with an = and an & for each."""
    return sum(len(key) + len(text) + 2 for key, text in fields.items())


def scenario_of(fields: object) -> Scenario:
    """Return the scenario in a store.

    An empty store, such as a closed panel's, ends the callback.
    """
    if fields is None:
        raise PreventUpdate
    return from_fields(fields_of(fields))


def solved(fields: object) -> Result:
    """Return the result for the scenario in a store, from the cache if it is there."""
    return service().solve(scenario_of(fields))


def components_json(data: Any) -> bytes:
    """Return plain data, arrays and Dash components as JSON."""
    return orjson.dumps(data, lambda part: part.to_plotly_json(), orjson.OPT_SERIALIZE_NUMPY)


def components_response(data: Any) -> Response:
    """Return `components_json` as the reply of a route that bypasses Dash."""
    return Response(components_json(data), mimetype="application/json")


def as_props(outputs: Any, values: Any) -> Props:
    """Pair a callback's outputs with its values, in whatever lists and dicts they are grouped."""
    if isinstance(outputs, Output):
        return {str(outputs.component_id): {outputs.component_property: values}}
    props: Props = {}
    for key in outputs if isinstance(outputs, dict) else range(len(outputs)):
        for element_id, each in as_props(outputs[key], values[key]).items():
            props.setdefault(element_id, {}).update(each)
    return props


def baseline_of(scenario: Scenario) -> Result | None:
    """Return the result of the same scenario without its measures, or None if it has none."""
    plain = without_measures(scenario)
    return service().solve(plain) if plain else None


def clicked() -> Any:
    """Return the id of the button that was clicked. Dash also calls when such buttons appear."""
    if not ctx.triggered_id or not ctx.triggered[0]["value"]:
        raise PreventUpdate
    return ctx.triggered_id


def raise_as_http(error: Exception) -> NoReturn:
    """Give a failed callback the status and the message that the API would give."""
    if isinstance(error, ScenarioError | BusyError):
        raise error
    logging.getLogger("epifront").error("Fault in a callback", exc_info=error)
    raise InternalServerError(INTERNAL_FAULT)

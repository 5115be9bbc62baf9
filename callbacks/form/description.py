"""Turn an everyday figure into rates. This is a route, so that its slider need not wait for Dash.

POST {"fields": {...}, "trait": "r0", "text": "15"}. The reply has `changes` to the fields, or an
`error` to show under the box.
"""

from flask import Blueprint, Response, abort, request

from callbacks.common import components_response, fields_of, service, text_of
from service.http import NOT_FROM_THIS_PAGE
from solver import Result, Scenario, ScenarioError, simulate
from solver.analysis.description.front_speed import SPEED, mobility_for
from solver.analysis.description.reparameterisation import fields_for_quantity
from solver.formulas.formula import as_text
from solver.models.tables import read_number
from solver.scenarios.habitats import EXPANSION
from solver.scenarios.links import Fields, from_fields

routes = Blueprint("describing", __name__)
_SECONDS = 5.0


@routes.post("/describe")
def describe() -> Response:
    asked = request.get_json()
    if not isinstance(asked, dict):
        abort(400, NOT_FROM_THIS_PAGE)
    fields = fields_of(asked.get("fields"))
    trait, text = text_of(asked.get("trait")), text_of(asked.get("text"))
    try:
        scenario = from_fields(fields)
    except ScenarioError:
        return components_response({"error": "First correct the field that is marked below."})
    try:
        with service().admitted():
            return components_response({"changes": _changes(scenario, trait, text)})
    except ScenarioError as error:
        return components_response({"error": error.problem})


def _changes(scenario: Scenario, trait: str, text: str) -> Fields:
    if trait != SPEED.key:
        return fields_for_quantity(scenario, trait, text)
    mobility = mobility_for(scenario, read_number(text, SPEED, trait), _solve, _SECONDS)
    return {EXPANSION.key: as_text(mobility)}


def _solve(scenario: Scenario) -> Result:
    return simulate(scenario, budget=service().settings.work)

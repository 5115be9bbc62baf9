"""Each request finds one parameter's tipping points, lists them and marks them on its slider."""

from typing import Any

from dash import MATCH, Input, Output, Patch, State, ctx, no_update, set_props

from callbacks.analysis.capacity import capacity_searches
from callbacks.analysis.parameters import (
    PLOT_KEYS,
    apart_from,
    axis_of,
    parameter_options,
    range_hints,
    smooth_parameters,
)
from callbacks.common import clicked, fields_of, in_browser, on, scenario_of, service
from layouts import ids
from layouts.analysis.findings import tipping_row
from layouts.form.interventions import LATEST_TIME
from layouts.form.sliders import slider_states
from layouts.parts import refusal
from solver import Scenario, ScenarioError
from solver.analysis.actions import action_for, cost_of_waiting, for_any_size, with_first_campaign
from solver.analysis.drawn_parameters import is_strength
from solver.analysis.free_parameters import OUTBREAK_SIZE, FreeParameter, find_parameter
from solver.analysis.phase import Axis
from solver.analysis.threshold import find_tipping
from solver.models.parameter import Role
from solver.scenarios.interventions import VACCINATE
from solver.scenarios.links import Fields
from solver.scenarios.scenario import initial_keys

_SECONDS = 5.0
_CAMPAIGN = "#campaign"  # a row that no field has
_SCENARIO = Input(ids.while_open("stop"), "data")


def _is_usual(scenario: Scenario, parameter: FreeParameter) -> bool:
    if scenario.drawing:  # each search takes seconds there, so few start unasked
        return is_strength(parameter.key) or parameter.key in scenario.model.keys_for(Role.CONTACTS)
    if parameter.declaration is OUTBREAK_SIZE:
        return scenario.habitat.fronts > 0
    is_of_measure = parameter.is_time or parameter.key.endswith(f".{VACCINATE.key}")
    is_of_measure |= parameter.is_gap or parameter.is_vaccination_rate
    return is_of_measure or (parameter.declaration.primary and parameter.key in scenario.values)


def _another(scenario: Scenario, chosen: str | None) -> FreeParameter:
    parameters = smooth_parameters(scenario)
    unusual = (parameter for parameter in parameters.values() if not _is_usual(scenario, parameter))
    return parameters.get(chosen or "") or next(unusual, next(iter(parameters.values())))


@on(
    Output(ids.TIPPING_PARAMETER, "children"),
    Output(ids.TIPPING_LOW, "placeholder"),
    Output(ids.TIPPING_HIGH, "placeholder"),
    _SCENARIO,
    Input(ids.choice(ids.TIPPING_PARAMETER), "data"),
)
def offer_another(fields: Fields | None, chosen: str | None) -> list[Any]:
    scenario = scenario_of(fields)
    if ctx.triggered_id == ids.choice(ids.TIPPING_PARAMETER):
        for box in (ids.TIPPING_LOW, ids.TIPPING_HIGH):
            set_props(box, {"value": ""})
    parameter = _another(scenario, chosen)
    return [parameter_options(smooth_parameters(scenario), parameter), *range_hints(parameter)]


@on(
    Output(ids.TIPPING_SEARCH, "data"),
    Output(ids.TIPPING_LIST, "children"),
    Output(ids.TIPPING_LIST, "className"),
    Output(ids.TIPPING_STATUS, "children"),
    Output(ids.TIPPING_NEXT, "max_intervals"),
    _SCENARIO,
    Input(ids.TIPPING_FIND, "n_clicks"),
    Input(ids.TIPPING_NEXT, "n_intervals"),
    State(ids.TIPPING_SEARCH, "data"),
    State(ids.choice(ids.TIPPING_PARAMETER), "data"),
    State(ids.TIPPING_LOW, "value"),
    State(ids.TIPPING_HIGH, "value"),
)
def search_next(
    fields: Fields, clicks: int | None, batches: int, search: Any, chosen: str, *ends: str
) -> tuple[Any, ...]:
    """Search one more parameter. `search` holds the user's `own` one and how many are `done`."""
    scenario, search = scenario_of(fields), search or {"own": {}, "clicks": None}
    own = {_another(scenario, chosen).key: ends} if clicks != search["clicks"] else search["own"]
    parameters = smooth_parameters(scenario)
    keys = [
        key
        for key, parameter in parameters.items()
        if _is_usual(scenario, parameter) and key not in own
    ]
    keys.sort(key=lambda key: not is_strength(key))
    keys += [key for key in own if key in parameters]
    if campaign := None if scenario.drawn.zones else with_first_campaign(scenario):
        keys.insert(1, _CAMPAIGN)
        parameters[_CAMPAIGN] = campaign[1]
    capacity = capacity_searches(scenario)
    keys = [*capacity, *keys]
    parameters |= {key: each.parameter for key, each in capacity.items()}
    wanted = {"for": apart_from(fields), "own": own, "clicks": clicks}

    rows: Any = no_update
    if (search.get("for"), search["clicks"]) != (wanted["for"], clicks):
        search = wanted | {"done": 0}
    elif search["done"] < len(keys):
        key = keys[search["done"]]
        rows = Patch() if search["done"] else []
        if key in capacity:
            rows.append(capacity[key].row())
        elif campaign and key == _CAMPAIGN:
            rows.append(_row(campaign[0], {}, parameters[key], ()))
        else:
            rows.append(_row(scenario, fields, parameters[key], own.get(key, ())))
        search["done"] += 1
    look = "" if search["done"] else "outdated"
    if search["done"] >= len(keys):
        return search, rows, look, None, no_update
    status = f"Searching along “{parameters[keys[search['done']]].declaration.label}”…"
    return search, rows, look, status, batches + 1


def _row(
    scenario: Scenario, fields: Fields, parameter: FreeParameter, ends: tuple[str, ...]
) -> Any:
    """Return a parameter's entry. With no `fields` it is not the form's, so no slider is marked."""
    try:
        found = _find(scenario, axis_of(parameter, *ends))
    except ScenarioError as error:
        return refusal(error)
    if fields:
        _mark(scenario, fields, parameter.key, found["flips"])
    return tipping_row(scenario, parameter, found["action"], found["summary"], found["brackets"])


def _find(scenario: Scenario, axis: Axis) -> Any:
    def search() -> dict[str, Any]:
        found = find_tipping(scenario, axis.parameter, axis.span, _SECONDS)
        action = action_for(scenario, axis.parameter, found.flips)
        sentences = (
            found.summary,
            action and for_any_size(scenario, axis.parameter),
            cost_of_waiting(scenario, axis.parameter, found.flips),
        )
        return {
            "summary": " ".join(filter(None, sentences)),
            "action": action,
            "flips": [flip.value for flip in found.flips],
            "brackets": [(flip.below, flip.low, flip.above, flip.high) for flip in found.flips],
        }

    return service().remember(
        ["tipping", scenario.to_dict(), axis.parameter.key, axis.span], search
    )


def _mark(scenario: Scenario, fields: Fields, key: str, flips: list[float]) -> None:
    """Put marks on a `field`'s slider, which last while only the `free` fields change."""
    field, infected = key, scenario.first_stage.infected
    # The outbreak's size has no slider, but where it scales only one field, that has one.
    if key == OUTBREAK_SIZE.key and len(infected) == 1:
        field = initial_keys(scenario.model)[infected[0]]
        slider = slider_states(fields).get(field)
        flips = [flip * slider["value"] for flip in flips] if slider else []
    marks = Patch()
    marks[key] = {"field": field, "values": flips, "fields": fields, "free": [key, *PLOT_KEYS]}
    set_props(ids.MARKS, {"data": marks})


@on(
    Output(ids.latest("answer", MATCH), "children"),
    Input(ids.latest("button", MATCH), "n_clicks"),
    State(ids.FIELDS, "data"),
    running=[(Output(ids.latest("button", MATCH), "children"), "Searching…", LATEST_TIME)],
)
def find_latest_time(_clicks: int, fields: Fields) -> Any:
    key = f"i{clicked()['intervention']}.t"
    try:
        scenario = scenario_of(fields)
        found = _find(scenario, axis_of(find_parameter(scenario, key, "Intervention")))
    except ScenarioError as error:
        return refusal(error)
    _mark(scenario, fields_of(fields), key, found["flips"])
    return f"{found['action']}. {found['summary']}".removeprefix(". ")


in_browser("showMarks", Input(ids.MARKS, "data"))

"""The fast route: while a slider moves, only what is on the screen, and nothing through Dash.

POST {"fields": {...}}, optionally with `pinned` (fields), `look`, `share` (how far the clock is
through the run), `graphs` (the ids of the time plots in view) and `keep` (cache the solve).
`baseline` adds the run without measures, which is in the cache while only a measure moves.
The reply is null while the fields are not valid. Its `isCrowded` asks the page to put off the film.
"""

from flask import Blueprint, Response, abort, request

from callbacks.common import baseline_of, components_response, fields_of, service, solved
from layouts import ids
from layouts.explorer import stage
from layouts.explorer.verdict import summary
from layouts.figures.style import Json
from service.compression import gzipped
from service.http import NOT_FROM_THIS_PAGE
from solver import Result, Scenario, ScenarioError, simulate
from solver.scenarios.links import from_fields
from solver.simulate import sketch_of

routes = Blueprint("preview", __name__)
_SKETCH_SHARE = 0.03  # of the work budget, which keeps it among the quick work


@routes.post("/preview")
def preview() -> Response:
    asked = request.get_json()
    if not isinstance(asked, dict):
        abort(400, NOT_FROM_THIS_PAGE)
    share, graphs, look = asked.get("share", 0), asked.get("graphs", []), asked.get("look", {})
    if not (isinstance(share, int | float) and 0 <= share <= 1 and isinstance(graphs, list)):
        abort(400, NOT_FROM_THIS_PAGE)
    fields, pinned_fields = fields_of(asked.get("fields")), fields_of(asked.get("pinned"))
    try:
        scenario = from_fields(fields)
        if scenario.habitat.has_area:
            return _first_picture(scenario, look, share)
        # The cache admits its own solves. Most values pass once, and cost less to solve again.
        kept = solved(fields) if asked.get("keep") else None
        pinned = solved(pinned_fields) if pinned_fields else None
        baseline = baseline_of(scenario) if asked.get("baseline") else None
        with service().admitted():
            result = kept or simulate(scenario, budget=service().settings.work)
            shown = _on_screen(result, pinned, baseline, look, share, graphs)
            return gzipped(components_response(shown))
    except ScenarioError:
        return components_response(None)


def _first_picture(scenario: Scenario, look: Json, share: float) -> Response:
    """A whole solve on a map is too slow for a drag, so this has a coarse grid and no verdict."""
    with service().admitted():
        sketch = sketch_of(scenario, _SKETCH_SHARE * service().settings.work)
        shown = None
        if sketch and sketch.series.t.size == scenario.frames:
            shown = _on_screen(sketch, None, None, look, share, [ids.FRONTS])
            shown["picture"] |= {"ending": "undecided", "headline": "Solving…"}
        return gzipped(components_response(shown and shown | {"summary": None}))


def _on_screen(
    result: Result,
    pinned: Result | None,
    baseline: Result | None,
    look: Json,
    share: float,
    graphs: list[str],
) -> Json:
    wanted = (name for name in stage.TIME_FIGURES if name in graphs)
    figures = {name: stage.time_figure(name, result, pinned, baseline, look) for name in wanted}
    return {
        "picture": stage.picture(result, pinned, look, share),
        "summary": summary(result, baseline),
        "figures": {name: figure for name, figure in figures.items() if figure},
        "isCrowded": service().is_crowded,
    }

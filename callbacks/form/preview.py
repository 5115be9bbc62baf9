"""While a slider moves, this route sends only what is on the screen, and goes round Dash.

POST {"fields": {...}}, optionally with `pinned` (fields), `look`, `share` (how far the clock is
through the run), `graphs` (the ids of the time plots in view) and `keep` (cache the solve).
`baseline` adds the run without measures, which is in the cache while only a measure moves.
A value that passes only once gets a provisional result, whose accuracy may be left unchecked.
The reply is null while the fields are not valid. Its `isCrowded` asks the page to wait longer
before it fetches all the frames.
"""

from flask import Blueprint, Response, abort, request

from callbacks.common import baseline_of, components_response, fields_of, service, solved
from layouts.charts import PREVIEWED
from layouts.explorer import animation
from layouts.explorer.chart_cards import card_figure
from layouts.explorer.verdict import summary
from layouts.figures.style import Json
from layouts.figures.timeline import Runs
from service.compression import gzipped
from service.http import NOT_FROM_THIS_PAGE
from solver import Scenario, ScenarioError
from solver.scenarios.links import Fields, from_fields
from solver.simulate import provisional_result, sketch_of

routes = Blueprint("preview", __name__)
_SKETCH_SHARE = 0.03  # of the work budget, which keeps it among the quick work
_SEEN: set[int] = set()
_MOST_SEEN = 20_000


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
            with service().admitted():
                return gzipped(components_response(sketch_on_screen(scenario, look, share)))
        # The cache admits its own solves. A value that passes only once is not worth keeping.
        is_worth_keeping = asked.get("keep") or _has_come_before(fields)
        kept = service().solve(scenario) if is_worth_keeping else None
        pinned = solved(pinned_fields) if pinned_fields else None
        baseline = baseline_of(scenario) if asked.get("baseline") else None
        with service().admitted():
            result = kept or provisional_result(scenario, service().settings.work)
            shown = _on_screen(Runs(result, pinned, baseline), look, share, graphs)
            return gzipped(components_response(shown))
    except ScenarioError:
        return components_response(None)


def sketch_on_screen(scenario: Scenario, look: Json, share: float) -> Json | None:
    """A whole solve on a map is too slow for a drag, so this has a coarse grid and no verdict."""
    sketch = sketch_of(scenario, _SKETCH_SHARE * service().settings.work)
    if not (sketch and sketch.series.t.size == scenario.frames):
        return None
    graphs = [name for name, chart in PREVIEWED.items() if chart.in_sketch]
    shown = _on_screen(Runs(sketch), look, share, graphs)
    shown["picture"] |= {"ending": "undecided", "headline": "Solving…"}
    return shown | {"summary": None}


def _has_come_before(fields: Fields) -> bool:
    """Return whether this worker has lately been asked for the same fields.

    A slider has only so many positions, so a class on one link keeps coming back to them.
    """
    fingerprint = hash(frozenset(fields.items()))
    if fingerprint in _SEEN:
        return True
    if len(_SEEN) >= _MOST_SEEN:
        _SEEN.clear()
    _SEEN.add(fingerprint)
    return False


def _on_screen(runs: Runs, look: Json, share: float, graphs: list[str]) -> Json:
    wanted = (chart for name, chart in PREVIEWED.items() if name in graphs)
    figures = {chart.id: card_figure(chart, runs, look) for chart in wanted}
    return {
        "picture": animation.picture(runs.current, runs.pinned, look, share, runs.baseline),
        "summary": summary(runs.current, runs.baseline),
        "figures": {name: figure for name, figure in figures.items() if figure},
        "isCrowded": service().is_crowded,
    }

"""These callbacks show the verdict and the charts of the scenario."""

from typing import Any

from dash import Input, Output, State, no_update, set_props

from callbacks.common import baseline_of, in_browser, on, solved
from layouts import ids
from layouts.charts import IN_TABS, PREVIEWED, TIMELINE
from layouts.explorer import animation
from layouts.explorer.chart_cards import card_figure
from layouts.explorer.verdict import summary
from layouts.figures.style import BLANK, Json
from layouts.figures.timeline import Runs
from layouts.form.description import trait_text
from service.admission import BusyError
from solver import Result
from solver.analysis.description.front_speed import speed_of
from solver.scenarios.links import Fields

RESULT = {
    "picture": Output(ids.PICTURE, "data"),
    "summary": Output(ids.SUMMARY, "children"),
    "figures": [Output(name, "figure") for name in PREVIEWED],
    "absent": [Output(chart.card, "hidden") for chart in TIMELINE],
    "no_front": Output(ids.tab("speed"), "hidden"),
}
_UNSEEN_ADVANCE = 1e-3  # of the front's distance, over the whole time shown


@on(
    output=RESULT,
    inputs=[Input(ids.SCENARIO, "data"), Input(ids.LOOK, "data"), State(ids.PINNED, "data")],
)
def show_result(fields: Fields, look: Json, pinned_fields: Fields | None) -> Any:
    """Update all that is always in view at once, because each callback costs a request."""
    try:
        result, pinned = solved(fields), solved(pinned_fields) if pinned_fields else None
        baseline = baseline_of(result.scenario)
    except BusyError as error:
        set_props(ids.BUSY, {"data": error.retry_after})  # the page asks again with newer values
        return no_update
    return result_on_screen(fields, Runs(result, pinned, baseline), look)


def result_on_screen(fields: Fields, runs: Runs, look: Json, share: float | None = None) -> Json:
    """Return the values of `RESULT`. Given a `share` of the run, the picture has that moment."""
    result, baseline = runs.current, runs.baseline
    picture = animation.picture(result, runs.pinned, look, share, baseline)
    return {
        "picture": picture | {"fields": fields, "frontSpeed": _speed_text(baseline or result)},
        "summary": summary(result, baseline),
        "figures": [card_figure(chart, runs, look) or BLANK for chart in PREVIEWED.values()],
        "absent": [not chart.applies(result) for chart in TIMELINE],
        "no_front": not result.scenario.habitat.fronts,
    }


def _speed_text(result: Result) -> str:
    speed, right = speed_of(result), result.series.right
    if speed is None or right is None or right.size < result.scenario.frames:
        return ""
    has_stopped = speed * result.scenario.t_end < _UNSEEN_ADVANCE * right[-1]
    return trait_text(0.0 if has_stopped else speed)


in_browser("showResult", Input(ids.PICTURE, "data"))
in_browser("askAgain", Input(ids.BUSY, "data"))
in_browser("togglePlaying", Input(ids.PLAY, "n_clicks"))
in_browser("seekToClick", *(Input(chart.id, "clickData") for chart in (*TIMELINE, *IN_TABS)))

"""Tabs, modes and the theme change at once, so their callbacks run in the browser."""

from dash import ALL, Input, Output, State

from callbacks.common import in_browser
from layouts import ids
from layouts.charts import TIMELINE
from layouts.explorer.tabs import TAB_IDS

in_browser("openTab", *(Input(tab, "n_clicks") for tab in TAB_IDS))
in_browser(
    "changeScale", *(Input(tool, "n_clicks") for tool in (ids.LOG_SCALE, ids.ZOOM_IN, ids.ZOOM_OUT))
)
in_browser("zoomToDrag", *(Input(chart.id, "relayoutData") for chart in TIMELINE))
in_browser(
    "chooseView",
    *(Input(view, "n_clicks") for view in (ids.VIEW_PROFILE, ids.VIEW_MAP, ids.VIEW_ARRIVAL)),
)
in_browser("togglePresenting", Input(ids.PRESENT, "n_clicks"))
in_browser("toggleTheme", Input(ids.THEME, "n_clicks"))

# Only the open panel hears of a new scenario, so the closed ones ask nothing of the server.
in_browser(
    "tellOpenPanel",
    Output(ids.while_open(ALL), "data"),
    Input(ids.SCENARIO, "data"),
    Input(ids.LOOK, "data"),
    Input(ids.VIEW, "data"),
    State(ids.while_open(ALL), "data"),
)
in_browser("undoOrRedo", Input(ids.UNDO, "n_clicks"), Input(ids.REDO, "n_clicks"))
in_browser("learnLightColours", Input(ids.LOOK, "data"), State(ids.TO_LIGHT, "data"))

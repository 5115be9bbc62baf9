"""The explorer's skeleton. Callbacks fill it."""

from itertools import groupby

from dash import dcc, html
from dash.development.base_component import Component

from layouts import ids
from layouts.explorer.mechanism import mechanism
from layouts.explorer.panels import PANELS
from layouts.explorer.tabs import tabs
from layouts.explorer.verdict import summary
from layouts.figures.timeline import COLOUR_BAR_MARGIN
from layouts.glossary import explained, term
from layouts.lessons.card import before_card
from layouts.map.tools import board, toolbar
from layouts.model.panel import edit_button
from layouts.parts import (
    attributes,
    button,
    card,
    graph,
    options,
    picker,
    risk_symbol,
    slider,
    slot,
    time_graph,
)
from layouts.sharing.dialog import share_dialog
from solver.models import MODELS
from solver.scenarios.presets import PRESETS

_SPEEDS = {"1": "1×", "0.25": "¼×", "0.5": "½×", "2": "2×", "4": "4×"}
_CLOCK_STEPS = 200
_STORES = (
    ids.LINK, ids.LOADED, ids.FIELDS, ids.CHECKED, ids.SCENARIO, ids.PICTURE, ids.PINNED, ids.VIEW,
    ids.LOOK, ids.BUSY, ids.REMEMBERED, ids.PREDICTING, ids.STEP, ids.TASK_MARKED,
    ids.choice(ids.EXTEND),
)  # fmt: skip


def explorer() -> Component:
    """The whole page, before it has a scenario."""
    return slot(
        ids.EXPLORER,
        [
            html.H1("Epifront: will the epidemic spread?", className="visually-hidden"),
            html.P(id=ids.NOTICE, className="note warning", role="alert"),
            slot(ids.LESSON),
            before_card(),
            html.Section(
                [slot(ids.PROBLEM, role="alert"), slot(ids.SUMMARY, summary(None))],
                className="card summary",
                **attributes(aria_label="Verdict"),
            ),
            tabs(),
            slot("panels", list(map(_panel, PANELS))),
            html.Div(
                [html.Div([_stage(), mechanism()], className="watching"), _controls()],
                className="bench",
            ),
            _timeline(),
            share_dialog(),
            *(dcc.Store(id=store) for store in _STORES),
        ],
    )


def _panel(name: str) -> Component:
    content = [*PANELS[name].content(), dcc.Store(id=ids.while_open(name))]
    named = attributes(aria_labelledby=ids.tab(name), data_group=PANELS[name].group)
    return slot(f"panel-{name}", content, role="tabpanel", **named)


def _stage() -> Component:
    views = [button("Profile", ids.VIEW_PROFILE), button("Map", ids.VIEW_MAP)]
    views.append(button("Arrival", ids.VIEW_ARRIVAL))
    heading = [
        html.H2("Who is where", id=ids.STAGE_TITLE),
        html.Span(id="mini-verdict"),
        slot(ids.LEGEND),
        slot("views", views, className="segmented"),
    ]
    pictures = [
        graph(ids.PROFILES, "Density of each group against distance", html.Canvas(id="film")),
        slot("map", className="plot", role="group", **attributes(aria_label="Map")),
        toolbar(),
        *board(),
    ]
    player = [
        button(html.Span(className="icon"), ids.PLAY, "primary square", aria_label="Play"),
        slot("scrubber", slider("scrub", "Time", _CLOCK_STEPS)),
        html.Output(id="clock", **attributes(aria_live="off")),
        html.Select(options(_SPEEDS), id="speed", **attributes(aria_label="Playback speed")),
    ]
    return html.Section(
        [
            html.Header(heading),
            html.Div(pictures, className="pictures"),
            html.Div(player, className="player"),
        ],
        id="stage",
        className="card",
        disable_n_clicks=True,
    )


def _controls() -> Component:
    groups = [
        html.Optgroup(options({name: PRESETS[name].title for name in names}), label=group)
        for group, names in groupby(PRESETS, key=lambda name: PRESETS[name].group)
    ]
    own = html.Option("Your own scenario", value="", disabled=True)
    pickers = [
        picker(ids.PRESET, "Example", [own, *groups]),
        html.P(id=ids.ABOUT, className="hint"),
        html.Details([html.Summary("Sourced and illustrative figures"), html.P(id=ids.SOURCES)]),
        picker(ids.MODEL, "Disease", options({key: each.label for key, each in MODELS.items()})),
        edit_button("edit-model"),
        picker(ids.HABITAT, "Place"),
        html.P(id=ids.EDIT_NOTICE, className="note warning", role="status"),
    ]
    return html.Section(
        [html.Div(pickers, className="pickers"), slot(ids.FORM)],
        id="controls",
        className="card",
        disable_n_clicks=True,
        **attributes(aria_label="Scenario"),
    )


def _timeline() -> Component:
    def chart(name: str, title: object, hint: str, *margin: int) -> Component:
        plot = time_graph(name, hint, *margin)
        return card(title, plot, hint=explained(hint), id=f"{name}-card", disable_n_clicks=True)

    charts = [
        chart(
            ids.FRONTS,
            "How far it has reached",
            "The front against the critical size or, on a map, the area.",
        ),
        chart(
            ids.RISK,
            ["Can it sustain itself? ", term(["Risk index ", *risk_symbol()], "risk index")],
            "Once the risk index reaches 1, the region sustains the disease.",
        ),
        chart(ids.INCIDENCE, "New cases", "The epidemic curve: how many are newly infected."),
        chart(
            ids.TOTALS,
            html.Span("How many in each group", id="totals-title"),
            "The totals. Where there is a front, those who cross it drop out.",
        ),
        chart(
            ids.HEATMAP,
            "Where and when",
            "The density of cases; stronger colour means more.",
            COLOUR_BAR_MARGIN,
        ),
    ]
    return slot("timeline", charts)

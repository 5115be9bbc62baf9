"""This module lays out the explorer's page. Callbacks fill it.

The main picture depends on the scenario. In real units it is the outbreak from above, as a disc, a
strip or a slice through a ball. With no unit of distance it is the profiles, with no space the
epidemic curve, and on a drawn map the map. On a phone it stays at the top while the form scrolls.
"""

from itertools import groupby

from dash import dcc, html
from dash.development.base_component import Component

from layouts import ids
from layouts.chance.line import luck_line
from layouts.chance.panels import roll_buttons, run_stage
from layouts.charts import TIMELINE
from layouts.explorer.animation import CLOCK_STEPS
from layouts.explorer.chart_cards import chart_card, overlay
from layouts.explorer.panels import PANELS
from layouts.explorer.tabs import tabs
from layouts.explorer.verdict import summary
from layouts.figures.style import CARD_MARGIN
from layouts.glossary import explained
from layouts.lessons.card import before_card
from layouts.map.tools import drawing_area, toolbar
from layouts.model.panel import edit_button
from layouts.parts import attributes, button, graph, options, picker, slider, slot
from layouts.sharing.dialog import share_dialog
from solver.models import MODELS
from solver.scenarios.presets import PRESETS

_SPEEDS = {"1": "1×", "0.25": "¼×", "0.5": "½×", "2": "2×", "4": "4×"}
_WHY_SIZE_MATTERS = "Cases leak over the edge, so it needs the critical size to last."
_STORES = (
    ids.LINK, ids.LOADED, ids.FIELDS, ids.CHECKED, ids.SCENARIO, ids.PICTURE, ids.PINNED, ids.VIEW,
    ids.LOOK, ids.BUSY, ids.REMEMBERED, ids.PREDICTING, ids.STEP, ids.TASK_MARKED,
    ids.choice(ids.EXTEND), ids.MEASURES_EDITED,
)  # fmt: skip


def explorer() -> Component:
    """Return the whole page, as it is before it has a scenario."""
    return slot(
        ids.EXPLORER,
        [
            html.H1("Epifront: will the epidemic spread?", className="visually-hidden"),
            html.P(id=ids.NOTICE, className="note warning", role="alert"),
            slot(ids.LESSON),
            before_card(),
            html.Section(
                [slot(ids.PROBLEM, role="alert"), slot(ids.SUMMARY, summary(None)), luck_line()],
                className="card summary",
                **attributes(aria_label="Verdict"),
            ),
            tabs(),
            html.Div(
                [slot("panels", list(map(_panel, PANELS))), _animation(), _controls()],
                className="workspace",
            ),
            slot("timeline", list(map(chart_card, TIMELINE))),
            share_dialog(),
            *(dcc.Store(id=store) for store in _STORES),
        ],
    )


def _panel(name: str) -> Component:
    content = [*PANELS[name].content(), dcc.Store(id=ids.while_open(name))]
    named = attributes(aria_labelledby=ids.tab(name), data_group=PANELS[name].group)
    return slot(f"panel-{name}", content, role="tabpanel", **named)


def _animation() -> Component:
    views = [button("Map", ids.VIEW_MAP), button("Profile", ids.VIEW_PROFILE)]
    views.append(button("Arrival", ids.VIEW_ARRIVAL))
    heading = [
        html.H2(id=ids.ANIMATION_TITLE),
        html.P([html.Span(id="mini-verdict"), html.Span(id="mini-count")], className="mini"),
        *roll_buttons(),
        slot("views", views, className="segmented"),
    ]
    layers = html.Canvas(id="profiles-canvas"), overlay(ids.PROFILES, CARD_MARGIN)
    profiles = [
        html.Header([html.H3("Who is where"), slot("running-counts")]),
        graph(ids.PROFILES, "The outbreak at the clock's time", *layers),
    ]
    pictures = [
        slot(ids.MAP, className="plot", role="img", **attributes(aria_label="The outbreak")),
        html.P(explained(_WHY_SIZE_MATTERS), id="map-caption", className="hint"),
        slot("profiles-view", profiles),
        run_stage(),
        toolbar(),
        *drawing_area(),
    ]
    player = [
        button(html.Span(className="icon"), ids.PLAY, "primary square", aria_label="Play"),
        slot("scrubber", slider("scrub", "Time", CLOCK_STEPS)),
        html.Output(id="clock", **attributes(aria_live="off")),
        html.Select(options(_SPEEDS), id="speed", **attributes(aria_label="Playback speed")),
    ]
    return html.Section(
        [
            html.Header(heading),
            html.Div(pictures, className="pictures"),
            html.Div(player, className="player"),
        ],
        id=ids.ANIMATION,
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

"""This is the Data page's layout. Each card appears once the one before it has an answer."""

import json
from collections.abc import Mapping

from dash import dcc, html
from dash.development.base_component import Component

from layouts.data import ids
from layouts.data.numbers import GIVEN
from layouts.figures.theme import TO_LIGHT
from layouts.parts import (
    attributes,
    button,
    card,
    graph,
    labelled_box,
    next_batch,
    options,
    row,
    slot,
    status,
)
from solver.data.observations.selection import ROWS
from solver.data.observations.studies import STUDIES

_LEAD = (
    "Bring your daily or weekly counts, or a table of where and when a disease was first seen. "
    "Fit a model to it, and learn how sure the answer is."
)
_FORMATS = (
    "CSV, TSV or .xlsx. Rows hold a time with a count, a distance, two fronts, an area or a place. "
    "A list with a date for each case will do too."
)
_MAP_KEY = (
    "The land has the colour of the fitted arrival, and each place that of the observed one, so a "
    "place that fits blends in. The star is the start, and diamonds were held back."
)
_PRIVACY = (
    "Your data stay private. The server reads your table and does not store it; its cache holds "
    "only the steps of a fit, until newer work displaces them. This browser tab keeps the table "
    "until you close it. It goes into a link only if you ask for one."
)


def choice_button(
    label: str, changes: Mapping[str, str], kind: str = "", **extra: object
) -> Component:
    """Return a button that changes some of the page's choices."""
    named = attributes(data_sets=json.dumps(changes), **extra)
    return html.Button(label, type="button", className=f"button {kind}", **named)


def data_page() -> Component:
    """Return the page as it is before a table is opened."""
    stores = (
        ids.QUESTION,
        ids.WORK,
        ids.FITTED,
        ids.REPORT,
        ids.OFFERED,
        ids.SCENARIO_HEAD,
        ids.SCENARIO_READ,
    )
    content = [
        html.H1("Your data"),
        html.P(_LEAD, className="lead"),
        slot(ids.LESSON),
        _opening(),
        _table(),
        _look(),
        _fit(),
        _result(),
        *(dcc.Store(id=store) for store in stores),
        dcc.Store(id=ids.TO_LIGHT, data=TO_LIGHT),
        dcc.Download(id=ids.DOWNLOAD),
        next_batch(ids.NEXT),
    ]
    return slot(ids.PAGE, content, className="reading")


def _box(key: str, label: str, placeholder: str = "") -> Component:
    box = labelled_box(ids.control(key), label, placeholder)
    return slot(ids.box(key), box, **attributes(data_choice=key))


def _menu(key: str, label: str, choices: Mapping[str, str]) -> Component:
    named = attributes(data_choice=key)
    menu = html.Select(options(choices), id=ids.control(key), disable_n_clicks=True, **named)
    return slot(
        ids.box(key), [html.Label(label, htmlFor=ids.control(key)), menu], className="picker"
    )


def _opening() -> Component:
    choose = html.Button("Choose a file, or drop one here", type="button", className="button drop")
    paste = [
        html.Label("Or paste cells from a spreadsheet", htmlFor="data-paste"),
        dcc.Textarea(id="data-paste", placeholder="week\tcases\n1\t3\n2\t8", spellCheck=False),
        button("Read these cells", "data-use-paste"),
    ]
    studies = [
        html.Button(each.title, type="button", className="button", **attributes(data_study=name))
        for name, each in STUDIES.items()
    ]
    keeping = row(
        button("Copy a link with the data", "data-share"), button("Forget the data", "data-forget")
    )
    link = html.Textarea(
        id="data-link", readOnly="readOnly", rows=2, **attributes(aria_label="Link")
    )
    return card(
        "Open a table",
        html.Div(
            [dcc.Upload(choose, id=ids.UPLOAD), html.Div(paste, className="paste")],
            className="pair",
        ),
        html.Div(
            [html.Span("Or try a case study:", className="hint"), *studies], className="row studies"
        ),
        status(ids.STATUS),
        html.P(_PRIVACY, id="data-privacy", className="note"),
        slot(ids.KEEPING, keeping, hidden=True),
        slot("data-link-box", [link, status("data-link-status")], hidden=True),
        hint=_FORMATS,
        id="data-opening",
    )


def _table() -> Component:
    return card(
        "Check the columns",
        slot(ids.DOUBT, role="alert"),
        slot(ids.TABLE, role="group", tabIndex=0, **attributes(aria_label="The first rows")),
        row(
            _menu("counts", "The table holds", {}),
            _menu("filter", "Filter rows by", {}),
            _box("where", "Keep only rows where", "Such as year>=2018"),
            _box("sheet", "Sheet", "The first with a table"),
        ),
        slot(ids.FILTER_VALUES, className="row"),
        slot(ids.ACCOUNT),
        id=ids.TABLE_CARD,
        hidden=True,
    )


def _look() -> Component:
    plots = [
        slot(
            ids.MAP_BOX,
            graph(ids.MAP, "The places, coloured by time; click one to make it the origin"),
        ),
        graph(ids.PLOT, "The observations against time"),
    ]
    return card(
        "Look before fitting",
        row(
            _box("origin", "Origin"),
            _menu("district", "District", {}),
            _box("since", "From"),
            _box("until", "To"),
            _menu("rows", "Use", ROWS),
            _menu("by", "Add up", {}),
        ),
        status(ids.LOOK_STATUS),
        slot(ids.SEEN, [html.Div(plots, className="pair"), slot(ids.SPEEDS)]),
        id=ids.LOOK_CARD,
        hidden=True,
    )


def _fit() -> Component:
    upload = html.Button("Open a scenario file", type="button", className="button")
    progress = html.Progress(id=ids.PROGRESS, max="1", **attributes(aria_label="Progress"))
    more = [
        html.Summary("More choices"),
        row(_box("start", "The model’s time 0"), _menu("scatter", "Scatter", {})),
    ]
    return card(
        "Fit a model",
        row(_menu("scenario", "Start from", {}), dcc.Upload(upload, id=ids.SCENARIO_FILE)),
        slot(
            ids.GIVEN,
            [
                html.P("What you know already, if anything", className="hint"),
                row(*(_box(*each) for each in GIVEN.items())),
            ],
            hidden=True,
        ),
        status(ids.SCENARIO_STATUS),
        slot(ids.NUMBERS),
        html.Details(more),
        slot(ids.RUN, row(choice_button("Fit", {"run": "1"}, "primary"))),
        slot(ids.RUNNING, row(progress, choice_button("Cancel", {"run": ""})), hidden=True),
        status(ids.FIT_STATUS),
        hint="Rows after the time window are held back, and test what the fit predicts.",
        id=ids.FIT_CARD,
        hidden=True,
    )


def _result() -> Component:
    return card(
        "What the data say",
        slot(ids.FINDINGS),
        graph(ids.FIT_PLOT, "The fit over the observations"),
        html.P(_MAP_KEY, className="hint map-key"),
        graph(ids.RESIDUALS, "Each observation less the fit"),
        slot(ids.FORECAST),
        slot(ids.LIMITS),
        row(
            button("Open in the explorer", ids.OPEN, "primary"),
            button("Report (HTML)", ids.SAVE_REPORT),
        ),
        id=ids.RESULT,
        hidden=True,
    )

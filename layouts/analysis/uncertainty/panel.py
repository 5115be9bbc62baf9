"""This module lays out the Uncertainty tab. Callbacks fill it."""

from dash import dcc, get_relative_path, html
from dash.development.base_component import Component

from layouts.analysis.uncertainty import ids
from layouts.parts import (
    attributes,
    button,
    card,
    graph,
    labelled_box,
    next_batch,
    picker,
    risk_symbol,
    row,
    slot,
    status,
)
from solver import limits

_TITLES = {
    "front": ("How far it has reached", "The front"),
    "risk_index": (["Risk index ", *risk_symbol()], "The risk index"),
    "cases": ("How many are infected at once", "The number infected at once"),
}


def bands_panel() -> list[Component]:
    """Return the cards for the ranges or a fit's draws, and for the bands that follow."""
    ranges = [
        row(picker(key, "Unsure of"), labelled_box(low, "From"), labelled_box(high, "To"))
        for key, low, high in map(ids.range_row, range(limits.FITTED_NUMBERS))
    ]
    to_data = html.A("fit this scenario to it", href=f"{get_relative_path('/data')}?scenario=own")
    inputs = card(
        "How sure is the answer?",
        slot(ids.RANGES, [*ranges, row(labelled_box(ids.SEED, "Seed of the draws", "1"))]),
        slot(
            ids.FROM_FIT,
            [slot(ids.FIT_NOTE), row(button("Give ranges instead", "bands-drop-fit"))],
            hidden=True,
        ),
        html.Progress(id=ids.PROGRESS, max="1", hidden=True, **attributes(aria_label="Progress")),
        status(ids.STATUS),
        hint=["Give a range to what you are unsure of. With a table of data, ", to_data, "."],
    )
    # What only some places have stays hidden until the draws show that this one has it.
    place = labelled_box(ids.PLACE, "When does it reach this distance?")
    answers = card(
        "What could happen",
        slot(ids.SHARES),
        slot(ids.PLACE_BOX, row(place), hidden=True),
        slot(ids.ARRIVAL),
    )
    charts = [
        card(
            title,
            graph(ids.GRAPHS[name], f"{label}, with bands"),
            id=f"{ids.GRAPHS[name]}-card",
            hidden=True,
        )
        for name, (title, label) in _TITLES.items()
    ]
    return [
        inputs,
        slot(ids.RESULTS, [answers, *charts], className="pair"),
        dcc.Store(id=ids.ASKED),
        dcc.Store(id=ids.DONE),
        next_batch(ids.NEXT),
    ]

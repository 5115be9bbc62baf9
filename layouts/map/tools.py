"""Lay out the map's toolbar and its part of the form. assets/js/map/ handles their events."""

from dash import html
from dash.development.base_component import Component

from layouts.parts import attributes, slider, slot, text_box

_TOOLS = {
    "outbreak": "Outbreak",
    "wall": "Wall",
    "river": "River",
    "belt": "Vaccine belt",
    "town": "Town",
}
_STEPS = 100
_REAL_PLACE_HELP = "Choose a country or a US state, or open a map of your own"
TEXT_LABELS = {"outbreaks": "Outbreaks", "zones": "Zones", "outline": "Outline"}


def _plain_button(label: str, **facts: object) -> Component:
    """Its clicks are the scripts' business, so Dash need not count them."""
    named = attributes(**facts)
    return html.Button(label, type="button", className="button", disable_n_clicks=True, **named)


def toolbar() -> Component:
    """Return a button for each thing that can be drawn."""
    tools = [_plain_button(label, data_tool=name) for name, label in _TOOLS.items()]
    outline = _plain_button("Real place…", data_outline="open", title=_REAL_PLACE_HELP)
    named = attributes(aria_label="Draw on the map")
    return slot("plane-tools", [*tools, outline], role="group", **named)


def drawing_area() -> list[Component]:
    """Return the map, and the line under it for a hint or for the chosen shape's settings."""
    named = attributes(aria_label="Map", aria_describedby="plane-hint")
    return [slot("plane", className="plot", role="group", tabIndex=0, **named), _chosen()]


def _chosen() -> Component:
    def labelled(name: str, label: str, control: Component, kind: str = "") -> Component:
        return html.Span([html.Label(label, htmlFor=f"zone-{name}", className=kind), control])

    rate = html.Select(id="zone-rate", disable_n_clicks=True)
    strength = [
        *slider("zone-slider", "Strength of the zone, as a slider", _STEPS),
        labelled(
            "strength",
            "Strength of the zone",
            text_box("zone-strength"),
            "visually-hidden",
        ),
    ]
    parts = [
        html.Span(
            [labelled("rate", "The rate that it scales", rate, "visually-hidden"), "×"],
            className="of-rate",
        ),
        html.Span(strength, className="of-strength"),
        html.Span(
            labelled("start", "from time", text_box("zone-start")),
            className="of-zone",
        ),
        html.Span(id="plane-hint", className="hint", role="status"),
        _plain_button("Delete", id="zone-delete"),
        html.Label("Starts at", htmlFor="start-town", className="of-towns"),
        html.Select(id="start-town", className="of-towns", disable_n_clicks=True),
        _plain_button("Arrival table", id="open-arrivals"),
    ]
    return slot("plane-chosen", parts, **attributes(data_kind=""))


def outline_controls() -> list[Component]:
    """Return the buttons that choose and remove a real place."""
    buttons = [
        _plain_button("Real place…", data_outline="open", title=_REAL_PLACE_HELP),
        _plain_button("Remove it", data_outline="remove"),
    ]
    return [html.Div(buttons, className="row")]


def real_place_option(is_possible: bool) -> Component:
    """Return the entry of the Place picker that opens the dialog for a real place."""
    return html.Option(
        "A country, a state or your own map…", value="real-place", disabled=not is_possible
    )

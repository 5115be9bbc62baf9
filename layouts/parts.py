"""These small components are shared by many pages."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from dash import dcc, get_relative_path, html
from dash.development.base_component import Component

from layouts import ids
from layouts.figures import style
from solver import limits
from solver.scenarios.links import Fields, to_query

Children: TypeAlias = Any  # a component, text, or a list of them

DISCLAIMER = "These are teaching models, not forecasts. Do not use them for real decisions."
_BARE = "bare-input"
_GRAPH_CONFIG: Any = {"displayModeBar": False, "doubleClick": False, "showTips": False}


def attributes(**values: object) -> dict[str, Any]:
    """Turn keywords such as aria_label into the hyphenated ones that Dash wants."""
    return {name.replace("_", "-"): value for name, value in values.items()}


def explorer_link(content: Fields, view: Fields | None = None) -> str:
    """Return a link to a scenario or a lesson. What is too long for a server goes after the #."""
    first, rest = to_query(view or {}), to_query(content)
    is_long = len(first) + len(rest) > limits.QUERY_CHARACTERS
    return f"{get_relative_path('/')}?{first}{'#' if is_long else first and '&'}{rest}"


def slot(element_id: str, children: Children = None, **extra: Any) -> Component:
    """Return a div with an id, whose clicks Dash does not count at the cost of an update each."""
    return html.Div(children, id=element_id, disable_n_clicks=True, **extra)


def row(*children: Children) -> Component:
    return html.Div(list(children), className="row")


def button(label: Children, element_id: Any, kind: str = "", **extra: object) -> Component:
    named = attributes(**extra)
    return html.Button(label, id=element_id, type="button", className=f"button {kind}", **named)


def options(choices: Mapping[str, str], chosen: str | None = None) -> list[Component]:
    return [html.Option(text, value=key, selected=key == chosen) for key, text in choices.items()]


def picker(element_id: str, label: str, choices: Sequence[Component] = ()) -> Component:
    """Return a native select, which suits phones and screen readers better than dcc.Dropdown.

    Callbacks read the choice from the store `ids.choice(element_id)`.
    """
    named = attributes(data_picker=element_id)
    select = html.Select(list(choices), id=element_id, disable_n_clicks=True, **named)
    store = dcc.Store(id=ids.choice(element_id))
    return html.Div([html.Label(label, htmlFor=element_id), select, store], className="picker")


def text_box(element_id: str, value: str = "", **extra: Any) -> Component:
    """Return a text input. A number input would silently misread 0,5 and 1/14."""
    return dcc.Input(
        id=element_id, type="text", value=value, className=_BARE, spellCheck=False, **extra
    )


def labelled_box(element_id: str, label: str, placeholder: str = "") -> Component:
    box = text_box(element_id, placeholder=placeholder, debounce=True)
    return html.Div([html.Label(label, htmlFor=element_id), box], className="picker")


def slider(element_id: str, label: str, steps: int, position: int = 0) -> list[Component]:
    """Return a labelled range input, because dcc.Slider's handle cannot be given a name."""
    return [
        html.Label(label, htmlFor=element_id, className="visually-hidden"),
        dcc.Input(
            id=element_id,
            type="range",
            min=0,
            max=steps,
            step=1,
            value=str(position),
            className=_BARE,
        ),
    ]


def status(element_id: Any, **extra: Any) -> Component:
    return html.P(id=element_id, className="status", role="status", **extra)


def refusal(problem: object) -> Component:
    """Return an error message to show in a `status`."""
    return html.Span(str(problem), className="error")


def next_batch(element_id: str, at_once: bool = False) -> Component:
    """Return a timer that fires once each time a callback raises its `max_intervals` by one."""
    return dcc.Interval(id=element_id, interval=10, n_intervals=0, max_intervals=int(at_once))


def card(title: Children, *children: Children, hint: Children = None, **extra: Any) -> Component:
    heading = [html.H2(title), html.P(hint, className="hint")] if hint else html.H2(title)
    return html.Section([html.Header(heading), *children], className="card", **extra)


def graph(element_id: str, label: str, *layers: Component) -> Component:
    """Return a dcc.Graph in a box of fixed height, with a name for screen readers."""
    plot = dcc.Graph(
        id=element_id, figure=style.BLANK, config=_GRAPH_CONFIG, responsive=True, className="graph"
    )
    return html.Div([plot, *layers], className="plot", role="group", **attributes(aria_label=label))


def table(header: Sequence[Children], rows: Iterable[Sequence[Children]]) -> Component:
    body = [html.Tr([html.Th(name, scope="row"), *map(html.Td, rest)]) for name, *rest in rows]
    head = html.Tr([html.Th(name, scope="col") for name in header])
    return html.Table([html.Thead(head), html.Tbody(body)])


def risk_symbol() -> list[Children]:
    return ["R", html.Sub("0"), html.Sup("F", className="stacked")]

"""Small pieces that many pages share."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from dash import dcc, html
from dash.development.base_component import Component

Children: TypeAlias = Any  # a component, text, or a list of them


def attributes(**values: object) -> dict[str, Any]:
    """aria_label="…" as the aria-label keyword that Dash wants."""
    return {name.replace("_", "-"): value for name, value in values.items()}


def button(label: Children, action: str, kind: str = "", **extra: object) -> Component:
    """The browser code finds what to do from `data-action`."""
    named = attributes(data_action=action, **extra)
    return html.Button(label, type="button", className=f"button {kind}".strip(), **named)


def options(choices: Mapping[str, str]) -> list[Component]:
    return [html.Option(label, value=value) for value, label in choices.items()]


def picker(element_id: str, label: str, choices: Sequence[Component] = ()) -> Component:
    select = html.Select(list(choices) or None, id=element_id)
    return html.Div([html.Label(label, htmlFor=element_id), select], className="picker")


def text_box(element_id: str, value: str = "", **extra: Any) -> Component:
    """Never type="number", which misreads 0,5 and 1/14 without a word."""
    return dcc.Input(
        id=element_id,
        type="text",
        value=value,
        autoComplete="off",
        spellCheck=False,
        debounce=True,
        **extra,
    )


def labelled_box(element_id: str, label: str, placeholder: str = "") -> Component:
    box = text_box(element_id, placeholder=placeholder)
    return html.Div([html.Label(label, htmlFor=element_id), box], className="picker")


def card(title: Children, *children: Children, hint: Children = None, **extra: Any) -> Component:
    heading = [html.H2(title), *([html.P(hint, className="hint")] if hint else [])]
    return html.Section([html.Header(heading), *children], className="card", **extra)


def plot(element_id: str, label: str) -> Component:
    """An empty box; the browser code draws into it."""
    return html.Div(id=element_id, className="plot", role="group", **attributes(aria_label=label))


def table(header: Sequence[Children], rows: Iterable[Sequence[Children]]) -> Component:
    body = [html.Tr([html.Th(name, scope="row"), *map(html.Td, rest)]) for name, *rest in rows]
    head = html.Tr([html.Th(name, scope="col") for name in header])
    return html.Table([html.Thead(head), html.Tbody(body)])


def risk_symbol() -> list[Children]:
    return ["R", html.Sub("0"), html.Sup("F", className="stacked")]


DISCLAIMER = "These are teaching models, not forecasts. Do not use them for real decisions."

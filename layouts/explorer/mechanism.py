"""One small picture shows why size matters. assets/css/first-screen.css draws it."""

from dash import html
from dash.development.base_component import Component

from layouts.glossary import explained
from layouts.parts import attributes

_ARROWS = 8
_SEED_ANGLE = 137.5  # degrees between successive dots, which spreads them evenly


def mechanism() -> Component:
    """Show a small and a large region, each losing the cases that are near its edge."""
    words = explained(
        "Cases leak over the edge, so a small region loses more than it makes. "
        "Past the critical size, it makes more than it loses."
    )
    picture = html.Div(
        [_region("small", 3, "Fades"), _region("large", 22, "Grows")],
        className="regions",
        role="img",
        **attributes(aria_label="Most cases in a small disc are near its edge; few in a large one"),
    )
    return html.Section(
        [picture, html.Div([html.H2("Why size matters"), html.P(words)])],
        id="mechanism",
        className="card",
        disable_n_clicks=True,
    )


def _region(size: str, cases: int, fate: str) -> Component:
    dots = (
        html.I(
            style={"--turn": f"{n * _SEED_ANGLE}deg", "--out": f"{((n + 0.5) / cases) ** 0.5:.2f}"}
        )
        for n in range(cases)
    )
    arrows = (html.B(style={"--turn": f"{n * 360 / _ARROWS + 22}deg"}) for n in range(_ARROWS))
    return html.Div([html.Div([*dots, *arrows], className=f"region {size}"), html.Span(fate)])

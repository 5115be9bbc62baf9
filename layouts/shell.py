"""The frame around every page."""

from collections.abc import Iterable

from dash import dcc, html
from dash.development.base_component import Component

from layouts.parts import DISCLAIMER, attributes, button

_STYLESHEETS = ("theme", "base", "explorer", "controls", "plots", "panels", "modes")
_LINKS = {"": "Explore", "lessons": "Lessons", "papers": "Papers", "glossary": "Glossary"}


def index_page(assets: str) -> str:
    styles = "".join(f'<link rel="stylesheet" href="{assets}/css/{n}.css">' for n in _STYLESHEETS)
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
{{%metas%}}
<title>{{%title%}}</title>
<meta name="description" content="Explore whether an epidemic with a moving front spreads.">
<link rel="icon" href="{assets}/logo.svg">
<script src="{assets}/js/first-paint.js"></script>
{{%css%}}{styles}
<script type="module" src="{assets}/js/main.js"></script>
</head>
<body>
<noscript>Epifront needs JavaScript to draw its plots.</noscript>
{{%app_entry%}}
{{%config%}}{{%scripts%}}{{%renderer%}}
</body>
</html>"""


def shell(prefix: str, channels: Iterable[str]) -> Component:
    links = [html.A(label, href=prefix + path) for path, label in _LINKS.items()]
    tools = [
        button("Share", "share", "explorer-only"),
        button("Present", "present", "explorer-only wide-only", id="present"),
        button(
            html.Span(className="icon icon-theme"),
            "theme",
            "square",
            aria_label="Dark theme",
            id="theme",
        ),
    ]
    header = html.Header(
        [
            html.A("Epifront", href=prefix, className="brand"),
            html.Nav(links, **attributes(aria_label="Pages")),
            html.Div(tools, className="tools"),
        ],
        className="masthead",
    )
    footer = html.Footer(
        [DISCLAIMER, " ", html.A("Open in Epifront", id="open-full", href=prefix, target="_blank")]
    )
    stores = [dcc.Store(id=f"{name}-{end}") for name in channels for end in ("request", "reply")]
    return html.Div(
        [
            header,
            html.Div(id="connection", role="alert"),
            html.Main(html.P("Loading…", className="hint"), id="page"),
            footer,
            *stores,
        ],
        id="shell",
        **attributes(data_prefix=prefix),
    )

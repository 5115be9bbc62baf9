"""This module lays out the header and the footer around every page, and lists the style sheets."""

from dash import html, page_registry
from dash.development.base_component import Component

from layouts import ids
from layouts.parts import DISCLAIMER, Children, attributes, button, slot

STYLESHEETS = (
    "theme", "base", "explorer", "controls", "plots", "panels", "first-screen", "data",
    "outbreak", "diagram", "model", "modes", "plane", "places",
    "forced-colours", "lesson", "arrival", "print",
)  # fmt: skip


def shell(prefix: str, content: Children = None) -> Component:
    """Return a whole page. Its links load each page afresh, so no script outlives its page."""
    pages = [page for page in page_registry.values() if page["order"] is not None]
    links = [html.A(page["name"], href=page["relative_path"]) for page in pages]
    tools = [
        button(
            html.Span(className="icon-undo"),
            ids.UNDO,
            "square explorer-only",
            aria_label="Undo",
            title="Undo",
        ),
        button(
            html.Span(className="icon-undo"),
            ids.REDO,
            "square explorer-only",
            aria_label="Redo",
            title="Redo",
        ),
        button("Share", ids.SHARE_OPEN, "explorer-only"),
        button("Present", ids.PRESENT, "explorer-only wide-only"),
        button(
            html.Span(className="icon icon-theme"), ids.THEME, "square", aria_label="Dark theme"
        ),
    ]
    header = html.Header(
        [
            button("Skip to the settings", "skip", "skip-link explorer-only"),
            html.A("Epifront", href=prefix, className="brand notranslate"),
            html.Nav(links, **attributes(aria_label="Pages")),
            html.Div(tools, className="tools"),
        ],
        className="masthead",
    )
    footer = html.Footer(
        [DISCLAIMER, " ", html.A("Open in Epifront", id="open-full", href=prefix, target="_blank")]
    )
    return slot(
        "shell",
        [header, slot("connection", role="alert"), html.Main(content), footer],
        **attributes(data_prefix=prefix),
    )

"""This module lays out the HTML document, the header and the footer around every page."""

from dash import html, page_container, page_registry
from dash.development.base_component import Component

from layouts import ids
from layouts.parts import DISCLAIMER, attributes, button, slot

_STYLESHEETS = (
    "theme", "base", "explorer", "controls", "plots", "panels", "first-screen", "data",
    "outbreak", "diagram", "model", "modes", "plane",
    "forced-colours", "lesson", "print",
)  # fmt: skip
# Modules run just before this event, and the clientside callbacks are in them. They do not load
# in a sandboxed frame, which has no origin, so this script is the one that says why.
START_DASH = """addEventListener('DOMContentLoaded', () => {
  if (window.dash_clientside && dash_clientside.epifront) return void new DashRenderer();
  document.getElementById(origin === 'null' ? 'sandboxed' : 'unstarted').hidden = false;
});"""
_SANDBOX = '<code translate="no">sandbox="allow-scripts allow-same-origin"</code>'


def index_page(assets: str, version: str) -> str:
    """Return Dash's template of the HTML document, given the address of the assets."""
    styles = "".join(f'<link rel="stylesheet" href="{assets}/css/{n}.css">' for n in _STYLESHEETS)
    return f"""<!DOCTYPE html>
<html lang="en" data-version="{version}">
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
<noscript><p class="cannot-start">Epifront needs JavaScript to draw its plots.
In a sandboxed frame, it needs {_SANDBOX}.</p></noscript>
<p id="sandboxed" class="cannot-start" role="alert" hidden>Epifront cannot run in this frame.
Ask the page's author to give the frame {_SANDBOX}, or to link to Epifront instead.</p>
<p id="unstarted" class="cannot-start" role="alert" hidden>Epifront could not start.
Reload the page. If that does not help, try a newer browser.</p>
{{%app_entry%}}
{{%config%}}{{%scripts%}}{{%renderer%}}
</body>
</html>"""


def shell(prefix: str) -> Component:
    """Return the app's layout. Its links load each page afresh, so no script outlives its page."""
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
        [header, slot("connection", role="alert"), html.Main(page_container), footer],
        **attributes(data_prefix=prefix),
    )

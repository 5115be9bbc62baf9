"""This module lays out the HTML document, and puts a page into it."""

import re
from collections.abc import Mapping

from dash import dcc, html
from dash.development.base_component import Component
from markupsafe import Markup

from layouts.figures.style import Json
from layouts.markup import to_html
from layouts.sharing.link_preview import LinkPreview
from layouts.trees import children_of, walk

ROOT_ID = "root"  # Dash's whole layout is this one box, and the page goes into it.
# Modules run just before this event, and the clientside callbacks are in them. They do not load
# in a sandboxed frame, which has no origin, so this script is the one that says why.
START_DASH = """addEventListener('DOMContentLoaded', () => {
  const scripts = window.DashRenderer && window.dash_clientside && dash_clientside.epifront;
  if (scripts) return scripts.allowTranslation(), void new DashRenderer();
  document.getElementById(origin === 'null' ? 'sandboxed' : 'unstarted').hidden = false;
});"""
_SANDBOX = '<code translate="no">sandbox="allow-scripts allow-same-origin"</code>'
_GAP = re.compile(r"<!--(tags|page|opening)-->")


def index_page(assets: str, version: str) -> str:
    """Return Dash's template of the HTML document, given the address of the assets."""
    return f"""<!DOCTYPE html>
<html lang="en" data-version="{version}" data-assets="{assets}">
<head>
{{%metas%}}
<!--tags-->
<link rel="icon" href="{assets}/logo.svg">
<script type="text/javascript" src="{assets}/js/first-paint.js"></script>
<script type="text/javascript" src="{assets}/js/page/listening.js"></script>
{{%css%}}<link rel="stylesheet" href="{assets}/css/all.css">
<script type="module" blocking="render" src="{assets}/js/main.js"></script>
</head>
<body>
<noscript><p class="cannot-start">Epifront needs JavaScript to answer a change.
In a sandboxed frame, it needs {_SANDBOX}.</p></noscript>
<p id="sandboxed" class="cannot-start" role="alert" hidden>Epifront cannot run in this frame.
Ask the page's author to give the frame {_SANDBOX}, or to link to Epifront instead.</p>
<p id="unstarted" class="cannot-start" role="alert" hidden>Epifront could not start.
Reload the page. If that does not help, try a newer browser.</p>
<div id="arrival"><!--page--></div>
{{%app_entry%}}
<script id="opening" type="application/json"><!--opening--></script>
{{%config%}}{{%scripts%}}{{%renderer%}}
</body>
</html>"""


def filled_document(template: str, preview: LinkPreview, page: Component, opening: bytes) -> str:
    """Return the document. `opening` is the JSON of an `Opening` of assets/js/page/types.d.ts."""
    parts = {
        "tags": preview.tags(),
        "page": to_html(page),
        "opening": opening.decode().replace("<", "\\u003c"),  # No text can then end the script.
    }
    return _GAP.sub(lambda gap: parts[gap[1]], template)


def withhold_graphs(page: Component) -> list[Json]:
    """Put an empty box in each graph's place, and return the graphs with their parents' ids.

    assets/js/page/plotly.js puts them back one at a time, so that the form does not wait for them.
    """
    withheld = []
    for parent in walk(page):
        children = children_of(parent)
        for place, graph in enumerate(children):
            if isinstance(graph, dcc.Graph):
                name = graph.id  # type: ignore[attr-defined]
                children[place] = html.Div(id=name, className="graph", disable_n_clicks=True)
                box = getattr(parent, "id", f"{name}-box")
                vars(parent).update(id=box, children=children, disable_n_clicks=True)
                withheld.append({"box": box, "graph": graph})
    return withheld


def add_posters(page: Component, posters: Mapping[str, Markup]) -> None:
    """Put each poster after the graph that it stands in for. Only `to_html` can render them."""
    for parent in walk(page):
        children = children_of(parent)
        names = (str(getattr(each, "id", "")) for each in children)
        if found := [posters[name] for name in names if name in posters]:
            vars(parent).update(children=[*children, *found])

"""This module lays out the HTML document, and puts a page into it.

The first paint waits only for the style sheet, and for the page to be parsed up to its JSON, so
that it is never painted in part. The one script in the head is small and inline, and all the others
lie inert in a template until assets/js/page/loading.js starts them.
"""

import re
from collections.abc import Mapping
from pathlib import Path

from dash import dcc, html
from dash.development.base_component import Component
from markupsafe import Markup

from layouts.figures.style import Json
from layouts.markup import to_html
from layouts.sharing.link_preview import LinkPreview
from layouts.trees import children_of, walk

ROOT_ID = "root"  # Dash's whole layout is this one box, and the page goes into it.
_SCRIPTS = Path(__file__).parents[1] / "assets" / "js"
# Dash writes this into the document, and gives its hash for the Content-Security-Policy.
START_DASH = "".join(
    (_SCRIPTS / name).read_text("utf-8")
    for name in ("first-paint.js", "page/listening.js", "page/loading.js")
)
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
{{%renderer%}}
<style>#arrival {{ display: none }}</style>
{{%css%}}<link rel="stylesheet" href="{assets}/css/all.css">
<link rel="expect" href="#opening" blocking="render">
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
{{%config%}}
<link rel="modulepreload" href="{assets}/js/main.js">
<template id="scripts">
<script type="module" src="{assets}/js/main.js"></script>{{%scripts%}}
</template>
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
    """Put each poster in the box whose id it has. Only `to_html` can render them."""
    for box in walk(page):
        if poster := posters.get(str(getattr(box, "id", ""))):
            vars(box).update(children=[*children_of(box), poster])

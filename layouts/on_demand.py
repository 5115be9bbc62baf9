"""A panel's content can wait until its tab is opened. assets/js/page/panels.js then builds it.

Every component in the page slows each of Dash's updates, whether or not it can be seen.
"""

from collections.abc import Callable

from dash import dcc, html
from dash.development.base_component import Component

from layouts.trees import take_out


def when_opened(
    panel: str, content: Callable[[], list[Component]], script: str = ""
) -> Callable[[], list[Component]]:
    """Return a panel's `content` in a form that costs nothing until the tab is first opened.

    `script` is a module's path under assets/js/. It is imported first, and its exports become
    functions for `in_browser`. The panel's stores are in the page from the start, so any callback
    may use them. A callback outside the panel needs `allow_optional=True` for its other parts.
    """

    def withheld() -> list[Component]:
        box = html.Div(content())
        stores = take_out(box, lambda part: isinstance(part, dcc.Store | dcc.Download))
        waiting = {"children": box.children, "script": script}
        return [*stores, dcc.Store(id=f"panel-{panel}-content", data=waiting)]

    return withheld

"""This module lays out the dialog behind the Share button."""

from dash import dcc, html
from dash.development.base_component import Component

from layouts import ids
from layouts.parts import attributes, button, row, slot, status


def share_dialog() -> Component:
    """Return the dialog with the link, its QR code, and the code that embeds it."""

    def copyable(name: str, label: str, copy: Component) -> list[Component]:
        box = html.Textarea(id=name, readOnly="readOnly", rows=2)
        return [html.Label(label, htmlFor=name), row(box, copy)]

    title = html.H2("Share", id="share-title")
    fill = button("Fill the screen", ids.QR_FILL)
    return html.Dialog(
        [
            html.Header(
                [title, html.P(id="share-address"), fill, button("Close", ids.SHARE_CLOSE)]
            ),
            slot(ids.QR),
            *copyable("share-link", "Link", button("Copy", ids.COPY_LINK, "primary")),
            *copyable("share-embed", "Embed in a course page", button("Copy", ids.COPY_EMBED)),
            status("share-status"),
            dcc.Store(id=ids.SHARED),
            dcc.Store(id=ids.SHORT_LINK),
        ],
        id="share",
        **attributes(aria_labelledby="share-title"),
    )

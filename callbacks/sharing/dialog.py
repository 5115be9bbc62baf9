"""In the Share dialog, the browser knows the link, and the server shortens it and draws it."""

from typing import Any

import segno
from dash import Input, Output, html

from callbacks.common import in_browser, on, service, text_of
from callbacks.sharing.shortening import shortest
from layouts import ids
from layouts.parts import refusal

_QR_CHARACTERS = 1500  # beyond this, a phone's camera cannot read it from a screen

in_browser(
    "openSharing",
    Output(ids.SHARED, "data"),
    Input(ids.SHARE_OPEN, "n_clicks"),
    Input(ids.maker("share"), "n_clicks", allow_optional=True),
)
in_browser("showShortLink", Input(ids.SHORT_LINK, "data"))
in_browser("fillScreen", Input(ids.QR_FILL, "n_clicks"))
in_browser("closeSharing", Input(ids.SHARE_CLOSE, "n_clicks"))
in_browser("copy", Input(ids.COPY_LINK, "n_clicks"), Input(ids.COPY_EMBED, "n_clicks"))


@on(Output(ids.QR, "children"), Output(ids.SHORT_LINK, "data"), Input(ids.SHARED, "data"))
def draw_qr_code(link: str) -> tuple[Any, str]:
    with service().admitted():
        link = shortest(text_of(link))
        if len(link.encode()) > _QR_CHARACTERS:
            return refusal("This link is too long for a QR code. Copy the link instead."), link
        picture = segno.make_qr(link, error="l").svg_data_uri(scale=8, light="white")
    return html.Img(src=picture, alt="QR code of the link to this scenario"), link

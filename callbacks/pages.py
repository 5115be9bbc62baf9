"""Each page arrives whole: as HTML to read at once, and as the same components for Dash to draw.

assets/js/page/start.js hands those components to Dash, and swaps the one copy for the other.
"""

import gzip
import json
from collections.abc import Callable
from dataclasses import asdict
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from dash import Dash, Input, Output, page_registry
from flask import Response, request
from werkzeug.http import generate_etag

from callbacks.common import components_json, in_browser, service, text_of
from callbacks.explorer.arrival import Arrival, arrive, refused
from callbacks.opening import open_link
from layouts.data.lesson import is_data_lesson
from layouts.document import ROOT_ID, add_posters, filled_document, withhold_graphs
from layouts.sharing.link_preview import LinkPreview
from layouts.shell import shell
from layouts.trees import fill
from service.admission import BusyError
from solver import ScenarioError

_EXPLORER = "/"

in_browser("showPage", Output(ROOT_ID, "children"), Input(ROOT_ID, "id"), at_start=True)


class _UnfinishedError(Exception):
    """This carries a page that lacks its answer past the cache."""

    def __init__(self, packed: bytes) -> None:
        self.packed = packed


class Dashboard(Dash):
    """This app answers an address with its finished page, from the cache if it is there."""

    version = ""  # of all that a page is made from

    def index(self, *_args: Any, **_kwargs: Any) -> Response:
        """Answer a GET, which Dash routes here if no other route takes it."""
        path = "/" + request.path.removeprefix(self._prefix).strip("/").lower()
        if path != _EXPLORER:
            return self._other_page(path)
        if is_data_lesson(request.args.get("lesson", "")):
            query = urlencode(list(request.args.items()))
            return Response(status=302, headers={"Location": f"{self._prefix}data?{query}"})
        try:
            return self._explorer("?" + request.query_string.decode(errors="replace"))
        except BusyError:
            # The page then asks for its content, and asks again for as long as it is refused.
            blank = filled_document(self._template, LinkPreview(), shell(self._prefix), b"null")
            return _response(gzip.compress(blank.encode(), 1))

    def open_whole_link(self) -> Response:
        """Answer a POST of a link, since browsers keep the part after its # from the server."""
        return self._explorer(text_of(request.get_data().decode(errors="replace")))

    @property
    def _prefix(self) -> str:
        return str(self.get_relative_path("/"))

    @cached_property
    def _template(self) -> str:
        return str(super().index())

    def _other_page(self, path: str) -> Response:
        page = _page_at(path)
        preview = LinkPreview(page["title"].removesuffix(" · Epifront"))
        return self._cached(page, None, lambda: Arrival(preview))

    def _explorer(self, link: str) -> Response:
        page = _page_at(_EXPLORER)
        try:
            opening = open_link(link)
        except ScenarioError as error:
            arrival = refused(error)
            return self._cached(page, str(error), lambda: arrival)
        return self._cached(page, asdict(opening), lambda: arrive(opening))

    def _cached(self, page: dict[str, Any], asked: Any, make: Callable[[], Arrival]) -> Response:
        work = service().settings.work
        question = ["page", self.version, self._prefix, work, page["path"], json.dumps(asked)]
        etag = generate_etag(json.dumps(question).encode())
        if request.if_none_match.contains_weak(etag):
            return Response(status=304, headers={"ETag": f'W/"{etag}"'})

        def build() -> bytes:
            arrival = make()
            with service().admitted():
                packed = gzip.compress(self._document(page, arrival).encode(errors="replace"), 6)
            if not arrival.is_final:
                raise _UnfinishedError(packed)
            return packed

        try:
            response = _response(service().keep(question, build))
        except _UnfinishedError as unfinished:
            return _response(unfinished.packed)
        response.set_etag(etag, weak=True)
        return response

    def _document(self, page: dict[str, Any], arrival: Arrival) -> str:
        layout = shell(self._prefix, page["layout"]())
        fill(layout, arrival.props)
        graphs = withhold_graphs(layout)
        opening = components_json({"layout": layout, "graphs": graphs, "start": arrival.start})
        add_posters(layout, arrival.posters)
        return filled_document(self._template, arrival.preview, layout, opening)


def _page_at(path: str) -> dict[str, Any]:
    pages = {page["path"]: page for page in page_registry.values()}
    return dict(pages.get(path) or pages["/not-found-404"])


def _response(packed: bytes) -> Response:
    takes_gzip = request.accept_encodings["gzip"]
    response = Response(packed if takes_gzip else gzip.decompress(packed), mimetype="text/html")
    if takes_gzip:
        response.content_encoding = "gzip"
    response.vary.add("Accept-Encoding")
    response.cache_control.no_cache = True
    return response

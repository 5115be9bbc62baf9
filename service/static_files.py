"""Static files are compressed once, and then served from memory before Flask sees the request."""

import gzip
import threading
from collections.abc import Iterable
from typing import NamedTuple
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import brotli  # type: ignore[import-untyped]
from werkzeug import Response
from werkzeug.http import generate_etag, parse_accept_header, parse_etags

_PACKERS = {
    "br": lambda body: brotli.compress(body, quality=6),  # Higher levels take seconds for Plotly.
    "gzip": lambda body: gzip.compress(body, 6),
}
_MOST_BYTES = 16 * 2**20  # Dash serves a script under any version that a request names.
_BYTES_OF_HEADERS = 2048
_FOR_EVER = "public, max-age=31536000, immutable"
# Chrome then compiles a whole script in the background as it downloads. Otherwise it compiles
# each function when it is first called, which for Plotly stalls a phone for seconds.
_COMPILE_HINT = b"//# allFunctionsCalledOnLoad\n"
_NEGOTIATION = ("HTTP_ACCEPT_ENCODING", "HTTP_IF_", "HTTP_RANGE")


class _File(NamedTuple):
    headers: list[tuple[str, str]]
    body: bytes
    etag: str


class StaticFiles:
    """This middleware keeps the application's replies for paths that never change while it runs.

    Browsers may keep for ever those that begin with `versioned`, and those to which the
    application gives an age. They must ask again about the rest of `constant`.
    """

    def __init__(self, application: WSGIApplication, versioned: str, *constant: str) -> None:
        self._application = application
        self._versioned, self._paths = versioned, (versioned, *constant)
        self._files: dict[tuple[str, str], _File] = {}
        self._bytes = 0
        self._lock = threading.Lock()  # A class that arrives together would pack a file many times.

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if environ["REQUEST_METHOD"] != "GET" or not path.startswith(self._paths):
            return self._application(environ, start_response)
        accepted = parse_accept_header(environ.get("HTTP_ACCEPT_ENCODING"))
        key = path, accepted.best_match(_PACKERS) or ""
        file = self._files.get(key) or self._load(key, environ)
        if file is None:
            return self._application(environ, start_response)
        if parse_etags(environ.get("HTTP_IF_NONE_MATCH")).contains_weak(file.etag):
            start_response("304 Not Modified", [("ETag", f'"{file.etag}"')])
            return []
        start_response("200 OK", list(file.headers))
        return [file.body]

    def _load(self, key: tuple[str, str], environ: WSGIEnvironment) -> _File | None:
        plain = {name: each for name, each in environ.items() if not name.startswith(_NEGOTIATION)}
        with self._lock:
            if key not in self._files and self._bytes < _MOST_BYTES:
                reply = Response.from_app(self._application, plain | {"QUERY_STRING": ""}, True)
                if reply.status_code == 200:
                    self._files[key] = self._packed(reply, *key)
                    self._bytes += len(self._files[key].body) + _BYTES_OF_HEADERS
            return self._files.get(key)

    def _packed(self, reply: Response, path: str, encoding: str) -> _File:
        if path.endswith(".js"):
            reply.set_data(_COMPILE_HINT + reply.get_data())
        if encoding:
            reply.set_data(_PACKERS[encoding](reply.get_data()))
            reply.content_encoding = encoding
        is_versioned = path.startswith(self._versioned) or reply.cache_control.max_age
        reply.headers["Cache-Control"] = _FOR_EVER if is_versioned else "no-cache"
        reply.headers.remove("Date")
        reply.vary.add("Accept-Encoding")
        reply.set_etag(etag := generate_etag(reply.get_data()))
        return _File(reply.headers.to_wsgi_list(), reply.get_data(), etag)

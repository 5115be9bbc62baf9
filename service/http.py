"""This middleware gives every route size limits, errors as JSON, and security headers."""

import logging
import mimetypes
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import PurePosixPath
from wsgiref.types import InputStream, StartResponse, WSGIApplication, WSGIEnvironment

import numpy as np
import orjson
from dash.exceptions import DependencyException
from flask import Flask, Response, abort, request
from werkzeug.exceptions import HTTPException
from werkzeug.middleware.proxy_fix import ProxyFix

from service.admission import BusyError
from service.settings import Settings
from solver import ScenarioError

_LOG = logging.getLogger("epifront")
# Python takes these from the system, and Windows' registry may call a script plain text.
_MEDIA_TYPES = {
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".json": "application/json",
    ".map": "application/json",
}
_NO_SUCH_FILE = "There is no such file. If a page asked for it, reload that page."
_LARGE_BODY = 2**20
_UNREAD = (409, 413, 415, 503)  # statuses that may be given before the body is read
_MOST_DISCARDED, _DISCARDED_AT_ONCE = 32 * 2**20, 2**16
_RELOAD = "Reload the page to go on. Your work is kept."
NOT_FROM_THIS_PAGE = f"Epifront may have been updated since this page was opened. {_RELOAD}"
INTERNAL_FAULT = "Something went wrong on the server. Try again, or change the scenario."


def json_response(data: object, status: int = 200) -> Response:
    """Return plain data and NumPy arrays as strict JSON."""
    # The default takes arrays that are not contiguous.
    body = orjson.dumps(data, default=np.ndarray.tolist, option=orjson.OPT_SERIALIZE_NUMPY)
    return Response(body, status, mimetype="application/json")


def error_response(status: int, message: str, field: str | None = None) -> Response:
    """Return an error in the shape that docs/interfaces.md gives."""
    return json_response({"error": {"field": field, "message": message}}, status)


def larger_bodies(times: int) -> Callable[[Callable[[], Response]], Callable[[], Response]]:
    """Let a route take requests of so many times the usual limit."""

    def mark(view: Callable[[], Response]) -> Callable[[], Response]:
        vars(view)["times_the_limit"] = times
        return view

    return mark


def _with_prefix(prefix: str, application: WSGIApplication) -> WSGIApplication:
    """Add the path prefix to a request that lacks it.

    Some proxies pass the prefix on and some strip it, and a health check never has it.
    """

    def prefixed(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if not path.startswith(prefix):
            lacks_only_slash = f"{path}/" == prefix
            environ["PATH_INFO"] = prefix if lacks_only_slash else prefix + path.removeprefix("/")
        return application(environ, start_response)

    return prefixed


def _drain(body: InputStream) -> None:
    """Drain an unread body.

    Closing on unread data resets the connection, which a proxy takes for a dead server.
    """
    with suppress(OSError):
        for _ in range(_MOST_DISCARDED // _DISCARDED_AT_ONCE):
            if not body.read(_DISCARDED_AT_ONCE):
                break


def _framing_rule(settings: Settings) -> str:
    """Return the content policy's frame-ancestors directive for this response."""
    if not settings.embed_every_page and request.args.get("mode") != "embed":
        return "; frame-ancestors 'self'"
    if "*" in settings.embed_origins:
        return ""  # "frame-ancestors *" would leave out local files and slide decks
    return f"; frame-ancestors {' '.join(settings.embed_origins)}"


def protect(server: Flask, settings: Settings, script_hashes: Iterable[str]) -> None:
    """Apply the settings' prefix, proxies and limits, and give errors and headers their form."""
    for extension, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, extension)
    server.config["MAX_CONTENT_LENGTH"] = settings.request_bytes + 1
    proxied = ProxyFix(server.wsgi_app, x_for=settings.proxies, x_proto=0)
    server.wsgi_app = _with_prefix(settings.prefix, proxied)  # type: ignore[method-assign, assignment]
    policy = (
        f"default-src 'self'; script-src 'self' {' '.join(script_hashes)}; "
        "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
        "object-src 'none'; base-uri 'none'; form-action 'self'"
    )

    @server.before_request
    def refuse_oversized() -> None:
        if "Content-Encoding" in request.headers:  # Dash would inflate it past the limit
            abort(415, "Send the request uncompressed.")
        view = server.view_functions.get(request.endpoint or "")
        most = settings.request_bytes * getattr(view, "times_the_limit", 1)
        # One byte over, because a body of unstated length is cut off silently at this size.
        request.max_content_length = most + 1
        stated = request.content_length or 0
        # A route reads a very large body when it has room for it.
        if stated > most or (stated < _LARGE_BODY and len(request.get_data()) > most):
            abort(413, f"The request is too large. Keep it under {most // 1024} kB.")

    @server.after_request
    def drain_refused_body(response: Response) -> Response:
        if response.status_code in _UNREAD and request.environ.get("wsgi.input_terminated"):
            body = request.input_stream
            response.call_on_close(lambda: _drain(body))  # the refusal goes out first
        return response

    @server.errorhandler(Exception)
    def handle_error(error: Exception) -> Response:
        if isinstance(error, ScenarioError):
            return error_response(400, str(error), error.field)
        if isinstance(error, BusyError):
            response = error_response(error.status, f"{error} Try again shortly.")
            response.headers["Retry-After"] = str(error.retry_after)
            return response
        if isinstance(error, DependencyException):  # a script that this Dash does not have
            return error_response(404, _NO_SUCH_FILE)
        if isinstance(error, HTTPException):
            response = error_response(error.code or 500, error.description or "")
            response.headers.extend(pair for pair in error.get_headers() if pair[0] == "Allow")
            return response
        # Our callbacks catch their own faults, so this is a request that Dash cannot read.
        if request.method == "POST" and "/_dash-" in request.path:
            return error_response(400, NOT_FROM_THIS_PAGE)
        _LOG.error("Fault on %r", request.path, exc_info=error)
        return error_response(500, INTERNAL_FAULT)

    @server.after_request
    def add_headers(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = policy + _framing_rule(settings)
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "no-referrer"
        response.headers["Permissions-Policy"] = "camera=(), microphone=(), geolocation=()"
        return response


def refuse_outdated_pages(server: Flask, version: str) -> None:
    """Ask a page that another version served to reload, since it could misread any reply."""

    @server.before_request
    def compare_versions() -> None:
        if request.method == "POST" and request.headers.get("Epifront-Version", version) != version:
            abort(409, f"Epifront has been updated. {_RELOAD}")


def mark_missing(server: Flask, prefix: str, pages: Iterable[str]) -> None:
    """Dash answers any path with the page. Give status 404 to all but `pages`, such as "/papers".

    A mistyped page keeps its HTML, so that it can offer a way back. A missing file gets none.
    """
    known = {page.strip("/").lower() for page in pages}

    @server.after_request
    def correct_status(response: Response) -> Response:
        path = request.path.removeprefix(prefix).strip("/").lower()
        if request.method not in ("GET", "HEAD") or path in known:
            return response
        if response.status_code == 200 and response.mimetype == "text/html":
            if PurePosixPath(path).suffix:
                return error_response(404, _NO_SUCH_FILE)
            response.status_code = 404
        return response

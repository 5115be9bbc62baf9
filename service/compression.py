"""Compress replies, and let browsers keep the static files."""

import gzip
import threading

from flask import Flask, Response, request

_COMPRESSIBLE = (
    "text/",
    "application/json",
    "application/javascript",
    "image/svg",
)
_SMALLEST_COMPRESSED = 1024
_MOST_STATIC_FILES = 200


def gzipped(response: Response) -> Response:
    """Compress a response now, if the client takes that. Otherwise `compress` does it later."""
    response.vary.add("Accept-Encoding")
    if request.accept_encodings["gzip"] and len(response.get_data()) >= _SMALLEST_COMPRESSED:
        response.set_data(gzip.compress(response.get_data(), 1))
        response.headers["Content-Encoding"] = "gzip"
    return response


def compress(server: Flask, assets: str) -> None:
    """Files with a version in their path, ours under `assets` and Dash's, are compressed once."""
    compressed: dict[str, bytes] = {}
    lock = threading.Lock()

    @server.after_request
    def shrink(response: Response) -> Response:
        if response.status_code != 200 or response.content_encoding:
            return response
        is_static = request.path.startswith(assets) or response.cache_control.max_age
        if is_static and not server.debug:
            response.headers["Cache-Control"] = "public, max-age=31536000, immutable"
        if not (response.mimetype or "").startswith(_COMPRESSIBLE):
            return response
        response.vary.add("Accept-Encoding")
        if not request.accept_encodings["gzip"]:
            return response
        response.direct_passthrough = False
        if server.debug or not is_static:
            return gzipped(response)
        with lock:
            body = compressed.get(request.path) or gzip.compress(response.get_data(), 6)
            if len(compressed) < _MOST_STATIC_FILES:
                compressed[request.path] = body
        response.close()
        response.set_data(body)
        response.headers["Content-Encoding"] = "gzip"
        return response

"""Compress replies with Flask-Compress, and let browsers keep the static files."""

import threading
from typing import Any

from flask import Flask, Response, request
from flask_compress import Compress

_MOST_STATIC_FILES = 200


class _BoundedCache(dict[str, bytes]):
    """Dash serves a script under any version that a request names, so the keys have no end."""

    def set(self, key: str, value: bytes) -> None:
        if len(self) < _MOST_STATIC_FILES:
            self[key] = value


def _compressor(**settings: Any) -> Compress:
    """Flask-Compress takes one level from an app's settings, so each level has its own app."""
    holder = Flask(__name__, static_folder=None)
    holder.config.update(COMPRESS_ALGORITHM="gzip", COMPRESS_MIN_SIZE=1024, **settings)
    return Compress(holder)


_QUICK = _compressor(COMPRESS_LEVEL=1, COMPRESS_STREAMS=False)


def gzipped(response: Response) -> Response:
    """Compress a response now, if the client takes that. Otherwise `compress` does it later."""
    return _QUICK.after_request(response)


def compress(server: Flask, assets: str) -> None:
    """Compress every reply.

    Files with a version in their path, ours under `assets` and Dash's, are compressed only once.
    """
    once = _compressor(
        COMPRESS_CACHE_BACKEND=_BoundedCache, COMPRESS_CACHE_KEY=lambda asked: asked.path
    )
    lock = threading.Lock()  # A class that arrives together would compress each file many times.

    @server.after_request
    def compress_response(response: Response) -> Response:
        if response.status_code != 200:
            return response
        is_static = request.path.startswith(assets) or response.cache_control.max_age
        if server.debug or not is_static:
            return gzipped(response)
        response.headers["Cache-Control"] = "public, max-age=31536000, immutable"
        response.make_sequence()  # Flask-Compress does not cache a stream.
        with lock:
            return once.after_request(response)

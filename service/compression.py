"""Compress computed replies with Flask-Compress, at the level that costs least time."""

from flask import Flask, Response
from flask_compress import Compress

# Flask-Compress takes its level from an app's settings, and would compress every reply of that app.
_HOLDER = Flask(__name__, static_folder=None)
_HOLDER.config.update(
    COMPRESS_ALGORITHM="gzip", COMPRESS_MIN_SIZE=1024, COMPRESS_LEVEL=1, COMPRESS_STREAMS=False
)
_COMPRESSOR = Compress(_HOLDER)


def gzipped(response: Response) -> Response:
    """Compress a response, if it succeeded and the client takes that."""
    return _COMPRESSOR.after_request(response) if response.status_code == 200 else response

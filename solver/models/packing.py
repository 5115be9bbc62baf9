"""Pack a model as one word of a link: its name or, if it is written, its compressed table."""

import base64
import binascii
import json
import zlib
from functools import lru_cache

from solver import limits
from solver.errors import ScenarioError
from solver.models import MODELS
from solver.models.base import WRITTEN, Model
from solver.models.builder import read_model
from solver.models.tables import read_choice

PACKED = "own-"


def packed(model: Model) -> str:
    """Return what a link's field `model` holds for this model."""
    return pack(model.text) if model.key == WRITTEN else model.key


@lru_cache(maxsize=64)
def pack(text: str) -> str:
    """Compress a table's JSON with zlib, and encode it as URL-safe base64."""
    return PACKED + base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip("=")


@lru_cache(maxsize=64)
def unpacked(word: str | None) -> Model:
    """Return the model that a link's field `model` stands for."""
    if not (word or "").startswith(PACKED):
        return MODELS[read_choice(word, MODELS, "model")]
    return read_model(table_in(str(word), "model"))


def table_in(word: str, what: str) -> object:
    """Return the table that `pack` was given. `what` names it in the refusal."""
    try:
        stream = zlib.decompressobj()
        data = base64.urlsafe_b64decode(word.removeprefix(PACKED) + "==")
        table = json.loads(stream.decompress(data, limits.FILE_BYTES))
    except (binascii.Error, zlib.error, ValueError, RecursionError):
        table = None
    if table is None or not stream.eof:
        raise ScenarioError(
            "link", f"The {what} in this link is damaged or cut short. Ask for it again."
        )
    return table

"""Pack many rings as one word, so that a coast and its districts fit in a link.

Coordinates become whole numbers of their last decimal place, and are delta-encoded. The list is
then written as JSON, compressed by zlib and encoded as URL-safe base64. Nothing is lost.
"""

import base64
import binascii
import json
import zlib
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any, TypeAlias

import numpy as np

from solver import limits
from solver.errors import ScenarioError

Ring: TypeAlias = tuple[tuple[float, float], ...]
Labels: TypeAlias = tuple[tuple[str, float], ...]  # the name and the density of each district

PACKED = "packed-"
_MOST_DECIMALS = 8


@lru_cache(maxsize=16)
def pack(rings: tuple[Ring, ...], labels: Labels = ()) -> str:
    """Return the word for an outline's rings or, with their `labels`, for districts."""
    points = np.concatenate(rings)
    exact = (n for n in range(_MOST_DECIMALS + 1) if (points.round(n) == points).all())
    decimals = next(exact, None)
    if decimals is not None:
        points = np.diff(np.rint(points * 10**decimals).astype(np.int64), axis=0, prepend=0)
    table = [decimals, [*map(len, rings)], points.T.tolist(), *zip(*labels, strict=True)]
    text = json.dumps(table, separators=(",", ":"), ensure_ascii=False)
    return PACKED + base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip("=")


@lru_cache(maxsize=16)
def unpack(word: str, field: str) -> tuple[Any, ...]:
    """Return the rings or the zones that a word stands for. They have still to be validated."""
    try:
        stream = zlib.decompressobj()
        data = base64.urlsafe_b64decode(word.removeprefix(PACKED) + "==")
        decimals, sizes, columns, *labels = json.loads(stream.decompress(data, limits.MAP_BYTES))
        points = np.array(columns, dtype=float).T
        is_sound = points.shape == (sum(sizes), 2) and len(points) <= limits.PLACE_POINTS
        if not (stream.eof and is_sound and min(sizes) > 0 and (np.abs(points) < 1e17).all()):
            raise ValueError
        if decimals is not None:
            points = points.cumsum(axis=0) / 10 ** range(_MOST_DECIMALS + 1).index(decimals)
        listed = [*map(tuple, points.tolist())]
        rings = [tuple(listed[a:b]) for a, b in pairwise(accumulate(sizes, initial=0))]
        if not labels:
            return tuple(rings)
        return tuple(
            {"points": ring, "name": name, "density": density}
            for ring, name, density in zip(rings, *labels, strict=True)
        )
    except (binascii.Error, zlib.error, ValueError, TypeError, OverflowError, RecursionError):
        raise ScenarioError(field, "This is damaged or cut short. Open the place again.") from None

"""A record of arrays shows their shapes, because their values would fill a notebook."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np


def by_shapes(record: Any) -> str:
    """Return a dataclass's `repr` as the name and shape of each array in it."""
    arrays: dict[str, Any] = {}
    for each in fields(record):
        value = getattr(record, each.name)
        if isinstance(value, Mapping):
            arrays |= {f"{each.name}[{key!r}]": part for key, part in value.items()}
        else:
            arrays[each.name] = value
    by_shape: dict[tuple[int, ...], list[str]] = {}
    for name, value in arrays.items():
        if isinstance(value, np.ndarray):
            by_shape.setdefault(value.shape, []).append(name)
    groups = (f"{', '.join(names)} of shape {shape}" for shape, names in by_shape.items())
    return f"<{type(record).__name__}: {'; '.join(groups)}>"

"""This module turns the values of NumPy and pandas into those that a scenario file can hold."""

import json
from collections.abc import Mapping
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

import numpy as np

from solver.formulas.formula import as_text

_DEEPEST = 10  # which no scenario needs, and which ends a list that holds itself


def plain(value: Any, depth: int = 0) -> Any:
    """Return the same value as Python's own numbers, dates, lists and dicts.

    A DataFrame becomes a dict for each row, without its empty cells. A Series becomes a dict if
    its labels are names, and otherwise a list.
    """
    if depth > _DEEPEST:
        return value
    if isinstance(value, np.ndarray):
        value = list(value) if value.ndim else value[()]
    elif hasattr(value, "iterrows"):
        value = [row.dropna().to_dict() for _, row in value.iterrows()]
    elif hasattr(value, "to_frame") and hasattr(value, "items"):
        value = value.to_dict() if value.index.inferred_type == "string" else value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(each, depth + 1) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each, depth + 1) for each in value]
    if isinstance(value, np.datetime64 | np.timedelta64):  # which in nanoseconds give an int
        return value.astype(f"{value.dtype.kind}8[us]").item()
    if isinstance(value, np.floating | Decimal):
        return float(str(value))  # so that 0.1 in single precision stays 0.1
    return value.item() if isinstance(value, np.generic) else value


def as_typed(value: object) -> str:
    """Write a value as a link does."""
    value = plain(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return as_text(value)
    if isinstance(value, datetime) and value == value and value.time() == time():  # not NaT
        return value.date().isoformat()
    if isinstance(value, list | dict):
        return json.dumps(value, default=as_typed)
    return value.isoformat() if isinstance(value, date) else str(value)

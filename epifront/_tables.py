"""This module converts to and from pandas, which is an extra and so is imported on demand."""

import csv
import io
from collections.abc import Iterable, Mapping
from datetime import datetime
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver import ScenarioError
from solver.formulas.arrays import Floats
from solver.scenarios.dates import Calendar


def pandas() -> ModuleType:
    """Import pandas, or say how to get it."""
    try:
        import pandas as module
    except ImportError:
        raise ImportError(
            "A DataFrame needs pandas, which is an extra of Epifront. Run: pip install pandas",
            name="pandas",
        ) from None
    return module


def moments(calendar: Calendar, times: Floats) -> NDArray[np.datetime64]:
    """Return the date and time of day at each time, to the second. NaN becomes NaT."""
    found = [calendar.moment_at(t) if np.isfinite(t) else None for t in times.tolist()]
    return np.array(found, dtype="datetime64[s]")


def as_csv(table: Any) -> str:
    """Write a DataFrame, a Series or a dict of columns as CSV, to be read as a file would be."""
    if isinstance(table, Mapping):
        return _columns_as_csv(table)
    if not hasattr(table, "to_csv"):
        problem = (
            f"This is a {type(table).__name__}. Give a DataFrame, a dict of columns or a path."
        )
        raise ScenarioError("data", problem)
    table = _by_the_wall_clock(table.to_frame(table.name or "value") if table.ndim == 1 else table)
    index = table.index
    if any(name is not None for name in index.names):
        return str(table.to_csv())
    if index.inferred_type in ("datetime64", "datetime", "date", "period"):
        return str(table.to_csv(index_label="date"))
    is_lone = len(table.columns) == 1  # so that only the index can be the time
    return str(table.to_csv(index=is_lone, index_label="time"))


def _by_the_wall_clock(table: Any) -> Any:
    """Drop time zones. In UTC, the count at a midnight in Paris would fall on the day before."""
    if getattr(table.index, "tz", None):
        table = table.tz_localize(None)
    return table.apply(lambda c: c.dt.tz_localize(None) if getattr(c.dtype, "tz", None) else c)


def _cell(value: object) -> object:
    return value.replace(tzinfo=None) if isinstance(value, datetime) else value


def _columns_as_csv(table: Mapping[Any, Any]) -> str:
    columns = [
        [*map(_cell, each)] if isinstance(each, Iterable) and not isinstance(each, str) else None
        for each in table.values()
    ]
    if len({len(each) if each is not None else -1 for each in columns}) > 1 or None in columns:
        raise ScenarioError("data", "Each column must be a list, and all of the same length.")
    text = io.StringIO()
    csv.writer(text).writerows([list(table), *zip(*filter(None, columns), strict=True)])
    return text.getvalue()

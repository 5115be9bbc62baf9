"""This module converts to and from pandas, which is an extra and so is imported on demand."""

import csv
import io
from collections.abc import Iterable, Mapping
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
    index = table.index
    if any(name is not None for name in index.names):
        return str(table.to_csv())
    if index.inferred_type in ("datetime64", "datetime", "date", "period"):
        return str(table.to_csv(index_label="date"))
    is_lone = table.ndim == 1 or len(table.columns) == 1  # so that only the index can be the time
    return str(table.to_csv(index=is_lone, index_label="time"))


def _columns_as_csv(table: Mapping[Any, Any]) -> str:
    columns = [
        list(each) if isinstance(each, Iterable) and not isinstance(each, str) else None
        for each in table.values()
    ]
    if len({len(each) if each is not None else -1 for each in columns}) > 1 or None in columns:
        raise ScenarioError("data", "Each column must be a list, and all of the same length.")
    text = io.StringIO()
    csv.writer(text).writerows([list(table), *zip(*filter(None, columns), strict=True)])
    return text.getvalue()

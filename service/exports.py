"""This module writes a result or a scenario as the text of a file."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import tomli_w

from solver import Result, Scenario
from solver.formulas.arrays import Floats
from solver.limits import check_in

_PLAIN_POINTS = 500  # of a real place: TOML gives each four lines, and an upload has 64 kB


def file_stem(result: Result) -> str:
    """Return a file name that describes the run, and holds nothing that a user typed."""
    scenario = result.scenario
    return f"epifront-{scenario.model.key}-{scenario.habitat.kind}-{result.verdict.outcome}"


def scenario_toml(scenario: Scenario) -> str:
    """Return a TOML file that opens to the same scenario."""
    data = scenario.to_dict()
    if scenario.drawing:
        data["habitat"] |= scenario.drawing.to_dict(_PLAIN_POINTS)
    data["interventions"] = [
        {key: value for key, value in each.items() if value != {}} for each in data["interventions"]
    ]
    return tomli_w.dumps({key: value for key, value in data.items() if value != []})


def series_columns(result: Result) -> dict[str, tuple[Floats, str]]:
    """Return the values and the unit of each series that the result has, by its heading."""
    series, units = result.series, result.scenario.units
    columns = {
        "t": (series.t, units.time),
        "left": (series.left, units.distance),
        "right": (series.right, units.distance),
        "area": (series.area, units.distance and f"{units.distance}²"),
        **{side: (values, units.distance) for side, values in (series.extent or {}).items()},
        "risk_index": (series.risk_index, ""),
        **{f"total_{name}": (values, "") for name, values in series.total.items()},
        **{f"at_origin_{name}": (values, "") for name, values in series.at_origin.items()},
        "vaccinated": (series.vaccinated, ""),
        "infections": (series.infections, ""),
        "deaths": (series.deaths, ""),
    }
    return {name: (values, unit) for name, (values, unit) in columns.items() if values is not None}


def series_csv(result: Result, decimal_comma: bool = False) -> str:
    """Return CSV with a row for each moment. With `decimal_comma`, semicolons part the columns."""
    columns = {_heading(name, unit): each for name, (each, unit) in series_columns(result).items()}
    return _table(columns, "%r", decimal_comma, _dates(result.scenario, date=result.series.t))


def profiles_csv(result: Result, decimal_comma: bool = False) -> str:
    """Return CSV with a row for each moment and place, delimited as `series_csv` is."""
    if result.maps:
        return _maps_csv(result.maps.arrays(), result.scenario, decimal_comma)
    profiles, units = result.profiles, result.scenario.units
    t = np.repeat(result.series.t, profiles.x.shape[1])
    columns = {
        _heading("t", units.time): t,
        _heading("x", units.distance): profiles.x.ravel(),
        **{name: values.ravel() for name, values in result.named_densities.items()},
    }
    name = "calendar.date" if "date" in columns else "date"  # a compartment may be called so
    return _table(columns, "%.9g", decimal_comma, _dates(result.scenario, **{name: t}))


def rows_csv(
    header: Sequence[str], rows: Iterable[Sequence[float | str]], decimal_comma: bool = False
) -> str:
    """Return CSV of numbers and words.

    Each word must start with a letter, so that no spreadsheet runs it as a formula.
    """

    def cell(value: float | str) -> str:
        if isinstance(value, str):
            return value
        return f"{value:.9g}".replace("nan", "").replace(".", "," if decimal_comma else ".")

    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if decimal_comma else ",")
    writer.writerows([header, *(map(cell, row) for row in rows)])
    return _with_byte_order_mark(text.getvalue())


def _with_byte_order_mark(text: str) -> str:
    """Mark a text that is not ASCII, or Excel would not read it as UTF-8."""
    return text if text.isascii() else f"\ufeff{text}"


def _maps_csv(maps: Mapping[str, Floats], scenario: Scenario, decimal_comma: bool) -> str:
    units = scenario.units
    t, y, x = np.meshgrid(maps["t"], maps["y"], maps["x"], indexing="ij")
    columns = {
        _heading("t", units.time): t,
        _heading("x", units.distance): x,
        _heading("y", units.distance): y,
        "cases": maps["cases"],
        _heading("arrival", units.time): np.broadcast_to(maps["arrival"], t.shape),
    }
    dates = _dates(scenario, date=t, arrival_date=np.broadcast_to(maps["arrival"], t.shape))
    flat = {name: each.ravel() for name, each in columns.items()}
    return _table(flat, "%.4g", decimal_comma, dates)


def _dates(scenario: Scenario, **times: Floats) -> dict[str, Any]:
    """Return a column of dates for each array of times, if the scenario has a start date."""
    if not (calendar := scenario.calendar):
        return {}
    columns = {}
    for name, t in times.items():
        distinct, places = np.unique(t.ravel(), return_inverse=True)
        texts = [calendar.iso(each) for each in distinct.tolist()]
        columns[name] = np.array(texts, dtype=object)[places]
    return columns


def _heading(name: str, unit: str) -> str:
    """Return a heading that starts with our own word, so that no spreadsheet runs it."""
    return f"{name} ({unit})" if unit else name


def _table(
    columns: Mapping[str, Floats], number_format: str, decimal_comma: bool, dates: Mapping[str, Any]
) -> str:
    delimiter, other, point = (";", ",", ",") if decimal_comma else (",", ";", ".")
    text = io.StringIO()
    # A spreadsheet that expects the other delimiter would split a heading there, quoted or not.
    csv.writer(text, delimiter=delimiter).writerow(
        name.replace(other, delimiter) for name in (*columns, *dates)
    )
    row_format = delimiter.join([number_format] * len(columns) + ["%s"] * len(dates)) + "\r\n"
    for block in np.array_split(np.column_stack([*columns.values(), *dates.values()]), 64):
        check_in()
        rows = (row_format * len(block)) % tuple(block.ravel().tolist())
        text.write(rows.replace("nan", "").replace(".", point))
    return _with_byte_order_mark(text.getvalue())

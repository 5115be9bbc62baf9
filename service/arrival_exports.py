"""Write a map's arrivals as a table to read, as CSV and as GeoJSON."""

import json
import math
from typing import NamedTuple

import shapely

from service.exports import rows_csv
from solver import Result
from solver.data.places.arrivals import DISTRICT, TOWN, Arrival, arrivals_in
from solver.results.formatting import moment
from solver.results.people import amount, percent
from solver.scenarios.phrases import date_at

_AT_ONCE = 1e-4  # of the time shown


class Table(NamedTuple):
    """A table is texts, ready to be shown."""

    headings: list[str]
    rows: list[list[str]]
    note: str


def arrival_tables(result: Result) -> list[Table]:
    """Return a table of the districts and one of the towns, where the map has them."""
    scenario, arrivals = result.scenario, arrivals_in(result)
    by_then = f"Cases are the infections by {moment(scenario, result.series.t[-1])}"

    def cells(row: Arrival) -> list[str]:
        when = (
            moment(scenario, row.arrival)
            if row.arrival > _AT_ONCE * scenario.t_end
            else "at the start"
        )
        texts = [row.name, "not reached" if math.isnan(row.arrival) else when]
        texts.append(amount(scenario, row.cases))
        return [*texts, percent(row.reached)] if row.kind == DISTRICT else texts

    districts, towns = ([cells(r) for r in arrivals if r.kind == k] for k in (DISTRICT, TOWN))
    around = f"{by_then}, on the land nearer to that town than to any other in this table."
    tables = (
        Table(["District", "First reached", "Cases", "Area reached"], districts, f"{by_then}."),
        Table(["Town", "The front arrives", "Cases around it"], towns, around),
    )
    return [each for each in tables if each.rows]


def arrivals_csv(result: Result, decimal_comma: bool = False) -> str:
    """Return CSV with a row for each district and town. A place not reached has no arrival."""
    scenario, unit = result.scenario, result.scenario.units.time
    dated = ["date"] if scenario.calendar else []
    header = ["name", "kind", f"arrival ({unit})" if unit else "arrival", *dated, "cases"]

    def cells(row: Arrival) -> list[float | str]:
        name = row.name if row.name[0].isalnum() else f"'{row.name}"  # so that it is no formula
        day = [date_at(scenario, row.arrival) if row.arrival >= 0 else "" for _ in dated]
        t, cases, reached = (float(f"{each:.4g}") for each in (row.arrival, row.cases, row.reached))
        degrees = round(row.longitude, 4), round(row.latitude, 4)
        return [name, row.kind, t, *day, cases, _people(row), reached, *degrees]

    header += ["population", "share_reached", "longitude", "latitude"]
    return rows_csv(header, map(cells, arrivals_in(result)), decimal_comma)


def _people(row: Arrival) -> float:
    """A district's people are a rounded density times a simplified area, so few digits count."""
    return float(f"{row.population:.3g}") if row.kind == DISTRICT else row.population


def arrivals_geojson(result: Result) -> str:
    """Return a feature for the land that the front reaches in each span of time, as in RFC 7946."""
    from solver.data.places.isochrones import arrival_bands  # only here, to keep the start quick

    scenario, features = result.scenario, []
    for band in arrival_bands(result):
        facts = {
            "arrival_from": band.start,
            "arrival": band.end,
            "time_unit": scenario.units.time,
            "label": f"By {moment(scenario, band.end)}",
            "area_km2": float(f"{band.area:.5g}"),
        }
        geometry = shapely.geometry.mapping(shapely.transform(band.shape, lambda p: p.round(5)))
        features.append({"type": "Feature", "properties": facts, "geometry": geometry})
    data = {"type": "FeatureCollection", "features": features}
    return json.dumps(data, separators=(",", ":"), allow_nan=False)

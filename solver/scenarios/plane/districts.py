"""Turn a file's districts into zones with a density, simplified so that neighbours still meet.

Features with the same name and figure are parts of one district. A district with a missing or
negative figure gets the mean density. A file of over 500 districts opens with even hosts.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from solver import limits
from solver.errors import ScenarioError, quoted
from solver.formulas.arrays import Floats, Ints
from solver.scenarios.plane.cleaning import without_specks
from solver.scenarios.plane.district_columns import hosts_column, names_in
from solver.scenarios.plane.drawing import Drawing, Ring, Zone
from solver.scenarios.plane.geojson import FIELD, Polygon
from solver.scenarios.plane.land import Shape

_LINK_CHARACTERS = 0.85 * limits.FIELDS_CHARACTERS  # which leaves room for the rest of a scenario
_FINEST, _COARSEST = 1e-3, 2e-2  # tolerances, as shares of the map's size
_PRECISION = 4e-4  # of the map's size, or a tenth of the smallest district's if that is less


class Census(NamedTuple):
    """This holds what a file says of its districts."""

    district_of: Ints  # for each polygon
    names: list[str]
    densities: Floats  # NaN where the file has no figure
    notice: str


def census_of(
    polygons: Sequence[Polygon], areas: Floats, unit: str, wanted: str = ""
) -> Census | None:
    """Return the districts' densities, if a column gives them. `areas` are the polygons' own."""
    rows = [each.properties for each in polygons]
    if not (column := hosts_column(rows, wanted)):
        if wanted:
            raise ScenarioError(FIELD, f"It has no column {quoted(wanted)} that holds numbers.")
        return None
    names = names_in(rows)
    # A district in several parts may be several features, which repeat its name and its figure.
    keys = [
        (name, str(value)) if name else id(row)
        for name, value, row in zip(names, column.values, rows, strict=True)
    ]
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    district_of = np.array([numbers[key] for key in keys])
    firsts = np.unique(district_of, return_index=True)[1]
    values = np.array(column.values)[firsts]
    if not column.is_density:
        whole = np.bincount(district_of, areas)
        values = values / np.where(whole > 0, whole, np.nan)
    meaning = f"the hosts per {unit}" if column.is_density else "the number of hosts"
    notice = f"The column {quoted(column.heading)} was read as {meaning} in each district."
    return Census(district_of, _distinct([names[n] for n in firsts]), values, notice)


def _distinct(names: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    numbered = []
    for name in names:
        seen[name] += 1
        numbered.append(f"{name} ({seen[name]})" if name and seen[name] > 1 else name)
    return numbered


def as_zones(
    census: Census, parts: Any, gaps: Any, size: float, gap_width: float
) -> tuple[tuple[Zone, ...], Shape, list[str]]:
    """Return the zones, the land that the districts make up, and notices.

    `parts` has a shape for each entry of `census.district_of`. Each of the `gaps` between them
    goes to a neighbour. The coverage is simplified by Visvalingam and Whyatt's method until it
    fits in a link.
    """
    owners = census.district_of
    if len(gaps):
        nearest = shapely.STRtree(parts).query_nearest(gaps, all_matches=False)[1]
        parts, owners = np.concatenate((parts, gaps)), np.concatenate((owners, owners[nearest]))
    numbers = np.unique(owners[shapely.area(parts) > 0])
    whole = [shapely.union_all(parts[owners == number]) for number in numbers]
    coverage = shapely.coverage_clean(whole, gap_width=gap_width, merge_strategy="min_area")
    step = max(min(_PRECISION * size, math.sqrt(shapely.area(whole).min()) / 10), 2e-5 * size)
    decimals, tolerance = -math.floor(math.log10(step)), _FINEST * size
    while True:
        limits.check_in()
        coverage = np.array([_main_parts(each, 4 * tolerance**2) for each in coverage])
        coverage = shapely.coverage_simplify(coverage, tolerance)
        if shapely.get_num_coordinates(coverage).sum() < limits.PLACE_POINTS / 2:
            zones, land = _rounded(census, numbers, coverage, decimals, tolerance)
            fields = Drawing(zones=zones, outline=rings_of(land), centre=(0, 0)).to_fields()
            if sum(map(len, fields.values())) < _LINK_CHARACTERS or tolerance > _COARSEST * size:
                break
        elif tolerance > _COARSEST * size:
            raise ScenarioError(FIELD, "Its districts have too many parts. Merge some of them.")
        tolerance *= 1.3
    notices = [census.notice]
    if missing := int(np.isnan(census.densities[numbers]).sum()):
        notices.append(f"The mean density stands in for {missing} with no figure.")
    if lost := len(numbers) - missing - len(zones):
        notices.append(f"Left out, as too small to draw or covered by others: {lost}.")
    return zones, land, notices


def _main_parts(district: Shape, least_area: float) -> Shape:
    parts = shapely.get_parts(district)
    areas = shapely.area(parts)
    return shapely.MultiPolygon([*parts[areas >= min(least_area, areas.max(initial=0.0))]])


def _rounded(
    census: Census, numbers: Ints, coverage: Any, decimals: int, tolerance: float
) -> tuple[tuple[Zone, ...], Shape]:
    valid = shapely.make_valid(coverage, method="structure", keep_collapsed=False)
    shapes = shapely.set_precision(valid, 10.0**-decimals)
    zones = tuple(
        Zone(_one_ring(shape, decimals), name=census.names[n], density=float(f"{density:.4g}"))
        for n, shape in zip(numbers, shapes, strict=True)
        if shape.area > 0 and (density := census.densities[n]) < 1e12
    )
    pieces = shapely.get_parts(shapely.union_all(shapes, grid_size=10.0**-decimals))
    land = shapely.MultiPolygon([without_specks(p, tolerance**2) or p for p in pieces if p.area])
    return zones, shapely.transform(land, lambda points: points.round(decimals))


def rings_of(shape: Shape) -> tuple[Ring, ...]:
    """Return the shells and holes of a shape, each without its closing point."""
    rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(shape)))
    return tuple(tuple(map(tuple, ring[:-1].tolist())) for ring in rings)


def _one_ring(shape: Shape, decimals: int) -> Ring:
    """Join a district's parts and holes by cuts of no width, as a keyhole polygon."""
    ring, *others = (np.round(each, decimals) for each in rings_of(shapely.orient_polygons(shape)))
    for other in others:
        distances = np.linalg.norm(ring[:, None] - other, axis=2)
        here, there = np.unravel_index(distances.argmin(), distances.shape)
        ring = np.vstack((ring[: here + 1], other[there:], other[: there + 1], ring[here:]))
    return tuple(map(tuple, (ring + 0.0).tolist()))

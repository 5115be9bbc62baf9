"""Convert a file's coordinates to longitude and latitude, and on to an equal-area map in km.

The system may be a .prj, or an EPSG or ESRI code, and an unknown one is refused. A map may cross
the antimeridian or a pole.
"""

import math
import re
from contextlib import suppress
from typing import Any

import numpy as np
import shapely

from solver.errors import ScenarioError, quoted
from solver.formulas.arrays import Floats
from solver.scenarios.plane.geojson import FIELD, Polygon
from solver.scenarios.plane.globe import Centre, to_globe, to_map

EARTH_RADIUS = 6371.0  # km
_WIDEST = 60.0  # degrees from the middle; beyond them a flat map distorts distances by over 15%
_PIECES = 400  # an edge is cut into pieces no longer than the file's extent over this
_MOST_ADDED_POINTS = 100_000
_MOST_SYSTEMS = 8
_CODE = re.compile(
    r"(?:^|(?:EPSG|ESRI|SRID)\D*(?:\d+\.[\d.]*\D+|0/)?)(\d{4,6})(?:/\w*)*\s*$", re.IGNORECASE
)
_WKT = re.compile(r"(PROJCS|PROJCRS|COMPD_CS|COMPOUNDCRS)\s*\[")
_NAMES_A_FILE = re.compile(
    r"PARAMETERFILE|PROJ4_GRIDS|(init|grids|file|model)\s*=(?!@null)", re.IGNORECASE
)


def _pyproj() -> Any:
    import pyproj  # only here, because it is large and few visitors need it

    return pyproj


def fits_the_globe(polygons: list[Polygon]) -> bool:
    """Return whether every point could be a longitude and a latitude."""
    points = np.concatenate([ring for each in polygons for ring in each.rings])
    return bool((np.abs(points) <= (360 + 1e-6, 90 + 1e-6)).all())


def shapes_of(polygons: list[Polygon], in_degrees: bool = False) -> Any:
    """Return an array of Shapely polygons. In degrees, an edge may cross the antimeridian."""
    rings = ([_unwrapped(r) if in_degrees else r for r in each.rings] for each in polygons)
    return np.array([shapely.Polygon(shell, holes) for shell, *holes in rings])


def _unwrapped(ring: Floats) -> Floats:
    """Make the longitudes continuous. A ring round a pole is closed by way of that pole."""
    if np.abs(np.diff(ring[:, 0])).max() <= 180:
        return ring
    east = np.unwrap(ring[:, 0], period=360)
    if np.ptp(east) == 0:  # a band from −180 to 180, whose edges do go all the way round
        return ring
    points = np.column_stack((east, ring[:, 1]))
    if abs(east[-1] - east[0]) < 180:
        points[-1] = points[0]
        return points
    pole = math.copysign(90, ring[:, 1].mean())
    return np.vstack((points, [east[-1], pole], [east[0], pole]))


def densified(shapes: Any, longest: float = math.inf) -> Any:
    """Add points along the edges, which are straight in the file's coordinates (RFC 7946)."""
    west, south, east, north = shapely.total_bounds(shapes)
    step = min(max(east - west, north - south) / _PIECES, longest)
    step = max(step, shapely.length(shapes).sum() / _MOST_ADDED_POINTS)
    # Not by shapely.segmentize, which repairs each polygon and fails on one that has collapsed.
    rings, owners = shapely.get_rings(shapes, return_index=True)
    points, ring_of = shapely.get_coordinates(rings, return_index=True)
    edges = np.diff(points, axis=0, append=points[-1:])
    edges[np.diff(ring_of, append=-1) != 0] = 0
    pieces = np.ceil(np.hypot(*edges.T) / (step or 1)).astype(int).clip(min=1)
    start = np.repeat(np.arange(len(points)), pieces)
    share = (np.arange(len(start)) - (pieces.cumsum() - pieces)[start]) / pieces[start]
    dense = shapely.linearrings(
        points[start] + share[:, None] * edges[start], indices=ring_of[start]
    )
    return shapely.polygons(dense, indices=owners)


def to_degrees(shapes: Any, systems: list[str]) -> Any:
    """Convert each shape from its named coordinate system to longitude and latitude."""
    if len({*systems}) > _MOST_SYSTEMS:
        raise ScenarioError(FIELD, "This mixes many coordinate systems. Export it in one.")
    converted = shapes.copy()
    for name in {*systems}:
        chosen = np.array([each == name for each in systems])
        if not (np.abs(shapely.total_bounds(shapes[chosen])) <= (360, 90, 360, 90)).all():
            converted[chosen] = _transformed(densified(shapes[chosen]), _system(name), 4326)
    if not np.isfinite(shapely.get_coordinates(converted)).all():
        raise ScenarioError(
            FIELD,
            "Its points lie outside its coordinate system. Export it in longitude and latitude.",
        )
    return converted


def _system(name: str) -> Any:
    """Read well-known text, or look up a code. Files often call one of ESRI's an EPSG code."""
    pyproj, code = _pyproj(), _CODE.search(name[-100:])
    if _WKT.match(name) and not _NAMES_A_FILE.search(name):
        with suppress(pyproj.exceptions.ProjError, UnicodeError):
            return pyproj.CRS.from_wkt(name)
    for authority in ("EPSG", "ESRI") if code else ():
        with suppress(pyproj.exceptions.ProjError):
            system = pyproj.CRS.from_authority(authority, code and code[1])
            if system.is_projected:
                return system
    if not name or re.search("^GEOG|CRS:?84|WGS ?84$|4326|4269|4258", name):
        raise ScenarioError(
            FIELD, "These are not longitudes and latitudes. Choose plain x and y, or swap the two."
        )
    raise ScenarioError(
        FIELD,
        f"Its coordinate system, {quoted(name, 60)}, is not a known projection. Export it in "
        "longitude and latitude, or choose plain x and y.",
    )


def _transformed(shapes: Any, source: Any, target: Any) -> Any:
    pyproj = _pyproj()
    try:
        convert = pyproj.Transformer.from_crs(source, target, always_xy=True).transform
    except pyproj.exceptions.ProjError:
        raise ScenarioError(
            FIELD, "Its coordinate system cannot be converted. Export it in longitude and latitude."
        ) from None
    return shapely.transform(shapes, lambda points: np.column_stack(convert(*points.T)))


def on_unit_sphere(degrees: Floats) -> Floats:
    """Return a unit vector for each longitude and latitude."""
    east, north = np.radians(degrees.T)
    return np.column_stack(
        (np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north))
    )


def areas_on_globe(shapes: Any) -> Floats:
    """Return each shape's area in km², by the cylindrical equal-area projection of a sphere."""

    def project(degrees: Floats) -> Floats:
        east, north = np.radians(degrees.T)
        return EARTH_RADIUS * np.column_stack((east, np.sin(north)))

    return np.abs(shapely.area(shapely.transform(shapes, project)))


def to_km(shapes: Any) -> tuple[Any, Centre]:
    """Project from degrees, about the centre that puts the shapes in the middle of the map."""
    shapes = shapely.transform(shapes, lambda points: points.clip((-720, -90), (720, 90)))
    degrees = shapely.get_coordinates(shapes)
    vectors = on_unit_sphere(degrees)
    middle = (vectors.min(axis=0) + vectors.max(axis=0)) / 2  # sound across the antimeridian too
    if not (vectors @ middle).min() > math.cos(math.radians(_WIDEST)) * np.linalg.norm(middle):
        raise ScenarioError(
            FIELD,
            "This covers too much of the globe for a flat map. Remove its far parts or, if these "
            "are not degrees, choose plain x and y.",
        )
    longitude, latitude = np.degrees(np.arctan2(middle[1:], [middle[0], np.hypot(*middle[:2])]))
    centre = float(longitude), float(latitude)
    for _ in range(2):
        points = to_map(centre, degrees)
        longitude, latitude = to_globe(centre, (points.min(axis=0) + points.max(axis=0)) / 2)[0]
        centre = round(float(longitude), 4) + 0.0, round(float(latitude), 4) + 0.0
    return shapely.transform(shapes, lambda points: to_map(centre, points)), centre

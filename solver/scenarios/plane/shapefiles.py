"""Convert the parts of an ESRI shapefile to GeoJSON."""

import codecs
import io
import logging
import struct
import warnings
from collections.abc import Mapping
from itertools import chain, pairwise, repeat
from typing import Any

import shapefile
import shapely

from solver.errors import ScenarioError
from solver.scenarios.plane.geojson import FIELD, PointBudget

_POLYGONS = (shapefile.POLYGON, shapefile.POLYGONM, shapefile.POLYGONZ)
_MOST_CELLS = 500_000  # of its table
logging.getLogger("shapefile").setLevel(logging.ERROR)


def features_of(parts: Mapping[str, bytes], budget: PointBudget) -> dict[str, Any]:
    """Return a feature collection, given the contents of the files by their extensions."""
    try:
        files = {key: io.BytesIO(parts[key]) for key in ("shp", "dbf") if key in parts}
        with warnings.catch_warnings(action="ignore"):  # of what pyshp has mended
            reader = shapefile.Reader(**files, encoding=_encoding(parts), encodingErrors="replace")
            features = _features(reader, "dbf" in parts, budget)
    except ScenarioError:
        raise
    except (shapefile.ShapefileException, struct.error, ValueError, LookupError, OverflowError):
        raise ScenarioError(FIELD, "This shapefile is damaged. Export it again.") from None
    crs = parts.get("prj", b"").decode("utf-8-sig", "replace").strip()
    return {"features": features, "crs": crs}


def _features(reader: Any, has_table: bool, budget: PointBudget) -> list[dict[str, Any]]:
    if reader.shapeType not in _POLYGONS:
        return []
    if has_table and reader.numRecords * len(reader.fields) > _MOST_CELLS:
        raise ScenarioError(FIELD, "Its table is too large. Keep only the names and populations.")
    records = reader.iterRecords(deleted_as_None=True) if has_table else ()
    rows: Any = chain(records, repeat(()))  # a shape may lack its record
    features = []
    for shape, record in zip(reader.iterShapes(), rows, strict=False):
        budget.spend(len(shape.points) + len(shape.parts) + 1)
        if record is not None and shape.shapeType in _POLYGONS:
            rings = [shape.points[a:b] for a, b in pairwise((*shape.parts, None))]
            properties = record.as_dict() if len(record) else {}
            features.append(
                {"type": "MultiPolygon", "coordinates": _nested(rings), "properties": properties}
            )
    return features


def _nested(rings: list[Any]) -> list[list[Any]]:
    """Put each hole with its shell. Shells run clockwise, and a hole in none of them is one too."""
    rings = [[[*point[:2]] for point in ring] for ring in rings if len(ring) > 3]
    shapes = [shapely.Polygon(ring) for ring in rings]
    is_hole = [shape.exterior.is_ccw for shape in shapes]
    polygons = {n: [ring] for n, ring in enumerate(rings) if not is_hole[n]}
    tree = shapely.STRtree([None if is_hole[n] else shape for n, shape in enumerate(shapes)])
    for n in (n for n in range(len(rings)) if is_hole[n]):
        around = tree.query(shapes[n].point_on_surface(), "within").tolist()
        around = [other for other in around if shapes[other].area > shapes[n].area]
        shell = min(around, key=lambda other: shapes[other].area, default=n)
        polygons.setdefault(shell, []).append(rings[n])
    return list(polygons.values())


def _encoding(parts: Mapping[str, bytes]) -> str:
    """Return the encoding that the .cpg names, or else UTF-8 if the records are valid as that."""
    named = parts.get("cpg", b"").decode("ascii", "ignore").strip().removeprefix("ANSI ")
    try:
        b"a".decode(named)  # which refuses a codec that is not for text
        return codecs.lookup(named).name
    except (LookupError, ValueError):
        table = parts.get("dbf", b"")
        records = table[int.from_bytes(table[8:10], "little") :]
        return "cp1252" if "\ufffd" in records.decode(errors="replace") else "utf-8"

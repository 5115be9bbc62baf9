"""Tell the format of a map's file by its content, and read the polygons of its best layer.

Unpacked, a .shp may have 5 MB, a .kml 10 MB and a .dbf 20 MB.
"""

import codecs
import io
import json
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import PurePosixPath
from typing import Any

from solver import limits
from solver.errors import ScenarioError, quoted
from solver.scenarios.plane import topojson
from solver.scenarios.plane.district_columns import hosts_column
from solver.scenarios.plane.geojson import FIELD, PointBudget, Polygon, polygons_in

Layers = dict[str, Callable[[PointBudget], Any]]  # each gives GeoJSON

_FORMATS = "GeoJSON, TopoJSON, KML, KMZ or a zipped shapefile"
_SHAPEFILE = b"\x00\x00\x27\x0a"
_DOCUMENTS = ("kml", "geojson", "topojson", "json")
_SHAPEFILE_PARTS = ("shp", "dbf", "prj", "cpg")
_MOST_ENTRIES, _MOST_LAYERS = 1000, 8
_MOST_UNPACKED = {"dbf": 20_000_000, "kml": 10_000_000, "prj": 20_000, "cpg": 100}  # bytes


def read_polygons(content: bytes, column: str = "") -> tuple[list[Polygon], list[str]]:
    """Return the polygons of the first layer with a population or density, or else of the first.

    A notice names that layer if there are others. A file with no polygons raises `ScenarioError`.
    """
    layers = _in_archive(content) if content[:2] == b"PK" else _in_document(content)
    chosen: tuple[str, list[Polygon]] | None = None
    refusal = ScenarioError(
        FIELD, "This has no polygons. Points and lines enclose no land: export the areas."
    )
    for name, read in list(layers.items())[:_MOST_LAYERS]:
        limits.check_in()
        try:
            polygons = polygons_in(read(PointBudget()))
        except ScenarioError as error:
            refusal = error
            continue
        if hosts_column([each.properties for each in polygons], column):
            chosen = name, polygons
            break
        chosen = chosen or ((name, polygons) if polygons else None)
    if not chosen:
        raise refusal
    notice = f"Of its {len(layers)} layers, {quoted(chosen[0])} was read."
    return chosen[1], [notice] if len(layers) > 1 else []


def _in_document(content: bytes) -> Layers:
    if content[:4] == _SHAPEFILE:
        raise ScenarioError(
            FIELD, "This is one part of a shapefile. Zip it with its .dbf and .prj, and open that."
        )
    if content[:200].removeprefix(codecs.BOM_UTF8).lstrip(b"\xff\xfe\0 \t\r\n")[:1] == b"<":
        from solver.scenarios.plane import kml  # only here, to keep the start quick

        return {"": partial(kml.features_of, content)}
    data = _parsed(content)
    if isinstance(data, dict) and str(data.get("type")).lower() == "topology":
        names = data["objects"] if isinstance(data.get("objects"), dict) else ()
        return {name: partial(topojson.features_of, data, name) for name in names}
    return {"": lambda _: data}


def _parsed(content: bytes) -> Any:
    try:
        try:
            return json.loads(content)
        except UnicodeDecodeError:  # names in a legacy encoding
            return json.loads(content.decode("cp1252", "replace"))
    except (ValueError, RecursionError) as error:
        where = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise ScenarioError(
            FIELD, f"This is not JSON{where}, or it is cut short. Export it again as {_FORMATS}."
        ) from None


def _in_archive(content: bytes) -> Layers:
    from solver.scenarios.plane import shapefiles  # only here, to keep the start quick

    if content.count(b"PK\x01\x02") > _MOST_ENTRIES:
        raise ScenarioError(FIELD, "This archive holds too many files. Zip only the map.")
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise ScenarioError(FIELD, "This archive is damaged or cut short. Zip it again.") from None
    files: dict[PurePosixPath, dict[str, zipfile.ZipInfo]] = {}
    for entry in archive.infolist():
        path = PurePosixPath(entry.filename.replace("\\", "/").lower())
        if path.suffix and not path.name.startswith("."):  # macOS adds a hidden twin of each file
            files.setdefault(path.with_suffix(""), {})[path.suffix[1:]] = entry

    def shapes(entries: dict[str, zipfile.ZipInfo], budget: PointBudget) -> Any:
        wanted = (key for key in _SHAPEFILE_PARTS if key in entries)
        parts = {key: _unpacked(archive, entries[key], key) for key in wanted}
        return shapefiles.features_of(parts, budget)

    if layers := {p.name: partial(shapes, each) for p, each in files.items() if "shp" in each}:
        return dict(layers)
    for key in _DOCUMENTS:
        for entries in files.values():
            if key in entries:
                return _in_document(_unpacked(archive, entries[key], key))
    raise ScenarioError(FIELD, f"This archive holds no map. Open {_FORMATS}.")


def _unpacked(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, extension: str) -> bytes:
    most = _MOST_UNPACKED.get(extension, limits.OUTLINE_BYTES)
    if entry.file_size > most:
        raise ScenarioError(
            FIELD, f"Its .{extension} file unpacks to over {most:,} bytes. Simplify the map first."
        )
    try:
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("only deflate can be unpacked a little at a time")
        with archive.open(entry) as file:
            return file.read(entry.file_size)
    except (zipfile.BadZipFile, zlib.error, ValueError, EOFError, RuntimeError, OverflowError):
        raise ScenarioError(
            FIELD, "This archive is damaged, locked or packed in an unusual way. Zip it again."
        ) from None

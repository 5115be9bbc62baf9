"""One map, as TopoJSON, KML, KMZ and a zipped shapefile, and files made to exhaust the server."""

import io
import json
import zipfile

import numpy as np
import pyproj
import pytest
import shapefile

from solver import ScenarioError
from solver.scenarios.plane.land import polygon_of
from solver.scenarios.plane.outline import read_outline

# A county round a city. Both rings run clockwise.
COUNTY = [[8.0, 47.0], [8.0, 47.4], [8.6, 47.4], [8.6, 47.0], [8.0, 47.0]]
CITY = [[8.2, 47.1], [8.2, 47.2], [8.4, 47.2], [8.4, 47.1], [8.2, 47.1]]
DISTRICTS = {"Land": ([COUNTY, CITY[::-1]], 90_000), "Zürich": ([CITY], 400_000)}


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(content := io.BytesIO(), "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def topology():
    steps = [np.rint((np.array(ring) - (8, 47)) * 10) for ring in (COUNTY, CITY)]
    geometries = [
        {"type": "Polygon", "arcs": arcs, "properties": {"name": name, "population": people}}
        for arcs, (name, (_, people)) in zip(([[0], [-2]], [[1]]), DISTRICTS.items(), strict=True)
    ]
    data = {
        "type": "Topology",
        "transform": {"scale": [0.1, 0.1], "translate": [8, 47]},
        "arcs": [np.diff(each, axis=0, prepend=0).tolist() for each in steps],
        "objects": {
            "border": {"type": "Polygon", "arcs": [[0]]},
            "districts": {"type": "GeometryCollection", "geometries": geometries},
        },
    }
    return json.dumps(data).encode()


def kml():
    def boundary(side, ring):
        points = "\n  ".join(f"{x}, {y},0" for x, y in ring)
        return f"<{side}><LinearRing><coordinates>{points}</coordinates></LinearRing></{side}>"

    placemarks = "".join(
        f"<Placemark><name>{name}</name><ExtendedData><Data name='population'><value>{people}"
        "</value></Data></ExtendedData><MultiGeometry><Polygon>"
        + "".join(map(boundary, ("outerBoundaryIs", "innerBoundaryIs"), rings))
        + "</Polygon></MultiGeometry></Placemark>"
        for name, (rings, people) in DISTRICTS.items()
    )
    return (
        f"<kml xmlns='http://www.opengis.net/kml/2.2'><Folder>{placemarks}</Folder></kml>".encode()
    )


def shapefile_parts(code=4326, encoding="utf-8"):
    parts = {key: io.BytesIO() for key in ("shp", "shx", "dbf")}
    project = pyproj.Transformer.from_crs(4326, code, always_xy=True).transform
    with shapefile.Writer(**parts, encoding=encoding) as writer:
        writer.field("NAME", "C")
        writer.field("POP", "N")
        for name, (rings, people) in DISTRICTS.items():
            writer.poly([[project(*point) for point in ring] for ring in rings])
            writer.record(name, people)
    files = {f"maps/Kreise.{key.upper()}": part.getvalue() for key, part in parts.items()}
    return files | {"maps/Kreise.prj": pyproj.CRS(code).to_wkt("WKT1_ESRI")}


@pytest.mark.parametrize(
    "content",
    [
        topology(),
        kml(),
        kml().decode().encode("utf-16"),
        zipped({"doc.kml": kml()}),
        zipped(shapefile_parts()),
        zipped(shapefile_parts(2056, "cp1252") | {"__MACOSX/maps/._Kreise.shp": "junk"}),
        zipped(shapefile_parts(3857) | {"maps/Kreise.cpg": "UTF-8"}),
    ],
    ids=["topojson", "kml", "kml-utf-16", "kmz", "shapefile", "swiss-grid", "web-mercator"],
)
def test_every_format_gives_the_same_districts(content):
    earth = pyproj.Geod(ellps="WGS84")
    county, city = (
        -earth.polygon_area_perimeter(*np.transpose(r))[0] / 1e6 for r in (COUNTY, CITY)
    )
    outline = read_outline(content)
    assert outline.centre == pytest.approx((8.3, 47.2), abs=0.002)
    assert [zone.name for zone in outline.districts] == ["Land", "Zürich"]
    areas = [polygon_of(zone.points).area for zone in outline.districts]
    assert areas == pytest.approx([county - city, city], 0.002)
    densities = [zone.density for zone in outline.districts]
    assert densities == pytest.approx([90_000 / (county - city), 400_000 / city], 0.002)


LAUGHS = b'<!DOCTYPE k [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><kml>&b;</kml>'
ONE_LONG_ARC = {
    "type": "Topology",
    "arcs": [[[n, n % 2] for n in range(1000)]],
    "objects": {"a": {"type": "Polygon", "arcs": [[0] * 100_000]}},
}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (LAUGHS, "DOCTYPE"),
        (b"<kml>" + b"<a/>" * 500_000 + b"</kml>", "too many elements"),
        (kml()[:-30], "cut short"),
        (zipped({"doc.kml": b" " * 11_000_000}), "unpacks to over"),
        (zipped({"doc.kml": kml()}, zipfile.ZIP_BZIP2), "unusual way"),
        (zipped({"doc.kml": zipped({"doc.kml": kml()})}), "not JSON"),
        (zipped({"notes.txt": "a map"}), "holds no map"),
        (zipped({"a.shp": shapefile_parts()["maps/Kreise.SHP"][:160]}), "damaged"),
        (shapefile_parts()["maps/Kreise.SHP"], "Zip it with"),
        (json.dumps(ONE_LONG_ARC).encode(), "over 200,000 points"),
        (json.dumps(ONE_LONG_ARC | {"arcs": []}).encode(), "arcs of this TopoJSON"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_file_that_cannot_be_used_is_refused_with_the_reason(content, words):
    with pytest.raises(ScenarioError, match=words):
        read_outline(content)

"""GeoJSON files as outlines, and scenarios placed within them."""

import json

import numpy as np
import pyproj
import pytest

from solver import ScenarioError, load_scenario, simulate
from solver.analysis.placing import within
from solver.scenarios.links import from_fields, to_fields, to_query
from solver.scenarios.plane.outline import read_outline

EARTH = pyproj.Geod(ellps="WGS84")


def ring(x, y, radius, count=60, wobble=0.0):
    turn = np.linspace(0, 2 * np.pi, count + 1)
    reach = radius * (1 + wobble * np.sin(37 * turn) + wobble / 2 * np.sin(301 * turn))
    return np.column_stack((x + reach * np.cos(turn), y + reach * np.sin(turn))).tolist()


def polygon(*rings, **more):
    return {"type": "Polygon", "coordinates": list(rings), **more}


def read(data, kind="auto"):
    return read_outline(json.dumps(data).encode(), kind)


def true_area(points):
    return abs(EARTH.polygon_area_perimeter(*np.transpose(points))[0]) / 1e6


@pytest.mark.parametrize("middle", [(10, 0), (-19, 65), (179.5, -17)], ids=str)
def test_degrees_become_km_with_true_areas(middle):
    land, lake, island = ring(*middle, 2), ring(*middle, 0.5), ring(middle[0] + 4, middle[1], 1)
    wrapped = [[(x + 180) % 360 - 180, y] for x, y in island]
    parts = {"type": "MultiPolygon", "coordinates": [[land, lake], [wrapped]]}
    features = [{"type": "Feature", "geometry": each} for each in (None, parts)]
    outline = read({"type": "FeatureCollection", "features": features})
    assert outline.is_in_km
    assert len(outline.rings) == 3
    wanted = true_area(land) - true_area(lake) + true_area(island)
    assert outline.shape.area == pytest.approx(wanted, 0.005)


def test_plain_coordinates_are_only_centred():
    square = polygon([[500, 100], [540, 100], [540, 130], [500, 130], [500, 100]])
    assert read(square).shape.bounds == (-20, -15, 20, 15)
    assert not read(polygon(ring(0, 0, 5)), "plain").is_in_km


def test_a_named_projection_is_understood():
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::27700"}}
    outline = read(polygon(ring(400_000, 300_000, 50_000), crs=crs))
    assert outline.shape.area == pytest.approx(np.pi * 50**2, 0.01)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_encodings_and_heights_do_not_matter(encoding):
    data = polygon([[*point, 12.5] for point in ring(8, 47, 1)], name="Zürich")
    found = read_outline(json.dumps(data, ensure_ascii=False).encode(encoding))
    assert found.rings == read(polygon(ring(8, 47, 1))).rings


def test_neighbours_are_joined():
    def district(west):
        return polygon([[west, 0], [west + 500, 0], [west + 500, 300], [west, 300]])

    assert len(read([district(0), district(500)]).rings) == 1


@pytest.mark.slow
def test_a_rugged_coast_fits_in_a_link_and_holds_the_outbreak():
    outline = read(polygon(ring(20, 50, 2, 20_000, 0.1)))
    scenario = load_scenario({"model": "sis-logistic", "t_end": 60, "habitat": {"kind": "plane"}})
    changes, said = within(scenario, outline)
    placed = from_fields(to_fields(scenario) | changes)
    assert "scaled by" in said
    assert f"changed that by {outline.area_change:+.1%}" in said
    assert placed.units.distance == "km"
    assert len(to_query(to_fields(placed))) < 12_000
    assert simulate(placed).series.area[-1] == pytest.approx(outline.shape.area, 0.01)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "not JSON"),
        (b'{"type": "Polygon", "coordinates": [[[0, 0], [1', "cut short"),
        (b"[" * 100_000, "not JSON"),
        (b"PK\x03\x04", "archive"),
        (b"<?xml version='1.0'?><kml/>", "KML"),
        ({"type": "Topology"}, "TopoJSON"),
        ({"type": "LineString", "coordinates": ring(0, 0, 1)}, "no polygons"),
        ({"type": "Polygon"}, "null"),
        (polygon([[0, 0], [1, "a"], [2, 2]]), "three or more"),
        (polygon([[0, 0], [1, None], [2, 2]]), "three or more"),
        (polygon([[0, 0], [100, 100], [200, 200]]), "no area"),
        (polygon(ring(0, 0, 80)), "too much of the globe"),
        (polygon(ring(0, 0, 5e6)), "across"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_file_that_cannot_be_used_is_refused_with_the_reason(content, words):
    with pytest.raises(ScenarioError, match=words):
        read_outline(content) if isinstance(content, bytes) else read(content)

"""GeoJSON files as outlines, and scenarios placed within them."""

import json
from pathlib import Path

import numpy as np
import pyproj
import pytest

from solver import ScenarioError, load_scenario, simulate
from solver.analysis.map_placement import place_in_outline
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


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def box_area(west, south, east, north):
    """Between two meridians and two parallels."""
    along = np.linspace(west, east, 2000)
    return true_area([(x, south) for x in along] + [(x, north) for x in along[::-1]])


def islands(*rings):
    return {"type": "MultiPolygon", "coordinates": [[each] for each in rings]}


@pytest.mark.parametrize(
    ("name", "area", "notice"),
    [
        ("three-districts", box_area(-105, 39, -103, 41), ""),
        ("big-box", box_area(-125, 25, -66, 49), ""),
        ("far-island-speck", box_area(4, 50, 7, 53), "0.17% of the area, was left out"),
        ("far-island-refused", box_area(4, 50, 7, 53), "3% of the area, was left out"),
        ("six-digit-crs", box_area(-101, 40, -99, 41), ""),
        ("crs-on-geom", box_area(8, 50, 10, 51), ""),
        ("empty-ring", box_area(8, 50, 10, 51), ""),
    ],
)
def test_a_file_as_agencies_write_it_is_one_piece_of_the_true_area(name, area, notice):
    outline = read_outline((Path(__file__).with_name("outlines") / f"{name}.geojson").read_bytes())
    assert (len(outline.rings), outline.is_in_km) == (1, True)
    assert outline.shape.area == pytest.approx(area, 0.008)
    assert [notice in each for each in outline.notices] == [True] * bool(notice)
    scenario = load_scenario({"model": "sir", "habitat": {"kind": "plane"}})
    assert notice in place_in_outline(scenario, outline)[1]


@pytest.mark.parametrize("gap", [-0.004, 1e-9, 0.004])
def test_districts_with_a_small_gap_or_overlap_are_one_piece(gap):
    outline = read([polygon(box(8, 50, 9, 51)), polygon(box(9 + gap, 50, 10, 51))])
    assert len(outline.rings) == 1
    assert any("were joined" in each for each in outline.notices) == (gap > 0)


def test_a_strait_stays_open():
    assert len(read(islands(box(8, 50, 9, 51), box(9.008, 50, 10, 51))).rings) == 2
    assert len(read([polygon(box(8, 50, 9, 51)), polygon(box(9.05, 50, 10, 51))]).rings) == 2


@pytest.mark.parametrize(
    "data",
    [
        polygon(box(178, -18, -179, -16)),
        islands(box(178, -18, 180, -16), box(-180, -18, -179, -16)),
    ],
    ids=["stitched", "cut"],
)
def test_land_across_the_antimeridian_is_one_piece(data):
    outline = read(data)
    assert len(outline.rings) == 1
    assert outline.shape.area == pytest.approx(box_area(178, -18, 181, -16), 0.005)


def test_a_ring_round_a_pole_encloses_it():
    coast = [[east, -70] for east in range(-180, 180, 2)]
    assert read(polygon(coast)).shape.area == pytest.approx(true_area(coast), 0.005)


def test_the_main_part_is_the_largest_cluster_and_not_the_largest_polygon():
    districts = [polygon(box(x, y, x + 1, y + 1)) for x in range(5) for y in range(44, 49)]
    near, overseas = polygon(box(6, 42, 7, 43)), polygon(box(-54, 3, -52, 5))
    wanted = box_area(0, 44, 5, 49) + box_area(6, 42, 7, 43)
    assert read([overseas, near, *districts]).shape.area == pytest.approx(wanted, 0.005)


def test_two_large_halves_and_an_archipelago_are_kept_whole():
    assert len(read(islands(box(100, 1, 104, 6), box(110, 1, 117, 6))).rings) == 2
    assert len(read(islands(*(box(73, y, 73.1, y + 0.1) for y in range(5)))).rings) == 5


@pytest.mark.parametrize(
    "crs",
    [
        "EPSG:27700",
        {"type": "EPSG", "properties": {"code": 27700}},
        {"type": "link", "properties": {"href": "http://example.org/ref/epsg/27700/proj4/"}},
    ],
)
def test_a_projection_is_found_however_it_is_named(crs):
    assert read(polygon(ring(400_000, 300_000, 50_000), crs=crs)).is_in_km


SCATTER = np.random.default_rng(1).random((3000, 2))


@pytest.mark.slow
def test_a_rugged_coast_fits_in_a_link_and_holds_the_outbreak():
    outline = read(polygon(ring(20, 50, 2, 20_000, 0.1)))
    scenario = load_scenario({"model": "sis-logistic", "t_end": 60, "habitat": {"kind": "plane"}})
    changes, said = place_in_outline(scenario, outline)
    placed = from_fields(to_fields(scenario) | changes)
    assert "scaled by" in said
    assert abs(outline.area_change) < 0.01
    coarse = read(polygon(ring(20, 50, 2, 20_000, 0.1)), "plain")  # of which a link holds less
    assert f"changed that by {coarse.area_change:+.1%}" in place_in_outline(scenario, coarse)[1]
    assert placed.units.distance == "km"
    assert len(to_query(to_fields(placed))) < 12_000
    assert simulate(placed).series.area[-1] == pytest.approx(outline.shape.area, 0.01)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "not JSON"),
        (b'{"type": "Polygon", "coordinates": [[[0, 0], [1', "cut short"),
        (b"[" * 100_000, "not JSON"),
        (b"PK\x03\x04", "archive is damaged"),
        (b"<?xml version='1.0'?><kml/>", "no polygons"),
        ({"type": "Topology"}, "no polygons"),
        ({"type": "LineString", "coordinates": ring(0, 0, 1)}, "no polygons"),
        ({"type": "Polygon", "coordinates": 3}, "“3” for a polygon"),
        (polygon([[0, 0], [1, "a"], [2, 2]]), "three or more"),
        (polygon([[0, 0], [1, None], [2, 2]]), "three or more"),
        (polygon([[0, 0], [100, 100], [200, 200]]), "no area"),
        (polygon(SCATTER.tolist()), "crosses itself"),
        (islands(*SCATTER.reshape(-1, 3, 2).tolist()), "overlap too much"),
        (polygon(ring(0, 0, 500), crs="My grid"), "not a known projection"),
        (polygon(box(-180, -90, 180, 90)), "too much of the globe"),
        (polygon([[1, 1]] * 5), "no area"),
        (polygon(ring(0, 0, 80)), "too much of the globe"),
        (polygon(ring(0, 0, 5e6)), "across"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_file_that_cannot_be_used_is_refused_with_the_reason(content, words):
    with pytest.raises(ScenarioError, match=words):
        read_outline(content) if isinstance(content, bytes) else read(content)


@pytest.mark.parametrize(("east", "is_noticed"), [(680_000, True), (680, False)])
def test_numbers_that_look_like_metres_are_pointed_out(east, is_noticed):
    ring = [[east, 400], [east + 90, 400], [east + 90, 450], [east, 450], [east, 400]]
    outline = read_outline(json.dumps({"type": "Polygon", "coordinates": [ring]}).encode())
    assert any("look like metres" in each for each in outline.notices) == is_noticed

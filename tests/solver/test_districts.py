"""Zones with a density: in scenarios, in links, and as they are read from a map's file."""

import json

import numpy as np
import pytest
import shapely

from service.exports import scenario_toml
from solver import ScenarioError, limits, load_scenario
from solver.data.places.placing import moved_to
from solver.scenarios.files import read_bytes
from solver.scenarios.links import from_fields, to_fields
from solver.scenarios.loading import build_scenario
from solver.scenarios.plane.land import polygon_of
from solver.scenarios.plane.outline import read_outline


def box(x, y, side=1):
    return [[x, y], [x + side, y], [x + side, y + side], [x, y + side]]


def on_a_map(**habitat):
    return load_scenario({"model": "sir", "habitat": {"kind": "plane", **habitat}})


def districts(count):
    return [
        {"name": f"District {n}", "density": n / 4, "points": box(n % 25 - 12, n // 25 - 10)}
        for n in range(count)
    ]


def test_five_hundred_districts_and_a_belt_survive_a_file_and_a_link():
    scenario = on_a_map(zones=[*districts(500), {"vaccinate": 0.5, "points": box(3, 3)}])
    assert [zone.density for zone in scenario.drawn.zones[:3]] == [0, 0.25, 0.5]
    assert load_scenario(scenario.to_dict()) == scenario
    assert from_fields(to_fields(scenario)) == scenario


@pytest.mark.parametrize(
    ("zones", "field", "words"),
    [
        (districts(501), "habitat.zones", "at most 500"),
        ([{"blocked": True, "points": box(5, 5)}] * 41, "habitat.zones", "at most 40"),
        ([{"density": -1, "points": box(5, 5)}], "habitat.zones.1.density", "from 0"),
        ([{"density": 1, "t": 2, "points": box(5, 5)}], "habitat.zones.1.t", "from the start"),
        ([{"density": 1, "blocked": True, "points": box(5, 5)}], "habitat.zones.1", "Nobody"),
    ],
)
def test_a_bad_district_is_refused(zones, field, words):
    with pytest.raises(ScenarioError, match=words) as caught:
        on_a_map(zones=zones)
    assert caught.value.field == field


def test_a_packed_map_loses_no_digit():
    zones = [{"density": 1 / 3, "points": box(n / 7 - 9, 0.1 + 0.2)} for n in range(40)]
    scenario = on_a_map(zones=zones, outline=[box(-10, -10, 20)], centre=[2.5, 46.5])
    fields = to_fields(scenario)
    assert "packed-" in fields["zones"]
    assert from_fields(fields) == scenario
    with pytest.raises(ScenarioError, match="damaged or cut short"):
        from_fields(fields | {"zones": fields["zones"][:-12] + '"]'})


def test_a_map_with_no_centre_has_the_link_that_it_had():
    turns = np.linspace(0, 6, 400)
    ring = np.column_stack((9 * np.cos(turns), 9 * np.sin(turns))).round(3).tolist()
    assert json.loads(to_fields(on_a_map(outline=[ring]))["outline"]) == [ring]


def test_with_no_outbreak_given_it_starts_on_land():
    first = on_a_map(outline=[box(6, 4, 4)]).drawn.outbreaks[0]
    assert (first.x, first.y) == pytest.approx((8, 6), abs=0.01)


def features(*rows):
    """A row of one-degree squares, each with these properties."""
    listed = [
        {
            "type": "Feature",
            "properties": row,
            "geometry": {"type": "Polygon", "coordinates": [box(8 + n, 50)]},
        }
        for n, row in enumerate(rows)
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed}).encode()


# Of a one-degree square north of 50°, by the integral over the ellipsoid.
SQUARE_KM2 = 7892.2


@pytest.mark.parametrize(
    ("heading", "cells", "densities"),
    [
        ("population", [789_220, 0], [100, 0]),
        ("POP_EST", ["789,220", "7,892"], [100, 1]),
        ("Einwohner", ["789.220", "7.892"], [100, 1]),
        ("TOT_POP2021", ["789 220", "7892.2"], [100, 1]),
        ("density", ["12,5", "1.234,5"], [12.5, 1234.5]),
        ("density", ["1.234", "3"], [1.234, 3]),
        ("pop_per_sq_mi", [259, 2.59], [100, 1]),
        ("Population (thousands)", ["789.220", "7.892"], [100, 1]),
        ("pop_millions", [0.78922, 0.007892], [100, 1]),
        ("POP2000", [789_220, 7892], [100, 1]),
        ("Bevölkerungsdichte", [100, 1], [100, 1]),
        ("population", [789_220, -9999], [100]),
        ("population", [789_220, None], [100]),
    ],
)
def test_a_column_becomes_densities(heading, cells, densities):
    outline = read_outline(features(*({heading: cell, "pop_rank": 3} for cell in cells)))
    assert [zone.density for zone in outline.districts] == pytest.approx(densities, 1e-3)
    assert any(heading in notice for notice in outline.notices)
    assert outline.shape.area == pytest.approx(2 * SQUARE_KM2, 1e-3)


def test_a_column_can_be_named_and_else_the_latest_population_counts():
    content = features({"pop2010": 1, "pop2020": 78_922, "foxes": 15_784})
    assert read_outline(content).districts[0].density == pytest.approx(10, 1e-3)
    assert read_outline(content, column="Foxes").districts[0].density == pytest.approx(2, 1e-3)
    with pytest.raises(ScenarioError, match="no column “boar”"):
        read_outline(content, column="boar")


@pytest.mark.parametrize("heading", ["road_density", "Housing density", "case_density"])
def test_a_density_of_something_else_is_only_offered(heading):
    outline = read_outline(features({heading: 3, "name": "A"}, {heading: "4", "name": "B"}))
    assert (outline.districts, outline.columns) == ((), (heading,))


def test_districts_are_named_by_the_finest_administrative_level():
    rows = ({"ADM0_EN": "Land", "ADM2_EN": name, "pop": 9} for name in ("East", "West"))
    assert [zone.name for zone in read_outline(features(*rows)).districts] == ["East", "West"]


def test_figures_under_an_unknown_heading_are_pointed_out():
    outline = read_outline(features({"souls": 100}, {"souls": 300}))
    assert not outline.districts
    assert "spread evenly" in outline.notices[0]


def test_the_parts_of_a_district_share_its_population_and_namesakes_do_not():
    rows = [
        {"name": name, "pop": n * 78_922} for name, n in (("A", 2), ("B", 1), ("A", 2), ("B", 3))
    ]
    zones = read_outline(features(*rows)).districts
    assert [zone.name for zone in zones] == ["A", "B", "B (2)"]
    assert [zone.density for zone in zones] == pytest.approx([10, 10, 30], 1e-3)
    assert polygon_of(zones[0].points).area == pytest.approx(2 * SQUARE_KM2, 2e-3)


def rugged_districts(count):
    seeds = np.random.default_rng(0).random((count, 2)) * (8, 6) + (6, 47)
    frame = shapely.box(6, 47, 14, 53)
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.MultiPoint(seeds), extend_to=frame))
    dense = shapely.segmentize(shapely.intersection(cells, frame), 0.04)
    wavy = shapely.transform(dense, lambda p: (p + 0.012 * np.sin(40 * p[:, ::-1])).round(5))
    rows = ({"name": f"District {n}", "population": 1000 + 997 * n} for n in range(count))
    listed = [
        {"geometry": shapely.geometry.mapping(shape), "properties": row}
        for shape, row in zip(wavy, rows, strict=True)
    ]
    return json.dumps({"features": listed}).encode()


@pytest.mark.slow
def test_five_hundred_rugged_districts_meet_and_fit_a_link():
    outline = read_outline(rugged_districts(500))
    shapes = [polygon_of(zone.points) for zone in outline.districts]
    assert len(shapes) == 500
    assert shapely.area(shapes).sum() == pytest.approx(outline.shape.area, 1e-4)
    assert shapely.union_all(shapes).area == pytest.approx(outline.shape.area, 1e-4)
    people = shapely.area(shapes) @ [zone.density for zone in outline.districts]
    assert people == pytest.approx(sum(1000 + 997 * n for n in range(500)), 0.02)
    fields, said = moved_to(on_a_map(), outline)
    assert sum(len(key + text) + 2 for key, text in fields.items()) < limits.FIELDS_CHARACTERS
    scenario = from_fields(fields)
    assert scenario.drawn.districts == outline.districts
    assert "starts in District 4" in said
    assert build_scenario(read_bytes(scenario_toml(scenario).encode())) == scenario


@pytest.mark.slow
def test_more_districts_than_a_map_can_have_leave_an_outline_and_a_notice():
    outline = read_outline(rugged_districts(501))
    assert not outline.districts
    assert any("501 districts" in notice for notice in outline.notices)

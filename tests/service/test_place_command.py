"""`epifront place` and `epifront arrivals`, and the routes that do the same for the page."""

import csv
import json
import re

import numpy as np
import pyproj
import pytest
import shapely

from app import create_app
from service.arrival_exports import arrivals_csv, arrivals_geojson
from service.cli import main
from service.settings import read_settings
from solver import limits, load_scenario, simulate
from solver.data.places.arrivals import arrivals_in
from solver.scenarios.links import from_fields, to_fields
from solver.scenarios.presets import PRESETS

EARTH = pyproj.Geod(ellps="WGS84")
RABIES = PRESETS["fox-rabies"].scenario


def rabies_on(t_end, **habitat):
    data = RABIES.to_dict() | {"t_end": t_end, "tolerance": 0.03}
    data["parameters"]["growth"] = 0
    start = {"kind": "plane", "expansion": 60, "outbreaks": [{"a": 3}]}
    return simulate(load_scenario(data | {"habitat": start | habitat}))


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north]]


@pytest.mark.parametrize("name", ["Japan", "New Mexico"])
def test_what_is_printed_is_a_habitat(name, capsys):
    assert main(["place", *name.split(), "--json"]) == 0
    place = json.loads(capsys.readouterr().out)
    assert place.keys() == {"width", "height", "centre", "outline"}
    scenario = load_scenario({"model": "sir", "habitat": {"kind": "plane", **place}})
    assert np.abs(np.concatenate(place["outline"])).max() < max(place["width"], place["height"]) / 2
    assert scenario.land_at(0).shape.area > 300_000


def test_a_large_map_is_read_back_from_a_file(tmp_path, capsys):
    features = [
        {
            "geometry": shapely.geometry.mapping(
                shapely.box(x / 4, y / 4, x / 4 + 0.25, y / 4 + 0.25)
            ),
            "properties": {"density": x + y},
        }
        for x in range(20)
        for y in range(20)
    ]
    (tmp_path / "map.geojson").write_text(json.dumps(features))
    assert main(["place", str(tmp_path / "map.geojson"), "--json"]) == 0
    habitat = {"kind": "plane", **json.loads(capsys.readouterr().out)}
    text = json.dumps({"model": "sir", "habitat": habitat}, indent=2)
    assert len(text) > limits.FILE_BYTES
    (tmp_path / "scenario.json").write_text(text)
    assert len(load_scenario(tmp_path / "scenario.json").drawn.districts) == 400


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("place Frnace", "Did you mean France?"),
        ("place missing.kml", "Cannot read"),
        ("place Peru --scenario measles-town", "no front"),
        ("arrivals fox-rabies", "need a map"),
    ],
)
def test_a_command_says_what_is_wrong(command, words, capsys):
    assert main(command.split()) == 2
    assert words in capsys.readouterr().err


@pytest.mark.slow
def test_towns_are_reached_when_a_disc_would_reach_them(tmp_path, capsys):
    assert main(["place", "Luxembourg", "--scenario", "fox-rabies", "--start", "Mersch"]) == 0
    (scenario := tmp_path / "a.toml").write_text(
        re.sub("t_end = .*", "t_end = 160", capsys.readouterr().out), "utf-8"
    )
    assert main(["arrivals", str(scenario), "--csv", str(tmp_path / "a.csv")]) == 0
    assert "at the start" in capsys.readouterr().out
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines()))
    degrees = np.array([(row["longitude"], row["latitude"]) for row in rows], dtype=float)
    km = np.array([EARTH.inv(*degrees[0], *each)[2] / 1000 for each in degrees])
    disc = simulate(from_fields(to_fields(RABIES) | {"t_end": "400"})).series
    inland = (km > 5) & (km < 16)
    assert (rows[0]["name"], inland.sum() > 3) == ("Mersch", True)
    found = np.array([row["arrival (days)"] or "nan" for row in rows], dtype=float)
    assert found[inland] == pytest.approx(np.interp(km[inland], disc.right, disc.t), 0.06)


@pytest.mark.slow
def test_districts_share_the_cases_and_an_empty_one_has_none():
    zones = [
        {"name": "=1+1", "density": 2, "points": box(-6, -4, 6, 4)},
        {"name": "Moor", "density": 0, "points": box(6, -4, 35, 4)},
        {"name": "Beyond", "density": 2, "points": box(35, -4, 40, 4)},
    ]
    result = rabies_on(300, width=80, height=8, zones=zones, outline=[box(-6, -4, 40, 4)])
    home, moor, beyond = arrivals_in(result)
    assert (home.arrival, home.reached, home.population) == pytest.approx((0, 1, 192), 0.01)
    assert home.cases == pytest.approx(result.burden.infections, 0.01)
    assert (moor.cases, beyond.cases, beyond.reached) == (0, 0, 0)
    assert 0 < moor.reached < 0.8
    assert np.isnan(beyond.arrival)
    assert arrivals_csv(result).splitlines()[1].startswith("'=1+1,district,0,")


@pytest.mark.slow
def test_the_arrival_map_has_the_swept_area_on_both_sides_of_the_antimeridian():
    result = rabies_on(60, width=40, height=40, centre=[179.95, -17])
    features = json.loads(arrivals_geojson(result))["features"]
    shapes = [shapely.geometry.shape(each["geometry"]) for each in features]
    assert all(shapely.is_valid(shapes))
    assert shapely.total_bounds(shapes)[[0, 2]].tolist() == [-180, 180]
    area = sum(EARTH.geometry_area_perimeter(each)[0] for each in shapes) / 1e6
    assert area == pytest.approx(result.series.area[-1], 0.03)
    assert shapes[0].contains(shapely.Point(179.95, -17))


def test_the_page_is_offered_a_file_when_a_link_cannot_hold_the_place(monkeypatch):
    client = create_app(read_settings({"EPIFRONT_CACHE_URL": "none"})).server.test_client()

    def choose():
        return client.post(
            "/outline", json={"fields": to_fields(RABIES), "kind": "auto", "name": "NO"}
        ).json

    assert from_fields(choose()["fields"]).drawn.centre[1] > 60
    monkeypatch.setattr(limits, "FIELDS_CHARACTERS", 2000)
    reply = choose()
    assert "fields" not in reply
    assert "too detailed for a link" in reply["say"]
    assert "centre" in reply["file"]["content"]

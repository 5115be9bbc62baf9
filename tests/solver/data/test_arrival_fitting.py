"""Fits on a map, to arrivals that the radial solver gives."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from pyproj import Geod
from pytest import approx

from layouts.figures.arrivals import arrivals_figure, residuals_map
from service.cli import main
from solver import ScenarioError, simulate
from solver.analysis.free_parameters import with_values
from solver.data.fitting.alignment import align
from solver.data.fitting.draws import draws_from
from solver.data.fitting.fit import fit
from solver.data.fitting.placement import on_open_land
from solver.data.fitting.prediction import describe_holdout, predict, solve_draws
from solver.data.observations.arrivals import Arrivals, arrivals_of
from solver.data.observations.autocorrelation import spatial_autocorrelation_factor
from solver.data.observations.observation_reader import read_observations
from solver.data.observations.selection import Selection
from solver.data.observations.table import table_of
from solver.scenarios.presets import PRESETS

RABIES = PRESETS["fox-rabies"].scenario


def read(text, **selection):
    return arrivals_of(read_observations(table_of(text)), Selection(**selection))


def table(header, *columns):
    rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([header, *rows])


def waves(count=60):
    """Return bearings, distances in km, and the days on which the radial front arrives there."""
    random, series = np.random.default_rng(0), simulate(replace(RABIES, frames=1001)).series
    away = random.uniform(0.15, 1, count) * series.right[-1]
    days = np.interp(away, series.right, series.t) + random.normal(0, 30, count)
    return random.uniform(0, 360, count), away, days


@pytest.mark.slow
def test_the_speed_and_the_place_of_a_radial_outbreak_are_found_on_the_globe():
    bearings, away, days = waves()
    east, north, _ = Geod(ellps="WGS84").fwd([5] * 60, [50] * 60, bearings, 1000 * away)
    data = read(table("day,lon,lat", days, east, north), origin="5.3, 49.8", until="2500")
    data = Arrivals.from_dict(json.loads(json.dumps(data.to_dict())))
    start = on_open_land(with_values(RABIES, {"expansion": 20}), data)
    found = fit(align(start, data), ["expansion", "o1.x", "o1.y"])
    (_, low, high), x, y = found.estimates.values()
    assert 30 < low < 60 < high < 120
    places = found.aligned.outlook
    assert places.placement.in_table(np.array([[x.value, y.value]]))[0] == approx([5, 50], abs=0.04)
    assert found.diagnostics.rmse == approx(30, rel=0.3)
    assert not found.diagnostics.lack_of_fit

    prediction = predict(found, solve_draws(found, draws_from(found, 40), range(40)))
    held = data.held_back.t.size
    assert f"Of {held} later observations that the fit did not see, {held} lie" in str(
        describe_holdout(found, data, prediction)
    )
    land, dots, _ = arrivals_figure(found, data, places, places.maps(found.scenario))["data"]
    assert np.nanmax(land["z"]) > max(dots["marker"]["color"]) > 2500
    misses = residuals_map(found, data, places, found.tangent.values)["data"][0]["marker"]["color"]
    assert np.std(misses) == approx(30, rel=0.3)


@pytest.mark.slow
def test_the_command_saves_each_place_s_residual(capsys, tmp_path):
    bearings, away, days = waves(20)
    x, y = 500 + away * np.sin(np.radians(bearings)), away * np.cos(np.radians(bearings))
    (tmp_path / "a.csv").write_text(table("day,x_km,y_km", days + 200, x, y))
    flags = "--on-map", "--origin", "500,0", "--fit", "lag", "--residuals", tmp_path / "b.csv"
    assert main(["fit", "fox-rabies", str(tmp_path / "a.csv"), "--json", *map(str, flags)]) == 0
    assert json.loads(capsys.readouterr().out)["estimates"]["lag"]["value"] == approx(200, abs=40)
    rows = list(csv.DictReader((tmp_path / "b.csv").read_text().splitlines()))
    assert sorted(float(row["x"]) for row in rows) == approx(sorted(x))
    assert max(abs(float(row["residual"])) for row in rows) < 120


def test_places_are_projected_onto_a_real_place_and_those_abroad_are_named():
    france = PRESETS["map-rabies-france"].scenario
    text = "day,lon,lat\n10,6.18,49.12\n900,2.35,48.86\n2000,4.84,45.76\n2500,13.4,52.5\n"
    aligned = align(france, read(text))
    assert "Left out 1 place off the map’s land." in aligned.notes
    paris, lyon = aligned.target.points[1:]
    assert np.hypot(*(paris - lyon)) == approx(392, abs=3)
    with pytest.raises(ScenarioError, match="Only 0 of the 3 places"):
        align(france, read("day,lon,lat\n1,-72.1,41.5\n2,-72.5,41.6\n3,-73,41.9\n"))


def test_the_leading_edge_is_the_places_that_widen_the_range():
    x, y = [0, 4, 0, 1, 9, 0, 2], [0, 0, 4, 1, 9, 0, 2]
    text = table("day,x_km,y_km", range(1, 8), x, y)
    assert read(text).used.t.tolist() == [1, 2, 3, 4, 5, 7]
    assert read(text, rows="edge").used.t.tolist() == [1, 2, 3, 5]


def test_neighbours_that_miss_alike_are_noticed():
    random = np.random.default_rng(0)
    points, noise = random.uniform(0, 10, (1000, 2)), random.normal(size=1000)
    assert spatial_autocorrelation_factor(points, noise) is None
    shared = np.sqrt(2) * np.sin(0.2 * np.pi * points[:, 0])  # half of the variance
    assert spatial_autocorrelation_factor(points, noise + shared) == approx(np.sqrt(3), rel=0.1)

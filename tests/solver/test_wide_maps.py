"""Maps hundreds of edge lengths wide, against fine grids and radial runs."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

from solver import load_scenario, simulate
from solver.engines.plane.grid import window_of
from solver.engines.plane.run import GridRun
from solver.engines.wide.solution import ThinRun
from solver.scenarios.plane.drawing import Outbreak
from solver.scenarios.presets import PRESETS
from solver.simulate import decide, sketch_of

TESTS = Path(__file__).parents[1]
REFERENCE = json.loads((TESTS / "wide-maps.json").read_text())
PLACES = json.loads((TESTS / "real-places.json").read_text())
pytestmark = pytest.mark.slow


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north]]


def on_land(preset, side=1500, zones=(), outbreaks=None, parameters=(), **changes):
    """Return a radial preset on a map, and as it is."""
    radial = PRESETS[preset].scenario.to_dict() | changes
    radial["parameters"] |= dict(parameters)
    own = radial["habitat"]
    habitat = {"kind": "plane", "width": side, "height": side, "expansion": own["expansion"]}
    habitat |= {"outbreaks": outbreaks or [{"a": own["h0"]}], "zones": list(zones)}
    return load_scenario(radial | {"habitat": habitat, "tolerance": 0.03}), load_scenario(radial)


def foxes(*zones, side=600, t_end=2500, **more):
    return on_land("fox-rabies", side, zones, parameters={"growth": 0}, t_end=t_end, **more)[0]


@pytest.mark.parametrize("name", REFERENCE)
def test_reference(name):
    result, expected = simulate(load_scenario(REFERENCE[name]["scenario"])), REFERENCE[name]
    series, expected = result.series, expected["expected"]["series"]
    for key, allowed in (("area", 2 * result.accuracy.estimate), ("infections", 0.05)):
        found = np.interp(expected["t"], series.t, getattr(series, key))
        assert found == pytest.approx(expected[key], rel=min(allowed, 0.03))
    assert result.accuracy.met
    assert result.verdict.outcome == ("vanishing" if name == "belt-holds" else "spreading")


@pytest.mark.parametrize("name", ["germany-rabies-belt", "singapore-dengue", "fiji-influenza"])
def test_real_places_are_decided(name):
    result = simulate(load_scenario(PLACES[name] | {"tolerance": 0.03}))
    assert result.accuracy.met
    assert result.verdict.outcome == "spreading"


@pytest.mark.parametrize(
    ("preset", "changes"),
    [
        ("fox-rabies", {"t_end": 6000}),
        ("dengue-town", {}),
        (
            "covid-2020",
            {"interventions": [{"t": 60, "until": 110, "scale": {"transmission": 0.3}}]},
        ),
        ("ebola-2014", {"interventions": [{"t": 200, "vaccinate": 0.1}], "frames": 8}),
        ("measles-district", {"interventions": [{"t": 20, "until": 50, "vaccinate_rate": 0.01}]}),
    ],
)
def test_open_land_agrees_with_the_radial_run(preset, changes):
    mapped, radial = map(simulate, on_land(preset, **changes))
    assert mapped.accuracy.met
    assert mapped.series.area == pytest.approx(math.pi * radial.series.right**2, rel=0.02)
    assert mapped.burden.infections == pytest.approx(radial.burden.infections, rel=0.01)
    assert mapped.cases == pytest.approx(radial.cases, abs=0.02 * radial.burden.peak)
    assert mapped.series.at_origin["S"] == pytest.approx(radial.series.at_origin["S"], rel=0.02)
    assert mapped.maps.detail.infections.sum() == pytest.approx(mapped.burden.infections, rel=1e-4)
    halfway = radial.series.t.size // 2
    arrival = mapped.maps.arrival_at(0, -radial.series.right[halfway])
    assert arrival == pytest.approx(radial.series.t[halfway], rel=0.03)


def test_nobody_is_lost_and_the_pictures_follow_the_outbreak():
    zones = [{"points": box(300, -750, 500, 750), "vaccinate": 0.5}]
    result = simulate(on_land("measles-district", zones=zones)[0])
    series = result.series
    everyone = sum(series.total.values()) + series.deaths + series.vaccinated
    assert np.abs(everyone - everyone[0]).max() < 0.01 * result.burden.infections
    assert series.vaccinated[-1] == pytest.approx(0.5 * 100 * 200 * 1500)
    assert np.ptp(result.maps.x) < 120


@pytest.mark.parametrize(("gap", "outcome"), [(0, "vanishing"), (0.2, "spreading")])
def test_walls_and_gaps_count_however_thin(gap, outcome):
    parts = box(50, -3000, 50.01, 0), box(50, gap, 50.01, 3000)
    scenario = foxes(*({"points": each, "blocked": True} for each in parts), side=6000)
    assert decide(scenario, 0).rule.outcome == outcome
    assert (sketch_of(scenario, 1e6).series.extent["east"][-1] > 60) == bool(gap)


def test_a_belt_holds_from_the_breadth_at_which_it_does_on_the_grid():
    def belt(breadth, side):
        return foxes({"points": box(60, -side, 60 + breadth, side), "vaccinate": 0.8}, side=side)

    holds = [decide(belt(each, 3000), 0).rule.outcome == "vanishing" for each in (8, 12)]
    assert holds == [False, True]
    for breadth, is_held in zip((8, 12), holds, strict=True):
        strip = window_of((0, 0, 120, 2))
        run = GridRun(belt(breadth, 600), 1, np.empty(0), math.inf, math.inf, False, strip)
        run.advance(2000)
        assert (run.area < 200) == is_held


def test_a_zone_acts_only_from_its_start():
    early, late = (
        simulate(foxes({"points": box(100, -300, 130, 300), "blocked": True, "t": t}))
        for t in (500, 2000)
    )
    assert early.series.extent["east"][-1] == pytest.approx(100, abs=2)
    assert (early.verdict.outbreak, late.verdict.outcome) == ("held", "spreading")
    assert late.series.extent["east"][-1] > 200


def test_the_front_runs_through_crowded_districts_and_stalls_in_empty_ones():
    edges = np.linspace(-300, 300, 21)
    crowded = [
        {"points": box(x, y, x + 30, y + 30), "density": 3 + (x + y / 20) / 1e5}
        for x in edges[:10]
        for y in edges[:-1]
    ]
    empty = {"points": box(60, -300, 300, 300), "density": 0}
    result = simulate(foxes(*crowded, empty, t_end=2400, outbreaks=[{"x": -280, "a": 3}]))
    dense = simulate(on_land("fox-rabies", parameters={"growth": 0}, initial={"S": 3})[1]).series
    speed = np.ptp(dense.right[100:]) / np.ptp(dense.t[100:])
    times = result.maps.arrival_at([-160, -60, 100], 0)
    assert 100 / (times[1] - times[0]) == pytest.approx(speed, rel=0.03)
    assert np.isnan(times[2])
    assert result.verdict.outcome == "vanishing"
    assert result.maps.wake is not None


def test_an_outbreak_can_start_later():
    first, second = Outbreak(-200, 0, 6, 6), Outbreak(200, 0, 6, 6)
    run = ThinRun(foxes(side=900, t_end=1500), 40_000, ((0.0, first), (500.0, second)))
    near_first, near_second = run.maps().arrival_at([-200, 200], 70)
    assert near_second - near_first == pytest.approx(500, abs=25)


def test_a_window_of_the_grid_serves_what_a_thin_front_cannot():
    rates = {"transmission": "0.01875+x/1e7", "recovery": "0.12475+y/1e7"}
    plain, radial = on_land("measles-district", t_end=25)
    data = plain.to_dict()
    mapped = simulate(load_scenario(data | {"parameters": data["parameters"] | rates}))
    radial = simulate(radial)
    assert mapped.accuracy.met
    assert mapped.series.area[-1] == pytest.approx(math.pi * radial.series.right[-1] ** 2, rel=0.03)
    assert mapped.series.total["S"][0] == pytest.approx(100 * 1500**2)


def test_a_passage_that_a_wave_may_not_pass_is_reported():
    parts = box(50, -3000, 51, 0), box(50, 0.2, 51, 3000)
    zones = ({"points": each, "blocked": True} for each in parts)
    result = simulate(foxes(*zones, side=6000, t_end=20_000))
    assert not result.accuracy.met
    assert "narrow passages" in result.notes[0]
    assert "which a grid can follow" in result.notes[0]


def test_a_cordon_round_a_disease_that_returns_is_not_said_to_end_it_soon():
    cordon = [{"t": 400, "set": {"expansion": 0}}]
    mapped, radial = (decide(each, 0) for each in on_land("covid-2020", interventions=cordon))
    assert (mapped.rule, mapped.time) == (radial.rule, None)


@pytest.mark.parametrize("breadth", [0.01, 1.5, 2])
def test_a_thin_belt_across_a_coast_leaks(breadth):
    data = PRESETS["map-rabies-france"].scenario.to_dict()
    data["habitat"]["zones"][0]["points"] = box(-130 - breadth / 2, -560, -130 + breadth / 2, 560)
    assert decide(load_scenario(data), 0).rule.outcome == "spreading"


@pytest.mark.parametrize(("breadth", "spreads"), [(55, False), (3, True)])
def test_a_wave_that_burns_out_does_not_wait_for_hosts_to_fill_a_gap(breadth, spreads):
    """On a line, this wave stops for good about 12 km into the gap."""
    hosts = PRESETS["influenza-1918"].scenario.initial["S"]
    zones = [
        {"density": 2 * hosts, "points": box(-110, -110, 0, 110)},
        {"density": hosts / 15, "points": box(0, -110, breadth, 110)},
    ]
    scenario, _ = on_land("influenza-1918", 220, zones, [{"x": -28, "a": 4}])
    assert (decide(scenario, 0).rule.outcome == "spreading") == spreads

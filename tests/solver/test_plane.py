"""Fronts in the plane: against references, the radial engine and symmetries, and their verdicts."""

import json
import math
from pathlib import Path

import jsonschema
import numpy as np
import pytest

from service.exports import profiles_csv, scenario_toml, series_csv
from service.schema import result_schema
from service.sweep import Sweep, read_dimension
from solver import Result, ScenarioError, load_scenario, simulate
from solver.analysis.free_parameters import find_parameter, with_values
from solver.analysis.threshold import find_tipping
from solver.models.parameter import Slider
from solver.results.serialisation import from_bytes, to_bytes
from solver.scenarios.links import from_fields, from_query, to_fields, to_query

TESTS = Path(__file__).parents[1]
REFERENCE = json.loads((TESTS / "plane.json").read_text())
slow = pytest.mark.slow


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north]]


def data(model="sis-logistic", t_end=10, zones=(), outbreaks=({"x": -4, "a": 2.8},), **more):
    habitat = {"kind": "plane", "width": 16, "height": 10, "expansion": 4} | more.pop("place", {})
    habitat |= {"outbreaks": list(outbreaks), "zones": list(zones)}
    return {"model": model, "t_end": t_end, "frames": 21, "habitat": habitat, **more}


def solve(*given, **more):
    return simulate(load_scenario(data(*given, **more)))


def belt(share, west=0, east=5):
    zones = [{"name": "Belt", "vaccinate": share, "points": box(west, -4, east, 4)}]
    place = {"width": 20, "height": 8, "expansion": 10}
    foxes = {"parameters": {"growth": 0}, "initial": {"S": 2}}
    return load_scenario(data("rabies", 20, zones, [{"x": -7, "a": 2.5}], place=place, **foxes))


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[slow] * (name == "sir-disc")) for name in REFERENCE]
)
def test_reference(name):
    expected = REFERENCE[name]["expected"]
    result = simulate(load_scenario(REFERENCE[name]["scenario"]))
    series, t = result.series, expected["series"]["t"]
    assert result.accuracy.met
    assert result.verdict.outcome == expected["outcome"]
    assert np.interp(t, series.t, series.area) == pytest.approx(expected["series"]["area"], 0.01)
    for side in expected.keys() & series.extent.keys():
        assert np.interp(t, series.t, series.extent[side]) == pytest.approx(expected[side], 0.005)
    if name == "sir-disc":
        assert result.burden.infections == pytest.approx(5196.03, 0.01)


def against_radial(scenario, h0, expansion):
    """The same disc by the spectral elements of the line engine, on a map with room to spare."""
    disc = {"kind": "radial", "dimension": 2, "h0": h0, "expansion": expansion}
    radial = simulate(load_scenario(scenario | {"habitat": disc}))
    side = 2 * radial.series.right[-1] + 6
    place = {"kind": "plane", "width": side, "height": 1.1 * side, "expansion": expansion}
    place["outbreaks"] = [{"x": 0, "y": 0, "a": h0, "b": h0}]
    plane = simulate(load_scenario(scenario | {"habitat": place}))
    assert plane.accuracy.met
    error = np.abs(plane.series.area / (math.pi * radial.series.right**2) - 1).max()
    assert error < max(plane.accuracy.estimate, 0.002)
    assert plane.burden.infections == pytest.approx(radial.burden.infections, 0.02)
    assert plane.burden.peak == pytest.approx(radial.burden.peak, 0.02)
    assert (plane.burden.deaths or 0) == pytest.approx(radial.burden.deaths or 0, 0.02)
    if plane.series.risk_index is not None:
        assert plane.series.risk_index == pytest.approx(radial.series.risk_index, 0.015)
    return plane, radial


@slow
@pytest.mark.parametrize(
    ("seed", "model"),
    list(
        enumerate(("sir", "siar", "sirs", "siri", "sis-logistic", "seir", "host-vector", "rabies"))
    ),
)
def test_random_discs_agree_with_the_radial_engine(seed, model):
    factor = np.random.default_rng(seed).uniform
    own = load_scenario({"model": model}).to_dict()["parameters"]
    rates = {key: value * factor(0.7, 1.0) for key, value in own.items()}
    scenario = {"model": model, "t_end": 5, "frames": 11, "parameters": rates}
    plane, radial = against_radial(scenario, factor(1, 3), 10 ** factor(-0.5, 1))
    assert plane.verdict.outcome == radial.verdict.outcome
    assert (plane.r0, plane.critical_size) == pytest.approx((radial.r0, radial.critical_size), 1e-5)


@slow
@pytest.mark.parametrize(
    "changes",
    [
        {"initial": {"I": 0.4, "R": 0.3}},
        {"parameters": {"recruitment": 0, "death_S": 0}, "initial": {"S": 2}},
        {"parameters": {"transmission": "1.2 + 0.8*cos(pi*t)"}, "period": 2},
        {"interventions": [{"t": 1, "scale": {"transmission": 0.3}, "until": 2.5}]},
        {"interventions": [{"t": 1.1, "vaccinate": 0.6}, {"t": 3, "set": {"expansion": 0}}]},
    ],
    ids=["flat", "no-births", "seasons", "measure", "vaccine-and-cordon"],
)
def test_other_inputs_agree_with_the_radial_engine(changes):
    against_radial({"model": "sir", "t_end": 4, "frames": 9, **changes}, 2, 3)


def test_a_written_model_agrees_with_the_radial_engine():
    model = {
        "flows": [
            {"to": "I", "rate": "3*(1 - exp(-I))/(1 + I^2)", "infects": True},
            {"from": "I", "rate": "max(I, 0.5*I)*sqrt(1 + I)"},
        ],
        "compartments": {"I": {"diffusion": 1, "infected": True, "pushes": True, "start": 0.5}},
    }
    against_radial({"model": model, "t_end": 4, "frames": 9}, 2, 3)


def test_a_rate_in_x_and_y_acts_like_the_same_rate_in_the_radius():
    hot = "1.5 + 2*exp(-({})/4)"
    scenario = {"model": "sis-logistic", "t_end": 4, "frames": 5}
    disc = {"kind": "radial", "dimension": 2, "h0": 2, "expansion": 4}
    radial = simulate(
        load_scenario(
            scenario | {"habitat": disc, "parameters": {"transmission": hot.format("x^2")}}
        )
    )
    rates = {"transmission": hot.format("(x-1)^2 + (y+0.5)^2")}
    place = {"height": 16}
    plane = solve(t_end=4, outbreaks=[{"x": 1, "y": -0.5, "a": 2}], parameters=rates, place=place)
    assert plane.series.area[::5] == pytest.approx(math.pi * radial.series.right**2, 0.01)
    assert plane.series.risk_index[::5] == pytest.approx(radial.series.risk_index, 0.015)


@pytest.mark.parametrize("key", ["transmission", "diffusion", "expansion"])
def test_a_zone_over_the_whole_map_acts_like_a_changed_rate(key):
    zoned = solve(t_end=4, zones=[{"points": box(-9, -9, 9, 9), "scale": {key: 0.8}}])
    changed = solve(t_end=4, interventions=[{"t": 0, "scale": {key: 0.8}}])
    assert zoned.series.area == pytest.approx(changed.series.area, 0.005)
    assert zoned.series.risk_index == pytest.approx(changed.series.risk_index, 0.01)


def moved(points, degrees, shift):
    turn = np.exp(1j * math.radians(degrees))
    return [[z.real, z.imag] for z in (complex(*point) * turn + shift for point in points)]


@slow
def test_turning_or_shifting_changes_nothing_beyond_the_tolerance():
    def scene(degrees, shift):
        ((x, y),) = moved([[-2.5, 0.5]], degrees, shift)
        walls = [box(0, 0.8, 0.05, 5), box(0, -5, 0.4, -0.8)]
        zones = [{"blocked": True, "points": moved(wall, degrees, shift)} for wall in walls]
        zones.append(
            {"scale": {"transmission": 2}, "points": moved(box(1, 0, 3, 2), degrees, shift)}
        )
        place = {"width": 20, "height": 20, "outline": [moved(box(-6, -5, 6, 5), degrees, shift)]}
        outbreak = {"x": x, "y": y, "a": 2, "b": 3, "angle": degrees}
        return solve(zones=zones, outbreaks=[outbreak], place=place)

    first = scene(0, 0)
    for other in (scene(0, 0.37 + 0.61j), scene(31, 0), scene(45, 1.1j)):
        assert other.accuracy.met
        assert other.series.area == pytest.approx(first.series.area, 0.01)
        # The index leaps when the front meets a wall, so it is compared where it does not.
        assert other.series.risk_index[::10] == pytest.approx(first.series.risk_index[::10], 0.01)


@pytest.mark.parametrize("degrees", [0, 17, 45])
def test_a_thin_wall_does_not_leak(degrees):
    wall = {"blocked": True, "points": moved(box(1, -20, 1.001, 20), degrees, 0)}
    result = solve(t_end=80, zones=[wall])
    west = 80 + 10 / math.cos(math.radians(degrees))
    assert result.series.area[-1] == pytest.approx(west, 1e-3)
    assert "west side" in result.verdict.reason
    assert "stops there" in result.verdict.reason


def test_a_wall_stops_only_what_has_not_passed_when_it_is_built():
    early, late = (
        solve(t_end=40, zones=[{"blocked": True, "t": t, "points": box(2, -5, 3, 5)}])
        for t in (1, 15)
    )
    assert early.series.area[-1] == pytest.approx(100, 1e-3)
    assert late.series.area[-1] == pytest.approx(150, 1e-3)


def test_a_zone_in_which_the_front_cannot_move_holds():
    result = solve(t_end=40, zones=[{"scale": {"expansion": 0}, "points": box(2, -5, 3, 5)}])
    assert result.series.extent["east"][-1] == pytest.approx(2, abs=0.2)
    assert "stops there" in result.verdict.reason


def test_nobody_is_lost_at_walls_and_the_vaccinated_are_counted():
    zones = [
        {"blocked": True, "points": moved(box(0, -3, 0.3, 3), 20, 0)},
        {"vaccinate": 0.5, "points": box(3, -5, 8, 5)},
    ]
    rates = {"recruitment": 0, "death_S": 0, "death_I": 0, "death_R": 0}
    series = solve("sir", 3, zones, parameters=rates, initial={"S": 2}).series
    assert series.vaccinated == pytest.approx(50, 1e-6)
    assert series.total["S"] + series.infections == pytest.approx(2 * (160 - 1.8) - 50, 2e-3)


def test_the_index_of_a_half_disc_against_a_wall_is_that_of_the_disc():
    wall = {"blocked": True, "points": moved(box(0, -20, 20, 20), 25, 0)}
    result = solve(t_end=0.1, zones=[wall], outbreaks=[{"a": 3}])
    assert result.series.risk_index[0] == pytest.approx(2 / (1 + (2.4048256 / 3) ** 2), 0.01)


def test_verdicts_name_their_basis():
    def verdict(*given, **more):
        found = solve(*given, t_end=2, **more).verdict
        return found.outcome, found.basis

    weak, town = {"transmission": 0.8}, {"scale": {"transmission": 4}, "points": box(-8, -5, 0, 5)}
    assert verdict(parameters=weak) == ("vanishing", "theorem")
    assert verdict(parameters=weak, zones=[town]) == ("spreading", "theorem")
    assert verdict(place={"expansion": 0}) == ("endemic", "theorem")
    assert verdict(place={"expansion": 0}, outbreaks=[{"a": 2}]) == ("vanishing", "theorem")
    assert verdict(interventions=[{"t": 30, "set": weak}]) == ("vanishing", "theorem")


def test_a_dying_outbreak_that_fills_its_pen_does_not_spread():
    uneven = [{"scale": {"death_S": 2}, "points": box(0, 0, 1, 1)}]  # which leaves no risk index
    pen = {"width": 6, "height": 6, "expansion": 200}
    result = solve("sir", 5, uneven, [{"a": 2.8}], place=pen, parameters={"transmission": 0.1})
    assert result.series.area[-1] > 35.9
    assert result.verdict.outcome == "vanishing"


def test_a_wall_over_every_case_ends_it():
    result = solve(t_end=1, zones=[{"blocked": True, "t": 2, "points": box(-9, -6, 6, 6)}])
    assert "covers every case" in result.verdict.reason


def test_a_river_is_said_only_to_delay_what_lasts():
    river = {"scale": {"transmission": 0}, "points": box(2, -6, 5, 6)}
    assert "only delays it" in solve(t_end=1, zones=[river]).verdict.reason


def test_hosts_that_breed_slowly_have_a_level_to_return_to():
    verdict = solve("rabies", 1, parameters={"growth": 0.001, "capacity": 2}).verdict
    assert (verdict.outcome, verdict.basis) == ("spreading", "theorem")


@slow
def test_a_belt_holds_above_a_coverage_that_a_search_finds():
    scenario = belt(0.9)
    (flip,) = find_tipping(
        scenario, find_parameter(scenario, "z1.vaccinate", ""), Slider(0, 1)
    ).flips
    assert flip.high - flip.low < 0.04
    below, above = (simulate(belt(share)).verdict for share in (flip.low - 0.02, flip.high + 0.02))
    assert (below.outcome, above.outcome) == (flip.below, flip.above) == ("spreading", "vanishing")
    assert "“Belt” holds" in above.reason


@slow
@pytest.mark.parametrize(("share", "holds"), [(0.3, False), (0.38, True)])
def test_a_belt_holds_where_it_does_on_a_line(share, holds):
    foxes = {"S": f"2 - {share}*(tanh(20*(x - 10)) - tanh(20*(x - 15)))"}
    strip = {"kind": "radial", "dimension": 1, "h0": 2.5, "expansion": 10}
    line = {"model": "rabies", "t_end": 200, "habitat": strip, "parameters": {"growth": 0}}
    assert (simulate(load_scenario(line | {"initial": foxes})).series.right[-1] < 20) == holds
    assert simulate(belt(share)).verdict.outcome == ("vanishing" if holds else "spreading")


def test_the_breadth_of_a_zone_is_a_free_parameter():
    assert with_values(belt(0.5), {"z1.breadth": 2, "z1.vaccinate": 0.9}) == belt(0.9, 1.5, 3.5)


@slow
def test_a_grid_too_coarse_to_trust_says_so():
    uneven = {"transmission": "2+x/1e5", "recovery": "1+y/1e5"}  # which a thin front cannot follow
    size = {"width": 5000, "height": 5000}
    outbreaks = [{"x": at, "y": at, "a": 30} for at in (-2400, 2400)]
    result = solve(t_end=0.5, place=size, outbreaks=outbreaks, parameters=uneven)
    assert not result.accuracy.met
    assert result.verdict.outcome == "undecided"
    assert "too coarse to trust" in result.notes[0]


def test_a_spent_budget_says_so():
    result = simulate(load_scenario(data(t_end=5000)), budget=20_000)
    assert not result.accuracy.met
    assert "work budget" in result.notes[0]


def test_a_drawing_survives_links_files_and_the_cache(tmp_path):
    zones = [{"name": "Ba&b =“é”", "t": 2, "scale": {"recovery": 2}, "points": box(0, 0, 1 / 3, 2)}]
    place = {"outline": [box(-8, -5, 8, 5), box(4, 1, 5, 2)]}
    scenario = load_scenario(data("sir", 1, zones, [{"a": 2, "b": 3, "angle": 30}], place=place))
    assert from_fields(from_query(to_query(to_fields(scenario)))) == scenario
    (tmp_path / "map.toml").write_text(scenario_toml(scenario), "utf-8")
    assert load_scenario(tmp_path / "map.toml") == scenario
    result = simulate(scenario)
    stored = to_bytes(result)
    assert len(stored) < 750_000  # 1 MB as base64
    published = from_bytes(Result, stored, scenario).to_dict(profiles=True)
    assert published == result.to_dict(profiles=True)
    assert load_scenario(published) == scenario
    jsonschema.validate(published, result_schema())
    assert series_csv(result).startswith("t,area,west,east,south,north,risk_index")
    assert profiles_csv(result).startswith("t,x,y,cases,arrival")


def test_a_sweep_turns_the_drawing():
    scenario = load_scenario(data(t_end=1))
    sweep = Sweep(scenario, (read_dimension(scenario, "o1.a=2,3"),))
    header, *rows = (
        line.split(",") for line in (sweep.header + sweep.rows(range(2))).decode().split()
    )
    small, large = (float(row[header.index("area")]) for row in rows)
    assert math.pi * 2 * 2.8 < small < large


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"outbreaks": []}, "habitat.outbreaks", "no outbreak"),
        ({"outbreaks": [{"x": 40}]}, "habitat.outbreaks.1", "off the map"),
        ({"outbreaks": [{"radius": 4}]}, "habitat.outbreaks.1.radius", "not known"),
        (
            {"zones": [{"blocked": True, "points": [[0, 0], [1, 1], [2, 2]]}]},
            "habitat.zones.1.points",
            "encloses nothing",
        ),
        ({"zones": [{"points": box(0, 0, 1, 1)}]}, "habitat.zones.1", "does nothing"),
        (
            {"zones": [{"vaccinate": 0.5, "points": box(0, 0, 1, 1)}]},
            "habitat.zones.1.vaccinate",
            "immunity",
        ),
        (
            {"zones": [{"scale": {"diffusion": 0}, "points": box(0, 0, 1, 1)}]},
            "habitat.zones.1.scale.diffusion",
            "wall",
        ),
        ({"parameters": {"transmission": "1 + y"}}, "parameters.transmission", "y = -5"),
        ({"parameters": {"transmission": "exp(-r^2)"}}, "parameters.transmission", "no r"),
        ({"initial": {"I": "y^2"}}, "initial.I", "Remove y"),
    ],
)
def test_bad_drawings_are_refused(changes, field, words):
    with pytest.raises(ScenarioError, match=words) as refusal:
        load_scenario(data(**changes))
    assert refusal.value.field == field


def test_only_the_plane_has_a_y():
    with pytest.raises(ScenarioError, match="Only the plane"):
        load_scenario({"model": "sir", "parameters": {"transmission": "1 + exp(-y^2)"}})


def test_a_map_with_no_births_says_where_r0_is_counted():
    closed = dict.fromkeys(("recruitment", "death_S", "death_I", "death_R"), 0)
    result = solve("sir", 1, parameters=closed, initial={"S": 3})
    assert "With no births or deaths, R₀ is counted at the initial S of 3." in result.notes
